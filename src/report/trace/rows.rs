//! What each step says, before it is fitted to a width.

use anstyle::Style;

use super::excerpt::excerpt;
use super::focus::Focus;
use super::gestures::{Gesture, choices, gestures, is_farewell};
use super::registers::Variable;
use super::{locals, locks};
use crate::check::Subject;
use crate::machine::Phase;
use crate::report::{Line, paint, words};
use crate::source::{Sources, Span};
use crate::trace::{Halt, Operation, Origin, Shown, Snapshot, Step, ThreadView, Trace, WritePart};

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
pub(in crate::report) fn entries(subject: &Subject, trace: &Trace, focus: &Focus, columns: &[Variable]) -> Vec<Entry> {
    let (sources, mut entries) = (&subject.sources, Vec::new());
    let telling = locals::worth_showing(sources, trace);
    let (mut before, mut place_above) = (&trace.initial, None);
    for (index, step) in trace.steps.iter().enumerate() {
        let place = Some((step.thread, step.span.file, sources.locate(step.span).line));
        let (opening, closing) = events(subject, before, step);
        let mut rows: Vec<Row> = opening.into_iter().collect();
        let main_row = rows.len();
        let is_flush = matches!(step.operation, Operation::Flush { .. });
        let (blame, is_farewell) = (focus.blame(index), is_farewell(step) && closing.is_some());
        let starts_afresh = main_row > 0 || trace.cycle_start == Some(index) || blame.is_some();
        let is_farewell = is_farewell || (step.is_own() && step.after.threads[step.thread].phase == Phase::Halted);
        let shows_source = !is_flush && !is_farewell && (place != place_above || starts_afresh);
        if shows_source {
            let mut row = source_row(sources, step.span);
            if let Some(values) = locals::on_line(sources, &telling, &before.threads[step.thread], step.span) {
                row.text = row.text.add(paint::FAINT, format!("  ({values})"));
            }
            rows.push(row);
        }
        let is_plain_write = matches!(step.operation, Operation::Write { buffered: false, .. });
        let is_clear = shows_source && is_plain_write && blame.is_none() && Variable::show_writes_of(columns, step);
        let deeds = deeds(subject, before, step).into_iter();
        if is_flush {
            rows.extend(deeds.map(|text| Row { margin: Line::styled(paint::VALUE, "↓"), text }));
        } else if step.operation == Operation::Wake {
            rows.push(event(paint::DOUBT, "!", "wakes spuriously, with no signal"));
        } else if !is_clear && !is_farewell {
            rows.extend(deeds.map(detail));
        }
        rows.extend(buffer(before, step).map(detail));
        rows.extend(choices(step).iter().map(|&value| detail(deed("chooses ", &Shown::Int(value), ""))));
        rows.extend(blame.map(|blame| event(paint::BAD, "✗", blame)));
        rows.extend(step.after.threads[step.thread].breach.iter().map(|(_, message)| event(paint::BAD, "✗", message)));
        let ends_doorway = |thread: usize| step.after.threads[thread].waiting && !before.threads[thread].waiting;
        if focus.overtaken.is_some_and(ends_doorway) {
            rows.push(event(paint::CYCLE, "◆", "is past its doorway"));
        }
        place_above = place.filter(|_| closing.is_none() && !is_flush && focus.fold_at(index).is_none());
        rows.extend(closing);
        let changes = columns.iter().map(|variable| variable.change(before, step)).collect();
        entries.push(Entry { thread: step.thread, rows, main_row, changes });
        before = &step.after;
    }
    entries
}

/// Whether a reader would lose track of its values.
pub(super) fn is_long(trace: &Trace) -> bool {
    trace.steps.len() > 12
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
fn events(subject: &Subject, before: &Snapshot, step: &Step) -> (Option<Row>, Option<Row>) {
    let (sources, is_program) = (&subject.sources, subject.runs_as_written());
    let (before, after) = (&before.threads[step.thread], &step.after.threads[step.thread]);
    if (before.halt.is_some() && before.halt == after.halt) || !step.is_own() {
        return (None, None);
    } else if after.phase == Phase::Halted {
        return (None, Some(event(paint::DOUBT, "■", &format!("stops for ever in {}", section(after)))));
    }
    let leaves = before.phase == Phase::Critical && !(after.phase == Phase::Critical && after.is_at_work);
    let opening = leaves.then(|| event(paint::GOOD, "◀", &format!("leaves {}", section(before))));
    let is_elsewhere = |span: &Span| words::line(sources, *span) != words::line(sources, step.span);
    let place =
        after.at.filter(is_elsewhere).map(|span| format!(" on {}", words::line(sources, span))).unwrap_or_default();
    let closing = match (&after.halt, after.phase) {
        (Some(Halt::Fault(message)), _) => Some(event(paint::BAD, "✗", &format!("{message}{place}"))),
        (Some(Halt::Loops), _) => Some(event(paint::BAD, "✗", &format!("loops for ever{place}"))),
        (Some(Halt::Ticks), _) => Some(event(paint::FAINT, "○", "works on by itself for ever")),
        (None, _) if step.enters() => Some(event(paint::GOOD.bold(), "▶", &format!("enters {}", section(after)))),
        (None, Phase::Remainder) if is_program => Some(event(paint::FAINT, "○", "may pause here for ever")),
        (None, Phase::Remainder) if before.phase == Phase::Starting => {
            Some(event(paint::FAINT, "○", "is ready for its first round"))
        }
        (None, Phase::Finished) if before.phase == Phase::Starting => {
            Some(event(paint::FAINT, "○", "takes no further part"))
        }
        (None, Phase::Remainder) if opening.is_none() => Some(event(paint::FAINT, "○", "is back in its remainder")),
        (None, Phase::Finished) => Some(event(paint::FAINT, "○", "finishes")),
        _ => None,
    };
    (opening, closing)
}

fn section(view: &ThreadView) -> String {
    let section = if view.shares_section { "a read section" } else { "the critical section" };
    match view.resources.as_slice() {
        [] => section.to_owned(),
        resources => format!("{section} with {}", words::list(resources.iter().map(i64::to_string))),
    }
}

/// What a step leaves in its thread's buffer, where the step itself does not say it all.
fn buffer(before: &Snapshot, step: &Step) -> Option<Line> {
    let (before, after) = (&before.threads[step.thread].buffer, &step.after.threads[step.thread].buffer);
    let is_news = before.len() != after.len() && !before.is_empty() && !after.is_empty();
    is_news.then(|| Line::styled(paint::FAINT, words::buffer(after)))
}

fn deeds(subject: &Subject, before: &Snapshot, step: &Step) -> Vec<Line> {
    let lines = |gesture| match gesture {
        Gesture::Told(words) => vec![Line::styled(paint::VALUE, words)],
        Gesture::Plain(operation) => describe(operation),
    };
    if let Some(gestures) = gestures(subject, before, step) {
        return gestures.into_iter().flat_map(lines).collect();
    } else if let Some(awaited) = locks::awaited(subject, before, &step.operation) {
        return vec![Line::styled(paint::DOUBT, format!("waits {awaited}"))];
    }
    match (&step.operation, &step.after.threads[step.thread].halt) {
        (Operation::Start(thread), _) => {
            lines(Gesture::Told(format!("starts {}", words::threads(subject, &[*thread]))))
        }
        (Operation::None, Some(Halt::Loops | Halt::Fault(_))) => vec![Line::plain("gets no further")],
        (operation, _) => {
            let is_misplaced = step.is_behind && !matches!(operation, Operation::Read { .. });
            let late = step
                .late
                .iter()
                .map(|(register, value)| deed(&format!("{register}: "), value, " is still in its buffer"));
            late.chain(describe(operation)).chain(is_misplaced.then(|| Line::plain("ahead of a newer write"))).collect()
        }
    }
}

/// An access. What involves other threads is left to [`deeds`].
fn describe(operation: &Operation) -> Vec<Line> {
    vec![match operation {
        Operation::None => Line::styled(paint::FAINT, "no shared access"),
        Operation::Read { register, value, origin } => {
            let origin = match origin {
                Origin::Memory => "",
                Origin::Buffer => " from its own buffer",
                Origin::Overlap => " during a write",
                Origin::Older => ", an old value",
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
        Operation::Blocked { .. } | Operation::Wake | Operation::Start(_) => return Vec::new(),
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
