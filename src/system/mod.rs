//! Files, the clock and the machine's memory. Nothing that a verdict depends on touches these.

mod memory;
mod reading;
pub(crate) mod writing;

use std::time::{Duration, Instant};

use crate::check::{Error, Options, Report, Source, Watcher, check_watched};
use crate::explore::Monitor;

/// Explores every interleaving of `source`, and gives a verdict on each property.
///
/// # Errors
/// When the source cannot be read as a lock, or does something that cannot be modelled.
pub fn check(source: &Source, options: &Options) -> Result<Report, Error> {
    check_watched(source, options, &Host::new())
}

/// Tells a check the time and how much memory is free, and shows nothing of it.
pub(crate) struct Host {
    started: Instant,
}

impl Host {
    pub fn new() -> Self {
        Self { started: Instant::now() }
    }
}

impl Monitor for Host {
    fn now(&self) -> Duration {
        self.started.elapsed()
    }
}

impl Watcher for Host {
    fn free_memory(&self) -> u64 {
        memory::default_memory()
    }
}
