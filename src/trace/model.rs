//! A replayed interleaving, with everything that a reader may want to see of it.

use crate::program::{Order, Wait};
use crate::property::Standstill;
use std::fmt;

use indexmap::IndexMap;

use super::Schedule;
use crate::machine::{Crowd, Memory, Origin, Phase, Seat, WritePart};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trace {
    /// It may be weaker than that of the rest of its report.
    pub memory: Memory,
    pub initial: Snapshot,
    pub steps: Vec<Step>,
    /// The steps from this index on repeat for ever.
    pub cycle_start: Option<usize>,
    /// Whether each lap of the cycle leaves some label or counter larger than the lap before.
    pub numbers_grow: bool,
    /// The registers whose first values tell its start from the others, unless none do.
    pub start: Option<Vec<String>>,
    /// What replays it.
    pub schedule: Schedule,
    /// For the cycle of a program that runs as written, who does not get on.
    pub standstill: Option<Standstill>,
    /// Those of its stuck threads that can never get on again, whatever the others do. None if too many runs would
    /// have to be tried to tell.
    pub hopeless: Option<Vec<usize>>,
}

impl Trace {
    /// The state at the start, then the one after each step.
    pub fn snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        [&self.initial].into_iter().chain(self.steps.iter().map(|step| &step.after))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    /// An index into the program's threads, where a `finally` block comes last.
    pub thread: usize,
    /// The access, or for a step without one, the code that ran.
    pub span: Span,
    pub operation: Operation,
    /// The values that `any` or a random number gave during the step.
    pub chosen: Vec<i64>,
    /// The plain registers that it accesses, and whether it writes them.
    pub plain: Vec<(String, bool)>,
    pub loses_update: bool,
    /// Whether it completes a lap that counts, or ends its thread.
    pub gets_on: bool,
    /// Whether it finds that a deadline has not passed yet.
    pub defers: bool,
    /// Under C11: the order of each access, and whether one read or followed a write that is not the newest.
    pub orders: Vec<Order>,
    pub is_behind: bool,
    /// The writes to an object that it shares which are still in its buffer.
    pub late: Vec<(String, Shown)>,
    pub after: Snapshot,
}

impl Step {
    /// Whether it takes its thread into the critical section.
    pub fn enters(&self) -> bool {
        let after = &self.after.threads[self.thread];
        after.phase == Phase::Critical && !after.is_at_work && self.is_own()
    }

    /// Whether two threads access one plain register in these steps, and one writes it.
    pub fn races_with(&self, other: &Step) -> bool {
        let clashes =
            |(register, writes): &(String, bool)| other.plain.iter().any(|it| it.0 == *register && (it.1 || *writes));
        self.thread != other.thread && self.plain.iter().any(clashes)
    }

    /// Whether the thread takes it, and it does not just happen to the thread.
    pub fn is_own(&self) -> bool {
        !matches!(self.operation, Operation::Flush { .. } | Operation::Wake)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operation {
    /// No shared access: a method without one, or a thread that is stuck or has faulted.
    None,
    Read {
        register: String,
        value: Shown,
        origin: Origin,
    },
    /// With `buffered`, the write only joined its thread's store buffer.
    Write {
        register: String,
        value: Shown,
        buffered: bool,
    },
    /// A read-modify-write, or an atomic block that touched one register.
    Update {
        register: String,
        found: Shown,
        stored: Shown,
    },
    /// An atomic block, as the reads and writes in it.
    Atomic(Vec<Operation>),
    Fence,
    /// The thread cannot go on. `object` is what it waits on, and `holders` are the threads that have that, or the one
    /// that it joins.
    Blocked {
        wait: Wait,
        object: String,
        holders: Vec<usize>,
    },
    /// It leaves its wait set with no signal.
    Wake,
    /// It starts the thread with this index.
    Start(usize),
    /// A buffered write reaches memory. The step's span is that of the write.
    Flush {
        register: String,
        value: Shown,
    },
    /// One step of a write to a regular or safe register.
    PartOfWrite {
        register: String,
        value: Shown,
        part: WritePart,
    },
}

impl Operation {
    /// The registers that it reads or writes.
    pub fn registers(&self) -> Vec<&str> {
        match self {
            Operation::None | Operation::Fence | Operation::Blocked { .. } | Operation::Wake | Operation::Start(_) => {
                Vec::new()
            }
            Operation::Atomic(parts) => parts.iter().flat_map(Self::registers).collect(),
            Operation::Read { register, .. }
            | Operation::Write { register, .. }
            | Operation::Update { register, .. }
            | Operation::Flush { register, .. }
            | Operation::PartOfWrite { register, .. } => vec![register],
        }
    }
}

/// A value as it is shown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shown {
    Null,
    Bool(bool),
    Int(i64),
    /// Who has a lock of the library or waits for it, by index and by name.
    Threads(Vec<usize>, String),
    /// A reference such as `Node#1`, a quoted string or a double. It may hold the user's text.
    Other(String),
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shown::Null => out.write_str("null"),
            Shown::Bool(truth) => truth.fmt(out),
            Shown::Int(number) => number.fmt(out),
            Shown::Other(text) | Shown::Threads(_, text) => out.write_str(text),
        }
    }
}

impl From<&Shown> for serde_json::Value {
    fn from(shown: &Shown) -> Self {
        match shown {
            Shown::Null => Self::Null,
            Shown::Bool(truth) => (*truth).into(),
            Shown::Int(number) => (*number).into(),
            Shown::Other(text) | Shown::Threads(_, text) => text.as_str().into(),
        }
    }
}

/// A whole state.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    /// Each register in memory by name, such as `flag[0]`, `a.victim` or `Node#1.next`, in order
    /// of declaration. Those of objects that threads allocate come and go.
    pub registers: IndexMap<String, Shown>,
    pub threads: Vec<ThreadView>,
}

impl Snapshot {
    pub fn crowd(&self) -> Crowd {
        Crowd::largest(
            self.threads
                .iter()
                .map(|view| Seat::of(view.phase, view.shares_section, view.unordered_with.is_some(), &view.resources)),
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ThreadView {
    pub phase: Phase,
    /// In the critical section: whether it is a shared one, and whether the thread has taken a step there.
    pub shares_section: bool,
    pub is_at_work: bool,
    /// A thread whose section does not happen before its own.
    pub unordered_with: Option<u8>,
    /// The resources that its section names.
    pub resources: Vec<i64>,
    /// The invariant that its last step left false, with a phrase that says so.
    pub breach: Option<(Span, String)>,
    /// Whether the thread is entering and its doorway has ended.
    pub waiting: bool,
    /// The access that it makes next, or where it is stuck. None in the remainder and once finished.
    pub at: Option<Span>,
    /// Set once the thread can only spin where it is.
    pub halt: Option<Halt>,
    /// The live named locals of its innermost method.
    pub locals: Vec<(String, Shown)>,
    /// Its buffered writes, oldest first.
    pub buffer: Vec<(String, Shown)>,
}

impl ThreadView {
    pub fn has_faulted(&self) -> bool {
        matches!(self.halt, Some(Halt::Fault(_)))
    }

    /// What it has done against `no-faults`, and where.
    pub fn fault(&self) -> Option<(Span, &str)> {
        match (&self.halt, self.at) {
            (Some(Halt::Fault(message)), Some(span)) => Some((span, message)),
            _ => self.breach.as_ref().map(|(span, message)| (*span, message.as_str())),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Halt {
    /// It loops with no shared access.
    Loops,
    /// Likewise, and that is its work.
    Ticks,
    /// A phrase such as "index 3 is out of range for an array of length 3".
    Fault(String),
}
