//! A report as JSON. Fields may be added, but those here keep their names and meanings.

use serde_json::{Map, Value, json};

use super::line::is_steering;
use super::{command, diagnostic, words};
use crate::check::{Counterexample, Finding, Property, Report, Subject, Violation};
use crate::machine::{Memory, Phase};
use crate::program::{Kind, Reads};
use crate::property::Overtaking;
use crate::source::{Sources, Span};
use crate::trace::{Operation, Origin, Shown, Step, Trace, WritePart};

pub(crate) const SCHEMA: u32 = 1;

pub(crate) fn to_text(document: &Value) -> String {
    escape_steering(&format!("{document:#}\n"))
}

pub(crate) fn document(report: &Report) -> Value {
    let subject = &report.subject;
    let notes: Vec<String> = report.notes.iter().map(|note| diagnostic::labelled(note, &subject.sources)).collect();
    let properties = report.findings.keys().map(|&property| (property.name().into(), finding(report, property)));
    let commands = report
        .violations()
        .filter(|_| !subject.is_edited)
        .map(|(property, found)| (property.name().into(), command::counterexample_command(subject, found).into()));
    let mut critical: Vec<Value> = subject.critical.iter().map(|span| place(&subject.sources, *span)).collect();
    critical.dedup();
    json!({
        "schema": SCHEMA,
        "source": words::main_file(subject),
        "kind": subject.kind.name(),
        "critical": (subject.kind == Kind::Protocol).then_some(critical),
        "threads": subject.threads,
        "thread_names": subject.thread_names,
        "from_main": subject.has_driver,
        "reading": reading(report),
        "first_id": subject.reading.first_id(),
        "first_id_given": subject.reading.given_first_id.is_some(),
        "capacity": subject.capacity,
        "memory": subject.model.memory.name(),
        "buffer": (subject.model.memory != Memory::Sc).then_some(subject.model.buffer),
        "registers": subject.model.registers.name(),
        "int_bits": subject.model.int_bits,
        "reduction": report.reduction.name(),
        "states": report.states,
        "transitions": report.transitions,
        "notes": notes,
        "properties": properties.collect::<Map<_, _>>(),
        "replay": commands.collect::<Map<_, _>>(),
    })
}

/// The options that a replay needs, to read the source as this check did.
fn reading(report: &Report) -> Value {
    let reading = &report.subject.reading;
    let required: Vec<Property> = report.findings.keys().copied().filter(|&it| report.requires(it)).collect();
    let named = command::to_name(&report.subject, &required);
    let list = |items: Vec<Value>| Some(items).filter(|items| !items.is_empty());
    merged([
        optional("threads", reading.threads),
        optional("class", reading.class.clone()),
        optional("lock", reading.lock.clone()),
        optional("unlock", reading.unlock.clone()),
        optional("as", reading.kind.map(Kind::name)),
        optional("group", reading.group),
        optional("critical", list(reading.critical.iter().map(|it| json!([it.start(), it.end()])).collect())),
        optional("set", list(reading.settings.iter().map(|setting| json!(setting)).collect())),
        optional("arguments", reading.arguments.clone()),
        optional("input", reading.input.clone()),
        optional("fair_locks", reading.fair_locks.then_some(true)),
        optional("halts", Some(report.subject.model.halts).filter(|&halts| halts > 0)),
        optional("reads", (reading.reads != Reads::default()).then(|| reading.reads.name())),
        optional("invariants", list(reading.invariants.iter().map(|it| json!(it)).collect())),
        optional("atomic", list(reading.atomic.iter().map(|it| json!(it)).collect())),
        optional("properties", list(named.iter().map(|property| property.name().into()).collect())),
    ])
}

/// JSON may hold some characters raw that a terminal would obey. They occur only inside strings.
fn escape_steering(json: &str) -> String {
    json.chars().fold(String::with_capacity(json.len()), |mut escaped, character| {
        if character != '\n' && is_steering(character) {
            escaped.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            escaped.push(character);
        }
        escaped
    })
}

fn finding(report: &Report, property: Property) -> Value {
    let (subject, finding) = (&report.subject, &report.findings[&property]);
    let details = match finding {
        Finding::Holds => json!({}),
        Finding::Violated(found) => {
            let memory = Some(found.trace.memory).filter(|&it| it != subject.model.memory);
            merged([optional("memory", memory.map(Memory::name)), counterexample(subject, found)])
        }
        Finding::Bounded(bound) => json!({ "bound": bound.to_string() }),
        Finding::Unknown(budget) => json!({ "budget": budget }),
    };
    let fairness = if matches!(property, Property::FirstComeFirstServed | Property::BoundedWaiting) {
        fairness(report)
    } else {
        json!({})
    };
    merged([json!({ "verdict": words::verdict(finding.verdict()) }), fairness, details])
}

fn fairness(report: &Report) -> Value {
    let mut doorway: Vec<Value> = report.doorway.iter().map(|span| place(&report.subject.sources, *span)).collect();
    doorway.dedup();
    merged([optional("overtaking", report.overtaking().map(overtaking)), json!({ "doorway": doorway })])
}

fn overtaking(figure: Overtaking) -> Value {
    match figure {
        Overtaking::Times(times) => times.into(),
        Overtaking::Unbounded => "unbounded".into(),
    }
}

fn counterexample(subject: &Subject, found: &Counterexample) -> Value {
    let sources = &subject.sources;
    let violation = match &found.violation {
        Violation::Overlap { threads } => {
            let cause = Some(super::cause(subject, found).join(" ")).filter(|cause| !cause.is_empty());
            merged([json!({ "threads": threads }), optional("cause", cause)])
        }
        Violation::Deadlock { threads } => json!({ "kind": "deadlock", "threads": threads }),
        Violation::Livelock { threads } => json!({ "kind": "livelock", "threads": threads }),
        Violation::Starvation { thread } => json!({ "thread": thread }),
        Violation::Overtaking { thread, by, figure, is_worst } => {
            let least = optional("overtaking_at_least", (!is_worst).then(|| overtaking(*figure)));
            merged([least, json!({ "thread": thread, "overtaken_by": by })])
        }
        Violation::Race { threads, register } => json!({ "kind": "race", "threads": threads, "register": register }),
        Violation::LostUpdate { thread, other, register } => {
            json!({ "kind": "lost-update", "threads": [thread, other], "register": register })
        }
        Violation::Fault { thread, message, span } => {
            merged([json!({ "thread": thread, "message": message }), place(sources, *span)])
        }
    };
    let cause = optional("follows_from", found.follows_from.map(|cause| cause.name()));
    merged([
        violation,
        cause,
        optional("shortest", found.may_be_longer.then_some(false)),
        json!({ "trace": trace(subject, &found.trace) }),
    ])
}

pub(super) fn trace(subject: &Subject, trace: &Trace) -> Value {
    let sources = &subject.sources;
    let initial = trace.initial.registers.iter().map(|(name, value)| (name.clone(), value.into()));
    let steps = trace.steps.iter().zip(&trace.schedule.actions).map(|(each, action)| {
        let way = Some(action.alternative)
            .filter(|&way| way > 0 && (each.chosen.is_empty() || subject.has_unnamed_choices()));
        merged([step(sources, each), optional("way", way)])
    });
    merged([
        json!({ "initial": initial.collect::<Map<_, _>>(), "cycle_start": trace.cycle_start }),
        json!({ "schedule": command::schedule(subject, trace) }),
        optional("numbers_grow", trace.numbers_grow.then_some(true)),
        json!({ "steps": steps.collect::<Value>() }),
    ])
}

fn step(sources: &Sources, step: &Step) -> Value {
    let phase = match step.after.threads[step.thread].phase {
        Phase::Remainder => "remainder",
        Phase::Entering => "entering",
        Phase::Critical => "critical",
        Phase::Leaving => "leaving",
        Phase::Unborn => "unborn",
        Phase::Starting => "starting",
        Phase::Running | Phase::Serving => "running",
        Phase::Halted => "halted",
        Phase::Finished => "finished",
    };
    merged([
        json!({ "thread": step.thread }),
        place(sources, step.span),
        operation(&step.operation),
        optional("chosen", Some(step.chosen.clone()).filter(|chosen| !chosen.is_empty())),
        json!({ "phase": phase }),
    ])
}

fn operation(operation: &Operation) -> Value {
    let access = |op: &str, register: &str, value: &Shown| json!({ "op": op, "register": register, "value": Value::from(value) });
    match operation {
        Operation::None => json!({ "op": "none" }),
        Operation::Read { register, value, origin } => {
            let origin = match origin {
                Origin::Memory => None,
                Origin::Buffer => Some("buffer"),
                Origin::Overlap => Some("overlap"),
                Origin::Older => Some("older"),
            };
            merged([access("read", register, value), optional("from", origin)])
        }
        Operation::Write { register, value, buffered } => {
            merged([access("write", register, value), optional("buffered", buffered.then_some(true))])
        }
        Operation::Update { register, found, stored } => {
            merged([access("update", register, found), json!({ "stored": Value::from(stored) })])
        }
        Operation::Atomic(parts) => {
            json!({ "op": "atomic", "accesses": parts.iter().map(self::operation).collect::<Value>() })
        }
        Operation::Blocked { object, holders, .. } => json!({ "op": "blocked", "on": object, "holders": holders }),
        Operation::Wake => json!({ "op": "wake" }),
        Operation::Start(thread) => json!({ "op": "start", "started": thread }),
        Operation::Fence => json!({ "op": "fence" }),
        Operation::Flush { register, value } => access("flush", register, value),
        Operation::PartOfWrite { register, value, part } => match part {
            WritePart::Begin => access("write-begin", register, value),
            WritePart::TakeEffect => access("write-effect", register, value),
            WritePart::End => access("write-end", register, value),
        },
    }
}

fn place(sources: &Sources, span: Span) -> Value {
    merged([optional("file", words::other_file(sources, span)), json!({ "line": sources.locate(span).line })])
}

pub(super) fn optional(name: &str, value: Option<impl Into<Value>>) -> Value {
    value.into_iter().map(|value| (name, value)).collect()
}

/// One object with the fields of all of `objects`, in order.
pub(super) fn merged<const COUNT: usize>(objects: [Value; COUNT]) -> Value {
    let fields = |object| if let Value::Object(fields) = object { fields } else { Map::new() };
    Value::Object(objects.into_iter().flat_map(fields).collect())
}
