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
    /// What the running thread writes in a lock that it holds: a string that names it.
    Owner {
        to: Slot,
    },
    /// Tries every integer of `low..=high`.
    Choose {
        to: Slot,
        low: Operand,
        high: Operand,
    },
    /// A value that cannot be modelled, such as the time. It is refused if it decides anything.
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

    /// Everything up to the matching `EndAtomic` is one step. Brackets nest, and every way out of
    /// one passes its `EndAtomic`.
    BeginAtomic(Atomic),
    EndAtomic,
    Fence,
    /// Keeps later writes from passing earlier ones, and waits for nothing.
    ReleaseFence,
    /// The thread is in its critical section here.
    Critical,
    /// A `doorway();` statement.
    Doorway,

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
    /// Ends the whole check with this error, if any execution gets here.
    Refuse(Box<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atomic {
    /// A read-modify-write: one `Load`, local computation, and at most one `Store` to that place.
    Update,
    /// The user's `atomic { … }`.
    Block,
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
    /// Who holds the monitor of an object or an array, or null. A string constant stands for one
    /// monitor of that name, as for a class.
    Monitor {
        object: Operand,
    },
}

/// How strongly the source orders an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    /// An ordinary variable or array element; also C's `volatile`.
    Plain,
    /// An atomic access that orders nothing: `setOpaque`, `memory_order_relaxed`.
    Relaxed,
    /// A release store or an acquire load.
    Release,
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
    /// From an integer to a double.
    ToFloat,
    /// From a double to an integer, toward zero.
    ToInteger,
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
}
