//! The stretches of a long trace that only repeat what has been shown, and can be left out.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::trace::{Operation, Trace};

/// A trace of up to this many steps is shown whole.
const LONGEST_WHOLE: usize = 40;
const SHORTEST_FOLD: usize = 6;
/// This many of each thread's steps are kept before the cycle and before the end, since they lead to the failure.
const LAST_STEPS: usize = 3;

/// `kept` are steps that must be shown.
pub(super) fn folds(trace: &Trace, kept: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    if trace.steps.len() <= LONGEST_WHOLE {
        return Vec::new();
    }
    let cycle_start = trace.cycle_start.unwrap_or(0);
    let mut shown = FxHashMap::default();
    let mut folds: Vec<Range<usize>> = Vec::new();
    for (index, step) in trace.steps.iter().enumerate() {
        let is_in_cycle = index >= cycle_start;
        let times = shown.entry((is_in_cycle, step.thread, step.span)).or_insert(0);
        *times += 1;
        let later = &trace.steps[index + 1..if is_in_cycle { trace.steps.len() } else { cycle_start }];
        let is_early = later.iter().filter(|it| it.thread == step.thread).nth(LAST_STEPS - 1).is_some();
        if *times > 1 && is_early && step.operation != Operation::Wake && !kept(index) {
            match folds.last_mut() {
                Some(fold) if fold.end == index => fold.end += 1,
                _ => folds.push(index..index + 1),
            }
        }
    }
    folds.retain(|fold| fold.len() >= SHORTEST_FOLD);
    folds
}
