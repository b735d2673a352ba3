//! The library's front door: a source and options in, a report out.

mod attempt;
mod built_in;
mod first_id;
mod inquiry;
mod judge;
mod limits;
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
mod watcher;

pub(crate) use built_in::BuiltIn;
pub(crate) use judge::judge;
pub(crate) use limits::Bounds;
pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Subject, Violation};
pub use outcome::{Report, Verdict};
pub(crate) use prepared::Prepared;
pub(crate) use resources::with_workers;
pub use source::{Error, Source};
pub(crate) use watcher::{Unwatched, Watcher};

use self::inquiry::Inquiry;
use self::plan::Plan;
use crate::explore::Budget;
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
        let budget = Budget::new(options.max_states.unwrap_or(u64::MAX), max_memory, options.timeout, watcher);
        let prepared = Prepared::new(source, options)?;
        let mut inquiry = Inquiry::new(options, &budget, &prepared.subject, watcher);
        let mut plan = Plan::new(&prepared, options.model);
        let outcome = refine::settle(&mut inquiry, &prepared, &mut plan).map_err(|refusal| prepared.error(refusal))?;
        let is_taken = |span: &Span| outcome.places.as_ref().is_some_and(|places| places.spans.contains(span));
        let report = Report {
            states: outcome.progress.states,
            transitions: outcome.progress.transitions,
            notes: notes::gather(&prepared, &inquiry, &outcome),
            doorway: outcome.places.iter().flat_map(|places| places.doorway_spans.iter().copied()).collect(),
            primitives: prepared.code.primitives().filter(|(span, _)| is_taken(span)).collect(),
            lets_nobody_in: notes::lets_nobody_in(&prepared, &outcome),
            requires_fairness: options.properties.contains(&Property::FirstComeFirstServed),
            findings: inquiry.into_findings(),
            subject: prepared.subject.clone(),
        };
        let doorways = outcome.places.map(|places| places.doorways).unwrap_or_default();
        Ok(Inquest { report, numbering: plan.numbering, doorways, prepared })
    });
    checked.map_err(Error::unplaced)?
}
