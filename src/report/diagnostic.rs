//! Errors, warnings and notes, with their place in the source.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Line, harmless, paint, words};
use crate::check::Error;
use crate::source::{Diagnostic, Severity, Sources, Span};

/// The error with its source line marked.
pub(crate) fn render_error(error: &Error, width: usize) -> String {
    render(&error.rejection.diagnostic, &error.rejection.sources, width)
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&harmless(&one_line(&self.rejection.diagnostic, &self.rejection.sources)))
    }
}

impl std::error::Error for Error {}

/// A warning has its source line marked. A note is a paragraph.
pub(super) fn render_note(note: &Diagnostic, sources: &Sources, width: usize) -> String {
    if note.severity != Severity::Note {
        return render(note, sources, width);
    }
    let place = note.span.map(|span| format!(" ({})", words::line(sources, span))).unwrap_or_default();
    let remarks =
        [("note", format!("{}{place}", note.message))].into_iter().chain(note.help.clone().map(|help| ("help", help)));
    remarks.map(|(label, text)| remark(label, &text, width)).collect()
}

/// A paragraph under a label such as "note".
pub(crate) fn remark(label: &str, text: &str, width: usize) -> String {
    Line::styled(paint::STRONG, label).add(paint::PLAIN, format!(": {text}")).paragraph(width, label.len() + 2)
}

/// On one line, which starts with "warning: " if it is one.
pub(super) fn labelled(note: &Diagnostic, sources: &Sources) -> String {
    let label = if note.severity == Severity::Warning { "warning: " } else { "" };
    format!("{label}{}", one_line(note, sources))
}

fn one_line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span.map(|span| {
        let location = sources.locate(span);
        format!("{}:{}:{}: ", sources.file(span.file).name, location.line, location.column)
    });
    let help = diagnostic.help.as_ref().map(|help| format!(" ({help})"));
    format!("{}{}{}", place.unwrap_or_default(), diagnostic.message, help.unwrap_or_default()).replace('\n', " ")
}

fn render(diagnostic: &Diagnostic, sources: &Sources, width: usize) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(paragraphs(&diagnostic.message)));
    if let Some(span) = diagnostic.span {
        let (text, marked) = marked_line(sources, span);
        let snippet = Snippet::source(text).path(harmless(&sources.file(span.file).name));
        let snippet = snippet.line_start(sources.locate(span).line);
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
    }
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(paragraphs(help)));
    Renderer::styled().term_width(width).render(&[group.elements(help)]) + "\n"
}

/// The line where `span` starts, and the bytes of it to mark.
pub(super) fn marked_line(sources: &Sources, span: Span) -> (String, Range<usize>) {
    let location = sources.locate(span);
    let mut text = harmless(sources.file(span.file).line(location.line));
    if text.chars().count() < location.column {
        // Something is missing at the end, so give the mark a place to stand.
        text.push(' ');
    }
    let offset = |column: usize| text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset);
    let length = sources.text(span).lines().next().map_or(0, |first| first.chars().count());
    let marked = offset(location.column - 1)..offset(location.column - 1 + length.max(1));
    (text, marked)
}

/// Harmless, but with its line breaks: help may show a few lines of code.
fn paragraphs(text: &str) -> String {
    text.lines().map(harmless).collect::<Vec<_>>().join("\n")
}
