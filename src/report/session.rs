//! The screen of `doorway step`.

use super::replayed::verdicts;
use super::text::heading;
use super::trace::{excerpt::excerpt, table};
use super::{Line, grid, paint, sections, words};
use crate::check::Subject;
use crate::machine::Phase;
use crate::replay::Replayed;
use crate::trace::{Halt, Snapshot, ThreadView};

const MOST_REGISTERS: usize = 32;
/// What the columns before a thread's next step take.
const THREAD_COLUMNS_WIDTH: usize = 36;

/// A screen of `height` rows: the latest steps, then what each thread would do next.
pub(crate) fn render_session(replayed: &Replayed, footer: &[Line], (width, height): (usize, usize)) -> String {
    let (subject, trace) = (&replayed.report.subject, &replayed.trace);
    let now = trace.steps.last().map_or(&trace.initial, |step| &step.after);
    let footer = footer.iter().map(|line| line.paragraph(width, 0)).collect();
    let below =
        sections([threads(subject, now, width), registers(now, width), Line::join(&verdicts(replayed, width)), footer]);
    let mut steps = table::lay_out(subject, trace, None, width);
    let room = height.saturating_sub(below.lines().count() + 5).max(3);
    if steps.len() > room {
        steps.splice(1..steps.len() - room + 2, [Line::styled(paint::FAINT, "  ⋮")]);
    }
    sections([heading(&replayed.report, width), Line::join(&steps), below])
}

fn registers(now: &Snapshot, width: usize) -> String {
    let values = now.registers.iter().take(MOST_REGISTERS).map(|(name, value)| format!("{name}: {value}"));
    Line::styled(paint::VALUE, values.collect::<Vec<_>>().join("  ")).paragraph(width, 0)
}

fn threads(subject: &Subject, now: &Snapshot, width: usize) -> String {
    let room = width.saturating_sub(THREAD_COLUMNS_WIDTH).max(20);
    let row = |(thread, view): (usize, &ThreadView)| {
        vec![
            Line::styled(paint::STRONG, subject.id_of(thread).to_string()),
            Line::plain(words::thread_heading(subject, thread)),
            phase(view),
            next_step(subject, view).wrapped(room, 0).swap_remove(0),
        ]
    };
    grid(&["key", "", "is", "next"], now.threads.iter().enumerate().map(row).collect())
}

fn phase(view: &ThreadView) -> Line {
    let (style, phase) = match (&view.halt, view.phase) {
        (Some(Halt::Fault(_)), _) => (paint::BAD, "faulted"),
        (Some(Halt::Loops), _) => (paint::BAD, "looping"),
        (None, Phase::Remainder) => (paint::FAINT, "in its remainder"),
        (None, Phase::Entering) if view.waiting => (paint::DOUBT, "waiting"),
        (None, Phase::Entering) => (paint::PLAIN, "in its doorway"),
        (None, Phase::Critical) => (paint::GOOD.bold(), "critical"),
        (None, Phase::Leaving) => (paint::PLAIN, "leaving"),
        (None, Phase::Unborn) => (paint::FAINT, "not started"),
        (None, Phase::Running | Phase::Starting) | (Some(Halt::Ticks), _) => (paint::PLAIN, "running"),
        (None, Phase::Finished) => (paint::FAINT, "finished"),
    };
    Line::styled(style, phase)
}

fn next_step(subject: &Subject, view: &ThreadView) -> Line {
    let sources = &subject.sources;
    let place = view.at.filter(|_| view.phase != Phase::Critical).map(|span| {
        Line::styled(paint::FAINT, format!("{}│ ", sources.locate(span).line)).then(&excerpt(sources, span))
    });
    let buffer = if view.buffer.is_empty() { String::new() } else { format!("  {}", words::buffer(&view.buffer)) };
    place.unwrap_or_default().add(paint::VALUE, buffer)
}
