//! The library's locks and wait sets, as the registers of a state show them.

use crate::check::Subject;
use crate::program::{Kind, Wait};
use crate::report::words;
use crate::trace::{Operation, Shown, Snapshot};

/// The object that a register belongs to, and its field.
pub(super) fn split(register: &str) -> (&str, &str) {
    register.rsplit_once('.').unwrap_or(("this", register))
}

pub(super) fn register(object: &str, field: &str) -> String {
    if object == "this" { field.to_owned() } else { format!("{object}.{field}") }
}

pub(super) fn members(value: Option<&Shown>) -> &[usize] {
    if let Some(Shown::Threads(threads, _)) = value { threads } else { &[] }
}

/// Whether the library keeps the register for itself, as far as this value of it shows.
pub(in crate::report) fn is_internal(register: &str, value: &Shown) -> bool {
    let field = split(register).1;
    field.starts_with('(') || matches!(value, Shown::Threads(..)) || (field == "monitor" && *value == Shown::Null)
}

/// Whether a picture of a whole state needs it. Of the library's own, only those that say who is kept waiting do.
pub(in crate::report) fn is_worth_showing(register: &str, value: &Shown) -> bool {
    let is_signal = matches!(split(register).1, "(permit)" | "(interrupted)") && *value == Shown::Bool(true);
    !is_internal(register, value) || is_signal || matches!(value, Shown::Threads(..))
}

/// An object, as something to lock. Inside a lock, its monitor must not be taken for the lock itself.
pub(super) fn called(subject: &Subject, state: &Snapshot, object: &str) -> String {
    let has = |field| state.registers.contains_key(&register(object, field));
    match object {
        "this" if has("monitor") => "the monitor".to_owned(),
        "this" => "the lock".to_owned(),
        _ if has("monitor") && subject.kind != Kind::Program => format!("the monitor of {object}"),
        _ => object.strip_suffix(".write").filter(|_| has("readers")).unwrap_or(object).to_owned(),
    }
}

/// The locks that `thread` holds.
pub(in crate::report) fn held(subject: &Subject, state: &Snapshot, thread: usize) -> Vec<String> {
    let own = state.registers.iter().filter(|(_, value)| members(Some(value)).contains(&thread));
    let lock = |(register, _): (&String, _)| match split(register) {
        (object, "monitor" | "owner") => Some(called(subject, state, object)),
        (object, "readers") => Some(format!("{} (to read)", called(subject, state, object))),
        _ => None,
    };
    own.filter_map(lock).collect()
}

/// What follows "waits" for a step that is blocked in `state`: "for fork[1], which Diner-1 holds".
pub(in crate::report) fn awaited(subject: &Subject, state: &Snapshot, operation: &Operation) -> Option<String> {
    let Operation::Blocked { wait, object, holders } = operation else { return None };
    let (lock, who) = (called(subject, state, object), words::threads(subject, holders));
    Some(match (wait, holders.len()) {
        (Wait::Lock, 0) => format!("for its turn at {lock}"),
        (Wait::Lock, 1) => format!("for {lock}, which {who} holds"),
        (Wait::Lock, _) => format!("for {lock}, which {who} hold"),
        (Wait::Permit, _) => format!("for a permit of {object}"),
        (Wait::Signal, _) if state.registers.contains_key(&register(object, "(wait set)")) => {
            format!("for a signal on {lock}")
        }
        (Wait::Signal, _) => "to be unparked".to_owned(),
        (Wait::Item, _) => format!("for an item in {object}"),
        (Wait::Room, _) => format!("for room in {object}"),
        (Wait::Arrival, _) => match state.registers.get(&register(object, "count")) {
            Some(count) => format!("for {object} to count down from {count}"),
            None if state.registers.contains_key(&register(object, "waiting")) => {
                format!("for others to arrive at {object}")
            }
            None => format!("for another thread at {object}"),
        },
        (Wait::End | Wait::EndOrTimeout, 0) => format!("for {object} to end"),
        (Wait::End | Wait::EndOrTimeout, _) => format!("for {who} to end"),
        (Wait::Task, _) => format!("for a task from {object}"),
    })
}
