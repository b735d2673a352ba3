//! What `counterexample.html` shows: the terminal's sentences and rows, and the player's data.

use serde_json::{Value, json};

use super::frames::{self, stage};
use super::listing::Listings;
use super::templates::printable;
use crate::check::{Counterexample, Subject};
use crate::report::command::{cast, counterexample_command};
use crate::report::trace::focus::Focus;
use crate::report::trace::registers::Variable;
use crate::report::trace::rows::{Entry, Row, entries};
use crate::report::trace::story;
use crate::report::{Line, paint, words};
use crate::trace::Step;

/// With more threads than this, the table has one wide lane that they share.
const MOST_LANES: usize = 4;

pub(super) fn view<'a>(id: &str, subject: &'a Subject, found: &Counterexample, listings: &mut Listings<'a>) -> Value {
    let trace = &found.trace;
    let replay = counterexample_command(subject, found);
    let (label, sentence) = story::headline(subject, found);
    let variables = Variable::in_trace(subject, trace);
    let threads: Vec<String> =
        (0..trace.initial.threads.len()).map(|thread| words::thread_heading(subject, thread)).collect();
    let focus = Focus::on(subject, [found]);
    let steps = entries(subject, trace, &focus, &[]).into_iter().zip(&trace.steps).zip(trace.snapshots());
    let steps = steps.map(|((entry, step), before)| {
        row(subject, &entry, step, values(&variables, |variable| variable.change(before, step)))
    });
    json!({
        "id": id,
        "label": label,
        "sentence": words::sentence(subject, &sentence),
        "remarks": ([focus.cause, story::remarks(subject, trace)].concat()),
        "is_crowded": threads.len() > MOST_LANES,
        "initial": values(&variables, |variable| variable.value(&trace.initial)),
        "steps": steps.collect::<Value>(),
        "cycle_start": trace.cycle_start,
        "data": embedded(&frames::data(subject, found, &threads, &variables, listings)),
        "threads": threads,
        "replay": replay,
        "cast": cast(subject, trace),
    })
}

/// JSON that can stand inside a `script` element. Every character that it escapes is in a string.
pub(super) fn embedded(data: &Value) -> String {
    printable(&data.to_string()).replace('<', "\\u003c")
}

fn row(subject: &Subject, entry: &Entry, step: &Step, changes: Value) -> Value {
    json!({
        "thread": entry.thread,
        "stages": step.after.threads.iter().map(|view| stage(subject, view)).collect::<Value>(),
        "lines": entry.rows.iter().map(line).collect::<Value>(),
        "changes": changes,
    })
}

/// In the terminal's margin, a rule follows a line's number or stands alone, and all else is a mark.
fn line(row: &Row) -> Value {
    let margin = row.margin.unstyled();
    let (kind, margin) = match margin.strip_suffix('│') {
        Some("") => ("deed", ""),
        Some(number) => ("code", number),
        None if row.margin.pieces.iter().any(|(style, _)| *style == paint::BAD) => ("fault", &*margin),
        None => ("event", &*margin),
    };
    json!({ "kind": kind, "margin": margin, "pieces": pieces(&row.text) })
}

/// The name and value of each variable for which `value` says something.
fn values(variables: &[Variable], value: impl Fn(&Variable) -> Line) -> Value {
    let named = variables.iter().map(|variable| (&variable.name, value(variable)));
    named.filter(|(_, value)| value.width() > 0).map(|(name, value)| json!([name, pieces(&value)])).collect()
}

/// Each run of text, and whether it is stressed.
fn pieces(line: &Line) -> Value {
    let pieces = line.pieces.iter().skip_while(|(_, text)| text.trim().is_empty()).filter(|(_, text)| !text.is_empty());
    pieces.map(|(style, text)| json!([text, style.get_effects().contains(anstyle::Effects::BOLD)])).collect()
}
