//! The one definition of a step: the interpreter, and the memory models over it.
//!
//! A state is a row of *parts*: the threads, the registers, then the *pool* of objects that threads
//! have published. An *actor* is something that can take a step: a thread, one place in its store
//! buffer, or its spurious wake-up.
//!
//! [`Machine::moves`] sees a state only through a [`View`], so that a caller can
//! note which parts it looked at and remember the answer.

mod access;
mod arithmetic;
mod blocking;
mod c11;
mod choices;
mod crowd;
mod dice;
mod driver;
mod exceptions;
mod heap;
mod history;
mod interpret;
mod invariants;
mod late_writes;
mod loops;
mod model;
mod moves;
mod numbering;
mod object_names;
mod overlap;
mod pointers;
mod races;
mod register_kinds;
mod rehearsal;
mod renaming;
mod resizing;
mod run;
mod setup;
mod state;
mod step;
mod world;

pub(crate) use crowd::{Crowd, Seat};
pub(crate) use dice::Dice;
pub(crate) use model::{MAX_BUFFER, Memory, Model};
pub(crate) use moves::{
    Access, Action, Actor, Bound, Deed, Event, Facts, Move, Moves, Origin, Refinement, Stop, WritePart,
};
pub(crate) use numbering::Numbering;
pub(crate) use rehearsal::{Performance, Rehearsal, Site};
pub(crate) use renaming::{FORGOTTEN, Marks, Renaming};
pub(crate) use state::{Activity, Breach, Cell, Fault, Object, Part, Phase, State, Thread, View};
pub(crate) use world::World;

use crate::program::Analysed;
pub(crate) use crate::program::Registers;

/// A program under one model, ready to step.
#[derive(Clone, Copy)]
pub(crate) struct Machine<'a> {
    pub code: &'a Analysed,
    pub world: &'a World,
    pub model: Model,
    pub numbering: &'a Numbering,
    /// Whether timestamps and counters keep their real values, as they do in a replay.
    pub exact: bool,
}

impl Machine<'_> {
    /// How many threads a state has, counting a `finally` block.
    pub fn thread_count(&self) -> usize {
        self.code.program.threads.len()
    }

    /// Every actor, in the order in which the search tries them.
    pub fn actors(&self) -> Vec<Actor> {
        let flushable = match self.model.memory {
            Memory::Sc | Memory::C11 => 0,
            Memory::Tso => 1,
            Memory::Pso => self.model.buffer,
        };
        let wake = self.model.wakes_spuriously.then_some(Deed::Wake);
        let deeds = || [Deed::Step].into_iter().chain((0..flushable).map(Deed::Flush)).chain(wake);
        let of_thread = |thread| deeds().map(move |deed| Actor { thread, deed });
        (0..self.thread_count()).flat_map(of_thread).collect()
    }
}
