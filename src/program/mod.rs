//! The compiled form of a lock: small functions over numbered slots and a heap of objects.
//!
//! A *slot* is one variable or one temporary of a function. Slots are never reused for a second
//! purpose, because the analyses follow values by slot. A *cell* is a field of an object or an
//! element of an array. Nothing here says which cells are shared registers or which accesses are
//! steps: that follows from who writes and who can reach them.

mod analysis;
pub(crate) mod code;
mod instruction;
pub(crate) mod pure;
mod reading;
mod text;
mod value;

use std::ops::Range;

pub(crate) use analysis::{Analysed, CounterId, Family, Member, Primitive, Use};
pub(crate) use instruction::{Atomic, Binary, Instruction, Op, Operand, Order, Place, Unary};
pub(crate) use pure::{Pure, PureFailure};
pub(crate) use reading::Reading;
pub(crate) use text::Text;
pub(crate) use value::{Ref, Value};

use crate::source::{Diagnostic, Sources};

/// How the error starts for a file that can be read and holds no lock.
pub(crate) const NO_LOCK: &str = "found no lock to check";

/// The most threads that a program may have.
pub(crate) const MAX_THREADS: usize = 15;

/// What the main file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// Java with the textbook's notation, which no compiler but this one has to take.
    Notation,
    Java,
    C,
}

/// A program, compiled for one thread count.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub sources: Sources,
    pub language: Language,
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

    /// The clause that takes `exception`, if it is raised in the last of the `calls` in progress.
    pub fn catch<Calls>(&self, calls: Calls, exception: &Exception) -> Option<Catch>
    where
        Calls: DoubleEndedIterator<Item = (FunctionId, Pc)> + ExactSizeIterator,
    {
        let mut skips_cleanup = false;
        for (depth, (function, pc)) in calls.enumerate().rev() {
            for handler in self.function(function).handlers.iter().filter(|handler| handler.covers.contains(&pc)) {
                match handler.action {
                    Handling::Cleanup => skips_cleanup = true,
                    Handling::Catch { ref exceptions, target } if exceptions.contains(exception) => {
                        return Some(Catch { depth, target, skips_cleanup });
                    }
                    Handling::Catch { .. } => {}
                }
            }
        }
        None
    }
}

/// Where an exception is caught.
pub(crate) struct Catch {
    /// How many calls lie outside the one that catches it.
    pub depth: usize,
    pub target: Pc,
    /// Whether it leaves a `finally` clause or a monitor on its way.
    pub skips_cleanup: bool,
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
