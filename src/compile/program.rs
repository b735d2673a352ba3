//! The compiled form of a lock: small functions over numbered slots and a heap of objects.
//!
//! A *slot* is one variable or one temporary of a function. Slots are never reused for a second
//! purpose, because the analyses follow values by slot. A *cell* is a field of an object or an
//! element of an array. Nothing here says which cells are shared registers or which accesses are
//! steps: that follows from who writes and who can reach them.

use std::ops::Range;

use super::Value;
use crate::syntax::{Diagnostic, Sources, Span};

/// A program, compiled for one thread count.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub sources: Sources,
    pub functions: Vec<Function>,
    pub classes: Vec<Class>,
    /// The class of [`Value::GLOBALS`], whose fields are the top-level and static variables.
    pub globals: ClassId,
    /// Runs once, with no arguments, before any thread starts: initialisers and constructors.
    pub setup: FunctionId,
    /// The threads in order. A `finally` block, if any, comes last and is not counted as a thread.
    pub threads: Vec<ThreadCode>,
    /// Why there are this many threads, as in "the default for a lock sized by its thread count".
    /// None when the user chose the count.
    pub thread_count_reason: Option<String>,
    /// What the reader assumed or ignored.
    pub notes: Vec<Diagnostic>,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }

    pub fn thread_count(&self) -> usize {
        self.threads.iter().filter(|thread| thread.role != Role::Finally).count()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ThreadCode {
    /// The name of a `thread Name { … }` block.
    pub name: Option<String>,
    pub role: Role,
    /// Runs after `setup` and before any thread starts, as this thread, with no arguments. Its
    /// result, such as this thread's own lock object, is the only argument of `body`.
    pub prepare: Option<FunctionId>,
    /// One round of the thread. For a lock, `lock(); critical(); unlock();`.
    pub body: FunctionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Goes back to its remainder after each round.
    Repeats,
    RunsOnce,
    /// Runs once, after every `RunsOnce` thread has finished.
    Finally,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ClassId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot(pub u32);

/// An index into a function's `code`.
pub(crate) type Pc = u32;

#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub name: String,
    /// Inherited fields first, so that a field has one index in all subclasses.
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// Registers are named by the path to them, and an empty name adds nothing to the path. The
    /// value in an `AtomicInteger` has none, nor has the global that holds the lock object.
    pub name: String,
    /// What the field holds before anything is stored: 0, false or null.
    pub default: Value,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    /// Whether slot 0 is an object under construction.
    pub is_constructor: bool,
    /// The arguments arrive in the first slots, `this` first.
    pub parameters: u32,
    /// The user's name for each slot; None for a temporary.
    pub slots: Vec<Option<String>>,
    /// Control never runs off the end.
    pub code: Vec<Instruction>,
    /// Innermost first.
    pub handlers: Vec<Handler>,
}

/// What happens to a fault that is raised in, or passes through, a range of code.
#[derive(Clone, Debug)]
pub(crate) struct Handler {
    pub covers: Range<Pc>,
    pub action: Handling,
}

#[derive(Clone, Debug)]
pub(crate) enum Handling {
    /// A `catch` clause, with every exception that it takes.
    Catch { exceptions: Vec<Exception>, target: Pc },
    /// A `finally` clause or a monitor. An exception that is caught beyond it is refused.
    Cleanup,
}

/// A kind of fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exception {
    Assertion,
    /// An index out of range, or a negative array size.
    Index,
    Null,
    Division,
    /// A `throw`, by the name of the class thrown.
    Thrown(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    /// The user's text that this came from. Traces show the line that it starts on.
    pub span: Span,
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
        function: super::Pure,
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
