//! A counterexample for people: one sentence on what went wrong, the steps, and how things end.

mod cause;
mod cycle;
mod deadlock;
pub(super) mod excerpt;
pub(super) mod focus;
mod folds;
pub(super) mod gestures;
mod locals;
pub(super) mod locks;
mod orders;
mod race;
pub(super) mod registers;
mod reordering;
pub(super) mod rows;
pub(super) mod story;
pub(super) mod table;
#[cfg(test)]
mod tests;

use self::cause::Cause;
use self::focus::Focus;
use super::command::{cast, counterexample_command};
use super::{Line, PROSE_WIDTH, paint, sections};
use crate::check::{Counterexample, Subject};
use crate::trace::Trace;

pub(crate) fn render_counterexample(subject: &Subject, found: &Counterexample, width: usize) -> String {
    let prose_width = width.min(PROSE_WIDTH);
    let (label, sentence) = story::headline(subject, found);
    let headline = Line::styled(paint::BAD, format!("{label}: ")).add(paint::STRONG, sentence);
    // The command is left for the terminal to fold, so that it can be copied.
    let command = counterexample_command(subject, found);
    let cast = cast(subject, &found.trace).map(|cast| Line::styled(paint::FAINT, format!("  {cast}")));
    // A lock's trace has no laps to spare.
    let focus = Focus::on(subject, [found]);
    let focus = if subject.runs_as_written() { focus.folding(&found.trace) } else { focus };
    let sections = [
        headline.paragraph(prose_width, 2),
        render_trace(subject, &found.trace, &focus, width),
        Line::join(&[Line::styled(paint::FAINT, format!("  {command}"))])
            + &cast.map(|cast| cast.paragraph(prose_width, 4)).unwrap_or_default(),
    ];
    sections[..sections.len() - usize::from(subject.is_edited)].join("\n")
}

/// The steps, and what they alone do not show.
pub(super) fn render_trace(subject: &Subject, trace: &Trace, focus: &Focus, width: usize) -> String {
    let remarks = focus.cause.iter().cloned().chain(story::remarks(subject, trace));
    let remarks =
        remarks.flat_map(|remark| Line::blank(2).add(paint::PLAIN, remark).wrapped(width.min(PROSE_WIDTH), 4));
    sections([table::lay_out(subject, trace, focus, width), remarks.collect()].map(|lines| Line::join(&lines)))
}

/// What went wrong, in one sentence.
pub(crate) fn headline(subject: &Subject, found: &Counterexample) -> String {
    let (label, sentence) = story::headline(subject, found);
    format!("{label}: {sentence}")
}

/// Why an overlap came about. There is nothing to say of other violations.
pub(crate) fn cause(subject: &Subject, found: &Counterexample) -> Vec<String> {
    Cause::of(subject, found).sentences
}
