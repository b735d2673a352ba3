//! The library's front door: a source and options in, a report out.

mod attempt;
mod built_in;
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
pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Subject, Violation};
pub use outcome::{Report, Verdict};
pub(crate) use prepared::Prepared;
pub(crate) use resources::with_workers;
pub use source::{Error, Source};

use self::inquiry::Inquiry;
use crate::explore::{Budget, Monitor};
use crate::syntax::Sources;

/// Explores every interleaving of `source`, and gives a verdict on each property.
///
/// # Errors
/// When the source cannot be read as a lock, or does something that cannot be modelled.
pub fn check(source: &Source, options: &Options) -> Result<Report, Error> {
    check_watched(source, options, &Unwatched)
}

/// As [`check`], telling `watcher` how it goes.
pub(crate) fn check_watched(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Report, Error> {
    let checked = with_workers(options.jobs, || {
        let max_memory = options.max_memory.unwrap_or_else(resources::default_memory);
        let monitor = Watched(watcher);
        let budget = Budget::new(options.max_states.unwrap_or(u64::MAX), max_memory, options.timeout, &monitor);
        let prepared = Prepared::new(source, options)?;
        let mut inquiry = Inquiry::new(options, &budget, &prepared.subject, watcher);
        let outcome = refine::settle(&mut inquiry, &prepared).map_err(|refusal| prepared.error(refusal))?;
        Ok(Report {
            states: outcome.progress.states,
            transitions: outcome.progress.transitions,
            notes: notes::gather(&prepared, &outcome),
            doorway: outcome.places.iter().flat_map(|places| places.doorway_spans.iter().copied()).collect(),
            requires_fairness: options.properties.contains(&Property::FirstComeFirstServed),
            findings: inquiry.into_findings(),
            subject: prepared.subject,
        })
    });
    checked.map_err(|diagnostic| Error::in_sources(diagnostic, &Sources::default()))?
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

struct Unwatched;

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
