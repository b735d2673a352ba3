//! What each thread of a run has: its critical section, its way to wait, and the starting line.

use std::hint::black_box;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, compiler_fence};

use super::register::Padded;

/// A waiting thread shows that it is running once in this many spins.
const SPINS_A_BEAT: u64 = 64;
/// How long a thread spins before it yields, when each thread has a core.
const PATIENT_SPINS: u64 = 2048;
/// How often a thread looks for company at the starting line. It must not wait for ever, since
/// another thread may be unable to get there until this one asks for the lock.
const LOOKS_AT_THE_LINE: u32 = 2000;

/// What the threads of one phase share.
#[derive(Default)]
pub(super) struct Arena {
    pub provokes: bool,
    pub cores: usize,
    pub is_over: Padded<AtomicBool>,
    pub room: Padded<Room>,
    pub arrivals: Padded<AtomicU64>,
    pub gauges: Vec<Padded<Gauge>>,
    /// Lines that every thread writes and none reads, so that a store to them is slow.
    pub ballast: [Padded<AtomicU64>; 4],
}

/// The data of the critical section. Every access is relaxed, so only the lock orders them.
#[derive(Default)]
pub(super) struct Room {
    /// One more than the thread that is inside, or 0.
    occupant: AtomicUsize,
    pub counter: AtomicU64,
}

/// One thread's counts. Only that thread writes them, so none needs an instruction that fences.
#[derive(Default)]
pub(super) struct Gauge {
    pub entries: AtomicU64,
    /// The entries to a shared section, which leave the counter alone.
    pub shared_entries: AtomicU64,
    pub overlaps: AtomicU64,
    pub rounds: AtomicU64,
    pub beats: AtomicU64,
}

pub(super) struct Seat<'a> {
    pub thread: usize,
    pub random: fastrand::Rng,
    arena: &'a Arena,
    gauge: &'a Gauge,
    /// Whether this round has delays before its stores.
    stumbles: bool,
    /// How many slow stores go before each store of this round.
    drag: usize,
    spins: u64,
    spins_a_yield: u64,
}

impl<'a> Seat<'a> {
    pub fn new(arena: &'a Arena, thread: usize) -> Self {
        let spins_a_yield = if arena.gauges.len() > arena.cores { SPINS_A_BEAT } else { PATIENT_SPINS };
        Self {
            thread,
            random: fastrand::Rng::new(),
            arena,
            gauge: &arena.gauges[thread].0,
            stumbles: false,
            drag: 0,
            spins: 0,
            spins_a_yield,
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.arena.is_over.0.load(Relaxed)
    }

    pub fn end_phase(&self) {
        self.arena.is_over.0.store(true, Relaxed);
    }

    /// Lets the threads start a round at nearly the same moment, if races are being provoked.
    #[inline]
    pub fn line_up(&mut self) {
        if !self.arena.provokes {
            return;
        }
        let company = self.arena.gauges.len().min(self.arena.cores) as u64;
        let arrivals = &self.arena.arrivals.0;
        let full = (arrivals.fetch_add(1, Relaxed) / company + 1) * company;
        for _ in 0..LOOKS_AT_THE_LINE {
            if arrivals.load(Relaxed) >= full {
                break;
            }
        }
        self.stumbles = self.random.u8(..4) == 0;
        self.drag = self.random.usize(..=self.arena.ballast.len());
        self.dawdle();
    }

    /// In some rounds, a delay before a store. Some races need one thread to make several
    /// accesses between two of another's.
    #[inline(always)]
    pub fn stumble(&mut self) {
        if self.stumbles {
            self.dawdle();
        }
        // A store waits in the buffer behind these, which gives a later load time to pass it.
        for line in &self.arena.ballast[..self.drag] {
            line.0.store(0, Relaxed);
        }
    }

    /// Lines up before most rounds. Lining up is a fence, so some rounds follow on without it.
    #[inline]
    pub fn begin_round(&mut self) {
        if self.arena.provokes && self.random.u8(..4) != 0 {
            self.line_up();
        }
    }

    #[inline]
    pub fn end_round(&mut self) {
        self.spins = 0;
        bump(&self.gauge.rounds);
    }

    /// Looks for another thread on the way in and on the way out, and adds one to a racy counter.
    #[inline]
    pub fn critical_section(&mut self) {
        let (room, me) = (&self.arena.room.0, self.thread + 1);
        // These emit no instruction. They keep the compiler from moving the section out of the lock.
        compiler_fence(SeqCst);
        let before = room.occupant.load(Relaxed);
        room.occupant.store(me, Relaxed);
        let count = room.counter.load(Relaxed);
        if self.arena.provokes {
            self.dawdle();
        }
        room.counter.store(count + 1, Relaxed);
        compiler_fence(SeqCst);
        let after = room.occupant.load(Relaxed);
        room.occupant.store(0, Relaxed);
        compiler_fence(SeqCst);
        bump(&self.gauge.entries);
        if before != 0 || after != me {
            bump(&self.gauge.overlaps);
        }
    }

    /// Only looks, so that readers do not see each other. A writer that came and went has changed the counter.
    pub fn shared_section(&mut self) {
        let room = &self.arena.room.0;
        let look = || {
            compiler_fence(SeqCst);
            let seen = (room.occupant.load(Relaxed), room.counter.load(Relaxed));
            compiler_fence(SeqCst);
            seen
        };
        let before = look();
        if self.arena.provokes {
            self.dawdle();
        }
        let after = look();
        bump(&self.gauge.entries);
        bump(&self.gauge.shared_entries);
        if before.0 != 0 || after != before {
            bump(&self.gauge.overlaps);
        }
    }

    /// One turn of a waiting loop. False once the phase is over.
    #[inline]
    pub fn keep_waiting(&mut self) -> bool {
        self.spins += 1;
        if !self.spins.is_multiple_of(SPINS_A_BEAT) {
            return true;
        }
        bump(&self.gauge.beats);
        if self.spins.is_multiple_of(self.spins_a_yield) {
            std::thread::yield_now();
        }
        !self.is_over()
    }

    /// A delay of up to a microsecond or two, as likely to be of one magnitude as of another.
    #[inline(never)]
    fn dawdle(&mut self) {
        let magnitude = self.random.u32(if self.stumbles { 7..13 } else { 0..10 });
        for turn in 0..self.random.u32(..1 << magnitude) {
            black_box(turn);
        }
    }
}

#[inline(always)]
fn bump(count: &AtomicU64) {
    count.store(count.load(Relaxed) + 1, Relaxed);
}
