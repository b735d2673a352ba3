//! A report for people: the verdicts, then each counterexample, then the notes.

use anstyle::Style;

use super::diagnostic::{remark, render_note};
use super::{Line, PROSE_WIDTH, count, paint, render_counterexample, sections, words};
use crate::check::{Counterexample, Finding, Property, Reduction, Report, Subject, Verdict, Violation};
use crate::machine::{Bound, Memory, Registers};
use crate::program::Reads;
use crate::property::Overtaking;
use crate::source::Diagnostic;

pub(crate) fn render_report(report: &Report, width: usize) -> String {
    let prose_width = width.min(PROSE_WIDTH);
    let shown =
        report.violations().filter(|(property, found)| report.requires(*property) && found.follows_from.is_none());
    let traces = shown.map(|(_, found)| render_counterexample(&report.subject, found, width));
    let summary = [heading(report, width), verdicts(report, prose_width)];
    sections(summary.into_iter().chain(traces).chain([remarks(report, prose_width)]))
}

pub(super) fn heading(report: &Report, width: usize) -> String {
    let name = Line::styled(paint::STRONG, words::main_file(&report.subject));
    let add = |line: Line, fact| line.add(paint::FAINT, " · ").add(paint::PLAIN, fact);
    facts(report).into_iter().fold(name, add).paragraph(width, 2)
}

/// The kind of check, the model and the size of the search, as phrases.
pub(super) fn facts(report: &Report) -> Vec<String> {
    let (subject, model) = (&report.subject, report.subject.model);
    let memory = match model.memory {
        Memory::Sc => "sequential consistency",
        Memory::Tso => "total store order",
        Memory::Pso => "partial store order",
        Memory::C11 => "C11 memory orders",
    };
    let facts = [
        Some(words::kind(subject).to_owned()),
        Some(count(subject.threads as u64, "thread")),
        (subject.capacity != 1).then(|| format!("capacity {}", subject.capacity)),
        (model.halts > 0).then(|| format!("{} may halt", model.halts)),
        Some(memory.to_owned()),
        match model.registers {
            Registers::Atomic => subject.declares_registers.then(|| "registers as declared".to_owned()),
            Registers::Regular => Some("regular registers".to_owned()),
            Registers::Safe => Some("safe registers".to_owned()),
        },
        (subject.reading.reads == Reads::AnyOrder).then(|| "reads in any order".to_owned()),
        (!subject.reading.atomic.is_empty()).then(|| format!("atomic {}", words::list(subject.reading.atomic.clone()))),
        model.int_bits.map(|bits| format!("{bits}-bit integers")),
        (report.states > 0).then(|| match report.reduction {
            Reduction::None => count(report.states, "state"),
            Reduction::Groups => format!("{} of states", count(report.states, "group")),
            Reduction::StartUp => format!("{} after the start-up", count(report.states, "state")),
            Reduction::Symmetry => format!("{}, up to symmetry", count(report.states, "state")),
        }),
    ];
    facts.into_iter().flatten().collect()
}

pub(super) fn verdicts(report: &Report, width: usize) -> String {
    let title_width = report.findings.keys().map(|&property| words::title(property).len()).max().unwrap_or(0);
    let rows = report.findings_as_shown().into_iter().flat_map(|(property, finding)| {
        let Wording { style, mark, verdict, detail } = wording(report, property, finding);
        let title = Line::styled(style, format!("  {mark} ")).add(paint::PLAIN, words::title(property));
        let column = title_width + 7;
        title.padded(column).add(style, verdict).add(paint::PLAIN, detail).wrapped(width, column)
    });
    Line::join(&rows.collect::<Vec<_>>())
}

/// How a report puts one verdict, on a terminal or a page.
pub(super) struct Wording {
    pub style: Style,
    pub mark: char,
    pub verdict: &'static str,
    /// What follows the verdict.
    pub detail: String,
}

pub(super) fn wording(report: &Report, property: Property, finding: &Finding) -> Wording {
    if report.subject.leaves_unchecked(property) {
        let detail = ": there is no critical section".to_owned();
        return Wording { style: paint::PLAIN, mark: '·', verdict: words::NOT_CHECKED, detail };
    } else if report.has_crash() && matches!(finding, Finding::Holds) {
        let detail = " only as far as threads get before the fault".to_owned();
        return Wording { style: paint::PLAIN, mark: '·', verdict: words::verdict(Verdict::Holds), detail };
    }
    let is_about_entries =
        matches!(property, Property::MutualExclusion | Property::FirstComeFirstServed | Property::BoundedWaiting);
    let ((style, mark), verdict) = match finding.verdict() {
        Verdict::Violated if !report.requires(property) => ((paint::PLAIN, '·'), "no"),
        verdict => (words::mark(verdict), words::verdict(verdict)),
    };
    let detail = match finding {
        Finding::Holds if is_about_entries && report.lets_nobody_in => ": no thread ever gets in".to_owned(),
        Finding::Holds => match report.overtaking().filter(|_| property == Property::BoundedWaiting) {
            Some(Overtaking::Times(times)) => format!(": {times}-bounded waiting"),
            _ => String::new(),
        },
        Finding::Violated(found) => how_violated(&report.subject, found),
        Finding::Bounded(bound) => format!(": no violation with {bound}"),
        Finding::Unknown(budget) => format!(": {budget}"),
    };
    Wording { style, mark, verdict, detail }
}

fn how_violated(subject: &Subject, found: &Counterexample) -> String {
    match (found.follows_from, &found.violation) {
        (Some(Property::NoFaults), _) => ": follows from the fault below".to_owned(),
        (Some(cause), _) => format!(": follows from the trace for {}", words::title(cause)),
        (None, Violation::Deadlock { .. }) => ": a deadlock".to_owned(),
        (None, Violation::Livelock { .. }) => ": a livelock".to_owned(),
        (None, Violation::Starvation { thread }) => format!(": {} can starve", words::threads(subject, &[*thread])),
        (None, Violation::Overtaking { figure: Overtaking::Unbounded, .. }) => ": overtaking is unbounded".to_owned(),
        (None, Violation::Overtaking { figure, is_worst, .. }) => {
            let limit = if *is_worst { "at most" } else { "at least" };
            format!(": one thread can overtake another {limit} {} in one wait", words::how_often(*figure))
        }
        (None, Violation::Race { register, .. }) => format!(": a race on {register}"),
        (None, Violation::LostUpdate { register, .. }) => format!(": an update of {register} is lost"),
        (None, Violation::Overlap { .. } | Violation::Fault { .. }) => {
            let model = if found.trace.memory == subject.model.memory { "" } else { ", under C11's memory orders" };
            format!(" in {}{model}", count(found.trace.steps.len() as u64, "step"))
        }
    }
}

fn remarks(report: &Report, width: usize) -> String {
    let notes = report.notes.iter().cloned().chain(assumptions(report));
    let notes = notes.map(|note| render_note(&note, &report.subject.sources, width));
    // What only describes a program is no reason to search further.
    let counts = |property: Property| report.requires(property) || !report.subject.runs_as_written();
    let findings = || report.findings.iter().filter(|(property, _)| counts(**property)).map(|(_, finding)| finding);
    let advice = ADVICE.iter().filter(|(applies, _)| findings().any(applies));
    notes.chain(advice.map(|(_, text)| remark("help", text, width))).collect()
}

/// Notes on the number of threads, the doorway, and a trace that is not shown.
pub(super) fn assumptions(report: &Report) -> impl Iterator<Item = Diagnostic> {
    let threads = count(report.subject.threads as u64, "thread");
    let reason = report.subject.thread_count_reason.as_ref().map(|reason| format!("checked with {threads}: {reason}"));
    let crash = (report.has_crash() && report.findings.values().any(|it| matches!(it, Finding::Holds))).then(|| {
        "a thread that faults goes no further, so what holds here may fail once the fault is mended".to_owned()
    });
    let is_long = |(property, found): &(Property, &Counterexample)| {
        found.may_be_longer && found.follows_from.is_none() && report.requires(*property)
    };
    let long = words::list(report.violations().filter(is_long).map(|(property, _)| words::title(property)));
    let long = (!long.is_empty())
        .then(|| format!("the trace for {long} may not be the shortest; `--reduction none` looks for that"));
    crash.into_iter().chain(long).chain(reason).chain(doorway(report)).chain(starvation(report)).map(Diagnostic::note)
}

fn starvation(report: &Report) -> Option<String> {
    let found = report.counterexample(Property::StarvationFreedom)?;
    (found.follows_from.is_none() && !report.requires(Property::StarvationFreedom))
        .then(|| "starvation does not count against a program; `-p starvation-freedom` shows it".to_owned())
}

fn doorway(report: &Report) -> Option<String> {
    let has_doorway = report.subject.has_critical_section && !report.doorway.is_empty();
    let finding = report.findings.get(&Property::FirstComeFirstServed).filter(|_| has_doorway)?;
    let lines = words::lines(&report.subject.sources, report.doorway.iter().copied());
    Some(match finding {
        Finding::Violated(_)
            if !report.requires(Property::FirstComeFirstServed)
                && report.counterexample(Property::BoundedWaiting).is_none() =>
        {
            format!("the doorway is {lines}; `-p first-come-first-served` shows the overtaking")
        }
        _ => format!("the doorway is {lines}"),
    })
}

type Advice = (fn(&Finding) -> bool, &'static str);

const ADVICE: [Advice; 3] = [
    (
        |finding| matches!(finding, Finding::Bounded(_)),
        "`bounded` is evidence and not proof: runs that pass the bound were not tried.",
    ),
    (
        |finding| matches!(finding, Finding::Bounded(bounds) if bounds.contains(&Bound::Buffer)),
        "`--buffer` gives more room. A loop that writes with no fence can fill any amount of it.",
    ),
    (
        |finding| matches!(finding, Finding::Unknown(_)),
        "`unknown` means that the search stopped early. Allow it more (--max-states, --max-memory, --timeout), or \
         ask for less: fewer threads (-n) or one property (-p).",
    ),
];
