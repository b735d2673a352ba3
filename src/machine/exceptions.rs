//! Where a fault goes.

use super::Fault;
use super::run::{Break, Run};
use crate::program::{Exception, Landing, Operand, Value};

/// The longest expression that a fault's message quotes.
const MAX_QUOTED_BYTES: usize = 60;

impl Run<'_> {
    /// Goes to the first handler on the way to the clause that catches `fault`, if there is such a clause.
    pub fn catch(&mut self, fault: Fault) -> Result<(), Break> {
        let landing = self.machine.code.program.catch(self.thread.calls(), fault.exception());
        landing
            .map(|landing| self.land(landing, fault.exception()))
            .ok_or_else(|| Break::Fault(self.naming_null(fault)))
    }

    /// Goes to the next handler, of any kind. With none, the thread's code is over.
    pub fn unwind(&mut self, exception: Exception) -> Result<(), Break> {
        let landing = self.machine.code.program.handlers(self.thread.calls(), exception).next();
        landing.map(|landing| self.land(landing, exception)).ok_or(Break::Return(Value::Unset))
    }

    pub fn exception_in(&self, operand: Operand) -> Result<Exception, Break> {
        match self.get(operand) {
            Value::Exception(exception) => Ok(exception),
            other => Err(self.mistyped(other)),
        }
    }

    fn land(&mut self, landing: Landing, exception: Exception) {
        self.thread.frames.truncate(landing.depth + 1);
        self.frame_mut().pc = landing.target;
        let program = &self.machine.code.program;
        let open = self.thread.calls().map(|(function, pc)| program.function(function).open_brackets(pc)).sum::<u8>();
        (open..self.thread.open_brackets).for_each(|_| self.end_atomic());
        self.caught = Value::Exception(exception);
    }

    /// Says what is null, if its text is short and plain enough to stand in a sentence.
    fn naming_null(&self, fault: Fault) -> Fault {
        let is_plain = |c: char| c.is_alphanumeric() || " _$.,[]()+-*/%^".contains(c);
        let reference = self.instruction().reference.filter(|_| fault.exception() == Exception::Null);
        let text = reference.map(|span| self.machine.code.program.sources.text(span));
        text.filter(|text| (1..=MAX_QUOTED_BYTES).contains(&text.len()) && text.chars().all(is_plain))
            .map_or(fault, |text| Fault::Null(text.to_owned()))
    }
}
