//! A counterexample for people: one sentence on what went wrong, the steps, and how things end.

mod excerpt;
pub(super) mod registers;
mod reordering;
pub(super) mod rows;
pub(super) mod story;
mod table;
#[cfg(test)]
mod tests;

use super::{Line, PROSE_WIDTH, paint};
use crate::check::{Counterexample, Subject};

pub(crate) fn render_counterexample(subject: &Subject, found: &Counterexample, width: usize) -> String {
    let prose_width = width.min(PROSE_WIDTH);
    let (label, sentence) = story::headline(subject, found);
    let headline = Line::styled(paint::BAD, format!("{label}: ")).add(paint::STRONG, sentence);
    let remarks = story::remarks(subject, found).into_iter();
    let remarks = remarks.flat_map(|remark| Line::blank(2).add(paint::PLAIN, remark).wrapped(prose_width, 4));
    let sections = [headline.wrapped(prose_width, 2), table::lay_out(subject, found, width), remarks.collect()];
    let sections = sections.iter().filter(|lines| !lines.is_empty());
    sections.map(|lines| Line::join(lines)).collect::<Vec<_>>().join("\n")
}

/// What went wrong, in one sentence.
pub(crate) fn headline(subject: &Subject, found: &Counterexample) -> String {
    let (label, sentence) = story::headline(subject, found);
    format!("{label}: {sentence}")
}
