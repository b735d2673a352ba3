//! Reports as pages that stand alone: one file each, which fetches nothing.

mod counterexample;
mod exhibits;
mod explained;
mod frames;
mod listing;
mod templates;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use serde_json::json;

pub(crate) use exhibits::Exhibits;
pub(crate) use templates::Templates;

use super::words;
use crate::check::Report;
use crate::explain::Reasons;

static TEMPLATES: LazyLock<Templates> =
    LazyLock::new(|| Templates::with(&[("report.html", include_str!("templates/report.html"))]));

/// One report as a page of its own.
pub(crate) fn render(report: &Report, reasons: &Reasons) -> String {
    let mut exhibits = Exhibits::default();
    exhibits.add_report(report);
    let title = words::without_folder(words::main_file(&report.subject));
    TEMPLATES.render(
        "report.html",
        &json!({ "title": title, "exhibits": exhibits.finish(), "explained": explained::view(report, reasons) }),
    )
}
