//! The limits on a check, and the account of the memory in use.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// Hears how a search is going, and may end it.
pub(crate) trait Monitor: Sync {
    fn progress(&self, _activity: &str, _states: u64) {}

    fn interrupted(&self) -> bool {
        false
    }

    /// The time since some fixed moment. Without a clock, no time limit is ever reached.
    fn now(&self) -> Duration {
        Duration::ZERO
    }
}

/// A limit that was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    States(u64),
    /// The instructions that this many states are allowed.
    Work(u64),
    Memory(u64),
    Time(Duration),
    Interrupted,
}

pub(crate) struct Budget<'a> {
    pub max_states: u64,
    max_memory: u64,
    timeout: Option<Duration>,
    started: Duration,
    leased: AtomicU64,
    monitor: &'a dyn Monitor,
}

/// What the program itself, its stacks and its small allocations are taken to need.
const OVERHEAD: u64 = 10 << 20;
/// One part in this many is left for freed memory that the allocator keeps.
const SLACK: u64 = 16;

impl<'a> Budget<'a> {
    pub fn new(max_states: u64, max_memory: u64, timeout: Option<Duration>, monitor: &'a dyn Monitor) -> Self {
        let leased = AtomicU64::new(OVERHEAD + max_memory / SLACK);
        Self { max_states, max_memory, timeout, started: monitor.now(), leased, monitor }
    }

    /// Reports progress, and fails if time is up.
    pub fn tick(&self, activity: &str, states: u64) -> Result<(), Exhausted> {
        self.monitor.progress(activity, states);
        match self.timeout {
            _ if self.monitor.interrupted() => Err(Exhausted::Interrupted),
            Some(timeout) if self.monitor.now() - self.started >= timeout => Err(Exhausted::Time(timeout)),
            _ => Ok(()),
        }
    }

    /// A limit on states also limits the interpreter, since a few states can take endless local work.
    pub fn allow_work(&self, instructions: u64) -> Result<(), Exhausted> {
        let most = self.max_states.saturating_add(200_000).saturating_mul(100);
        if instructions <= most { Ok(()) } else { Err(Exhausted::Work(self.max_states)) }
    }

    /// Sets memory aside until the lease is dropped.
    pub fn lease(&self, bytes: usize) -> Result<Lease<'_>, Exhausted> {
        let mut lease = self.empty_lease();
        lease.resize(bytes).map(|()| lease)
    }

    pub fn empty_lease(&self) -> Lease<'_> {
        Lease { leased: &self.leased, limit: self.max_memory, bytes: 0 }
    }

    pub fn spare_bytes(&self) -> usize {
        usize::try_from(self.max_memory.saturating_sub(self.leased.load(Ordering::Relaxed))).unwrap_or(usize::MAX)
    }

    pub fn out_of_memory(&self) -> Exhausted {
        Exhausted::Memory(self.max_memory)
    }
}

/// A share of the memory budget.
pub(crate) struct Lease<'a> {
    leased: &'a AtomicU64,
    limit: u64,
    bytes: u64,
}

impl Lease<'_> {
    /// Grows and never shrinks, as the resident part of a vector does.
    pub fn at_least(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.resize(bytes.max(self.bytes as usize))
    }

    pub fn resize(&mut self, bytes: usize) -> Result<(), Exhausted> {
        let (old, new) = (self.bytes, bytes as u64);
        let fits = |total: u64| Some(total - old + new).filter(|&total| new <= old || total <= self.limit);
        self.leased
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, fits)
            .map_err(|_| Exhausted::Memory(self.limit))?;
        self.bytes = new;
        Ok(())
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.leased.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
