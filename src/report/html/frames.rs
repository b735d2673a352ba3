//! A trace for the player, as what each step changes. `assets/model.js` has the types.

use serde_json::{Map, Value, json};

use super::listing::{Files, Listings};
use crate::check::{Counterexample, Subject, Violation};
use crate::machine::Phase;
use crate::report::trace::locks;
use crate::report::trace::registers::{Variable, written};
use crate::report::{harmless, words};
use crate::trace::{Halt, Operation, Shown, Snapshot, Step, ThreadView};

const LONGEST_LABEL: usize = 16;

pub(super) fn data<'a>(
    subject: &'a Subject,
    found: &Counterexample,
    threads: &[String],
    variables: &[Variable],
    listings: &mut Listings<'a>,
) -> Value {
    let trace = &found.trace;

    let mut writer = Writer { subject, variables, listings, files: Files::default() };
    let mut frames = vec![writer.changes(None, &trace.initial)];
    let mut before = &trace.initial;
    for step in &trace.steps {
        frames.push(writer.step(before, step));
        before = &step.after;
    }
    let variables =
        variables.iter().map(|it| json!({ "name": it.name, "registers": it.registers, "isArray": it.is_array }));
    let overlap = match &found.violation {
        Violation::Overlap { threads } => threads.as_slice(),
        _ => &[],
    };
    json!({
        "threads": threads,
        "variables": variables.collect::<Value>(),
        "frames": frames,
        "cycleStart": trace.cycle_start,
        "numbersGrow": trace.numbers_grow,
        "overlap": overlap,
    })
}

/// Where a thread is in its round, as the page names it.
pub(super) fn stage(subject: &Subject, view: &ThreadView) -> &'static str {
    match view.phase {
        _ if view.has_faulted() => "stopped",
        Phase::Halted => "stopped",
        Phase::Remainder if subject.runs_as_written() => "paused",
        Phase::Remainder => "remainder",
        Phase::Entering if view.waiting => "waiting",
        Phase::Entering => "doorway",
        Phase::Critical if view.shares_section => "reading",
        Phase::Critical => "critical",
        Phase::Leaving => "leaving",
        Phase::Running | Phase::Starting | Phase::Serving => "running",
        Phase::Unborn => "unstarted",
        Phase::Finished => "finished",
    }
}

/// What stands over a step's mark on the timeline, as `flag[0]=T`.
fn label(operation: &Operation) -> String {
    let short = |register: &str, value: &Shown| {
        let value = match value {
            _ if locks::is_internal(register, value) => {
                return register.split(".(").next().unwrap_or(register).to_owned();
            }
            Shown::Bool(truth) => if *truth { "T" } else { "F" }.to_owned(),
            other => other.to_string(),
        };
        format!("{register}={value}")
    };
    let label = match operation {
        Operation::Read { register, value, .. }
        | Operation::Write { register, value, .. }
        | Operation::Flush { register, value }
        | Operation::PartOfWrite { register, value, .. }
        | Operation::Update { register, stored: value, .. } => short(register, value),
        Operation::Atomic(parts) => {
            parts.iter().rfind(|it| !written(it).is_empty()).or(parts.last()).map(label).unwrap_or_default()
        }
        Operation::Blocked { object, .. } => object.clone(),
        Operation::None | Operation::Fence | Operation::Wake | Operation::Start(_) => String::new(),
    };
    // The end of a long name tells most.
    let excess = label.chars().count().saturating_sub(LONGEST_LABEL);
    if excess > 0 { format!("…{}", label.chars().skip(excess + 1).collect::<String>()) } else { label }
}

struct Writer<'a, 'b> {
    subject: &'a Subject,
    variables: &'b [Variable],
    listings: &'b mut Listings<'a>,
    files: Files,
}

impl Writer<'_, '_> {
    fn step(&mut self, before: &Snapshot, step: &Step) -> Value {
        let kind = match step.operation {
            Operation::None => "none",
            Operation::Blocked { .. } => "blocked",
            Operation::Wake => "wake",
            Operation::Start(_) => "start",
            Operation::Read { .. } => "read",
            Operation::Write { .. } | Operation::PartOfWrite { .. } => "write",
            Operation::Update { .. } | Operation::Atomic(_) => "atomic",
            Operation::Fence => "fence",
            Operation::Flush { .. } => "flush",
        };
        let mut frame = self.changes(Some(before), &step.after);
        frame["step"] = json!({
            "thread": step.thread,
            "kind": kind,
            "isAtWork": step.after.threads[step.thread].is_at_work,
            "awaits": locks::awaited(self.subject, before, &step.operation),
            "at": self.listings.place(&mut self.files, &self.subject.sources, step.span),
            "touched": step.operation.registers(),
            "written": written(&step.operation),
            "label": harmless(&label(&step.operation)),
        });
        frame
    }

    fn changes(&mut self, before: Option<&Snapshot>, after: &Snapshot) -> Value {
        let registers = self.variables.iter().flat_map(|variable| &variable.registers);
        let registers = registers
            .filter(|&name| before.and_then(|before| before.registers.get(name)) != after.registers.get(name))
            .map(|name| json!([name, after.registers.get(name).map(Shown::to_string)]));
        let registers: Value = registers.collect();
        let threads = after.threads.iter().enumerate();
        let subject = self.subject;
        let held = |state: &Snapshot, thread| locks::held(subject, state, thread);
        let threads = threads.filter(|&(index, view)| {
            before.is_none_or(|before| before.threads[index] != *view || held(before, index) != held(after, index))
        });
        let threads = threads.map(|(index, view)| (index.to_string(), self.thread(view, held(after, index))));
        let threads: Map<_, _> = threads.collect();
        json!({ "registers": registers, "threads": threads })
    }

    fn thread(&mut self, view: &ThreadView, held: Vec<String>) -> Value {
        let sources = &self.subject.sources;
        let pairs = |pairs: &[(String, Shown)]| -> Value {
            pairs.iter().map(|(name, value)| json!([name, value.to_string()])).collect()
        };
        let mut thread = json!({ "stage": stage(self.subject, view), "locals": pairs(&view.locals) });
        if let Some(span) = view.at {
            thread["at"] = self.listings.place(&mut self.files, sources, span);
        }
        if !held.is_empty() {
            thread["holds"] = words::list(held).into();
        }
        if !view.buffer.is_empty() {
            thread["buffer"] = pairs(&view.buffer);
        }
        if let Some(halt) = view.halt.as_ref().filter(|&halt| *halt != Halt::Ticks) {
            thread["halt"] = match halt {
                Halt::Loops | Halt::Ticks => "Loops for ever".into(),
                Halt::Fault(message) => words::capitalised(&harmless(message)).into(),
            };
        }
        thread
    }
}
