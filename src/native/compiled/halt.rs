//! What stops the interpreter: the end of a step, a fault, or a refusal.

use super::heap::{KEPT, WIDE_VALUES};
use super::worker::Worker;
use crate::machine::Fault;
use crate::native::MemoryOrder;
use crate::program::{Exception, Value};
use crate::source::Diagnostic;

/// Why an instruction did not simply go on to the next. It is small, to keep the usual way fast.
pub(super) type Step<T = ()> = Result<T, Box<Halt>>;

pub(super) enum Halt {
    /// The outermost function returned.
    Returned,
    /// The outermost atomic step reached its end.
    EndOfAtomic,
    /// An atomic step needs more than one cell.
    NeedsPause,
    /// An atomic step cannot be taken until another thread has done something.
    Blocked,
    Fault(Fault),
    Refused(Diagnostic),
    /// The phase or the trial is over.
    Stopped,
}

impl<O: MemoryOrder> Worker<'_, '_, O> {
    pub fn out_of_room(&self) -> Box<Halt> {
        let error = Diagnostic::error(format!("a run has room for only {KEPT} cells of new objects for each thread"));
        self.refuse(error.with_help("make large arrays in the constructor"))
    }

    /// What an operator gives where arithmetic has no result for its operands.
    #[cold]
    pub fn no_result(&self, left: Value, right: Value) -> Step<Value> {
        match (left, right) {
            (Value::Untracked(_), _) | (_, Value::Untracked(_)) => Ok(Value::Untracked(None)),
            (Value::Int(_), Value::Int(_)) => Err(raised(Exception::Division)),
            (Value::Null | Value::Unset, _) => Err(self.mistyped(left)),
            _ => Err(self.mistyped(right)),
        }
    }

    #[cold]
    pub fn mistyped(&self, value: Value) -> Box<Halt> {
        match value {
            Value::Null => raised(Exception::Null),
            Value::Unset => self.refuse(Diagnostic::error("a variable is used here before it has a value")),
            _ => self.refuse(Diagnostic::error("a value here is not of the type that this operation needs")),
        }
    }

    #[cold]
    pub fn refuse(&self, error: Diagnostic) -> Box<Halt> {
        let span = self.frame.code.get(self.frame.pc).map(|instruction| instruction.span);
        Halt::Refused(Diagnostic { span, ..error }).into()
    }
}

#[cold]
pub(super) fn raised(exception: Exception) -> Box<Halt> {
    Halt::Fault(Fault::Raised(exception)).into()
}

#[cold]
pub(super) fn out_of_range(index: i64, length: usize) -> Box<Halt> {
    Halt::Fault(Fault::OutOfRange { index, length }).into()
}

pub(super) fn too_many_wide_values() -> Diagnostic {
    Diagnostic::error(format!("a run can store only {WIDE_VALUES} different doubles, strings and integers past 2^60"))
        .with_help("keep to smaller integers")
}
