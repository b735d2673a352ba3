//! Random Java that starts threads and blocks gets the verdicts of an interpreter that never sees the Java.
//! So this tests the reader, the slicing, the running of `main` and the library's classes, as well as the search.

mod answers;
mod code;
mod interpreter;
mod java;
mod random;
mod samples;
mod sketch;
mod state;

use std::collections::BTreeMap;

use self::sketch::{Shape, Sketch};
use super::seeds;
use crate::check::{Options, Property, Source, Unwatched, Verdict, check_fully, judge};
use crate::machine::{Memory, Model};
use crate::program::Kind;
use crate::trace;

const MOST_STATES: usize = 4000;

#[test]
fn random_whole_programs_get_the_verdicts_of_an_interpreter() {
    let properties =
        [Property::NoFaults, Property::RaceFreedom, Property::DeadlockFreedom, Property::StarvationFreedom];
    compare_all(200, random::program, &properties);
}

#[test]
fn random_blocking_locks_get_the_verdicts_of_an_interpreter() {
    compare_all(
        100,
        random::lock,
        &[Property::MutualExclusion, Property::DeadlockFreedom, Property::StarvationFreedom],
    );
}

#[test]
fn an_overtaking_that_needs_a_spurious_wake_up_replays() {
    let text = "import java.util.concurrent.*; import java.util.concurrent.locks.*;
        class Sample {
            boolean busy; Lock m = new ReentrantLock(true); Condition free = m.newCondition(); Semaphore s = new Semaphore(1);
            void lock() throws Exception { m.lock(); if (busy) free.await(); busy = true; m.unlock(); s.acquire(); }
            void unlock() { s.release(); m.lock(); busy = false; free.signal(); m.unlock(); }
        }";
    compare(text, &Options::default(), &BTreeMap::from([(Property::FirstComeFirstServed, true)])).unwrap();
}

pub(super) fn program(seed: u64) -> String {
    java::text(&random::program(seed), seed)
}

/// A random program whose `main` only starts its first two workers, two or three times each.
pub(super) fn with_like_threads(seed: u64) -> String {
    let mut sketch = random::program(seed);
    if let Shape::Program { workers, main } = &mut sketch.shape {
        workers.truncate(2);
        workers.iter_mut().for_each(|worker| worker.is_daemon = false);
        main.clear();
    }
    let repeated = |line: &str| match line.strip_prefix("  Thread t") {
        Some(rest) => {
            let (id, copies) = (&rest[..1], if rest.starts_with('0') { 2 + seed % 2 } else { 1 + seed / 2 % 2 });
            format!("  for (int copy = 0; copy < {copies}; copy++) {{ {line} t{id}.start(); }}\n")
        }
        None => format!("{line}\n"),
    };
    java::text(&sketch, seed).lines().map(repeated).collect()
}

/// Fails on a disagreement, and also if a verdict is too rare for agreement on it to mean much.
fn compare_all(quick: u32, sketch: fn(u64) -> Sketch, properties: &[Property]) {
    let (mut tally, mut failures) = (BTreeMap::<(Property, String), usize>::new(), 0);
    for seed in seeds(quick) {
        let sketch = sketch(seed);
        let Some(expected) = answers::of(&sketch, MOST_STATES) else { continue };
        let text = java::text(&sketch, seed);
        let options = match sketch.shape {
            Shape::Lock { threads, .. } => Options::default().threads(threads),
            Shape::Program { .. } => Options::default().kind(Kind::Program),
        };
        // A program with no race cannot tell weak memory from strong.
        let is_race_free = expected.get(&Property::RaceFreedom) == Some(&false);
        let memory = [Memory::Sc, Memory::Tso, Memory::Pso][if is_race_free { seed as usize / 6 % 3 } else { 0 }];
        match compare(&text, &Options { model: Model { memory, ..Model::default() }, ..options.jobs(1) }, &expected) {
            Ok(verdicts) => verdicts
                .into_iter()
                .for_each(|(it, verdict)| *tally.entry((it, format!("{verdict:?}"))).or_default() += 1),
            Err(failure) => {
                println!("// Seed {seed}, --memory {}: {failure}\n{text}", memory.name());
                failures += 1;
            }
        }
    }
    println!("{tally:?}");
    assert_eq!(failures, 0, "see the programs above");
    for &property in properties {
        let count = |verdict: Verdict| tally.get(&(property, format!("{verdict:?}"))).copied().unwrap_or(0);
        let (holds, violated) = (count(Verdict::Holds), count(Verdict::Violated));
        assert!(holds.min(violated) >= seeds(quick).count() / 15, "{property:?} hardly varies");
        assert!(count(Verdict::Bounded) <= (holds + violated) / 20, "{property:?} is too seldom decided");
    }
}

fn compare(
    text: &str,
    options: &Options,
    expected: &BTreeMap<Property, bool>,
) -> Result<Vec<(Property, Verdict)>, String> {
    let checked =
        check_fully(&Source::from_text("Sample.java", text), options, &Unwatched).map_err(|it| it.to_string())?;
    for (property, found) in checked.report.violations() {
        let machine = checked
            .prepared
            .machine(Model { wakes_spuriously: true, ..checked.report.subject.model }, &checked.numbering);
        let trace = trace::replay(machine, &checked.doorways, &found.trace.schedule);
        trace.and_then(|it| judge(property, it, 1, Some(0))).ok_or(format!("{property:?} does not replay"))?;
    }
    let agreed = |(&property, &is_violated): (&Property, &bool)| match (checked.report.verdict(property), is_violated) {
        (Some(verdict @ Verdict::Bounded), _)
        | (Some(verdict @ Verdict::Violated), true)
        | (Some(verdict @ Verdict::Holds), false) => Ok((property, verdict)),
        (verdict, _) => Err(format!("{property:?} is {verdict:?}, and the interpreter's violations are {expected:?}")),
    };
    expected.iter().map(agreed).collect()
}
