//! A trace as a schedule, and as the command that replays it.

use std::ops::RangeInclusive;

use super::line::is_steering;
use super::words;
use crate::check::{Counterexample, Options, Property, Report, Subject, Violation};
use crate::explain::{Change, Slip};
use crate::machine::{Deed, Memory, Model};
use crate::program::{Reads, Wait};
use crate::trace::{Operation, Step, Trace};

pub(super) fn counterexample_command(subject: &Subject, found: &Counterexample) -> String {
    let property = match found.violation {
        Violation::Overlap { .. } => Property::MutualExclusion,
        Violation::Deadlock { .. } | Violation::Livelock { .. } => Property::DeadlockFreedom,
        Violation::Starvation { .. } => Property::StarvationFreedom,
        Violation::Overtaking { .. } => Property::FirstComeFirstServed,
        Violation::Race { .. } | Violation::LostUpdate { .. } => Property::RaceFreedom,
        Violation::Fault { .. } => Property::NoFaults,
    };
    replay_command(subject, &found.trace, &[property])
}

/// All of `properties` if a replay must name them to count their violation, or else none.
pub(super) fn to_name<'a>(subject: &Subject, properties: &'a [Property]) -> &'a [Property] {
    let usual = Options::default();
    let is_usual = |&it: &Property| usual.wants(it, subject) && !usual.descriptions(subject).contains(&it);
    // Looking for lost updates tells more states apart, so a cycle that was found without that might not close.
    let is_same_model = subject.model.detects_races || !usual.wants(Property::RaceFreedom, subject);
    if is_same_model && properties.iter().all(is_usual) { &[] } else { properties }
}

/// A violation of any of `properties` counts in the replay.
pub(crate) fn replay_command(subject: &Subject, trace: &Trace, properties: &[Property]) -> String {
    let last = format!("--schedule {}", quoted(&schedule(subject, trace)));
    command("replay", subject, trace.memory, to_name(subject, properties), last)
}

/// The command that shows `property` failing after a slip.
pub(super) fn slip_command(report: &Report, Slip { change, line, column }: Slip, property: Property) -> String {
    let (subject, flag) = (&report.subject, if change == Change::Without { "--without" } else { "--swap" });
    let place = column.map_or(line.to_string(), |column| format!("{line}:{column}"));
    command("explain", subject, subject.model.memory, &[property], format!("{flag} {place}"))
}

/// A command that reads the source as the check did.
fn command(name: &str, subject: &Subject, memory: Memory, properties: &[Property], last: String) -> String {
    let (model, usual, reading) = (subject.model, Model::default(), &subject.reading);
    let source = match words::main_file(subject) {
        "<stdin>" => "-".to_owned(),
        name if name.starts_with('-') => format!("./{name}"),
        name => name.to_owned(),
    };
    let options = [
        ("-n", reading.threads.map(|threads| threads.to_string())),
        ("--first-id", reading.given_first_id.map(|id| id.to_string())),
        ("--class", reading.class.clone()),
        ("--lock", reading.lock.clone()),
        ("--unlock", reading.unlock.clone()),
        ("--as", reading.kind.map(|kind| kind.name().to_owned())),
        ("--driver", reading.ignores_driver.then(|| "none".to_owned())),
        ("--group", reading.group.map(|group| group.to_string())),
        ("--critical", joined(reading.critical.iter().map(lines))),
        ("--capacity", (subject.capacity != 1).then(|| subject.capacity.to_string())),
        ("--halts", (model.halts != usual.halts).then(|| model.halts.to_string())),
        ("--reads", (reading.reads != Reads::default()).then(|| reading.reads.name().to_owned())),
        ("--atomic", joined(reading.atomic.iter().cloned())),
        ("--memory", (memory != Memory::Sc).then(|| memory.name().to_owned())),
        ("--buffer", (model.buffer != usual.buffer).then(|| model.buffer.to_string())),
        ("--registers", (model.registers != usual.registers).then(|| model.registers.name().to_owned())),
        ("--int-bits", model.int_bits.map(|bits| bits.to_string())),
        ("-p", joined(properties.iter().map(|property| property.name().to_owned()))),
    ];
    let settings = reading.settings.iter().map(|(name, value)| ("--set", Some(format!("{name}={value}"))));
    let invariants = reading.invariants.iter().map(|condition| ("--invariant", Some(condition.clone())));
    let options = options.into_iter().chain(settings).chain(invariants);
    let mut words = vec![format!("doorway {name}"), quoted(&source)];
    words.extend(options.filter_map(|(flag, value)| Some(format!("{flag} {}", quoted(&value?)))));
    // The input may start with a minus sign.
    words.extend(reading.input.iter().map(|input| format!("--input={}", quoted(input))));
    words.extend(reading.fair_locks.then(|| "--fair-locks".to_owned()));
    words.push(last);
    if let Some(arguments) = reading.arguments.as_ref().filter(|arguments| !arguments.is_empty()) {
        words.push("--".to_owned());
        words.extend(arguments.iter().map(|argument| quoted(argument)));
    }
    words.join(" ")
}

fn joined(values: impl Iterator<Item = String>) -> Option<String> {
    values.reduce(|all, next| format!("{all},{next}"))
}

fn lines(range: &RangeInclusive<usize>) -> String {
    if range.start() == range.end() { range.start().to_string() } else { format!("{}-{}", range.start(), range.end()) }
}

/// Which thread each number of the schedule is, where the names do not say.
pub(super) fn cast(subject: &Subject, trace: &Trace) -> Option<String> {
    let is_obvious =
        |&thread: &usize| subject.thread_names[thread] == Some(format!("Thread-{}", subject.id_of(thread)));
    let threads = (0..subject.thread_names.len()).filter(|&it| trace.steps.iter().any(|step| step.thread == it));
    let is_misleading = |&thread: &usize| {
        let number = subject.thread_names[thread].as_ref().and_then(|name| name.parse::<i64>().ok());
        number.is_some_and(|number| number != subject.id_of(thread))
    };
    let roles = threads.filter(|it| if subject.has_driver { !is_obvious(it) } else { is_misleading(it) });
    let roles = words::list(roles.map(|it| format!("{} is {}", subject.id_of(it), words::threads(subject, &[it]))));
    (!roles.is_empty()).then(|| format!("In that schedule, {roles}."))
}

pub(super) fn schedule(subject: &Subject, trace: &Trace) -> String {
    let setting = |name: &String| format!("{name}={}", trace.initial.registers[name]);
    let settings = trace.start.as_ref().map(|names| names.iter().map(setting).collect::<Vec<_>>());
    let is_word = |word: &String| !word.contains(|c: char| c.is_whitespace() || ",;()/".contains(c));
    let start = settings.filter(|words| words.iter().all(is_word));
    let mut words = start.unwrap_or_else(|| vec![format!("start:{}", trace.schedule.initial)]);
    let mut cues = Vec::new();
    for (index, (action, step)) in trace.schedule.actions.iter().zip(&trace.steps).enumerate() {
        cues.extend((trace.cycle_start == Some(index)).then(|| "cycle".to_owned()));
        let id = subject.id_of(step.thread);
        cues.push(match (action.actor.deed, action.alternative) {
            (Deed::Wake, _) => format!("w{id}"),
            (Deed::Flush(0), _) => format!("f{id}"),
            (Deed::Flush(position), _) => format!("f{id}:{position}"),
            // By itself, the number could be read as letting the thread out of its wait.
            (Deed::Step, 0) if trace.cycle_start.is_none_or(|start| index < start) && awaits_signal(step) => {
                format!("{id}:0")
            }
            (Deed::Step, 0) => id.to_string(),
            (Deed::Step, nth) if step.chosen.is_empty() || subject.has_unnamed_choices() => {
                format!("{id}:{nth}")
            }
            (Deed::Step, _) => step.chosen.iter().fold(id.to_string(), |cue, value| format!("{cue}={value}")),
        });
    }
    for run in cues.chunk_by(|one, next| one == next) {
        words.extend(if run.len() > 4 { vec![format!("{}x{}", run[0], run.len())] } else { run.to_vec() });
    }
    words.join(",")
}

fn awaits_signal(step: &Step) -> bool {
    matches!(step.operation, Operation::Blocked { wait: Wait::Signal, .. })
}

/// As one word for a POSIX shell, on one line and with nothing in it that a terminal would obey.
fn quoted(word: &str) -> String {
    if word.contains(is_steering) {
        let escaped = |character: char| match character {
            '\n' => "\\n".to_owned(),
            '\\' | '%' => format!("{character}{character}"),
            _ if is_steering(character) || character == '-' => {
                character.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
            }
            _ => character.to_string(),
        };
        // The shell drops line breaks at the end, and a last line of input needs none.
        return format!("\"$(printf {})\"", quoted(&word.chars().map(escaped).collect::<String>()));
    }
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,:=+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
