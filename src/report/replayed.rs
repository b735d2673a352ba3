//! One interleaving that somebody chose: its steps, where it leaves the threads, and what it violates.

use serde_json::json;

use super::json::{document, merged, to_text, trace};
use super::text::heading;
use super::trace::{excerpt::excerpt, render_trace, table};
use super::{Line, PROSE_WIDTH, grid, headline, paint, words};
use crate::check::{Counterexample, Finding, Property, Subject, Violation};
use crate::machine::Phase;
use crate::replay::Replayed;
use crate::trace::{Halt, Snapshot, ThreadView};

pub(crate) fn render_replayed(replayed: &Replayed, width: usize) -> String {
    let overtaken = violations(replayed).find_map(|(_, found)| found.overtaken());
    let mut outcome = verdicts(replayed, width);
    if violations(replayed).all(|(property, _)| !replayed.report.requires(property)) {
        let why = match replayed.trace.cycle_start {
            Some(_) => {
                "A cycle shows a deadlock or starvation only if a thread stays stuck, and all outside their remainders step."
            }
            None => "To show a deadlock or starvation, write `cycle` before the steps that repeat.",
        };
        let fine =
            Line::styled(paint::GOOD, "✓ ").add(paint::STRONG, "This run violates nothing. ").add(paint::PLAIN, why);
        outcome.extend(fine.wrapped(width.min(PROSE_WIDTH), 2));
    }
    let steps = render_trace(&replayed.report.subject, &replayed.trace, overtaken, width);
    [Line::join(&heading(&replayed.report).wrapped(width, 2)), steps, Line::join(&outcome)].join("\n")
}

pub(crate) fn replayed_as_json(replayed: &Replayed) -> String {
    to_text(&merged([document(&replayed.report), json!({ "trace": trace(&replayed.report.subject, &replayed.trace) })]))
}

/// A screen of `height` rows: the latest steps, then what each thread would do next.
pub(crate) fn render_session(replayed: &Replayed, footer: &[Line], (width, height): (usize, usize)) -> String {
    let (subject, trace) = (&replayed.report.subject, &replayed.trace);
    let now = trace.steps.last().map_or(&trace.initial, |step| &step.after);
    let values = now.registers.iter().take(32).map(|(name, value)| format!("{name}: {value}"));
    let values = Line::join(&Line::styled(paint::VALUE, values.collect::<Vec<_>>().join("  ")).wrapped(width, 0));
    let footer: Vec<Line> = footer.iter().flat_map(|line| line.wrapped(width, 0)).collect();
    let below = [threads(subject, now, width), values, Line::join(&verdicts(replayed, width)), Line::join(&footer)];
    let below = below.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n");
    let mut steps = table::lay_out(subject, trace, None, width);
    let room = height.saturating_sub(below.lines().count() + 5).max(3);
    if steps.len() > room {
        steps.splice(1..steps.len() - room + 2, [Line::styled(paint::FAINT, "  ⋮")]);
    }
    let sections = [Line::join(&heading(&replayed.report).wrapped(width, 2)), Line::join(&steps), below];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

fn violations(replayed: &Replayed) -> impl Iterator<Item = (Property, &Counterexample)> {
    replayed.report.findings.iter().filter_map(|(property, finding)| match finding {
        Finding::Violated(found) => Some((*property, &**found)),
        _ => None,
    })
}

fn verdicts(replayed: &Replayed, width: usize) -> Vec<Line> {
    let is_deadlock = replayed.report.findings.contains_key(&Property::DeadlockFreedom);
    let news = violations(replayed)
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

fn threads(subject: &Subject, now: &Snapshot, width: usize) -> String {
    let row = |(thread, view): (usize, &ThreadView)| {
        let (style, phase) = match (&view.halt, view.phase) {
            (Some(Halt::Fault(_)), _) => (paint::BAD, "faulted"),
            (Some(Halt::Loops), _) => (paint::BAD, "looping"),
            (None, Phase::Remainder) => (paint::FAINT, "in its remainder"),
            (None, Phase::Entering) if view.waiting => (paint::DOUBT, "waiting"),
            (None, Phase::Entering) => (paint::PLAIN, "in its doorway"),
            (None, Phase::Critical) => (paint::GOOD.bold(), "critical"),
            (None, Phase::Leaving) => (paint::PLAIN, "leaving"),
            (None, Phase::Running) => (paint::PLAIN, "running"),
            (None, Phase::Finished) => (paint::FAINT, "finished"),
        };
        let place = view.at.filter(|_| view.phase != Phase::Critical).map(|span| {
            Line::styled(paint::FAINT, format!("{}│ ", subject.sources.locate(span).line))
                .then(&excerpt(&subject.sources, span))
        });
        let buffered = view.buffer.iter().map(|(register, value)| format!("{register}: {value}")).collect::<Vec<_>>();
        let buffer =
            if buffered.is_empty() { String::new() } else { format!("  buffer: ⟨{}⟩", buffered.join(", ")) };
        let next = place
            .unwrap_or_default()
            .add(paint::VALUE, buffer)
            .wrapped(width.saturating_sub(36).max(20), 0)
            .swap_remove(0);
        let key = subject.id_of(thread).to_string();
        vec![
            Line::styled(paint::STRONG, key),
            Line::plain(words::thread_heading(subject, thread)),
            Line::styled(style, phase),
            next,
        ]
    };
    grid(&["key", "", "is", "next"], now.threads.iter().enumerate().map(row).collect())
}
