//! What can happen next from a state, and what stops the machine from saying.

use super::{Cell, Part};
use crate::program::Wait;
use crate::program::{Atomic, CounterId, Order, Value};
use crate::source::{Diagnostic, Span};

/// Something that can take a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Actor {
    pub thread: usize,
    pub deed: Deed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Deed {
    /// The thread's own step.
    Step,
    /// This one of its buffered writes reaches memory, from 0 for the oldest.
    Flush(usize),
    /// It leaves a wait set with no signal.
    Wake,
}

impl Actor {
    pub fn step(thread: usize) -> Self {
        Self { thread, deed: Deed::Step }
    }

    pub fn is_step(self) -> bool {
        self.deed == Deed::Step
    }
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

impl Moves {
    /// Whether every way is a write of memory, with no read.
    pub fn only_write(&self) -> bool {
        let writes =
            |it: &Move| matches!(it.event.accesses[..], [Access::Write { buffered: false, .. } | Access::Flush { .. }]);
        let is_of_register = |it: &Move| matches!(it.changes[..], [(_, Part::Register(_)), _]);
        self.bounds.is_empty() && !self.moves.is_empty() && self.moves.iter().all(|it| writes(it) && is_of_register(it))
    }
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
    /// What a blocked thread waits on, and the threads that it waits for.
    pub obstacle: Option<(Value, Value)>,
    /// The thread that it starts.
    pub started: Option<usize>,
    /// Under C11: the order of each access, and whether one read or followed a write that is not the newest.
    pub orders: Vec<Order>,
    pub is_behind: bool,
    /// The writes to an object that it shares which are still in its buffer.
    pub late: Vec<(Cell, Value)>,
    pub facts: Facts,
}

/// What the properties need to know of a step, beyond where it leads.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Facts {
    pub blocked: Option<Wait>,
    /// Whether it completes a lap that counts, or ends the thread.
    pub gets_on: bool,
    /// Whether it finds that a deadline has not passed yet, or misses a write. Neither goes on for ever.
    pub defers: bool,
    /// Whether it takes a random number.
    pub is_chance: bool,
    /// Whether it writes over a value that another thread wrote since this one read the cell.
    pub loses_update: bool,
    /// The plain cells that it accesses, and whether it writes them.
    pub plain: Vec<(Cell, bool)>,
}

impl Facts {
    pub fn writes_plain_cell(&self) -> bool {
        self.plain.iter().any(|&(_, writes)| writes)
    }

    /// A plain cell that both steps access, and one writes.
    pub fn conflict(&self, other: &Facts) -> Option<Cell> {
        let clashes = |&&(cell, writes): &&(Cell, bool)| other.plain.iter().any(|it| it.0 == cell && (writes || it.1));
        self.plain.iter().find(clashes).map(|access| access.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Access {
    Read {
        cell: Cell,
        value: Value,
        origin: Origin,
    },
    Write {
        cell: Cell,
        value: Value,
        buffered: bool,
    },
    PartOfWrite {
        cell: Cell,
        value: Value,
        part: WritePart,
    },
    Flush {
        cell: Cell,
        value: Value,
    },
    /// An array whose length changes is looked at, or changed.
    Whole(Value),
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
    /// A write that is not the register's newest.
    Older,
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
    /// A write waited for room in its buffer, or pushed an older one out of its history.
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
    /// A list grew longer than this.
    Length(i64),
    /// A program started more threads than this.
    Threads(usize),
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
