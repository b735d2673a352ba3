//! The library's front door: a source and options in, a report out.

mod as_written;
mod attempt;
mod built_in;
mod instances;
mod judge;
mod limits;
mod notes;
mod options;
mod outcome;
mod plan;
mod prepared;
mod preview;
mod probe;
mod ranges;
mod reduced;
mod refine;
mod searches;
mod sizes;
mod source;
#[cfg(test)]
mod tests;
mod unsynchronised;
mod verdicts;
mod watcher;
mod weak_orders;
mod workers;

pub(crate) use built_in::BuiltIn;
pub(crate) use judge::judge;
pub(crate) use limits::Bounds;
pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Reduction, Subject, Violation};
pub use outcome::{Report, Verdict};
pub(crate) use prepared::Prepared;
pub(crate) use preview::preview;
pub use source::{Error, Source};
pub(crate) use watcher::{Unwatched, Watcher};
pub(crate) use workers::with_workers;

use crate::explore::Budget;
use crate::machine::Numbering;
use crate::property::Doorways;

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
    with_workers(options.jobs, || check_here(source, options, watcher)).map_err(Error::unplaced)?
}

/// The same on the workers that are running already, which have deep stacks.
pub(crate) fn check_here(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Checked, Error> {
    let max_memory = options.max_memory.unwrap_or_else(|| watcher.free_memory());
    let budget = Budget::new(options.max_states.unwrap_or(u64::MAX), max_memory, options.timeout, watcher);
    instances::check_all(source, &Job { options, budget: &budget, watcher })
}

/// What every search of one check shares.
#[derive(Clone, Copy)]
struct Job<'a> {
    options: &'a Options,
    budget: &'a Budget<'a>,
    watcher: &'a dyn Watcher,
}
