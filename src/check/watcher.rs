//! Following a check while it runs.

use super::{Counterexample, Subject};
use crate::explore::Monitor;

/// Hears of violations, as well as how the search is going.
pub(crate) trait Watcher: Monitor {
    /// Called once for each violation, as soon as it has been replayed.
    fn found(&self, _: &Subject, _: &Counterexample) {}

    /// How many bytes a check may use, if its options do not say.
    fn free_memory(&self) -> u64 {
        2 << 30
    }
}

/// For a search that is limited by its states, and so needs no clock.
pub(crate) struct Unwatched;

impl Monitor for Unwatched {}

impl Watcher for Unwatched {}
