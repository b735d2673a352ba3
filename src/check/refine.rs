//! Searches again and again, each time with a better way to keep the integers, until every
//! verdict is in.

use std::cell::Cell;

use indexmap::IndexSet;

use super::Property;
use super::attempt::{Attempt, Enough, Outcome};
use super::plan::{Plan, limits_a_value};
use super::verdicts::Verdicts;
use crate::explore::{Interruption, Progress};
use crate::machine::{Bound, Memory, Stop};
use crate::source::Diagnostic;

/// A search that can only end in `bounded` stops at this many states, unless the user set a limit.
const PATIENCE: u64 = 2_000_000;
/// It gets this many times fewer where nearly every state needs the interpreter: with real labels, or under C11. It gets
/// as many times more where only a store buffer or the like is full.
const PATIENCE_FACTOR: u64 = 10;
/// After a search of fewer states than this, its bounds are moved out and it is tried again.
const CHEAP: u64 = 100_000;

/// Once a program is known to fail, its other verdicts are worth this many states.
const AFTER_FAILURE: u64 = 200_000;

/// Returns the outcome of the last search. One that has stored `most_states` stops, and gives `bounded`.
pub(super) fn settle(verdicts: &mut Verdicts, plan: &mut Plan, most_states: u64) -> Result<Outcome, Diagnostic> {
    let (prepared, model) = (plan.prepared, plan.model);
    let inherited = match plan.find_ranges(verdicts.budget) {
        Ok(bounds) => bounds,
        Err(Interruption::Exhausted(exhausted)) => {
            let outcome = Outcome { exhausted: Some(exhausted), ..Outcome::default() };
            verdicts.take_in(&outcome);
            return Ok(outcome);
        }
        Err(Interruption::Stop(Stop::Refused(refusal))) => return Err(*refusal),
        Err(Interruption::Stop(Stop::Refine(_))) => {
            return Err(Diagnostic::error("objects that threads make cannot be checked with safe registers"));
        }
    };
    loop {
        let answered_at = Cell::new(u64::MAX);
        let is_enough = |verdicts: &Verdicts, progress: &Progress, bounds: &IndexSet<Bound>| {
            // Store buffers multiply the states, and a broken lock's other verdicts are not worth them all.
            let is_broken = model.memory != Memory::Sc && verdicts.is_violated(Property::MutualExclusion);
            let worth = match bounds.is_empty() && !plan.is_ambitious && !is_broken {
                true => u64::MAX,
                false if plan.has_given_up_renaming || model.memory == Memory::C11 => PATIENCE / PATIENCE_FACTOR,
                false if plan.is_ambitious || limits_a_value(bounds) || is_broken => PATIENCE,
                false => PATIENCE * PATIENCE_FACTOR,
            };
            // Once all that the user named is violated, only `no-faults` is left.
            if verdicts.are_named_violated() {
                answered_at.set(answered_at.get().min(progress.states));
            }
            let worth = worth.min(answered_at.get().saturating_add(PATIENCE));
            if plan.can_abstract(bounds) {
                Enough::StartAgain
            } else if (progress.states > worth && verdicts.options.max_states.is_none())
                || progress.states > most_states
                || (progress.states > AFTER_FAILURE && most_states < u64::MAX && verdicts.has_failure())
            {
                Enough::Yes
            } else {
                Enough::No
            }
        };
        let outcome = match Attempt::run(verdicts, prepared.machine(model, &plan.numbering), &inherited, &is_enough) {
            Ok(outcome) => outcome,
            Err(Stop::Refused(refusal)) => return Err(*refusal),
            Err(Stop::Refine(refinement)) => {
                plan.refine(refinement);
                continue;
            }
        };
        verdicts.take_in(&outcome);
        let states = outcome.progress.states;
        let cheap = if plan.has_given_up_renaming { CHEAP / PATIENCE_FACTOR } else { CHEAP };
        let can_do_better = !verdicts.is_settled()
            && outcome.exhausted.is_none()
            && (plan.abstract_counters(&outcome.bounds)
                || (outcome.was_spurious && plan.sharpen())
                || (states < cheap && plan.reach_further(&outcome.bounds, states)));
        if !can_do_better {
            return Ok(outcome);
        }
    }
}
