//! A lock made ready for playing interleavings on it.

use indexmap::IndexMap;

use crate::check::{
    Checked, Error, Finding, Options, Property, Report, Source, Subject, Unwatched, check_fully, judge,
};
use crate::machine::{Action, Machine, Model};
use crate::property::Schedule;
use crate::trace::{self, Player, Step, Trace};

/// A search of about this many states finds the waiting places, and which labels grow.
const SURVEY_STATES: u64 = 300_000;

pub(crate) struct Stage {
    checked: Checked,
    options: Options,
}

pub(crate) struct Replayed {
    pub trace: Trace,
    /// Its findings are the properties that this run violates, and no others.
    pub report: Report,
}

impl Replayed {
    /// Overtaking counts only where it was asked about.
    pub fn is_violation(&self) -> bool {
        self.report.findings.keys().any(|&property| self.report.requires(property))
    }
}

impl Stage {
    pub fn new(source: &Source, options: &Options) -> Result<Self, Error> {
        let survey =
            Options { properties: vec![Property::NoFaults], max_states: Some(SURVEY_STATES), ..options.clone() };
        let mut checked = check_fully(source, &survey, &Unwatched)?;
        checked.numbering.limit = i64::MAX;
        Ok(Self { checked, options: options.clone() })
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    pub fn subject(&self) -> &Subject {
        &self.checked.prepared.subject
    }

    /// None if the schedule does not fit.
    pub(super) fn judge(&self, schedule: &Schedule) -> Option<Replayed> {
        let trace = trace::replay(self.machine(), &self.checked.doorways, schedule)?;
        let capacity = self.options.capacity;
        let violation = |&property: &Property| {
            let found = judge(property, up_to_first_failure(&trace, property, capacity), capacity, None)?;
            Some((property, Finding::Violated(Box::new(found))))
        };
        let findings: IndexMap<_, _> =
            Property::ALL.iter().filter(|&&it| self.options.wants(it, self.subject())).filter_map(violation).collect();
        let descriptions = self.options.descriptions(self.subject());
        let report = Report { states: 0, transitions: 0, findings, descriptions, ..self.checked.report.clone() };
        Some(Replayed { trace, report })
    }

    pub(super) fn player(&self, initial: usize) -> Player<'_> {
        Player::new(self.machine(), &self.checked.doorways, initial)
    }

    /// Each of `actions` must have been played before.
    pub(super) fn player_after(&self, initial: usize, actions: &[Action]) -> Player<'_> {
        let mut player = self.player(initial);
        actions.iter().for_each(|&action| drop(player.play(action)));
        player
    }

    pub(super) fn machine(&self) -> Machine<'_> {
        let detects_races = self.options.wants(Property::RaceFreedom, self.subject());
        self.checked
            .prepared
            .machine(Model { detects_races, wakes_spuriously: true, ..self.options.model }, &self.checked.numbering)
    }
}

/// A schedule may run on past an overlap, and a counterexample ends there.
fn up_to_first_failure(trace: &Trace, property: Property, capacity: usize) -> Trace {
    let fails = |step: &Step| match property {
        Property::MutualExclusion => step.after.critical_count() > capacity,
        Property::NoFaults => step.after.threads[step.thread].has_faulted(),
        _ => false,
    };
    let mut trace = trace.clone();
    if let Some(last) = trace.steps.iter().position(fails) {
        trace.steps.truncate(last + 1);
        trace.schedule.actions.truncate(last + 1);
        (trace.cycle_start, trace.schedule.cycle_start, trace.numbers_grow) = (None, None, false);
    }
    trace
}
