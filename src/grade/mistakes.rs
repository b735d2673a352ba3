//! How a submission fails, in words with none of its names, lines or thread numbers. Submissions that get the same
//! words are shown together.

use super::rubric::Demand;
use crate::check::{Counterexample, Report, Violation};
use crate::machine::Phase;
use crate::program::Wait;
use crate::property::Overtaking;
use crate::report::words;
use crate::trace::{Operation, Trace};

/// The counterexample that explains `found`, as a fault explains why its thread never gets in.
pub(super) fn root_cause<'a>(report: &'a Report, found: &'a Counterexample) -> &'a Counterexample {
    found.follows_from.and_then(|cause| report.counterexample(cause)).map_or(found, |cause| root_cause(report, cause))
}

/// `report` does not meet `demand`.
pub(super) fn describe(report: &Report, demand: Demand) -> String {
    let title = words::title(demand.property());
    let Some(found) = report.counterexample(demand.property()).map(|found| root_cause(report, found)) else {
        return match demand {
            Demand::Violated(_) => format!("It keeps {title}, and was meant to break it"),
            _ => format!("It has nothing for {title} to be about"),
        };
    };
    match &found.violation {
        Violation::Overlap { .. } => format!("No mutual exclusion: {}", overlap(&found.trace)),
        Violation::Deadlock { threads } => format!("Deadlock: {}", deadlock(&found.trace, threads)),
        Violation::Livelock { .. } => "Livelock: threads keep moving, and none gets on".to_owned(),
        Violation::Starvation { .. } => "Starvation: one thread can be kept out while others get on".to_owned(),
        Violation::Overtaking { figure: Overtaking::Unbounded, .. } => {
            "A thread can be overtaken without end".to_owned()
        }
        Violation::Overtaking { .. } => "A thread can be overtaken too often".to_owned(),
        Violation::Race { .. } => "Data race: two threads use a variable with nothing to order them".to_owned(),
        Violation::LostUpdate { .. } => "Lost update: a read and a write that should be one step are two".to_owned(),
        Violation::Fault { message, .. } => format!("Fault: {}", without_particulars(message)),
    }
}

/// Each access of `operation`: its register, and whether it writes.
fn accesses(operation: &Operation) -> Vec<(&str, bool)> {
    match operation {
        Operation::Read { register, .. } => vec![(register, false)],
        Operation::Write { register, .. } | Operation::PartOfWrite { register, .. } => vec![(register, true)],
        Operation::Update { register, .. } => vec![(register, true), (register, false)],
        Operation::Atomic(parts) => parts.iter().flat_map(accesses).collect(),
        _ => Vec::new(),
    }
}

/// Goes by the order of the first reads and writes of the thread that gets in last.
fn overlap(trace: &Trace) -> &'static str {
    let last = trace.steps.last().map_or(0, |step| step.thread);
    let of = |is_last: bool| {
        let steps = trace.steps.iter().filter(move |step| (step.thread == last) == is_last);
        steps.flat_map(|step| accesses(&step.operation)).collect::<Vec<_>>()
    };
    let (own, others) = (of(true), of(false));
    let written: Vec<bool> = own.iter().filter(|it| it.1).map(|it| others.contains(it)).collect();
    let has = |test: fn(&Operation) -> bool| trace.steps.iter().any(|step| test(&step.operation));
    match () {
        _ if own.is_empty() && others.is_empty() => "the entry code touches nothing that threads share",
        _ if has(|it| matches!(it, Operation::Write { buffered: true, .. })) => "a write is still in a store buffer",
        _ if has(|it| matches!(it, Operation::Blocked { wait: Wait::Signal, .. } | Operation::Wake)) => {
            "a thread that is woken goes on, though it should wait again"
        }
        _ if has(|it| matches!(it, Operation::Update { .. } | Operation::Atomic(_))) => {
            "its atomic steps do not keep a second thread out"
        }
        _ if written.is_empty() => "a thread gets in without writing anything",
        _ if own.iter().all(|it| it.1) => "a thread gets in without reading anything",
        _ if !own[0].1 => "a thread reads first, and only then writes",
        _ if written[0] && written.contains(&false) => "a thread writes the variable that all write before its own",
        _ if !written.contains(&true) => "threads write only their own variables, and nothing settles a tie",
        _ => "a thread writes before it reads, but stops waiting too soon",
    }
}

fn deadlock(trace: &Trace, threads: &[usize]) -> &'static str {
    let cycle = &trace.steps[trace.cycle_start.unwrap_or(0)..];
    let waits = |wanted: Wait| {
        cycle.iter().any(|step| matches!(step.operation, Operation::Blocked { wait, .. } if wait == wanted))
    };
    let is_blocked = cycle.iter().any(|step| matches!(step.operation, Operation::Blocked { .. }));
    let is_first_try = trace.snapshots().all(|state| state.threads.iter().all(|it| it.phase != Phase::Critical));
    match () {
        _ if waits(Wait::Signal) => "a thread waits for a signal that never comes",
        _ if waits(Wait::Permit) => "threads wait for permits that nobody will give",
        _ if waits(Wait::Lock) => "threads wait for locks that are never released",
        _ if is_blocked => "threads are blocked, and nothing will free them",
        _ if !is_first_try => "after one thread has left, another can no longer get in",
        _ if threads.len() == 1 => "a thread that is alone waits for ever",
        _ => "threads that come together wait for one another",
    }
}

/// With `…` for each number, and each piece of the student's code.
fn without_particulars(message: &str) -> String {
    let prose = message.split('`').step_by(2).collect::<Vec<_>>().join("…");
    let words = prose.split(' ').map(|word| if word.contains(|it: char| it.is_ascii_digit()) { "…" } else { word });
    words.collect::<Vec<_>>().join(" ")
}
