//! What each thread does on the cycle of a trace, in sentences.

use indexmap::{IndexMap, IndexSet};

use crate::check::Subject;
use crate::machine::Phase;
use crate::report::words;
use crate::trace::{Halt, Operation, Shown, Step, Trace};

/// A sentence names no more registers than this.
const MOST_NAMED: usize = 4;

pub(super) fn remarks(subject: &Subject, trace: &Trace) -> Vec<String> {
    let Some(start) = trace.cycle_start else { return Vec::new() };
    let cycle = Cycle { subject, steps: &trace.steps[start..], numbers_grow: trace.numbers_grow };
    let roles = (0..trace.initial.threads.len()).filter_map(|thread| cycle.role(thread));
    roles.chain(cycle.resting()).chain(cycle.slow()).collect()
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
            Some(Halt::Loops | Halt::Ticks) => {
                format!("loops on {lines} without reading anything that another thread could change")
            }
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
        Operation::None | Operation::Read { .. } | Operation::Fence | Operation::Blocked { .. } | Operation::Wake => {
            false
        }
        Operation::Start(_) => true,
        Operation::Update { found, stored, .. } => found != stored,
        Operation::Atomic(parts) => parts.iter().any(changes_memory),
        Operation::Write { .. } | Operation::Flush { .. } | Operation::PartOfWrite { .. } => true,
    }
}

fn some_of(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED {
        let others = items.split_off(MOST_NAMED - 1).len();
        items.push(format!("{others} more"));
    }
    words::list(items)
}
