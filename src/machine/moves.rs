//! What can happen next from a state, and what stops the machine from saying.

use super::{Cell, Part};
use crate::program::{Atomic, CounterId, Value};
use crate::source::{Diagnostic, Span};

/// A thread, or one place in its store buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Actor {
    pub thread: usize,
    /// Which buffered write reaches memory, from 0 for the oldest. None for the thread's own step.
    pub flush: Option<usize>,
}

/// One of an actor's moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub actor: Actor,
    /// An index into [`Moves::moves`], which has several where a step chooses a value.
    pub alternative: usize,
}

/// Everything that one actor can do from one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moves {
    pub moves: Vec<Move>,
    /// What kept the list from being complete.
    pub bounds: Vec<Bound>,
    /// The timestamps that were increased by one.
    pub increased: Vec<i64>,
    /// How many instructions it took to find out.
    pub work: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    /// New parts by index. The thread's own is always there.
    pub changes: Vec<(usize, Part)>,
    pub event: Event,
}

/// What a step did, for a trace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Event {
    /// None for a flush.
    pub span: Option<Span>,
    /// More than one only in an atomic step.
    pub accesses: Vec<Access>,
    pub atomic: Option<Atomic>,
    pub chosen: Vec<i64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Access {
    Read { cell: Cell, value: Value, origin: Origin },
    Write { cell: Cell, value: Value, buffered: bool },
    PartOfWrite { cell: Cell, value: Value, part: WritePart },
    Flush { cell: Cell, value: Value },
    Fence,
}

/// Where a read got its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Memory,
    /// The reader's own store buffer.
    Buffer,
    /// A register that is being written.
    Overlap,
}

/// The steps of a write that takes time. One to a safe register has no `TakeEffect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WritePart {
    Begin,
    TakeEffect,
    End,
}

/// An edge of the model that some execution touched, so that the search proves nothing past it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    /// A write waited for room in its buffer.
    Buffer,
    /// The variable of this name went past this size.
    Value { counter: CounterId, name: String, size: i64 },
    /// A timestamp or a counter was taken to be below this distant constant.
    Below(i64),
    /// An integer left the range of 64 bits.
    Overflow,
    /// A step ran too many instructions, or made too many objects, without ending.
    LocalWork(Span),
    /// More objects were in use than the pool holds.
    Objects,
}

/// Why there is no answer.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Refused(Box<Diagnostic>),
    /// The numbering is too coarse for this step. The search must start again with a finer one.
    Refine(Refinement),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refinement {
    /// Timestamps meet this constant.
    Floor(i64),
    /// A counter is taken modulo this.
    Modulus(i64),
    /// A reference to a forgotten object is read.
    Reach,
    /// A timestamp or a counter is used in a way that needs its real value.
    RealValues,
}
