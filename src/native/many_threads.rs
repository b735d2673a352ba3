//! Locks for any number of threads.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::register::Register;
use super::{Lock, MemoryOrder, SeqCst, outwait};

/// The Filter lock: each of its levels holds one thread back.
#[derive(Debug)]
pub struct Filter<O = SeqCst> {
    level: Box<[Register<O>]>,
    victim: Box<[Register<O>]>,
}

/// The Bakery in Herlihy and Shavit's form: take a label above all others, and the lowest goes first.
#[derive(Debug)]
pub struct Bakery<O = SeqCst> {
    flag: Box<[Register<O>]>,
    label: Box<[Register<O>]>,
}

/// Lamport's original Bakery, in which the number 0 means not interested.
#[derive(Debug)]
pub struct LamportBakery<O = SeqCst> {
    entering: Box<[Register<O>]>,
    number: Box<[Register<O>]>,
}

/// A tree of Peterson locks, won from leaf to root.
#[derive(Debug)]
pub struct Tournament<O = SeqCst> {
    /// By the node that a thread comes from. Node 1 is the root.
    flag: Box<[Register<O>]>,
    /// By the node where two meet.
    victim: Box<[Register<O>]>,
}

/// One atomic swap. It has no plain access, so there is no ordering to choose.
#[derive(Debug, Default)]
pub struct TestAndSet {
    taken: AtomicBool,
}

/// Take the next ticket, and wait until it is served. Taking one is always sequentially consistent.
#[derive(Debug, Default)]
pub struct Ticket<O = SeqCst> {
    next: AtomicU64,
    serving: Register<O>,
}

impl<O: MemoryOrder> Filter<O> {
    /// A free lock for threads `0..threads`.
    pub fn new(threads: usize) -> Self {
        Self { level: Register::row(threads), victim: Register::row(threads) }
    }
}

impl<O: MemoryOrder> Lock for Filter<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        let threads = self.level.len();
        (1..threads).all(|level| {
            self.level[thread].set(level as u64);
            self.victim[level].set(thread as u64);
            let blocks = |k: usize| self.level[k].get() >= level as u64 && self.victim[level].get() == thread as u64;
            outwait(keep_waiting, || others(thread, threads).any(blocks))
        })
    }

    fn unlock(&self, thread: usize) {
        self.level[thread].set(0);
    }
}

impl<O: MemoryOrder> Bakery<O> {
    /// A free lock for threads `0..threads`.
    pub fn new(threads: usize) -> Self {
        Self { flag: Register::row(threads), label: Register::row(threads) }
    }
}

impl<O: MemoryOrder> Lock for Bakery<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        self.flag[thread].raise();
        self.label[thread].set(largest(&self.label) + 1);
        let blocks = |k: usize| self.flag[k].is_raised() && goes_before(&self.label, k, thread);
        outwait(keep_waiting, || others(thread, self.flag.len()).any(blocks))
    }

    fn unlock(&self, thread: usize) {
        self.flag[thread].lower();
    }
}

impl<O: MemoryOrder> LamportBakery<O> {
    /// A free lock for threads `0..threads`.
    pub fn new(threads: usize) -> Self {
        Self { entering: Register::row(threads), number: Register::row(threads) }
    }
}

impl<O: MemoryOrder> Lock for LamportBakery<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        self.entering[thread].raise();
        self.number[thread].set(largest(&self.number) + 1);
        self.entering[thread].lower();
        others(thread, self.number.len()).all(|k| {
            outwait(keep_waiting, || self.entering[k].is_raised())
                && outwait(keep_waiting, || self.number[k].get() != 0 && goes_before(&self.number, k, thread))
        })
    }

    fn unlock(&self, thread: usize) {
        self.number[thread].set(0);
    }
}

impl<O: MemoryOrder> Tournament<O> {
    /// A free lock for threads `0..threads`.
    pub fn new(threads: usize) -> Self {
        Self { flag: Register::row(2 * threads), victim: Register::row(threads) }
    }

    /// From the root down, or a thread from below could take over a flag that is still this one's.
    fn release(&self, node: usize) {
        if node > 3 {
            self.release(node / 2);
        }
        self.flag[node].lower();
    }
}

impl<O: MemoryOrder> Lock for Tournament<O> {
    fn lock_while(&self, thread: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        let mut node = self.victim.len() + thread;
        while node > 1 {
            let (rival, victim, side) = (&self.flag[node ^ 1], &self.victim[node / 2], node as u64 % 2);
            self.flag[node].raise();
            victim.set(side);
            if !outwait(keep_waiting, || rival.is_raised() && victim.get() == side) {
                return false;
            }
            node /= 2;
        }
        true
    }

    fn unlock(&self, thread: usize) {
        self.release(self.victim.len() + thread);
    }
}

impl TestAndSet {
    /// A free lock.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Lock for TestAndSet {
    fn lock_while(&self, _: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        outwait(keep_waiting, || self.taken.swap(true, Ordering::SeqCst))
    }

    fn unlock(&self, _: usize) {
        self.taken.store(false, Ordering::SeqCst);
    }
}

impl<O: MemoryOrder> Ticket<O> {
    /// A free lock.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<O: MemoryOrder> Lock for Ticket<O> {
    fn lock_while(&self, _: usize, keep_waiting: &mut dyn FnMut() -> bool) -> bool {
        let ticket = self.next.fetch_add(1, Ordering::SeqCst);
        outwait(keep_waiting, || self.serving.get() != ticket)
    }

    fn unlock(&self, _: usize) {
        self.serving.set(self.serving.get() + 1);
    }
}

fn others(thread: usize, threads: usize) -> impl Iterator<Item = usize> {
    (0..threads).filter(move |&other| other != thread)
}

fn largest<O: MemoryOrder>(labels: &[Register<O>]) -> u64 {
    labels.iter().map(Register::get).max().unwrap_or(0)
}

fn goes_before<O: MemoryOrder>(labels: &[Register<O>], one: usize, other: usize) -> bool {
    (labels[one].get(), one) < (labels[other].get(), other)
}
