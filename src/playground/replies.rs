//! What each command gives the page. The words all come from `report`.

use serde_json::{Value, json};

use super::watcher::Progress;
use crate::check::{Error, Options, Report, Source, Verdict, check_watched};
use crate::explain::{Explanation, Reasons};
use crate::repair::Repair;
use crate::report::repair::proof;
use crate::report::{
    explanation_as_json, html, render_error, render_explanation, render_repairs, repairs_as_json, without_colour, words,
};
use crate::source::{Diagnostic, FileId, Severity, Sources};

pub(super) type Command = fn(&Source, &Options, &Progress) -> Result<Value, Error>;

/// The page leaves out what each line is for, which takes a check for each line.
pub(super) fn check(source: &Source, options: &Options, progress: &Progress) -> Result<Value, Error> {
    let report = check_watched(source, options, progress)?;
    Ok(json!({
        "verdict": words::verdict(report.overall()),
        "page": html::render(&report, &Reasons::default()),
        "json": report.to_json(),
        "marks": warnings(&report),
    }))
}

pub(super) fn explain(source: &Source, options: &Options, progress: &Progress) -> Result<Value, Error> {
    let explanation = crate::explain::explain(source, options, progress)?;
    let json = explanation_as_json(&explanation);
    Ok(match &explanation {
        Explanation::Holds(report, reasons) if report.overall() == Verdict::Holds => {
            json!({ "page": html::render(report, reasons), "json": json })
        }
        _ => json!({ "text": without_colour(&render_explanation(&explanation, progress.width)), "json": json }),
    })
}

pub(super) fn repair(source: &Source, options: &Options, progress: &Progress) -> Result<Value, Error> {
    let repairs = crate::repair::repair(source, options, progress)?;
    let offer = |it: &Repair| json!({ "description": it.description, "diff": it.diff, "proof": proof(&repairs, it), "text": it.text });
    Ok(json!({
        "repairs": repairs.found.iter().map(offer).collect::<Value>(),
        "text": repairs.found.is_empty().then(|| without_colour(&render_repairs(&repairs, progress.width))),
        "json": repairs_as_json(&repairs),
    }))
}

pub(super) fn refusal(error: &Error, width: usize) -> Value {
    json!({
        "refused": true,
        "text": without_colour(&render_error(error, width)),
        "marks": Vec::from_iter(mark(&error.rejection.diagnostic, &error.rejection.sources)),
    })
}

fn warnings(report: &Report) -> Value {
    let warnings = report.notes.iter().filter(|note| note.severity == Severity::Warning);
    warnings.filter_map(|note| mark(note, &report.subject.sources)).collect()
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
