//! The locals that a long trace shows beside a line, as the Filter lock's level.

use indexmap::{IndexMap, IndexSet};

use super::rows::is_long;
use crate::source::{Sources, Span};
use crate::trace::{Shown, ThreadView, Trace};

/// The numbers that last from one line to another, and take several values in some thread.
pub(super) fn worth_showing<'a>(sources: &Sources, trace: &'a Trace) -> Vec<&'a str> {
    let of_thread = |thread: usize| {
        let mut seen: IndexMap<&str, (IndexSet<usize>, IndexSet<i64>)> = IndexMap::new();
        for view in trace.snapshots().map(|snapshot| &snapshot.threads[thread]).filter(|_| is_long(trace)) {
            for (name, value) in &view.locals {
                if let (Shown::Int(number), Some(at)) = (value, view.at) {
                    let (lines, values) = seen.entry(name).or_default();
                    lines.insert(sources.locate(at).line);
                    values.insert(*number);
                }
            }
        }
        seen.into_iter()
            .filter(|(_, (lines, values))| lines.len() > 1 && values.len() > 1)
            .map(|it| it.0)
            .collect::<Vec<_>>()
    };
    (0..trace.initial.threads.len()).flat_map(of_thread).collect()
}

/// Such as "l=2", for those of `telling` that the line names.
pub(super) fn on_line(sources: &Sources, telling: &[&str], view: &ThreadView, span: Span) -> Option<String> {
    let is_named =
        |name: &str| sources.line_at(span).0.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);
    let shown = view.locals.iter().filter(|(name, _)| telling.contains(&name.as_str()) && is_named(name));
    shown.map(|(name, value)| format!("{name}={value}")).reduce(|all, next| format!("{all}, {next}"))
}
