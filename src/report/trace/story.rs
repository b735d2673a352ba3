//! A counterexample in sentences.

use indexmap::{IndexMap, IndexSet};

use super::reordering;
use crate::check::{Counterexample, Subject, Violation};
use crate::machine::Phase;
use crate::report::words;
use crate::trace::{Halt, Operation, Shown, Step, Trace};

/// A sentence names no more registers than this.
const MOST_NAMED: usize = 4;

/// The kind of failure, and what happens in it.
pub(in crate::report) fn headline(subject: &Subject, found: &Counterexample) -> (&'static str, String) {
    let who = |threads: &[usize]| words::threads(subject, threads);
    let verb =
        |threads: &[usize], verb: &str| format!("{} {verb}{}", who(threads), if threads.len() == 1 { "s" } else { "" });
    match &found.violation {
        Violation::Overlap { threads } => {
            let limit =
                if subject.capacity > 1 { format!(", and only {} may be", subject.capacity) } else { String::new() };
            ("No mutual exclusion", format!("{} are in the critical section together{limit}.", who(threads)))
        }
        Violation::Deadlock { threads } if subject.has_critical_section => {
            ("Deadlock", format!("{} for ever, though the critical section is free.", verb(threads, "wait")))
        }
        Violation::Deadlock { threads } => ("Deadlock", format!("{} for ever.", verb(threads, "wait"))),
        Violation::Livelock { threads } => {
            let goal = if subject.has_critical_section { "enters the critical section" } else { "finishes" };
            ("Livelock", format!("{} changing shared variables, but nobody {goal}.", verb(threads, "keep")))
        }
        Violation::Starvation { thread } => {
            let fate = match found.trace.steps.last().map(|step| step.after.threads[*thread].phase) {
                Some(Phase::Leaving) => "never finishes releasing the lock",
                Some(Phase::Running) => "never finishes",
                _ => "never gets into the critical section",
            };
            ("Starvation", format!("{} keeps taking steps, but {fate}.", who(&[*thread])))
        }
        Violation::Overtaking { thread, by, figure, .. } => {
            let (waiter, rival, often) = (who(&[*thread]), who(&[*by]), words::how_often(*figure));
            (
                "Overtaking",
                format!("{waiter} is past its doorway, yet {rival} starts later and gets in first, {often}."),
            )
        }
        Violation::Fault { thread, message, span } => {
            ("Fault", format!("{message}, in {} on {}.", who(&[*thread]), words::line(&subject.sources, *span)))
        }
    }
}

/// What each thread does on the cycle, and what else the steps alone do not show.
pub(in crate::report) fn remarks(subject: &Subject, trace: &Trace) -> Vec<String> {
    let mut remarks = reordering::remarks(subject, trace);
    if let Some(start) = trace.cycle_start {
        let cycle = Cycle { subject, steps: &trace.steps[start..], numbers_grow: trace.numbers_grow };
        remarks.extend((0..trace.initial.threads.len()).filter_map(|thread| cycle.role(thread)));
        remarks.extend(cycle.resting());
        remarks.extend(cycle.slow());
    }
    remarks.extend(overflow(subject, trace));
    if trace.numbers_grow {
        remarks.push("The numbers are larger on each lap, but the threads take the same steps.".to_owned());
    }
    if subject.starts > 1 {
        remarks
            .push(format!("`any` allows {} ways to start, and \"at first\" shows the one taken here.", subject.starts));
    }
    remarks
}

/// The first write of a number that has wrapped round.
fn overflow(subject: &Subject, trace: &Trace) -> Option<String> {
    let bits = subject.model.int_bits?;
    let least = i64::MIN >> (64 - bits);
    let holds_least = |step: &Step| {
        step.after.registers.iter().find(|(_, value)| **value == Shown::Int(least)).map(|it| it.0.clone())
    };
    let (index, register) =
        trace.steps.iter().enumerate().find_map(|(index, step)| Some((index, holds_least(step)?)))?;
    (trace.initial.registers.get(&register) != Some(&Shown::Int(least))).then(|| {
        format!(
            "At step {}, {register} becomes {least}: in {bits} bits, that is what comes after {}.",
            index + 1,
            !least
        )
    })
}

fn some_of(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED {
        let others = items.split_off(MOST_NAMED - 1).len();
        items.push(format!("{others} more"));
    }
    words::list(items)
}

struct Cycle<'a> {
    subject: &'a Subject,
    steps: &'a [Step],
    numbers_grow: bool,
}

impl Cycle<'_> {
    /// None for a thread that takes no step.
    fn role(&self, thread: usize) -> Option<String> {
        let is_own = |step: &&Step| step.thread == thread && !matches!(step.operation, Operation::Flush { .. });
        let own: Vec<&Step> = self.steps.iter().filter(is_own).collect();
        let view = &own.last()?.after.threads[thread];
        let lines = words::lines(&self.subject.sources, own.iter().map(|step| step.span));
        let role = match &view.halt {
            Some(Halt::Fault(message)) => format!("has stopped on {lines}, where {message}"),
            Some(Halt::Loops) => format!("loops on {lines} without reading anything that another thread could change"),
            None if own.iter().any(|step| step.after.threads[thread].phase == Phase::Critical) => {
                "gets in, leaves and comes back on every lap".to_owned()
            }
            None if own.iter().any(|step| changes_memory(&step.operation)) => format!("goes round and round {lines}"),
            None => format!("waits on {lines}{}", self.awaited(&own)),
        };
        Some(words::capitalised(&format!("{} {role}.", words::threads(self.subject, &[thread]))))
    }

    /// What a waiting thread sees, and whether that ever changes behind its back.
    fn awaited(&self, own: &[&Step]) -> String {
        let mut seen: IndexMap<&str, IndexSet<String>> = IndexMap::new();
        for (register, value) in own.iter().flat_map(|step| reads(&step.operation)) {
            seen.entry(register).or_default().insert(value.to_string());
        }
        let is_constant = |register: &str| {
            let value = |step: &Step| step.after.registers.get(register).cloned();
            self.steps.iter().all(|step| value(step) == value(&self.steps[0]))
        };
        let facts = |verb: &str| {
            let values = |values: &IndexSet<String>| values.iter().cloned().collect::<Vec<_>>().join(" or ");
            some_of(seen.iter().map(|(register, seen)| format!("{register} {verb} {}", values(seen))).collect())
        };
        if seen.is_empty() {
            String::new()
        } else if seen.keys().all(|register| is_constant(register)) {
            format!(" for a change that never comes: {}", facts("stays"))
        } else if seen.values().any(|values| values.len() > 1) {
            ": what it reads does change, but never in time for it".to_owned()
        } else if self.numbers_grow {
            format!(": on this lap, {}", facts("is"))
        } else {
            format!(": each time that it looks, {}", facts("is"))
        }
    }

    /// Only a cycle that shows overtaking can leave out a thread that may not rest.
    fn slow(&self) -> Option<String> {
        let threads = self.idle(|phase| !phase.may_rest());
        let verb = if threads.len() == 1 { "takes" } else { "take" };
        let who = words::capitalised(&words::threads(self.subject, &threads));
        (!threads.is_empty()).then(|| {
            format!("{who} {verb} no step here. A thread can be that slow for any number of laps, though not for ever.")
        })
    }

    /// The threads that take no step, in a phase that passes `test`.
    fn idle(&self, test: fn(Phase) -> bool) -> Vec<usize> {
        let is_idle = |&thread: &usize| {
            self.steps.iter().all(|step| step.thread != thread && test(step.after.threads[thread].phase))
        };
        (0..self.subject.threads).filter(is_idle).collect()
    }

    fn resting(&self) -> Option<String> {
        let threads = self.idle(|phase| phase == Phase::Remainder);
        let rest = match threads.len() {
            0 => return None,
            1 => "stays in its remainder: it does not want the lock, and need never ask for it",
            _ => "stay in their remainders: they do not want the lock, and need never ask for it",
        };
        Some(words::capitalised(&format!("{} {rest}.", words::threads(self.subject, &threads))))
    }
}

fn reads(operation: &Operation) -> Vec<(&str, &Shown)> {
    match operation {
        Operation::Read { register, value, .. } | Operation::Update { register, found: value, .. } => {
            vec![(register, value)]
        }
        Operation::Atomic(parts) => parts.iter().flat_map(reads).collect(),
        _ => Vec::new(),
    }
}

fn changes_memory(operation: &Operation) -> bool {
    match operation {
        Operation::None | Operation::Read { .. } | Operation::Fence => false,
        Operation::Update { found, stored, .. } => found != stored,
        Operation::Atomic(parts) => parts.iter().any(changes_memory),
        Operation::Write { .. } | Operation::Flush { .. } | Operation::PartOfWrite { .. } => true,
    }
}
