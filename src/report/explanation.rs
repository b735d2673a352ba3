//! An explanation, as text and as JSON.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::command::slip_command;
use super::json::{document, merged, to_text};
use super::repair::{render_edits, repairs_document};
use super::text::{heading, verdicts};
use super::{Line, PROSE_WIDTH, paint, render_report, sections, words};
use crate::check::{Counterexample, Property, Report, Verdict, Violation};
use crate::explain::{Change, Explanation, Purpose, Reasons, Slip};

pub(crate) fn render_explanation(explanation: &Explanation, width: usize) -> String {
    let (report, reasons) = match explanation {
        Explanation::Fails(repairs) => {
            return sections([render_report(&repairs.report, width), render_edits(repairs, width)]);
        }
        Explanation::Holds(report, _) if report.overall() != Verdict::Holds => {
            let note =
                Line::styled(paint::STRONG, "Not everything is proved, so there is no saying what each line is for.");
            return sections([render_report(report, width), note.paragraph(width.min(PROSE_WIDTH), 2)]);
        }
        Explanation::Holds(report, reasons) => (report, reasons),
    };
    let prose_width = width.min(PROSE_WIDTH);
    let title = |text: &str| Line::styled(paint::STRONG, text).paragraph(prose_width, 2);
    let purpose = |purpose: &Purpose| {
        let line = report.subject.sources.locate(purpose.span).line;
        let mut text = Line::styled(paint::FAINT, format!("{line:>4}│ "))
            .add(paint::STRONG, &purpose.code)
            .paragraph(prose_width, 8);
        for (sentence, command) in uses(report, purpose) {
            text += &Line::blank(8).add(paint::PLAIN, sentence).paragraph(prose_width, 8);
            text.extend(command.map(|it| Line::join(&[Line::blank(10).add(paint::FAINT, it)])));
        }
        text
    };
    let purposes: String = reasons.purposes.iter().map(purpose).collect();
    let purposes =
        if purposes.is_empty() { String::new() } else { sections([title("What each line is for"), purposes]) };
    let facts = facts(report, reasons).into_iter().map(|(opening, claims)| {
        title(&opening)
            + &claims
                .iter()
                .map(|it| Line::blank(2).add(paint::VALUE, it).paragraph(prose_width, 4))
                .collect::<String>()
    });
    sections([heading(report, width), verdicts(report, prose_width), purposes].into_iter().chain(facts))
}

/// Each thing to say of a statement, with the command that shows it.
pub(super) fn uses(report: &Report, purpose: &Purpose) -> Vec<(String, Option<String>)> {
    let spare = purpose.is_spare.then(|| {
        (
            format!(
                "Everything still holds without it, for {} under this model.",
                words::count(report.subject.threads as u64, "thread")
            ),
            None,
        )
    });
    let failure = |(slip, property, found): &(Slip, Property, Box<Counterexample>)| {
        let opening = if slip.change == Change::Without { "Without it" } else { "Swapped with the next statement" };
        let sentence = format!("{opening}, {} fails: {}.", words::title(*property), harm(found));
        (sentence, Some(slip_command(report, *slip, *property)))
    };
    spare.into_iter().chain(purpose.failures.iter().map(failure)).collect()
}

fn harm(found: &Counterexample) -> &str {
    match &found.violation {
        Violation::Overlap { .. } => "too many threads get in together",
        Violation::Deadlock { .. } => "threads can wait for ever",
        Violation::Livelock { .. } => "threads can keep one another out for ever",
        Violation::Starvation { .. } => "one thread can be passed over for ever",
        Violation::Overtaking { .. } => "a later thread can get in first",
        Violation::Race { .. } => "two accesses race",
        Violation::LostUpdate { .. } => "an update is lost",
        Violation::Fault { message, .. } => message,
    }
}

/// The claims, under the words that say when they are true.
pub(super) fn facts(report: &Report, reasons: &Reasons) -> IndexMap<String, Vec<String>> {
    let Some(facts) = &reasons.facts else {
        return IndexMap::from([(
            "There are too many states to test facts on each. Fewer threads (-n) would do.".to_owned(),
            Vec::new(),
        )]);
    };
    let mut all: IndexMap<String, Vec<String>> = IndexMap::new();
    for fact in facts {
        let who = fact.thread.map_or("a thread i".to_owned(), |thread| words::threads(&report.subject, &[thread]));
        all.entry(format!("In every state in which {who} is in the critical section:"))
            .or_default()
            .push(fact.claim.clone());
    }
    all
}

pub(crate) fn explanation_as_json(explanation: &Explanation) -> String {
    let (report, reasons) = match explanation {
        Explanation::Fails(repairs) => return to_text(&repairs_document(repairs)),
        Explanation::Holds(report, reasons) => (report, reasons),
    };
    let failure = |(slip, property, _): &(Slip, Property, _)| {
        let change = if slip.change == Change::Without { "without" } else { "swapped" };
        json!({ "change": change, "property": property.name(), "command": slip_command(report, *slip, *property) })
    };
    let line = |it: &Purpose| {
        let (line, failures) =
            (report.subject.sources.locate(it.span).line, it.failures.iter().map(failure).collect::<Value>());
        json!({ "line": line, "code": it.code, "spare": it.is_spare, "failures": failures })
    };
    let facts = reasons
        .facts
        .as_ref()
        .map(|all| all.iter().map(|it| json!({ "thread": it.thread, "claim": it.claim })).collect::<Value>());
    to_text(&merged([
        document(report),
        json!({ "lines": reasons.purposes.iter().map(line).collect::<Value>(), "facts": facts }),
    ]))
}
