//! One interleaving that somebody chose: its steps, and what it violates.

use serde_json::json;

use super::json::{document, merged, to_text, trace};
use super::text::heading;
use super::trace::{focus::Focus, render_trace};
use super::{Line, PROSE_WIDTH, headline, paint, remark, sections};
use crate::check::{Counterexample, Property, Violation};
use crate::replay::Replayed;
use crate::trace::Operation;

pub(crate) fn render_replayed(replayed: &Replayed, width: usize) -> String {
    let focus = Focus::on(&replayed.report.subject, replayed.report.violations().map(|(_, found)| found));
    let mut outcome = verdicts(replayed, width);
    if !replayed.is_violation() {
        let why = match replayed.trace.cycle_start {
            Some(start) if replayed.trace.steps[start..].iter().any(|step| step.operation == Operation::Wake) => {
                "A cycle that needs a spurious wake-up on every lap shows no deadlock or starvation."
            }
            Some(_) => {
                "A cycle shows a deadlock or starvation only if a thread stays stuck, \
                 and all outside their remainders step."
            }
            None => "To show a deadlock or starvation, write `cycle` before the steps that repeat.",
        };
        let fine =
            Line::styled(paint::GOOD, "✓ ").add(paint::STRONG, "This run violates nothing. ").add(paint::PLAIN, why);
        outcome.extend(fine.wrapped(width.min(PROSE_WIDTH), 2));
    }
    let steps = render_trace(&replayed.report.subject, &replayed.trace, &focus, width);
    let notes = replayed.assumptions.iter().map(|note| remark("note", &note.message, width.min(PROSE_WIDTH)));
    sections([heading(&replayed.report, width), steps, Line::join(&outcome), notes.collect()])
}

pub(crate) fn replayed_as_json(replayed: &Replayed) -> String {
    to_text(&merged([document(&replayed.report), json!({ "trace": trace(&replayed.report.subject, &replayed.trace) })]))
}

pub(super) fn verdicts(replayed: &Replayed, width: usize) -> Vec<Line> {
    let is_deadlock = replayed.report.findings.contains_key(&Property::DeadlockFreedom);
    let news = replayed
        .report
        .violations()
        .filter(|(_, found)| !(is_deadlock && matches!(found.violation, Violation::Starvation { .. })));
    let row = |(property, found): (Property, &Counterexample)| {
        let (style, mark) =
            if replayed.report.requires(property) { (paint::BAD, "✗ ") } else { (paint::PLAIN, "· ") };
        let steps = found.trace.steps.len();
        let when =
            if steps < replayed.trace.steps.len() { format!(" That is after step {steps}.") } else { String::new() };
        Line::styled(style, mark).add(style, headline(&replayed.report.subject, found)).add(paint::PLAIN, when)
    };
    news.flat_map(|found| row(found).wrapped(width.min(PROSE_WIDTH), 2)).collect()
}
