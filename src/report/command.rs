//! A trace as a schedule, and as the command that replays it.

use super::words;
use crate::check::{Counterexample, Subject};
use crate::machine::{Deed, Memory, Model};
use crate::trace::Trace;

pub(super) fn counterexample_command(subject: &Subject, found: &Counterexample) -> String {
    replay_command(subject, &found.trace, found.overtaken().is_some())
}

/// `names_fairness` makes overtaking count as a violation.
pub(crate) fn replay_command(subject: &Subject, trace: &Trace, names_fairness: bool) -> String {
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
        ("--capacity", (subject.capacity != 1).then(|| subject.capacity.to_string())),
        ("--memory", (model.memory != Memory::Sc).then(|| model.memory.name().to_owned())),
        ("--buffer", (model.buffer != usual.buffer).then(|| model.buffer.to_string())),
        ("--registers", (model.registers != usual.registers).then(|| model.registers.name().to_owned())),
        ("--int-bits", model.int_bits.map(|bits| bits.to_string())),
        ("-p", names_fairness.then(|| "first-come-first-served".to_owned())),
        ("--schedule", Some(schedule(subject, trace))),
    ];
    let options = options.into_iter().filter_map(|(flag, value)| Some(format!(" {flag} {}", quoted(&value?))));
    format!("doorway replay {}{}", quoted(&source), options.collect::<String>())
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
            (Deed::Step, 0) => id.to_string(),
            (Deed::Step, nth) if step.chosen.is_empty() || subject.model.registers != Model::default().registers => {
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

/// As one word for a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,:=+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
