//! A report for people: the verdicts, then each counterexample, then the notes.

use super::diagnostic::{remark, render_note};
use super::{Line, PROSE_WIDTH, count, paint, render_counterexample, words};
use crate::check::{Counterexample, Finding, Property, Report, Subject, Violation};
use crate::machine::{Memory, Registers};

pub(crate) fn render_report(report: &Report, width: usize) -> String {
    let prose_width = width.min(PROSE_WIDTH);
    let mut sections = vec![Line::join(&heading(report).wrapped(width, 2)), verdicts(report, prose_width)];
    for finding in report.findings.values() {
        if let Finding::Violated(found) = finding
            && found.follows_from.is_none()
        {
            sections.push(render_counterexample(&report.subject, found, width));
        }
    }
    sections.push(remarks(report, prose_width));
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn heading(report: &Report) -> Line {
    let (subject, model) = (&report.subject, report.subject.model);
    let memory = match model.memory {
        Memory::Sc => "sequential consistency",
        Memory::Tso => "total store order",
        Memory::Pso => "partial store order",
    };
    let facts = [
        Some(count(subject.threads as u64, "thread")),
        (subject.capacity != 1).then(|| format!("capacity {}", subject.capacity)),
        Some(memory.to_owned()),
        match model.registers {
            Registers::Atomic => None,
            Registers::Regular => Some("regular registers".to_owned()),
            Registers::Safe => Some("safe registers".to_owned()),
        },
        model.int_bits.map(|bits| format!("{bits}-bit integers")),
        Some(count(report.states, "state")),
    ];
    let name = Line::styled(paint::STRONG, words::main_file(subject));
    facts.iter().flatten().fold(name, |line, fact| line.add(paint::FAINT, " · ").add(paint::PLAIN, fact))
}

fn verdicts(report: &Report, width: usize) -> String {
    let title_width = report.findings.keys().map(|&property| words::title(property).len()).max().unwrap_or(0);
    let rows = report.findings.iter().flat_map(|(&property, finding)| {
        let is_vacuous = property == Property::MutualExclusion && !report.subject.has_critical_section;
        let (style, mark, detail) = match finding {
            Finding::Holds if is_vacuous => (paint::GOOD, '✓', ": there is no critical section".to_owned()),
            Finding::Holds => (paint::GOOD, '✓', String::new()),
            Finding::Violated(found) => (paint::BAD, '✗', how_violated(&report.subject, found)),
            Finding::Bounded(bound) => (paint::DOUBT, '~', format!(": no violation with {bound}")),
            Finding::Unknown(budget) => (paint::DOUBT, '?', format!(": {budget}")),
        };
        let title = Line::styled(style, format!("  {mark} ")).add(paint::PLAIN, words::title(property));
        let column = title_width + 7;
        title
            .padded(column)
            .add(style, words::verdict(finding.verdict()))
            .add(paint::PLAIN, detail)
            .wrapped(width, column)
    });
    Line::join(&rows.collect::<Vec<_>>())
}

fn how_violated(subject: &Subject, found: &Counterexample) -> String {
    match (found.follows_from, &found.violation) {
        (Some(Property::NoFaults), _) => ": follows from the fault below".to_owned(),
        (Some(cause), _) => format!(": follows from the trace for {}", words::title(cause)),
        (None, Violation::Deadlock { .. }) => ": a deadlock".to_owned(),
        (None, Violation::Livelock { .. }) => ": a livelock".to_owned(),
        (None, Violation::Starvation { thread }) => format!(": {} can starve", words::threads(subject, &[*thread])),
        (None, Violation::Overlap { .. } | Violation::Fault { .. }) => {
            format!(" in {}", count(found.trace.steps.len() as u64, "step"))
        }
    }
}

fn remarks(report: &Report, width: usize) -> String {
    let subject = &report.subject;
    let notes = report.notes.iter().map(|note| render_note(note, &subject.sources, width));
    let threads = count(subject.threads as u64, "thread");
    let reason = subject
        .thread_count_reason
        .iter()
        .map(|reason| remark("note", &format!("checked with {threads}: {reason}"), width));
    let advice = ADVICE.iter().filter(|(applies, _)| report.findings.values().any(applies));
    notes.chain(reason).chain(advice.map(|(_, text)| remark("help", text, width))).collect()
}

type Advice = (fn(&Finding) -> bool, &'static str);

const ADVICE: [Advice; 2] = [
    (
        |finding| matches!(finding, Finding::Bounded(_)),
        "`bounded` is evidence and not proof: runs that pass the bound were not tried. If a value grows without \
         limit, make it wrap round or reset it.",
    ),
    (
        |finding| matches!(finding, Finding::Unknown(_)),
        "`unknown` means that the search stopped early. Allow it more (--max-states, --max-memory, --timeout), or \
         ask for less: fewer threads (-n) or one property (-p).",
    ),
];
