//! Where a fault goes: to a `catch` clause, by way of the clean-ups before it.

use super::halt::{Halt, Step};
use super::worker::{Frame, Worker};
use crate::native::MemoryOrder;
use crate::program::{Exception, FunctionId, Landing, Operand, Pc, Value};

impl<O: MemoryOrder> Worker<'_, '_, O> {
    /// Goes to the first handler on the way to the clause that takes a fault, if there is such a clause.
    #[inline(never)]
    pub fn catch(&mut self, halt: Box<Halt>) -> Step {
        let Halt::Fault(fault) = &*halt else { return Err(halt) };
        let exception = fault.exception();
        let landing = self.shared.code.program.catch(self.calls().into_iter(), exception);
        self.land(landing.ok_or(halt)?, exception)
    }

    /// Goes to the next handler, of any kind. With none, the thread's code is over.
    pub fn unwind(&mut self, exception: Exception) -> Step {
        let landing = self.shared.code.program.handlers(self.calls().into_iter(), exception).next();
        self.land(landing.ok_or(Halt::Returned)?, exception)
    }

    pub fn exception_in(&self, operand: Operand) -> Step<Exception> {
        match self.get(operand) {
            Value::Exception(exception) => Ok(exception),
            other => Err(self.mistyped(other)),
        }
    }

    fn land(&mut self, landing: Landing, exception: Exception) -> Step {
        let program = &self.shared.code.program;
        let handling = self.callers.get(landing.depth).copied().unwrap_or(self.frame);
        self.callers.truncate(landing.depth);
        self.frame = Frame { pc: landing.target as usize, ..handling };
        self.slots.truncate(self.frame.base + program.function(self.frame.function).slots.len());
        self.caught = Value::Exception(exception);
        if self.atomicity.depth > 0 {
            // What the step did before it threw stands.
            match self.calls().into_iter().map(|(id, pc)| u32::from(program.function(id).open_brackets(pc))).sum() {
                0 => return Err(Halt::EndOfAtomic.into()),
                open => self.atomicity.depth = open,
            }
        }
        self.go_round()
    }

    fn calls(&self) -> Vec<(FunctionId, Pc)> {
        self.callers.iter().chain([&self.frame]).map(|frame| (frame.function, frame.pc as Pc)).collect()
    }
}
