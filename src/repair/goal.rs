//! What an edited source must be proved to do, and the trial of one.

use std::time::Duration;

use crate::check::{Checked, Error, Finding, Options, Prepared, Property, Report, Source, Subject, Verdict, Watcher};
use crate::check::{check_here, judge};
use crate::machine::Numbering;
use crate::property::{Doorways, Schedule};
use crate::trace;

/// How many earlier counterexamples are tried on a candidate before it is searched.
const MOST_LESSONS: usize = 6;
/// A candidate may have this many states, or this many times those of the source, unless the user sets a limit.
const STATES: u64 = 60_000;
const GROWTH: u64 = 6;

pub(super) struct Goal {
    pub properties: Vec<Property>,
    /// The options of the user, with a limit on states.
    options: Options,
    has_users_limit: bool,
    subject: Subject,
    /// How many different accesses the threads of a program make.
    accesses: usize,
    lessons: Vec<Lesson>,
}

pub(super) type Lesson = (Property, Schedule);

pub(super) enum Trial {
    Rejected,
    /// A budget of the user's ran out.
    Undecided,
    /// By a new counterexample. The higher its merit, the more it is worth a second edit.
    Refuted {
        lesson: Lesson,
        merit: usize,
    },
    Proved {
        threads: Vec<usize>,
        left: Vec<Property>,
    },
}

impl Goal {
    /// The properties that were named, or else all that hold and the first that fails. None if nothing fails.
    pub fn of(Checked { report, .. }: &Checked, options: &Options) -> Option<Self> {
        let failures: Vec<_> = report.violations().filter(|it| report.requires(it.0)).collect();
        let first = failures.iter().find(|it| it.1.follows_from.is_none()).or(failures.first())?.0;
        let is_wanted = |&(&property, finding): &(&Property, &Finding)| {
            options.properties.contains(&property)
                || property == first
                || (report.requires(property) && finding.verdict() == Verdict::Holds)
        };
        let properties: Vec<Property> = report.findings.iter().filter(is_wanted).map(|it| *it.0).collect();
        let lessons = failures
            .iter()
            .filter(|it| properties.contains(&it.0))
            .map(|it| (it.0, it.1.trace.schedule.clone()))
            .collect();
        let max_states = options.max_states.or(Some(STATES.max(GROWTH * report.states)));
        Some(Self {
            properties,
            options: Options { max_states, ..options.clone() },
            has_users_limit: options.max_states.is_some(),
            subject: report.subject.clone(),
            accesses: report.accesses,
            lessons,
        })
    }

    pub fn learn(&mut self, lesson: Lesson) {
        if !self.lessons.contains(&lesson) {
            self.lessons.insert(self.lessons.len().min(1), lesson);
            self.lessons.truncate(MOST_LESSONS);
        }
    }

    pub fn check(&self, source: &Source, timeout: Option<Duration>, watcher: &dyn Watcher) -> Result<Checked, Error> {
        check_here(source, &Options { timeout, ..self.options.clone() }, watcher)
    }

    pub fn try_out(&self, source: &Source, time_left: &dyn Fn() -> Option<Duration>, watcher: &dyn Watcher) -> Trial {
        if time_left().is_some_and(|left| left.is_zero()) {
            return Trial::Undecided;
        } else if !Prepared::new(source, &self.options)
            .is_ok_and(|it| self.is_same_question(&it.subject) && !self.fails_as_before(&it))
        {
            return Trial::Rejected;
        }
        let prove = |threads: Option<usize>| {
            let properties = self.properties.iter().copied().filter(|&it| !self.subject.leaves_unchecked(it)).collect();
            let mut options =
                Options { properties, stops_at_violation: true, timeout: time_left(), ..self.options.clone() };
            options.reading.threads = threads.or(options.reading.threads);
            check_here(source, &options, watcher).map(|checked| checked.report).ok()
        };
        let Some(report) = prove(None) else { return Trial::Rejected };
        if let Some((property, found)) = report.violations().find(|it| self.properties.contains(&it.0)) {
            let is_other = self.lessons.first().is_some_and(|first| first.0 != property);
            return Trial::Refuted {
                lesson: (property, found.trace.schedule.clone()),
                merit: found.trace.steps.len() + 20 * usize::from(is_other),
            };
        } else if !self.is_met(&report) {
            let is_out = report.overall() == Verdict::Unknown
                && (self.has_users_limit || time_left().is_some_and(|left| left.is_zero()));
            return if is_out { Trial::Undecided } else { Trial::Rejected };
        }
        let Ok(Checked { report: whole, .. }) = self.check(source, time_left(), watcher) else {
            return Trial::Rejected;
        };
        let left = whole.violations().map(|it| it.0).filter(|&it| whole.requires(it)).collect();
        let own = self.subject.threads;
        let holds_with = |&threads: &usize| {
            threads == own || prove(Some(threads)).is_some_and(|it| it.subject.threads == threads && self.is_met(&it))
        };
        let counts =
            if self.subject.has_driver || self.subject.runs_as_written() { own..=own } else { own.min(2)..=own.max(3) };
        Trial::Proved { threads: counts.filter(holds_with).collect(), left }
    }

    fn is_same_question(&self, other: &Subject) -> bool {
        let key = |it: &Subject| {
            (it.kind, it.threads, it.has_driver, it.is_endless, it.has_critical_section, it.critical.len())
        };
        key(&self.subject) == key(other)
    }

    /// An edit that keeps a thread out, or keeps a program from doing something that it did, proves too much.
    fn is_met(&self, report: &Report) -> bool {
        self.properties.iter().all(|&it| report.verdict(it).is_none_or(|verdict| verdict == Verdict::Holds))
            && !report.shuts_someone_out
            && (!self.subject.runs_as_written() || report.accesses >= self.accesses)
    }

    fn fails_as_before(&self, prepared: &Prepared) -> bool {
        let (numbering, doorways) = (Numbering::unlimited(&prepared.code, &prepared.world), Doorways::default());
        let machine = prepared.machine(prepared.subject.model, &numbering);
        self.lessons.iter().filter(|it| it.1.initial < prepared.world.initial.len()).any(|(property, schedule)| {
            let is_playable = schedule.actions.iter().all(|it| it.actor.thread < machine.thread_count());
            let trace = is_playable.then(|| trace::replay(machine, &doorways, schedule)).flatten();
            trace.and_then(|trace| judge(*property, trace, self.options.capacity, None)).is_some()
        })
    }
}
