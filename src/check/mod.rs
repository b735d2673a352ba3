//! The library's front door: a source and options in, a report out.

mod attempt;
mod built_in;
mod first_id;
mod inquiry;
mod judge;
mod notes;
mod options;
mod outcome;
mod plan;
mod prepared;
mod probe;
mod ranges;
mod refine;
mod resources;
mod source;
#[cfg(test)]
mod tests;
mod unsynchronised;

pub(crate) use built_in::BuiltIn;
pub(crate) use judge::judge;
pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Subject, Violation};
pub use outcome::{Report, Verdict};
pub(crate) use prepared::Prepared;
pub(crate) use resources::with_workers;
pub use source::{Error, Source};

use self::inquiry::Inquiry;
use self::plan::Plan;
use crate::explore::{Budget, Monitor};
use crate::machine::Numbering;
use crate::property::Doorways;
use crate::syntax::Span;

/// Explores every interleaving of `source`, and gives a verdict on each property.
///
/// # Errors
/// When the source cannot be read as a lock, or does something that cannot be modelled.
pub fn check(source: &Source, options: &Options) -> Result<Report, Error> {
    check_watched(source, options, &Unwatched)
}

/// As [`check`], telling `watcher` how it goes.
pub(crate) fn check_watched(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Report, Error> {
    inquire(source, options, watcher).map(|inquest| inquest.report)
}

/// A report, and what it takes to play more runs of the same model.
pub(crate) struct Inquest {
    pub report: Report,
    pub prepared: Prepared,
    pub numbering: Numbering,
    pub doorways: Doorways,
}

pub(crate) fn inquire(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Inquest, Error> {
    let checked = with_workers(options.jobs, || {
        let max_memory = options.max_memory.unwrap_or_else(resources::default_memory);
        let monitor = Watched(watcher);
        let budget = Budget::new(options.max_states.unwrap_or(u64::MAX), max_memory, options.timeout, &monitor);
        let prepared = Prepared::new(source, options)?;
        let mut inquiry = Inquiry::new(options, &budget, &prepared.subject, watcher);
        let mut plan = Plan::new(&prepared, options.model);
        let outcome = refine::settle(&mut inquiry, &prepared, &mut plan).map_err(|refusal| prepared.error(refusal))?;
        let is_taken = |span: &Span| outcome.places.as_ref().is_some_and(|places| places.spans.contains(span));
        let report = Report {
            states: outcome.progress.states,
            transitions: outcome.progress.transitions,
            notes: notes::gather(&prepared, &outcome),
            doorway: outcome.places.iter().flat_map(|places| places.doorway_spans.iter().copied()).collect(),
            primitives: prepared.code.primitives().filter(|(span, _)| is_taken(span)).collect(),
            requires_fairness: options.properties.contains(&Property::FirstComeFirstServed),
            findings: inquiry.into_findings(),
            subject: prepared.subject.clone(),
        };
        let doorways = outcome.places.map(|places| places.doorways).unwrap_or_default();
        Ok(Inquest { report, numbering: plan.numbering, doorways, prepared })
    });
    checked.map_err(Error::unplaced)?
}

/// Follows a check while it runs.
pub(crate) trait Watcher: Sync {
    /// Called often. `activity` is a phrase such as "searching" or "looking for cycles".
    fn progress(&self, _activity: &str, _states: u64) {}

    /// Called once for each violation, as soon as it has been replayed.
    fn found(&self, _subject: &Subject, _property: Property, _counterexample: &Counterexample) {}

    /// Polled often. Once true, the check ends with what it has.
    fn interrupted(&self) -> bool {
        false
    }
}

pub(crate) struct Unwatched;

impl Watcher for Unwatched {}

struct Watched<'a>(&'a dyn Watcher);

impl Monitor for Watched<'_> {
    fn progress(&self, activity: &str, states: u64) {
        self.0.progress(activity, states);
    }

    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}
