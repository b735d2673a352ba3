//! Repairs, as text and as JSON.

use serde_json::{Value, json};

use super::fences::diff_line;
use super::json::{document, merged, to_text};
use super::text::{heading, verdicts};
use super::{Line, PROSE_WIDTH, count, paint, sections, words};
use crate::check::{Property, Verdict};
use crate::repair::{Repair, Repairs};

pub(crate) fn render_repairs(repairs: &Repairs, width: usize) -> String {
    let report = &repairs.report;
    sections([heading(report, width), verdicts(report, width.min(PROSE_WIDTH)), render_edits(repairs, width)])
}

pub(super) fn render_edits(repairs: &Repairs, width: usize) -> String {
    let width = width.min(PROSE_WIDTH);
    if repairs.found.is_empty() {
        return Line::styled(paint::STRONG, lack(repairs)).paragraph(width, 2);
    }
    sections(repairs.found.iter().enumerate().map(|(index, repair)| {
        let title = Line::styled(paint::GOOD.bold(), if index == 0 { "Repair: " } else { "Or: " });
        let diff: Vec<Line> = repair.diff.lines().map(diff_line).collect();
        let proof = Line::blank(2).add(paint::PLAIN, proof(repairs, repair)).paragraph(width, 2);
        sections([
            title.add(paint::STRONG, format!("{}.", repair.description)).paragraph(width, 2),
            Line::join(&diff),
            proof,
        ])
    }))
}

/// Why there is no repair to show.
pub(crate) fn lack(repairs: &Repairs) -> String {
    let tried = count(repairs.tried as u64, "edit");
    match (repairs.report.overall(), repairs.is_cut_short) {
        (Verdict::Holds, _) => "Nothing is violated, so there is nothing to repair.".to_owned(),
        (Verdict::Bounded | Verdict::Unknown, _) => {
            "No violation was found, so there is nothing to repair, but not all is proved.".to_owned()
        }
        (_, true) => format!(
            "No repair was found before a budget ran out, after {tried}. Allow more with --timeout or --max-states."
        ),
        (_, false) => format!("No repair was found. None of {tried} proves {}.", titles(&repairs.goal)),
    }
}

pub(crate) fn proof(repairs: &Repairs, repair: &Repair) -> String {
    let threads = words::list(repair.threads.iter().map(usize::to_string));
    let left =
        if repair.left.is_empty() { String::new() } else { format!(" Still violated: {}.", titles(&repair.left)) };
    format!("Proved for {threads} threads: {}.{left}", titles(&repairs.goal))
}

fn titles(properties: &[Property]) -> String {
    words::list(properties.iter().map(|&property| words::title(property)))
}

pub(crate) fn repairs_as_json(repairs: &Repairs) -> String {
    to_text(&repairs_document(repairs))
}

pub(super) fn repairs_document(repairs: &Repairs) -> Value {
    let names = |properties: &[Property]| properties.iter().map(|it| it.name()).collect::<Value>();
    let repair = |it: &Repair| {
        json!({
            "description": it.description,
            "file": it.file,
            "diff": it.diff,
            "threads": it.threads,
            "proves": names(&repairs.goal),
            "still_violated": names(&it.left),
        })
    };
    merged([document(&repairs.report), json!({ "repairs": repairs.found.iter().map(repair).collect::<Value>() })])
}
