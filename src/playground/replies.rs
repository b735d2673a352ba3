//! What each command gives the page. The words all come from `report`.

use serde_json::{Value, json};

use super::watcher::Progress;
use crate::check::{Error, Options, Source, check_watched};
use crate::report::{html, render_error, without_colour, words};
use crate::source::{Diagnostic, FileId, Severity, Sources};

pub(super) type Command = fn(&Source, &Options, &Progress) -> Result<Value, Error>;

pub(super) fn check(source: &Source, options: &Options, progress: &Progress) -> Result<Value, Error> {
    let report = check_watched(source, options, progress)?;
    let warnings = report.notes.iter().filter(|note| note.severity == Severity::Warning);
    Ok(json!({
        "verdict": words::verdict(report.overall()),
        "page": html::render(&report),
        "json": report.to_json(),
        "marks": warnings.filter_map(|note| mark(note, &report.subject.sources)).collect::<Vec<_>>(),
    }))
}

pub(super) fn refusal(error: &Error, width: usize) -> Value {
    json!({
        "refused": true,
        "text": without_colour(&render_error(error, width)),
        "marks": Vec::from_iter(mark(&error.rejection.diagnostic, &error.rejection.sources)),
    })
}

/// A diagnostic in the editor's text, whose places count UTF-16 units.
fn mark(diagnostic: &Diagnostic, sources: &Sources) -> Option<Value> {
    let span = diagnostic.span.filter(|span| span.file == FileId::default())?;
    let place = |byte: u32| Some(sources.file(span.file).text.get(..byte as usize)?.encode_utf16().count());
    let help = diagnostic.help.as_ref().map(|help| format!("\n{help}")).unwrap_or_default();
    Some(json!({
        "from": place(span.start)?,
        "to": place(span.end)?,
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": format!("{}{help}", diagnostic.message),
    }))
}
