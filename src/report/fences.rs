//! Where fences go, as text and as JSON.

use serde_json::{Value, json};

use super::json::{document, merged, optional, to_text};
use super::text::{heading, verdicts};
use super::{Line, PROSE_WIDTH, count, paint, render_report, sections, words};
use crate::fences::{Advice, Orders, Outcome, Place};

pub(crate) fn render_fences(advice: &Advice, width: usize) -> String {
    let prose = |text: &str| Line::styled(paint::STRONG, text).paragraph(width.min(PROSE_WIDTH), 2);
    let failure = |text: &str| format!("{}\n{}", prose(text), render_report(&advice.report, width));
    let places = match &advice.outcome {
        Outcome::Cured(places) => places,
        Outcome::BrokenWithoutBuffers => {
            return failure("No fence can help: this fails even when every write is seen at once.");
        }
        Outcome::Incurable => {
            return failure(
                "No fence between two statements stops this run. Put each access in a statement of its own, \
                 with braces round the body of each loop.",
            );
        }
        Outcome::Undecided => return failure("The search for fences stopped early."),
    };
    let lines = words::lines(&advice.patch.sources, places.iter().map(|place| place.span()));
    let summary = match places.len() {
        0 => "No fence is needed.".to_owned(),
        1 => format!("1 fence is needed, after {lines}."),
        many => format!("{} are needed, after {lines}. No fewer will do.", count(many as u64, "fence")),
    };
    let diff = advice.patch.diff(places);
    let diff: Vec<Line> = diff.lines().map(diff_line).collect();
    let report = &advice.report;
    sections([prose(&summary), Line::join(&diff), heading(report, width), verdicts(report, width.min(PROSE_WIDTH))])
}

pub(crate) fn render_orders(Orders { changes, diff, report }: &Orders, width: usize) -> String {
    let prose = |text: &str| Line::styled(paint::STRONG, text).paragraph(width.min(PROSE_WIDTH), 2);
    let summary = match changes.as_ref().map(Vec::len) {
        None => {
            return format!(
                "{}\n{}",
                prose("No order can help: this fails even with `seq_cst` everywhere."),
                render_report(report, width)
            );
        }
        Some(0) => "These orders pass, and none of them can be made weaker.".to_owned(),
        Some(some) => format!(
            "With {} changed, the orders pass, and none of them can be made weaker.",
            count(some as u64, "order")
        ),
    };
    let diff: Vec<Line> = diff.lines().map(diff_line).collect();
    sections([prose(&summary), Line::join(&diff), heading(report, width), verdicts(report, width.min(PROSE_WIDTH))])
}

pub(crate) fn orders_as_json(Orders { changes, diff, report }: &Orders) -> String {
    let line = |span| report.subject.sources.locate(span).line;
    let orders = changes.as_ref().map(|all| {
        all.iter().map(|it| json!({ "line": line(it.span), "from": it.from, "to": it.to })).collect::<Value>()
    });
    to_text(&merged([
        document(report),
        json!({ "orders": orders }),
        optional("diff", changes.as_ref().map(|_| diff.as_str())),
    ]))
}

pub(super) fn diff_line(line: &str) -> Line {
    let style = match line.chars().next() {
        _ if ["+++", "---", "@@"].iter().any(|start| line.starts_with(start)) => paint::FAINT,
        Some('+') => paint::GOOD.bold(),
        Some('-') => paint::BAD,
        _ => paint::PLAIN,
    };
    Line::styled(style, line.replace('\t', "    "))
}

pub(crate) fn fences_as_json(advice: &Advice) -> String {
    let patch = &advice.patch;
    let fence = |&place: &Place| {
        let location = patch.sources.locate(place.span());
        merged([
            json!({ "after_line": location.line }),
            optional("before_column", (!patch.ends_line(place)).then_some(location.column)),
            optional("file", words::other_file(&patch.sources, place.span())),
        ])
    };
    let cure = match &advice.outcome {
        Outcome::Cured(places) => {
            json!({ "fences": places.iter().map(fence).collect::<Value>(), "diff": patch.diff(places) })
        }
        _ => json!({ "fences": null }),
    };
    to_text(&merged([document(&advice.report), cure]))
}
