//! A step of the library in the words of its user: "locks fork[0]", and not what that does to a register.

use super::locks::{called, members, split};
use super::registers::written;
use crate::check::Subject;
use crate::report::words;
use crate::trace::{Operation, Shown, Snapshot, Step};

pub(in crate::report) enum Gesture<'a> {
    Told(String),
    /// An access to the program's own data, or one that there are no words for.
    Plain(&'a Operation),
}

/// None for a step that touches nothing of the library's own.
pub(in crate::report) fn gestures<'a>(
    subject: &Subject,
    before: &Snapshot,
    step: &'a Step,
) -> Option<Vec<Gesture<'a>>> {
    let parts = match &step.operation {
        Operation::Atomic(parts) => parts,
        only => std::slice::from_ref(only),
    };
    let teller = Teller { subject, before, me: step.thread };
    let told = |part| teller.told(part).map_or(Gesture::Plain(part), Gesture::Told);
    let is_needed = |gesture: &Gesture| match gesture {
        Gesture::Told(words) => !words.is_empty(),
        Gesture::Plain(part) => !access(part).is_some_and(|(register, ..)| split(register).1.starts_with('(')),
    };
    let all: Vec<Gesture> = parts.iter().map(told).collect();
    let is_plain = all.iter().all(|it| matches!(it, Gesture::Plain(_)) && is_needed(it));
    let needed: Vec<Gesture> = all.into_iter().filter(is_needed).collect();
    (!is_plain && !needed.is_empty()).then_some(needed)
}

/// Whether the step only lets others know that its thread has ended. Its place is that of the call of `start`.
pub(in crate::report) fn is_farewell(step: &Step) -> bool {
    matches!(&step.operation, Operation::Write { register, buffered: false, .. } if split(register).1 == "(finished)")
}

/// The values that a step chose, unless it says whom it wakes.
pub(in crate::report) fn choices(step: &Step) -> &[i64] {
    let wakes = written(&step.operation).iter().any(|register| split(register).1 == "(wait set)");
    if wakes { &[] } else { &step.chosen }
}

/// The register, what it holds afterwards, and whether that is written.
fn access(operation: &Operation) -> Option<(&str, &Shown, bool)> {
    match operation {
        Operation::Read { register, value, .. } => Some((register, value, false)),
        Operation::Write { register, value, buffered: false } => Some((register, value, true)),
        Operation::Update { register, found, stored } => Some((register, stored, found != stored)),
        _ => None,
    }
}

struct Teller<'a> {
    subject: &'a Subject,
    before: &'a Snapshot,
    me: usize,
}

impl Teller<'_> {
    /// Empty for what goes without saying.
    fn told(&self, part: &Operation) -> Option<String> {
        let (register, value, writes) = access(part)?;
        let (object, field) = split(register);
        let (lock, who) = (called(self.subject, self.before, object), |it: &[usize]| words::threads(self.subject, it));
        let (old, new) = (members(self.before.registers.get(register)), members(Some(value)));
        let gone: Vec<usize> = old.iter().copied().filter(|thread| !new.contains(thread)).collect();
        let (joins, leaves) = (new.contains(&self.me) && !old.contains(&self.me), gone.contains(&self.me));
        Some(match (field, writes, *value == Shown::Bool(true)) {
            ("monitor" | "owner", true, _) if joins => format!("locks {lock}"),
            ("monitor" | "owner", true, _) if leaves => format!("unlocks {lock}"),
            ("readers", true, _) if joins => format!("locks {lock} to read"),
            ("readers", true, _) if leaves => format!("unlocks {lock} after reading"),
            ("monitor" | "owner" | "readers", false, _) if !new.is_empty() => {
                format!("finds {lock} held by {}", who(new))
            }
            ("(wait set)", true, _) if joins => format!("starts to wait on {lock}"),
            ("(wait set)", true, _) if leaves => "stops waiting, with no signal".to_owned(),
            ("(wait set)", true, _) => format!("wakes {}", who(&gone)),
            ("(wait set)", false, _) if new.is_empty() => format!("finds nobody waiting on {lock}"),
            ("(wait set)", false, _) => format!("finds {} waiting on {lock}", who(new)),
            ("(queue)", true, _) if joins => format!("queues for {lock}"),
            ("(queue)", true, _) => String::new(),
            ("waiting", true, _) if joins => format!("arrives at {object}"),
            ("waiting", true, _) if !gone.is_empty() && !leaves => {
                format!("arrives at {object}, and frees {}", who(&gone))
            }
            ("(finished)" | "(done)", false, true) => format!("finds that {object} has ended"),
            ("(finished)" | "(done)", false, false) => format!("finds that {object} has not ended"),
            ("(done)", true, true) => format!("completes {object}"),
            ("(permit)", true, true) => format!("unparks {object}"),
            ("(permit)", true, false) => "uses up its permit to run".to_owned(),
            ("(interrupted)", true, true) => format!("interrupts {object}"),
            ("(interrupted)", true, false) => "finds that it was interrupted".to_owned(),
            ("(interrupted)", false, false) => "finds no interrupt".to_owned(),
            ("(shut down)", true, true) => format!("shuts down {object}"),
            _ => return None,
        })
    }
}
