//! One thread's life: rounds without end, or trial after trial from the first state.

use std::marker::PhantomData;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::atomic::Atomicity;
use super::halt::{Halt, Step};
use super::heap::Region;
use super::image::Belongings;
use super::{Shared, locked};
use crate::native::MemoryOrder;
use crate::native::thread_slot::Seat;
use crate::program::{Atomic, FunctionId, Instruction, Role, Value};

pub(super) struct Worker<'a, 'b, O> {
    pub shared: &'a Shared<'b>,
    pub seat: Seat<'a>,
    /// The thread of the program that it is running: its own, or the `finally` block.
    pub me: usize,
    pub belongings: Belongings,
    pub region: Region,
    pub frame: Frame<'a>,
    pub callers: Vec<Frame<'a>>,
    /// The slots of every frame, outermost first.
    pub slots: Vec<Value>,
    pub atomicity: Atomicity<'a>,
    /// The exception that the last handler was entered for.
    pub caught: Value,
    /// Whether a thread of a whole program has begun its first round.
    has_begun: bool,
    order: PhantomData<O>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub function: FunctionId,
    pub code: &'a [Instruction],
    pub pc: usize,
    /// Where its slots start.
    pub base: usize,
}

impl<'a, 'b, O: MemoryOrder> Worker<'a, 'b, O> {
    pub fn new(shared: &'a Shared<'b>, seat: Seat<'a>) -> Self {
        let program = &shared.code.program;
        Self {
            shared,
            me: shared.seated[seat.thread],
            belongings: Belongings { argument: Value::Unset, own: Vec::new() },
            region: shared.heap.empty_region(seat.thread),
            frame: Frame { function: program.setup, code: &[], pc: 0, base: 0 },
            callers: Vec::new(),
            slots: Vec::new(),
            atomicity: Atomicity::default(),
            caught: Value::Unset,
            has_begun: false,
            order: PhantomData,
            seat,
        }
    }

    pub fn work(mut self) {
        let program = &self.shared.code.program;
        let ending = match program.threads[self.me].role {
            _ if program.driver.is_some() => self.go_on(),
            Role::Repeats => self.repeat(),
            _ => self.run_trials(),
        };
        match ending.map_err(|halt| *halt) {
            Err(Halt::Refused(refusal)) => drop(locked(&self.shared.refusal).get_or_insert(refusal)),
            Err(fault @ Halt::Fault(_)) => self.record(fault),
            _ => {}
        }
        self.seat.end_phase();
    }

    /// Between two rounds of a thread that loops in its own code.
    pub fn pass_remainder(&mut self) -> Step {
        if std::mem::replace(&mut self.has_begun, true) {
            self.seat.end_round();
        }
        if self.seat.is_over() {
            return Err(Halt::Stopped.into());
        }
        self.seat.begin_round();
        Ok(())
    }

    /// Takes up a thread of a whole program where the set-up left it.
    fn go_on(&mut self) -> Step {
        let (shared, me) = (self.shared, self.me);
        self.take_part_of(me);
        let start = &shared.images[shared.trial.0.start.load(Relaxed)].threads[me];
        self.slots.clone_from(&start.slots);
        let mut base = 0;
        for &(function, pc) in &start.calls {
            let called = shared.code.program.function(function);
            self.callers.push(Frame { function, code: &called.code, pc: pc as usize, base });
            base += called.slots.len();
        }
        if let Some(frame) = self.callers.pop() {
            self.frame = frame;
            let ending = if start.brackets > 0 { self.run_atomic_step(Atomic::Call, start.brackets) } else { Ok(()) };
            let halt = ending.err().unwrap_or_else(|| self.interpret());
            if !matches!(*halt, Halt::Returned) {
                return Err(halt);
            }
        }
        // One that has ended is still needed in every pause.
        loop {
            self.go_round()?;
        }
    }

    fn repeat(&mut self) -> Step {
        self.take_part_of(self.seat.thread);
        while !self.seat.is_over() {
            self.heed_pause()?;
            self.seat.begin_round();
            self.run_body()?;
            self.seat.end_round();
        }
        Ok(())
    }

    /// The last thread to finish a trial runs the `finally` block and sets up the next. Beside
    /// threads that repeat there is only one trial.
    fn run_trials(&mut self) -> Step {
        let (shared, trial) = (self.shared, &self.shared.trial.0);
        let threads = &shared.code.program.threads;
        let runners = threads.iter().filter(|thread| thread.role == Role::RunsOnce).count();
        let restarts = threads.iter().all(|thread| thread.role != Role::Repeats);
        while !self.seat.is_over() {
            self.heed_pause()?;
            let number = trial.number.load(Relaxed);
            self.take_part_of(self.seat.thread);
            self.seat.line_up();
            self.run_once(restarts)?;
            if trial.finished.fetch_add(1, AcqRel) + 1 == runners {
                let finally = threads.iter().position(|thread| thread.role == Role::Finally);
                if let Some(finally) = finally.filter(|_| !shared.is_abandoned.0.load(Relaxed)) {
                    self.take_part_of(finally);
                    self.run_once(restarts)?;
                }
                self.seat.end_round();
                if restarts {
                    self.begin_next_trial();
                }
            }
            while trial.number.load(Acquire) == number {
                self.heed_pause()?;
                if !self.seat.keep_waiting() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn begin_next_trial(&mut self) {
        let (shared, trial) = (self.shared, &self.shared.trial.0);
        let start = self.seat.random.usize(..shared.images.len());
        shared.heap.reset(&shared.images[start].words);
        if shared.is_abandoned.0.load(Relaxed) {
            shared.is_abandoned.0.store(false, Relaxed);
        }
        trial.start.store(start, Relaxed);
        trial.finished.store(0, Relaxed);
        trial.number.fetch_add(1, Release);
    }

    /// Where there is a next trial, a fault ends only this one.
    fn run_once(&mut self, restarts: bool) -> Step {
        match self.run_body().map_err(|halt| *halt) {
            Err(fault @ Halt::Fault(_)) if restarts => self.record(fault),
            Err(Halt::Stopped) if !self.seat.is_over() => {}
            ending => ending?,
        }
        Ok(())
    }

    fn take_part_of(&mut self, thread: usize) {
        self.me = thread;
        let first = &self.shared.images[self.shared.trial.0.start.load(Relaxed)].threads[thread].belongings;
        self.belongings.argument = first.argument;
        self.belongings.own.clone_from(&first.own);
    }

    fn run_body(&mut self) -> Step {
        let thread = &self.shared.code.program.threads[self.me];
        self.callers.clear();
        self.slots.clear();
        self.slots.extend(thread.prepare.map(|_| self.belongings.argument));
        self.enter(thread.body, 0);
        let halt = self.interpret();
        self.slots.clear();
        if matches!(*halt, Halt::Returned) { Ok(()) } else { Err(halt) }
    }

    fn record(&self, halt: Halt) {
        if let Halt::Fault(fault) = halt
            && !self.shared.is_abandoned.0.swap(true, Relaxed)
        {
            let mut faults = locked(&self.shared.faults);
            faults.count += 1;
            faults.first.get_or_insert((self.me, fault, self.frame.code[self.frame.pc].span));
        }
    }
}
