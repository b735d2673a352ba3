//! What a pass rests on, and what else a grader should know of it. A rubric may take points off for each.

use super::rubric::{Check, Demand};
use super::{Evidence, Mark, Points, Rubric, Visibility};
use crate::check::{Finding, Options, Property, Report, Source, preview};
use crate::program::{Kind, MAX_THREADS, Reading};
use crate::report::headline;
use crate::report::words::{self, capitalised};
use crate::source::{Diagnostic, Severity, Topic};
use crate::system::check;

/// The budget of a search that no check asked for. It finds a missing level of a Filter lock for four threads.
const PROBE_STATES: u64 = 100_000;

#[derive(Clone, Debug)]
pub(crate) struct Warning {
    pub concern: Concern,
    /// A sentence about this submission. It may hold the student's text.
    pub text: String,
    pub penalty: Points,
    /// That of the check that it was found in.
    pub visibility: Visibility,
}

/// In the order of the overview.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Concern {
    OneMoreThread,
    RewrittenConstant,
    DriverFault,
    InferredSection,
    NoVolatile,
    VolatileArray,
    Bounded,
    Other,
}

impl Concern {
    pub const ALL: [Self; 8] = [
        Self::OneMoreThread,
        Self::RewrittenConstant,
        Self::DriverFault,
        Self::InferredSection,
        Self::NoVolatile,
        Self::VolatileArray,
        Self::Bounded,
        Self::Other,
    ];

    /// In a rubric, in `grades.csv` and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::OneMoreThread => "one-more-thread",
            Self::RewrittenConstant => "rewritten-constant",
            Self::DriverFault => "driver-fault",
            Self::InferredSection => "inferred-section",
            Self::NoVolatile => "no-volatile",
            Self::VolatileArray => "volatile-array",
            Self::Bounded => "bounded",
            Self::Other => "other-warning",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::OneMoreThread => "It breaks with one more thread",
            Self::RewrittenConstant => "Its thread count was rewritten",
            Self::DriverFault => "The lock is right, and its driver is not",
            Self::InferredSection => "Its critical section was inferred",
            Self::NoVolatile => "It waits on variables that are not volatile or atomic",
            Self::VolatileArray => "Its arrays are volatile, and their elements are not",
            Self::Bounded => "It was checked only up to a bound",
            Self::Other => "It has another warning",
        }
    }

    fn of(note: &Diagnostic) -> Option<Self> {
        match note.topic {
            Some(Topic::NoVolatile) => Some(Self::NoVolatile),
            Some(Topic::VolatileArray) => Some(Self::VolatileArray),
            Some(Topic::RewrittenConstant) => Some(Self::RewrittenConstant),
            Some(Topic::InferredSection) => Some(Self::InferredSection),
            Some(Topic::DriverFault) => Some(Self::DriverFault),
            Some(Topic::UndeclaredName | Topic::StubPassedOver) | None => {
                (note.severity == Severity::Warning).then_some(Self::Other)
            }
        }
    }
}

/// For the `checks` of one part, and their `marks`.
pub(super) fn gather(
    rubric: &Rubric,
    source: &Source,
    checks: &[Check],
    marks: &[Mark],
    evidence: &[Evidence],
) -> Vec<Warning> {
    let part = &rubric.parts[checks[0].part];
    let reports = checks.iter().zip(marks).filter_map(|(check, mark)| match &evidence[mark.evidence?] {
        Evidence::Report(report) if !matches!(check.demands[0], Demand::Violated(_)) => Some((check, mark, &**report)),
        _ => None,
    });
    let (mut warnings, mut passes) = (Vec::new(), Vec::new());
    let mut warn = |check: &Check, is_pass: bool, (concern, text): (Concern, String)| {
        let penalty = if is_pass { rubric.penalty_for(concern) } else { Points(0) };
        warnings.push(Warning { concern, text, penalty, visibility: check.visibility });
    };
    for (check, mark, report) in reports {
        let sources = &report.subject.sources;
        let is_own = |note: &&Diagnostic| {
            !note.span.and_then(|span| words::other_file(sources, span)).is_some_and(|path| part.supplies(path))
        };
        for note in report.notes.iter().filter(is_own) {
            // A zero that only the driver earned deserves a look too.
            if let Some(concern) = Concern::of(note).filter(|&it| mark.passed || it == Concern::DriverFault) {
                warn(check, mark.passed, (concern, sentence(note, report)));
            }
        }
        if mark.passed {
            if matches!(report.findings.get(&check.demands[0].property()), Some(Finding::Bounded(_))) {
                warn(check, true, (Concern::Bounded, mark.reason.clone()));
            }
            passes.push((check, report));
        }
    }
    // The most open check with the most threads, so that a hidden one changes nothing that a student sees.
    let first = passes.iter().min_by_key(|(check, report)| (check.visibility, usize::MAX - report.subject.threads));
    if let Some(&(check, report)) = first {
        let alike = passes.iter().filter(|(_, other)| std::ptr::eq(*other, report));
        let demands = alike.flat_map(|(check, _)| &check.demands);
        let probe = Probe { source, check, report, properties: demands.map(|it| it.property()).collect() };
        // These take searches of their own, so they are made only where they may matter.
        let matters = |concern| marks.iter().all(|mark| mark.passed) || rubric.penalty_for(concern) > Points(0);
        let found = [
            (Concern::RewrittenConstant, probe.resized_driver()),
            (Concern::OneMoreThread, matters(Concern::OneMoreThread).then(|| probe.one_more_thread()).flatten()),
            (Concern::DriverFault, matters(Concern::DriverFault).then(|| probe.own_driver()).flatten()),
        ];
        found.into_iter().filter_map(|(concern, text)| Some((concern, text?))).for_each(|it| warn(check, true, it));
    }
    warnings
}

/// A penalty is taken once, however many checks or parts have its warning.
pub(super) fn one_of_each(mut warnings: Vec<Warning>) -> Vec<Warning> {
    warnings.sort_by_key(|it| (it.concern, std::cmp::Reverse(it.penalty), it.visibility));
    warnings.dedup_by_key(|it| it.concern);
    warnings
}

fn sentence(note: &Diagnostic, report: &Report) -> String {
    let first_line = note.message.lines().next().unwrap_or_default().trim_end_matches('.');
    let place = note.span.map(|span| format!(" ({})", words::line(&report.subject.sources, span)));
    format!("{}{}.", capitalised(first_line), place.unwrap_or_default())
}

/// Looks just past what a check that passed asked for.
struct Probe<'a> {
    source: &'a Source,
    check: &'a Check,
    report: &'a Report,
    /// Those that passed.
    properties: Vec<Property>,
}

impl Probe<'_> {
    /// The first of the properties that passed, of exclusion and deadlock, to fail when the source is read in this way.
    fn failure(&self, reading: Reading, counts: impl Fn(&Report) -> bool) -> Option<String> {
        let basic = [Property::MutualExclusion, Property::DeadlockFreedom];
        let properties =
            basic.into_iter().filter(|it| self.properties.contains(it)).chain([Property::NoFaults]).collect();
        let max_states = self.check.options.max_states.map(|states| states.min(PROBE_STATES));
        let options =
            Options { reading, properties, max_states, stops_at_violation: true, ..self.check.options.clone() };
        let report = check(self.source, &options).ok().filter(counts)?;
        let (_, found) = report.violations().find(|(property, _)| report.requires(*property))?;
        Some(headline(&report.subject, found))
    }

    fn one_more_thread(&self) -> Option<String> {
        let subject = &self.report.subject;
        let threads = Some(subject.threads + 1).filter(|&it| it <= MAX_THREADS && subject.kind != Kind::Program)?;
        // A lock for two has no room for a third thread, and was never meant to.
        let counts = |report: &Report| subject.threads > 2 || !report.has_crash();
        let failure = self.failure(Reading { threads: Some(threads), ..subject.reading.clone() }, counts)?;
        Some(format!("With {threads} threads it fails. {failure}"))
    }

    fn own_driver(&self) -> Option<String> {
        let subject = &self.report.subject;
        let reading = Reading { ignores_driver: false, threads: None, ..subject.reading.clone() };
        let options = Options { reading: reading.clone(), ..self.check.options.clone() };
        let driven = (!subject.has_driver).then(|| preview(self.source, &options).ok())??;
        // With more threads than were checked, the fault may be the lock's.
        if !driven.has_driver || driven.kind != Kind::Lock || driven.threads > subject.threads {
            return None;
        }
        Some(format!("Run from its own `main`, it fails. {}", self.failure(reading, |_| true)?))
    }

    /// To get the count that a check asks for, a number in a whole program may have been changed.
    fn resized_driver(&self) -> Option<String> {
        let subject = &self.report.subject;
        let options =
            Options { reading: Reading { threads: None, ..subject.reading.clone() }, ..self.check.options.clone() };
        let own =
            (subject.has_driver && subject.kind != Kind::Program).then(|| preview(self.source, &options).ok())??;
        let change = own.thread_count_reason.filter(|reason| reason.starts_with(crate::harness::IN_PLACE_OF));
        let change =
            change.or((own.threads != subject.threads).then(|| format!("and the program starts {}", own.threads)))?;
        Some(format!("It was checked with {} threads, {change}.", subject.threads))
    }
}
