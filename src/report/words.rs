//! How things are named in a report.

use std::fmt;

use crate::check::{Property, Subject, Verdict};
use crate::syntax::{FileId, Sources, Span};
use crate::trace::Shown;

/// `number` with commas between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// "1 step", "2 steps".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub(super) fn title(property: Property) -> String {
    property.name().replace('-', " ")
}

pub(super) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Violated => "violated",
        Verdict::Bounded => "bounded",
        Verdict::Unknown => "unknown",
    }
}

/// "a", "a and b", "a, b and c".
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().collect();
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// "thread 0", "threads A and B", "the finally block".
pub(super) fn threads(subject: &Subject, threads: &[usize]) -> String {
    let names = list(threads.iter().map(|&thread| thread_name(subject, thread)));
    match threads {
        [only] if *only >= subject.threads => "the finally block".to_owned(),
        [_] => format!("thread {names}"),
        _ => format!("threads {names}"),
    }
}

pub(super) fn thread_name(subject: &Subject, thread: usize) -> String {
    subject.thread_names.get(thread).cloned().flatten().unwrap_or_else(|| thread.to_string())
}

/// "line 7", with the file's name if it is not the main one.
pub(super) fn line(sources: &Sources, span: Span) -> String {
    let line = sources.locate(span).line;
    match other_file(sources, span) {
        Some(name) => format!("line {line} of {name}"),
        None => format!("line {line}"),
    }
}

/// The name of the file that `span` is in, unless it is the main one.
pub(super) fn other_file(sources: &Sources, span: Span) -> Option<&str> {
    (span.file != FileId::default()).then(|| sources.file(span.file).name.as_str())
}

pub(super) fn main_file(subject: &Subject) -> &str {
    &subject.sources.file(FileId::default()).name
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shown::Null => out.write_str("null"),
            Shown::Bool(truth) => truth.fmt(out),
            Shown::Int(number) => number.fmt(out),
            Shown::Other(text) => out.write_str(text),
        }
    }
}
