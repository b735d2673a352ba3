//! Remembers where steps lead, for spaces in which working that out is slow.
//!
//! Renaming pooled objects costs far more than a probe of the store, and the searches for cycles
//! take each step again for every thread.

use std::sync::atomic::{AtomicU32, Ordering};

use super::StateId;
use super::budget::{Budget, Lease};

pub(super) struct Memo<'a> {
    actors: usize,
    /// By state and actor, one more than the id of the only successor, or 0.
    targets: Vec<AtomicU32>,
    _lease: Lease<'a>,
}

impl<'a> Memo<'a> {
    /// None unless there is memory to spare, since the searches need theirs more.
    pub fn new(id_limit: usize, actors: usize, budget: &'a Budget) -> Option<Self> {
        let bytes =
            Some(id_limit * actors * size_of::<AtomicU32>()).filter(|&bytes| bytes <= budget.spare_bytes() / 2)?;
        let _lease = budget.lease(bytes).ok()?;
        Some(Self { actors, targets: (0..id_limit * actors).map(|_| AtomicU32::new(0)).collect(), _lease })
    }

    #[inline]
    pub fn recall(&self, from: StateId, actor: usize) -> Option<StateId> {
        self.targets[from as usize * self.actors + actor].load(Ordering::Relaxed).checked_sub(1)
    }

    pub fn remember(&self, from: StateId, actor: usize, to: StateId) {
        self.targets[from as usize * self.actors + actor].store(to + 1, Ordering::Relaxed);
    }
}
