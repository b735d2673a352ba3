//! A counterexample for people: one sentence on what went wrong, the steps, and how things end.

mod cycle;
pub(super) mod excerpt;
pub(super) mod registers;
mod reordering;
pub(super) mod rows;
pub(super) mod story;
pub(super) mod table;
#[cfg(test)]
mod tests;

use super::command::counterexample_command;
use super::{Line, PROSE_WIDTH, paint, sections};
use crate::check::{Counterexample, Subject};
use crate::trace::Trace;

pub(crate) fn render_counterexample(subject: &Subject, found: &Counterexample, width: usize) -> String {
    let prose_width = width.min(PROSE_WIDTH);
    let (label, sentence) = story::headline(subject, found);
    let headline = Line::styled(paint::BAD, format!("{label}: ")).add(paint::STRONG, sentence);
    // The command is left for the terminal to fold, so that it can be copied.
    let command = counterexample_command(subject, found);
    let sections = [
        headline.paragraph(prose_width, 2),
        render_trace(subject, &found.trace, found.overtaken(), width),
        Line::join(&[Line::styled(paint::FAINT, format!("  {command}"))]),
    ];
    sections.join("\n")
}

/// The steps, and what they alone do not show.
pub(super) fn render_trace(subject: &Subject, trace: &Trace, overtaken: Option<usize>, width: usize) -> String {
    let remarks = story::remarks(subject, trace).into_iter();
    let remarks =
        remarks.flat_map(|remark| Line::blank(2).add(paint::PLAIN, remark).wrapped(width.min(PROSE_WIDTH), 4));
    sections([table::lay_out(subject, trace, overtaken, width), remarks.collect()].map(|lines| Line::join(&lines)))
}

/// What went wrong, in one sentence.
pub(crate) fn headline(subject: &Subject, found: &Counterexample) -> String {
    let (label, sentence) = story::headline(subject, found);
    format!("{label}: {sentence}")
}
