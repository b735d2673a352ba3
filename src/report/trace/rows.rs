//! What each step says, before it is fitted to a width.

use anstyle::Style;

use super::excerpt::excerpt;
use super::registers::Variable;
use crate::machine::Phase;
use crate::report::{Line, paint, words};
use crate::source::{Sources, Span};
use crate::trace::{Halt, Operation, Origin, Shown, Snapshot, Step, Trace, WritePart};

/// One step, as a few rows in its thread's column.
pub(in crate::report) struct Entry {
    pub thread: usize,
    pub rows: Vec<Row>,
    /// Which row carries the step's number and the changes.
    pub main_row: usize,
    /// One for each variable that has a column.
    pub changes: Vec<Line>,
}

pub(in crate::report) struct Row {
    /// A line number and a rule, or a mark, which is set flush right.
    pub margin: Line,
    pub text: Line,
}

/// A write to one of `columns` shows there, and any other is spelt out.
pub(in crate::report) fn entries(
    sources: &Sources,
    trace: &Trace,
    overtaken: Option<usize>,
    columns: &[Variable],
) -> Vec<Entry> {
    let mut entries = Vec::new();
    let (mut before, mut place_above) = (&trace.initial, None);
    for (index, step) in trace.steps.iter().enumerate() {
        let place = Some((step.thread, step.span.file, sources.locate(step.span).line));
        let (opening, closing) = events(sources, before, step);
        let mut rows: Vec<Row> = opening.into_iter().collect();
        let main_row = rows.len();
        let is_flush = matches!(step.operation, Operation::Flush { .. });
        let shows_source = !is_flush && (place != place_above || main_row > 0 || trace.cycle_start == Some(index));
        if shows_source {
            rows.push(source_row(sources, step.span));
        }
        let is_plain_write = matches!(step.operation, Operation::Write { buffered: false, .. });
        if is_flush {
            rows.extend(deeds(step).into_iter().map(|text| Row { margin: Line::styled(paint::VALUE, "↓"), text }));
        } else if !(shows_source && is_plain_write && Variable::show_writes_of(columns, step)) {
            rows.extend(deeds(step).into_iter().map(detail));
        }
        rows.extend(buffer(before, step).map(detail));
        rows.extend(step.chosen.iter().map(|&value| detail(deed("chooses ", &Shown::Int(value), ""))));
        let ends_doorway = |thread: usize| step.after.threads[thread].waiting && !before.threads[thread].waiting;
        if overtaken.is_some_and(ends_doorway) {
            rows.push(event(paint::CYCLE, "◆", "is past its doorway"));
        }
        place_above = place.filter(|_| closing.is_none() && !is_flush);
        rows.extend(closing);
        let changes = columns.iter().map(|variable| variable.change(before, step)).collect();
        entries.push(Entry { thread: step.thread, rows, main_row, changes });
        before = &step.after;
    }
    entries
}

fn source_row(sources: &Sources, span: Span) -> Row {
    let file = words::other_file(sources, span).map(|name| format!("  ({})", words::without_folder(name)));
    Row {
        margin: Line::styled(paint::FAINT, format!("{}│", sources.locate(span).line)),
        text: excerpt(sources, span).add(paint::FAINT, file.unwrap_or_default()),
    }
}

fn detail(text: Line) -> Row {
    Row { margin: Line::styled(paint::FAINT, "│"), text: Line::blank(2).then(&text) }
}

fn event(style: Style, mark: &str, text: &str) -> Row {
    Row { margin: Line::styled(style, mark), text: Line::styled(style, text) }
}

/// What the thread does just before its access, and where the step leaves it.
fn events(sources: &Sources, before: &Snapshot, step: &Step) -> (Option<Row>, Option<Row>) {
    let (before, after) = (&before.threads[step.thread], &step.after.threads[step.thread]);
    if before.halt.is_some() || matches!(step.operation, Operation::Flush { .. }) {
        return (None, None);
    }
    let opening = (before.phase == Phase::Critical).then(|| event(paint::GOOD, "◀", "leaves the critical section"));
    let is_elsewhere = |span: &Span| words::line(sources, *span) != words::line(sources, step.span);
    let place =
        after.at.filter(is_elsewhere).map(|span| format!(" on {}", words::line(sources, span))).unwrap_or_default();
    let closing = match (&after.halt, after.phase) {
        (Some(Halt::Fault(message)), _) => Some(event(paint::BAD, "✗", &format!("{message}{place}"))),
        (Some(Halt::Loops), _) => Some(event(paint::BAD, "✗", &format!("loops for ever{place}"))),
        (None, Phase::Critical) => Some(event(paint::GOOD.bold(), "▶", "enters the critical section")),
        (None, Phase::Remainder) if opening.is_none() => Some(event(paint::FAINT, "○", "is back in its remainder")),
        (None, Phase::Finished) => Some(event(paint::FAINT, "○", "finishes")),
        _ => None,
    };
    (opening, closing)
}

/// What a step leaves in its thread's buffer, where the step itself does not say it all.
fn buffer(before: &Snapshot, step: &Step) -> Option<Line> {
    let (before, after) = (&before.threads[step.thread].buffer, &step.after.threads[step.thread].buffer);
    let is_news = before.len() != after.len() && !before.is_empty() && !after.is_empty();
    is_news.then(|| Line::styled(paint::FAINT, words::buffer(after)))
}

fn deeds(step: &Step) -> Vec<Line> {
    match (&step.operation, &step.after.threads[step.thread].halt) {
        (Operation::None, Some(_)) => vec![Line::plain("gets no further")],
        (operation, _) => describe(operation),
    }
}

fn describe(operation: &Operation) -> Vec<Line> {
    vec![match operation {
        Operation::None => Line::styled(paint::FAINT, "no shared access"),
        Operation::Read { register, value, origin } => {
            let origin = match origin {
                Origin::Memory => "",
                Origin::Buffer => " from its own buffer",
                Origin::Overlap => " during a write",
            };
            deed(&format!("reads {register}: "), value, origin)
        }
        Operation::Write { register, value, buffered } => {
            deed(&format!("writes {register}: "), value, if *buffered { " to its buffer" } else { "" })
        }
        Operation::Update { register, found, stored } if found == stored => {
            deed(&format!("finds {register}: "), found, ", no change")
        }
        Operation::Update { register, found, stored } => {
            deed(&format!("finds {register}: "), found, ", ").then(&deed("stores ", stored, ""))
        }
        Operation::Atomic(parts) if parts.is_empty() => return describe(&Operation::None),
        Operation::Atomic(parts) => {
            let parts = parts.iter().flat_map(describe).map(|part| Line::blank(2).then(&part));
            return [Line::plain("in one step:")].into_iter().chain(parts).collect();
        }
        Operation::Blocked { object, .. } => Line::plain(format!("waits for {object}")),
        Operation::Wake => Line::plain("wakes with no signal"),
        Operation::Start(_) => Line::plain("starts a thread"),
        Operation::Fence => Line::plain("passes a fence"),
        Operation::Flush { register, value } => deed(&format!("{register}: "), value, " reaches memory"),
        Operation::PartOfWrite { register, value, part } => match part {
            WritePart::Begin => deed(&format!("begins writing {register}: "), value, ""),
            WritePart::TakeEffect => deed(&format!("{register}: "), value, " takes effect"),
            WritePart::End => deed(&format!("ends writing {register}: "), value, ""),
        },
    }]
}

fn deed(before: &str, value: &Shown, after: &str) -> Line {
    Line::styled(paint::VALUE, before).add(paint::VALUE.bold(), value.to_string()).add(paint::VALUE, after)
}
