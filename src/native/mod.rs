//! The classic locks on `std::sync::atomic`, to run on real threads.
//!
//! Each makes the same accesses as the built-in algorithm of its name. Its type parameter says how
//! plain loads and stores are ordered: [`SeqCst`], which the books assume, [`AcqRel`] or [`Relaxed`].
//!
//! These are for study. Some are broken on purpose, and most break under a weaker ordering. So
//! none of them guards any data, and a failure can give a wrong answer but no undefined behaviour.
//!
//! ```
//! use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
//! use doorway::native::{Lock, Peterson, SeqCst};
//!
//! let (lock, count) = (Peterson::<SeqCst>::new(), AtomicU32::new(0));
//! std::thread::scope(|scope| {
//!     for thread in 0..2 {
//!         let (lock, count) = (&lock, &count);
//!         scope.spawn(move || {
//!             for _ in 0..100 {
//!                 lock.lock(thread);
//!                 count.store(count.load(Relaxed) + 1, Relaxed);
//!                 lock.unlock(thread);
//!             }
//!         });
//!     }
//! });
//! assert_eq!(count.into_inner(), 200);
//! ```

mod catalogue;
mod comparison;
mod compiled;
mod experiment;
mod harness;
mod launch;
mod many_threads;
mod register;
mod runnable;
mod thread_slot;
mod two_threads;

pub(crate) use catalogue::Native;
pub(crate) use comparison::{Comparison, Prediction};
pub(crate) use experiment::{Contender, Experiment, Observation, Strength};
pub use many_threads::{Bakery, Filter, LamportBakery, TestAndSet, Ticket, Tournament};
pub use register::{AcqRel, MemoryOrder, Relaxed, SeqCst};
pub use two_threads::{Alternation, Dekker, LockOne, LockTwo, Peterson};

/// A lock for threads that are numbered from 0. No two threads may use one number at a time, and
/// a number that the lock was not made for may cause a panic.
pub trait Lock: Sync {
    /// Takes the lock, calling `keep_waiting` each time that it finds that it must wait.
    ///
    /// Returns false as soon as `keep_waiting` does. The request is not withdrawn, so the lock is
    /// of no more use: this is the way out of a deadlock, and not a try-lock.
    #[must_use]
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool;

    /// Releases the lock, which `thread` must hold.
    fn unlock(&self, thread: usize);

    /// Takes the lock, however long that takes. It yields the processor while it waits.
    fn lock(&self, thread: usize) {
        let _always = self.lock_while(thread, &mut || {
            std::thread::yield_now();
            true
        });
    }
}

/// Waits while `blocked`. False if the caller gave up first.
#[inline(always)]
fn outwait(keep_waiting: &mut dyn FnMut() -> bool, blocked: impl Fn() -> bool) -> bool {
    while blocked() {
        if !keep_waiting() {
            return false;
        }
    }
    true
}
