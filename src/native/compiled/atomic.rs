//! Atomic steps, and the pauses in which one thread at a time has the heap to itself.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize, fence};

use super::halt::{Halt, Step};
use super::locked;
use super::worker::{Frame, Worker};
use crate::native::MemoryOrder;
use crate::program::{Atomic, Value};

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
    /// The elements that the step last gave to a list, which no other thread has seen.
    pub draft: Option<usize>,
    cell: Option<Claim>,
    /// What a step in a pause has written over, by address, in case it blocks.
    overwritten: Vec<(usize, u64)>,
    saved_own: Vec<(Value, Value)>,
    saved_slots: Vec<Value>,
    saved_callers: Vec<Frame<'a>>,
}

pub(super) struct Claim {
    address: usize,
    found: u64,
    pub word: u64,
}

impl<O: MemoryOrder> Worker<'_, '_, O> {
    /// Runs to the end of the `depth` brackets that are open here. A step that blocks is undone, and tried again.
    pub fn run_atomic_step(&mut self, kind: Atomic, depth: u32) -> Step {
        loop {
            let mut ending = self.attempt(kind, depth, true);
            if ending.as_ref().is_err_and(|halt| matches!(**halt, Halt::NeedsPause)) {
                ending = self.pause(&|worker| worker.attempt(kind, depth, false));
            }
            match ending {
                Err(halt) if matches!(*halt, Halt::Blocked) => self.go_round()?,
                ending => return ending,
            }
        }
    }

    pub fn store_in_pause(&mut self, address: usize, value: u64) {
        let word = self.shared.heap.word(address);
        self.atomicity.overwritten.push((address, word.load(Relaxed)));
        word.store(value, Relaxed);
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
        if self.shared.pause.0.is_wanted.load(Relaxed) { self.pause(&|_| Ok(())) } else { Ok(()) }
    }

    /// Leaves no trace if the step blocks or needs a pause. One that loses its compare-and-swap counts as blocked.
    fn attempt(&mut self, kind: Atomic, depth: u32, is_tentative: bool) -> Step {
        let frame = self.frame;
        self.atomicity.saved_own.clone_from(&self.belongings.own);
        self.atomicity.saved_slots.clone_from(&self.slots);
        self.atomicity.saved_callers.clone_from(&self.callers);
        self.atomicity.overwritten.clear();
        (self.atomicity.depth, self.atomicity.is_tentative) = (depth, is_tentative);
        let halt = self.interpret();
        (self.atomicity.depth, self.atomicity.is_tentative, self.atomicity.draft) = (0, false, None);
        let claim = self.atomicity.cell.take();
        let halt = match *halt {
            Halt::EndOfAtomic if self.commit(kind, claim) => return Ok(()),
            Halt::EndOfAtomic => Halt::Blocked.into(),
            Halt::Blocked | Halt::NeedsPause => halt,
            _ => return Err(halt),
        };
        for &(address, word) in self.atomicity.overwritten.iter().rev() {
            self.shared.heap.word(address).store(word, Relaxed);
        }
        self.frame = frame;
        self.belongings.own.clone_from(&self.atomicity.saved_own);
        self.slots.clone_from(&self.atomicity.saved_slots);
        self.callers.clone_from(&self.atomicity.saved_callers);
        Err(halt)
    }

    /// A step that wrote nothing swaps all the same, since it must order accesses as the others do.
    fn commit(&self, kind: Atomic, claim: Option<Claim>) -> bool {
        let Some(Claim { address, found, word }) = claim else {
            // A call of the library that touches nothing shared is no step.
            if kind != Atomic::Call {
                fence(SeqCst);
            }
            return true;
        };
        self.shared.heap.word(address).compare_exchange(found, word, SeqCst, SeqCst).is_ok()
    }

    /// Every thread gets a turn in every pause, so one that keeps asking cannot shut the others out.
    #[cold]
    fn pause(&mut self, alone: &dyn Fn(&mut Self) -> Step) -> Step {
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
