//! The library's front door: a source and options in, a report out.

mod attempt;
mod built_in;
mod first_id;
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
mod source;
#[cfg(test)]
mod tests;
mod unsynchronised;
mod verdicts;
mod watcher;
mod workers;

pub(crate) use built_in::BuiltIn;
pub(crate) use judge::judge;
pub(crate) use limits::Bounds;
pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Subject, Violation};
pub use outcome::{Report, Verdict};
pub(crate) use prepared::Prepared;
pub use source::{Error, Source};
pub(crate) use watcher::{Unwatched, Watcher};
pub(crate) use workers::with_workers;

use self::plan::Plan;
use self::verdicts::Verdicts;
use crate::explore::Budget;
use crate::machine::Numbering;
use crate::property::Doorways;
use crate::source::Span;

/// Gives a verdict on each property, telling `watcher` how it goes.
pub(crate) fn check_watched(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Report, Error> {
    check_fully(source, options, watcher).map(|checked| checked.report)
}

/// A report, and what it takes to play more runs of the same model.
pub(crate) struct Checked {
    pub report: Report,
    pub prepared: Prepared,
    pub numbering: Numbering,
    pub doorways: Doorways,
}

pub(crate) fn check_fully(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Checked, Error> {
    let checked = with_workers(options.jobs, || {
        let max_memory = options.max_memory.unwrap_or_else(|| watcher.free_memory());
        let budget = Budget::new(options.max_states.unwrap_or(u64::MAX), max_memory, options.timeout, watcher);
        let prepared = Prepared::new(source, options)?;
        let mut verdicts = Verdicts::new(options, &budget, &prepared.subject, watcher);
        let mut plan = Plan::new(&prepared, options.model);
        let outcome = refine::settle(&mut verdicts, &prepared, &mut plan).map_err(|refusal| prepared.error(refusal))?;
        let is_taken = |span: &Span| outcome.places.as_ref().is_some_and(|places| places.spans.contains(span));
        let report = Report {
            states: outcome.progress.states,
            transitions: outcome.progress.transitions,
            notes: notes::gather(&prepared, &verdicts, &outcome),
            doorway: outcome.places.iter().flat_map(|places| places.doorway_spans.iter().copied()).collect(),
            primitives: prepared.code.primitives().filter(|(span, _)| is_taken(span)).collect(),
            lets_nobody_in: notes::lets_nobody_in(&prepared, &outcome),
            requires_fairness: options.properties.contains(&Property::FirstComeFirstServed),
            findings: verdicts.into_findings(),
            subject: prepared.subject.clone(),
        };
        let doorways = outcome.places.map(|places| places.doorways).unwrap_or_default();
        Ok(Checked { report, numbering: plan.numbering, doorways, prepared })
    });
    checked.map_err(Error::unplaced)?
}
