//! Following a check while it runs.

use super::{Counterexample, Subject};
use crate::explore::Monitor;

/// Hears of violations, as well as how the search is going.
pub(crate) trait Watcher: Monitor {
    /// Called once for each violation, as soon as it has been replayed.
    fn found(&self, subject: &Subject, counterexample: &Counterexample);
}

pub(crate) struct Unwatched;

impl Monitor for Unwatched {
    fn progress(&self, _: &str, _: u64) {}

    fn interrupted(&self) -> bool {
        false
    }
}

impl Watcher for Unwatched {
    fn found(&self, _: &Subject, _: &Counterexample) {}
}
