//! The locks written in Rust that a run can ask for by name, and the baselines beside them.

use std::sync::{Mutex, PoisonError};

use super::harness::{Phase, Tally};
use super::{AcqRel, Alternation, Bakery, Dekker, Filter, LamportBakery, Lock, LockOne, LockTwo};
use super::{Peterson, Relaxed, SeqCst, Strength, TestAndSet, Ticket, Tournament};
use crate::source::Diagnostic;

/// A lock that is written in Rust.
#[derive(Clone, Copy)]
pub(crate) struct Native {
    pub name: &'static str,
    pub is_for_two: bool,
    /// For each of [`Strength::ALL`].
    runners: [Runner; 3],
}

type Runner = fn(&Phase) -> Result<Tally, Diagnostic>;

macro_rules! native {
    ($name:literal, $is_for_two:literal, $lock:ident($($threads:ident)?)) => {
        Native {
            name: $name,
            is_for_two: $is_for_two,
            runners: [
                |phase| contend(phase, $lock::<SeqCst>::new($(phase.$threads)?)),
                |phase| contend(phase, $lock::<AcqRel>::new($(phase.$threads)?)),
                |phase| contend(phase, $lock::<Relaxed>::new($(phase.$threads)?)),
            ],
        }
    };
}

impl Native {
    /// Each has the name of the built-in algorithm that it follows.
    pub const ALGORITHMS: &[Self] = &[
        native!("lock-one", true, LockOne()),
        native!("lock-two", true, LockTwo()),
        native!("alternation", true, Alternation()),
        native!("peterson", true, Peterson()),
        native!("dekker", true, Dekker()),
        native!("filter", false, Filter(threads)),
        native!("tournament", false, Tournament(threads)),
        native!("bakery", false, Bakery(threads)),
        native!("lamport-bakery", false, LamportBakery(threads)),
        Self::unordered("test-and-set", |phase| contend(phase, TestAndSet::new())),
        native!("ticket", false, Ticket()),
    ];

    pub const BASELINES: &[Self] =
        &[Self::unordered("mutex", contend_for_mutex), Self::unordered("none", |phase| contend(phase, NoLock))];

    pub(super) fn run(&self, strength: Strength, phase: &Phase) -> Result<Tally, Diagnostic> {
        self.runners[strength as usize](phase)
    }

    const fn unordered(name: &'static str, runner: Runner) -> Self {
        Self { name, is_for_two: false, runners: [runner; 3] }
    }
}

fn contend(phase: &Phase, lock: impl Lock) -> Result<Tally, Diagnostic> {
    phase.run(&|mut seat| {
        while !seat.is_over() {
            seat.begin_round();
            if !lock.lock_while(seat.thread, &mut || seat.keep_waiting()) {
                return;
            }
            seat.critical_section();
            lock.unlock(seat.thread);
            seat.end_round();
        }
    })
}

fn contend_for_mutex(phase: &Phase) -> Result<Tally, Diagnostic> {
    let mutex = Mutex::new(());
    phase.run(&|mut seat| {
        while !seat.is_over() {
            seat.begin_round();
            let held = mutex.lock().unwrap_or_else(PoisonError::into_inner);
            seat.critical_section();
            drop(held);
            seat.end_round();
        }
    })
}

struct NoLock;

impl Lock for NoLock {
    fn lock_while(&self, _: usize, _: &mut dyn FnMut() -> bool) -> bool {
        true
    }

    fn unlock(&self, _: usize) {}
}
