//! Where an exception goes: to a handler, or to the end of the thread.

use super::cursor::{Activity, Cursor};
use super::held::Held;
use super::process::Process;
use super::step::Next;
use super::{Translated, inexpressible};
use crate::machine::Phase;
use crate::program::{Exception, Landing, Operand, Role, Value};

impl Process<'_> {
    pub fn fault(&mut self, mut cursor: Cursor, exception: Exception) -> Next {
        let program = &self.prepared.code.program;
        if let Some(landing) = program.catch(cursor.calls(), exception) {
            return self.land(cursor, landing, exception);
        }
        self.emit("faulted = true;");
        if self.runs_as_written() {
            cursor.position.activity = Activity::Unwinding(exception);
            return self.pause(cursor);
        }
        let phase =
            if program.threads[self.me].role == Role::Finally { Phase::Finished } else { cursor.position.phase };
        self.rest_outside(cursor, phase, Activity::Stuck);
        Ok(None)
    }

    /// Faults if `condition` holds, and otherwise goes on with `rest`.
    pub fn unless(
        &mut self,
        cursor: Cursor,
        condition: &str,
        exception: Exception,
        rest: impl FnOnce(&mut Self, Cursor) -> Next,
    ) -> Next {
        let faulty = cursor.clone();
        self.either(condition, |this| this.fault(faulty, exception), |this| rest(this, cursor))
    }

    /// Goes to the next handler, of any kind. With none, the thread's code is over.
    pub fn unwind(&mut self, cursor: Cursor, exception: Exception) -> Next {
        let landing = self.prepared.code.program.handlers(cursor.calls(), exception).next();
        match landing {
            Some(landing) => self.land(cursor, landing, exception),
            None => self.end(cursor),
        }
    }

    fn land(&mut self, mut cursor: Cursor, landing: Landing, exception: Exception) -> Next {
        while cursor.position.frames.len() > landing.depth + 1 {
            self.pop_frame(&mut cursor);
        }
        cursor.frame_mut().pc = landing.target;
        (cursor.stage.caught, cursor.is_resuming) = (Some(exception), false);
        let program = &self.prepared.code.program;
        let open = cursor.calls().map(|(function, pc)| program.function(function).open_brackets(pc)).sum::<u8>();
        (open..cursor.position.open_brackets).try_for_each(|_| self.end_atomic(&mut cursor))?;
        self.clear_dead_locals(&mut cursor);
        Ok(Some(cursor))
    }
}

impl Cursor {
    pub fn exception_in(&self, operand: Operand) -> Translated<Exception> {
        match self.get(operand) {
            Held::Known(Value::Exception(exception)) => Ok(exception),
            _ => Err(inexpressible("an exception that varies")),
        }
    }
}
