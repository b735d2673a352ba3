//! Locks for threads 0 and 1.

use super::register::Register;
use super::{Lock, MemoryOrder, SeqCst, outwait};

/// Raise your flag, then wait for the other to drop. It deadlocks when both ask at once.
#[derive(Debug, Default)]
pub struct LockOne<O = SeqCst> {
    flag: [Register<O>; 2],
}

/// Always let the other thread go first. A thread that asks alone waits for ever.
#[derive(Debug, Default)]
pub struct LockTwo<O = SeqCst> {
    victim: Register<O>,
}

/// Take strict turns, thread 0 first. It is stuck if the other thread never comes.
#[derive(Debug, Default)]
pub struct Alternation<O = SeqCst> {
    turn: Register<O>,
}

/// Peterson's lock: a flag each, and a victim to break ties.
#[derive(Debug, Default)]
pub struct Peterson<O = SeqCst> {
    flag: [Register<O>; 2],
    victim: Register<O>,
}

/// Dekker's lock: back off only when it is not your turn.
#[derive(Debug, Default)]
pub struct Dekker<O = SeqCst> {
    flag: [Register<O>; 2],
    turn: Register<O>,
}

macro_rules! constructors {
    ($($lock:ident),*) => {$(
        impl<O: MemoryOrder> $lock<O> {
            /// A free lock for threads 0 and 1.
            pub fn new() -> Self {
                Self::default()
            }
        }
    )*};
}

constructors!(LockOne, LockTwo, Alternation, Peterson, Dekker);

impl<O: MemoryOrder> Lock for LockOne<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        self.flag[thread].raise();
        outwait(keep_waiting, || self.flag[1 - thread].is_raised())
    }

    fn unlock(&self, thread: usize) {
        self.flag[thread].lower();
    }
}

impl<O: MemoryOrder> Lock for LockTwo<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        self.victim.set(thread as u64);
        outwait(keep_waiting, || self.victim.get() == thread as u64)
    }

    fn unlock(&self, _: usize) {}
}

impl<O: MemoryOrder> Lock for Alternation<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        outwait(keep_waiting, || self.turn.get() != thread as u64)
    }

    fn unlock(&self, thread: usize) {
        self.turn.set(1 - thread as u64);
    }
}

impl<O: MemoryOrder> Lock for Peterson<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        self.flag[thread].raise();
        self.victim.set(thread as u64);
        outwait(keep_waiting, || self.flag[1 - thread].is_raised() && self.victim.get() == thread as u64)
    }

    fn unlock(&self, thread: usize) {
        self.flag[thread].lower();
    }
}

impl<O: MemoryOrder> Lock for Dekker<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        let other = 1 - thread;
        self.flag[thread].raise();
        while self.flag[other].is_raised() {
            if self.turn.get() == other as u64 {
                self.flag[thread].lower();
                if !outwait(keep_waiting, || self.turn.get() == other as u64) {
                    return false;
                }
                self.flag[thread].raise();
            } else if !keep_waiting() {
                return false;
            }
        }
        true
    }

    fn unlock(&self, thread: usize) {
        self.turn.set(1 - thread as u64);
        self.flag[thread].lower();
    }
}
