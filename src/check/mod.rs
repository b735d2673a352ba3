//! The library's front door: a source and options in, a report out.

mod options;
mod outcome;
mod source;

pub use options::{Options, Property};
pub(crate) use outcome::{Counterexample, Finding, Subject, Violation};
pub use outcome::{Report, Verdict};
pub use source::{Error, Source};

/// Explores every interleaving of `source`, and gives a verdict on each property.
///
/// # Errors
/// When the source cannot be read as a lock, or does something that cannot be modelled.
pub fn check(source: &Source, options: &Options) -> Result<Report, Error> {
    check_watched(source, options, &Unwatched)
}

/// As [`check`], telling `watcher` how it goes.
pub(crate) fn check_watched(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Report, Error> {
    todo!()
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
