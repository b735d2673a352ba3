//! The instructions of a compiled function.

use crate::program::{ClassId, Exception, FunctionId, Pc, Pure, Slot, Value};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    /// The user's text that this came from. Traces show the line that it starts on.
    pub span: Span,
    /// The expression that is to blame if this faults on null, where the source has one.
    pub reference: Option<Span>,
    /// Whether a thread that is in its critical section stays in it for this.
    pub is_in_section: bool,
}

impl Instruction {
    pub fn new(op: Op, span: Span) -> Self {
        Self { op, span, reference: None, is_in_section: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Copy {
        to: Slot,
        from: Operand,
    },
    Unary {
        to: Slot,
        operator: Unary,
        operand: Operand,
    },
    Binary {
        to: Slot,
        operator: Binary,
        left: Operand,
        right: Operand,
    },
    /// A library function with no side effect.
    Library {
        to: Slot,
        function: Pure,
        arguments: Vec<Operand>,
    },
    /// The index of the running thread, from 0. Refused during `setup`.
    ThreadIndex {
        to: Slot,
    },
    Ask {
        to: Slot,
        question: Question,
    },
    /// Tries every integer of `low..=high`.
    Choose {
        to: Slot,
        low: Operand,
        high: Operand,
    },
    /// Tries the position of each bit that is set in `among`. Where no other thread can run, only the lowest.
    Pick {
        to: Slot,
        among: Operand,
    },
    /// The time. Before anything runs, each comparison with it becomes a `Deadline`, and the rest `Unmodelled`.
    Clock {
        to: Slot,
    },
    /// A comparison with the clock, which may go either way. `passed` is the answer once the deadline has passed.
    Deadline {
        to: Slot,
        passed: bool,
    },
    /// A value that cannot be modelled, such as formatted text. It is refused if it decides anything.
    Unmodelled {
        to: Slot,
        refusal: Box<Diagnostic>,
    },

    New {
        to: Slot,
        class: ClassId,
    },
    NewArray {
        to: Slot,
        length: Operand,
        fill: Value,
    },
    /// Copies all that `object` leads to, as `fork` does, except for what is mapped.
    Duplicate {
        to: Slot,
        object: Operand,
    },
    /// Makes a new object and its parts mapped memory, which processes share.
    Map(Operand),
    Length {
        to: Slot,
        array: Operand,
    },
    /// Whether `object` is of exactly one of `classes`. False for null.
    IsInstance {
        to: Slot,
        object: Operand,
        classes: Vec<ClassId>,
    },
    Load {
        to: Slot,
        place: Place,
        order: Order,
    },
    Store {
        place: Place,
        from: Operand,
        order: Order,
    },
    /// Faults as an access to `place` would, and does nothing else.
    Probe {
        place: Place,
    },

    /// Makes an array one longer, with `from` at `index`.
    Insert {
        array: Operand,
        index: Operand,
        from: Operand,
    },
    /// Makes an array one shorter, without its element at `index`.
    Remove {
        array: Operand,
        index: Operand,
    },

    /// Everything up to the matching `EndAtomic` is one step. Brackets nest, and every way out of
    /// one passes its `EndAtomic`.
    BeginAtomic(Atomic),
    EndAtomic,
    Fence,
    /// Keeps later writes from passing earlier ones, and waits for nothing.
    ReleaseFence,
    /// Has the reads before it acquire.
    AcquireFence,
    /// The section that comes next uses this resource, an integer. One that claims none uses them all.
    Claim(Operand),
    /// The thread is in its critical section here.
    Critical(Section),
    /// The thread may stay here for ever: it is between two rounds, or it is a `main` that sleeps before the end.
    Remainder,
    /// A `doorway();` statement.
    Doorway,

    /// Starts a thread that calls `function` on `argument`. `ordinal` counts the threads started before it.
    Spawn {
        ordinal: Operand,
        function: FunctionId,
        argument: Operand,
        is_daemon: Operand,
    },
    /// The thread cannot go on. Its step is undone, back to the first access of the bracket that this is in.
    Block {
        wait: Wait,
        object: Operand,
        /// The threads that it waits for, where that is known.
        holders: Operand,
    },
    /// Ends the whole program.
    Exit,
    /// Ends `main`, if all the threads that are checked have started.
    Retire,
    /// The end of a lap of a loop. It counts only in the thread's outermost loop.
    Lap(Lap),
    /// The library has changed something that is more than a lock, such as a count of permits.
    Handover,
    /// The thread has passed a wait for something other than a lock, whether or not it had to wait.
    Waited,
    /// Evidence for the harness. It does nothing, and is taken out before the search.
    Mark(Mark),

    Jump(Pc),
    Branch {
        condition: Operand,
        if_true: Pc,
        if_false: Pc,
    },
    /// A direct call: dispatch is spelt out with `IsInstance`, and a null receiver with `Throw`.
    Call {
        to: Option<Slot>,
        function: FunctionId,
        arguments: Vec<Operand>,
    },
    Return(Option<Operand>),
    Throw(Exception),
    /// The exception that has just led to this handler.
    Caught {
        to: Slot,
    },
    /// Throws a `Caught` exception afresh.
    Rethrow(Operand),
    /// Lets a `Caught` exception go on its way after a clean-up.
    Resume(Operand),
    /// Ends the whole check with this error, if any execution gets here.
    Refuse(Box<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atomic {
    /// A read-modify-write: one `Load`, local computation, and at most one `Store` to that place.
    Update,
    /// The user's `atomic { … }`.
    Block,
    /// A call of the library. It is a step only from its first shared access on, and none without one. Its plain
    /// accesses can race unless it has a `Fence`.
    Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// The running thread, as a list of one.
    Me,
    /// Whether no thread has started yet.
    IsSetUp,
    /// Whether all the threads so far are of a group that is not run, so that none of them will ever end.
    AreLeftOut,
    /// Whether this step is a spurious wake-up. What it then writes stands, though the thread blocks.
    IsWaking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Exclusive,
    /// It excludes exclusive sections, and not other shared ones.
    Shared,
}

/// What a blocked thread waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wait {
    /// A monitor or a mutex.
    Lock,
    Permit,
    /// `notify`, `signal` or `unpark`.
    Signal,
    /// Something to take from a queue.
    Item,
    /// Room in a queue.
    Room,
    /// The others to arrive, at a barrier or a latch.
    Arrival,
    /// A thread or a task to end.
    End,
    /// Likewise, with a time limit that is only a last resort.
    EndOrTimeout,
    /// A task, as an idle worker of a pool does.
    Task,
}

impl Wait {
    pub const ALL: [Self; 9] = [
        Self::Lock,
        Self::Permit,
        Self::Signal,
        Self::Item,
        Self::Room,
        Self::Arrival,
        Self::End,
        Self::EndOrTimeout,
        Self::Task,
    ];
}

/// What lets a thread out of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lap {
    /// Nothing but an interrupt.
    Endless,
    /// Only `main`, as by a stop flag.
    UntilStopped,
    /// Its own count, the clock or chance.
    Finite,
    /// Another thread. Such a lap counts only if it changed something.
    Waiting,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// The start of the statement with this span. A simple one holds no others.
    Statement {
        is_simple: bool,
    },
    Comment,
    /// Code that cannot be modelled, and so may do anything. A `Refuse` follows.
    Unknown,
    /// Something is printed.
    Message,
    /// A sleep, or a read of input.
    Sleep,
    /// A wait for other threads to end, which may be over at once.
    Join,
    /// The object that a method is called on.
    Receiver(Operand),
    /// The name of the thread that is started next, and the object or the function whose code it runs.
    Thread {
        name: Operand,
        task: Operand,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operand {
    Slot(Slot),
    Constant(Value),
}

impl From<Slot> for Operand {
    fn from(slot: Slot) -> Self {
        Operand::Slot(slot)
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Operand::Constant(value)
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Self {
        Operand::Constant(Value::Int(number))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Field {
        object: Operand,
        /// The class that declares it, which keeps the fields of unrelated classes apart in the analyses.
        class: ClassId,
        index: u32,
    },
    Element {
        array: Operand,
        index: Operand,
    },
    /// The running thread's own value for the object `key`, as in a `ThreadLocal`. It is
    /// [`Value::Unset`] until this thread stores one.
    Own {
        key: Operand,
    },
    /// A part of the monitor of an object or an array: a list of threads, or null.
    Monitor {
        object: Operand,
        part: MonitorPart,
    },
}

impl Place {
    pub fn is_own(self) -> bool {
        matches!(self, Place::Own { .. })
    }

    pub fn global(index: u32) -> Self {
        Place::Field { object: Value::GLOBALS.into(), class: ClassId::GLOBALS, index }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MonitorPart {
    Owner,
    WaitSet,
    /// Those who want it, in order, if locks are fair.
    Queue,
    /// In C: the fault that it is to use the object, once it is freed or its block has ended.
    End,
}

impl MonitorPart {
    pub const ALL: [Self; 4] = [Self::Owner, Self::WaitSet, Self::Queue, Self::End];
}

/// How strongly the source orders an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    /// An ordinary variable or array element; also C's `volatile`.
    Plain,
    /// An atomic access that orders nothing: `setOpaque`, `memory_order_relaxed`.
    Relaxed,
    Acquire,
    Release,
    /// Of the store of a read-modify-write, which has the order of the whole. Its load has that of a failure.
    AcquireRelease,
    /// A Java `volatile` field, an `Atomic*` method, C's `seq_cst`.
    SeqCst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Complement,
    /// Whether the bound of a random number is 0 or less.
    IsEmptyRange,
    /// Makes a value [`Value::Untracked`].
    Untrack,
    /// From an integer to a double.
    ToFloat,
    /// To an integer: from a double, toward zero, or from a boolean.
    ToInteger,
    /// C's casts between an integer and a pointer. They turn 0 into null and back, and keep any other value.
    ToPointer,
    FromPointer,
    /// Brings an integer into the range of an unsigned type of this many bits. A timestamp stays as it is.
    Unsigned(u8),
    /// Brings a `long` into the range of an `int`. A timestamp stays as it is.
    LongToInt,
    /// Rounds a double to the nearest `float`.
    ToSingle,
    /// Keeps the low bits of an integer, as a cast to `byte`, `short` or `char` does.
    Narrow {
        bits: u8,
        signed: bool,
    },
}

/// Both operands have one type: integers, doubles, or booleans for `And`, `Or` and `Xor`. `Equal`
/// and `NotEqual` take any two values. A sum with 1 is how a timestamp is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// Java's `>>>` on a type of this many bits.
    ShiftRightUnsigned(u8),
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Min,
    Max,
    /// -1, 0 or 1, as `Integer.compare`.
    Compare,
    /// Moves a pointer on by so many elements.
    Offset,
}

impl Order {
    pub fn acquires(self) -> bool {
        matches!(self, Order::Acquire | Order::AcquireRelease | Order::SeqCst)
    }

    pub fn releases(self) -> bool {
        matches!(self, Order::Release | Order::AcquireRelease | Order::SeqCst)
    }
}

impl Unary {
    /// Whether a reference or a timestamp passes through it unchanged.
    pub fn is_cast(self) -> bool {
        matches!(self, Unary::ToPointer | Unary::FromPointer | Unary::Unsigned(_) | Unary::LongToInt)
    }
}
