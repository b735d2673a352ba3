//! Atomic steps, and the pauses in which one thread at a time has the heap to itself.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize, fence};

use super::halt::{Halt, Step};
use super::locked;
use super::worker::{Frame, Worker};
use crate::native::MemoryOrder;
use crate::program::Value;

/// How often a thread looks for the others in a pause before it starts to yield.
const EAGER_LOOKS: usize = 500;

#[derive(Default)]
pub(super) struct Pause {
    is_wanted: AtomicBool,
    collects: AtomicBool,
    arrivals: AtomicUsize,
    turn: Mutex<()>,
}

/// A thread's atomic step in progress.
#[derive(Default)]
pub(super) struct Atomicity<'a> {
    pub depth: u32,
    /// Whether the step is being tried as one compare-and-swap, and so may have to start again.
    pub is_tentative: bool,
    cell: Option<Claim>,
    saved_slots: Vec<Value>,
    saved_callers: Vec<Frame<'a>>,
}

pub(super) struct Claim {
    address: usize,
    found: u64,
    pub word: u64,
}

impl<O: MemoryOrder> Worker<'_, '_, O> {
    /// Runs from a `BeginAtomic` to its `EndAtomic`.
    pub fn run_atomic_step(&mut self) -> Step {
        let frame = self.frame;
        self.atomicity.saved_slots.clone_from(&self.slots);
        self.atomicity.saved_callers.clone_from(&self.callers);
        loop {
            self.atomicity.is_tentative = true;
            let ending = self.run_bracket();
            self.atomicity.is_tentative = false;
            let claim = self.atomicity.cell.take();
            let needs_pause = match ending {
                Ok(()) if self.commit(claim) => return Ok(()),
                Ok(()) => false,
                Err(halt) if matches!(*halt, Halt::NeedsPause) => true,
                Err(halt) => return Err(halt),
            };
            self.frame = frame;
            self.slots.clone_from(&self.atomicity.saved_slots);
            self.callers.clone_from(&self.atomicity.saved_callers);
            if needs_pause {
                return self.pause(Self::run_bracket);
            }
        }
    }

    /// The one cell of a tentative step.
    pub fn claim(&mut self, address: usize) -> Step<&mut Claim> {
        let heap = &self.shared.heap;
        let claim = self.atomicity.cell.get_or_insert_with(|| {
            let found = heap.word(address).load(SeqCst);
            Claim { address, found, word: found }
        });
        if claim.address == address { Ok(claim) } else { Err(Halt::NeedsPause.into()) }
    }

    pub fn ask_for_collection(&self) {
        let pause = &self.shared.pause.0;
        pause.collects.store(true, Relaxed);
        pause.is_wanted.store(true, Relaxed);
    }

    /// Every loop calls this. It is one relaxed load unless a pause is wanted.
    #[inline(always)]
    pub fn heed_pause(&mut self) -> Step {
        if self.shared.pause.0.is_wanted.load(Relaxed) { self.pause(|_| Ok(())) } else { Ok(()) }
    }

    fn run_bracket(&mut self) -> Step {
        self.atomicity.depth = 1;
        self.frame.pc += 1;
        let halt = self.interpret();
        self.atomicity.depth = 0;
        if matches!(*halt, Halt::EndOfAtomic) { Ok(()) } else { Err(halt) }
    }

    /// A step that wrote nothing swaps all the same, since it must order accesses as the others do.
    fn commit(&self, claim: Option<Claim>) -> bool {
        let Some(Claim { address, found, word }) = claim else {
            fence(SeqCst);
            return true;
        };
        self.shared.heap.word(address).compare_exchange(found, word, SeqCst, SeqCst).is_ok()
    }

    /// Every thread gets a turn in every pause, so one that keeps asking cannot shut the others out.
    #[cold]
    fn pause(&mut self, alone: fn(&mut Self) -> Step) -> Step {
        let (heap, pause) = (&self.shared.heap, &self.shared.pause.0);
        pause.is_wanted.store(true, Relaxed);
        self.meet()?;
        pause.is_wanted.store(false, Relaxed);
        if pause.collects.load(Relaxed) {
            let _turn = locked(&pause.turn);
            let own = self.belongings.own.iter_mut().flat_map(|(key, value)| [key, value]);
            let roots = own.chain([&mut self.belongings.argument]).chain(&mut self.slots);
            if !heap.evacuate(self.seat.thread, &mut self.region, roots) {
                return Err(self.out_of_room());
            }
        }
        self.meet()?;
        pause.collects.store(false, Relaxed);
        let ending = {
            let _turn = locked(&pause.turn);
            if self.seat.is_over() { Err(Halt::Stopped.into()) } else { alone(self) }
        };
        self.meet().and(ending)
    }

    fn meet(&self) -> Step {
        let (arrivals, threads) = (&self.shared.pause.0.arrivals, self.shared.code.program.thread_count());
        let full = (arrivals.fetch_add(1, AcqRel) / threads + 1) * threads;
        let mut looks = 0;
        while arrivals.load(Acquire) < full {
            if self.seat.is_over() {
                return Err(Halt::Stopped.into());
            }
            looks += 1;
            if looks > EAGER_LOOKS {
                std::thread::yield_now();
            }
        }
        Ok(())
    }
}
