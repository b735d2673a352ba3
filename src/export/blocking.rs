//! Atomic brackets, and the calls of the library that block inside them.
//!
//! The interpreter undoes a blocked step. Promela cannot, so the variables that the thread would go back to are kept
//! until the bracket closes. The library tests before it writes, so there is nothing else to undo.

use super::cursor::Cursor;
use super::held::Held;
use super::process::Process;
use super::step::Next;
use super::{Translated, inexpressible};
use crate::machine::Phase;
use crate::program::{Atomic, Question, Slot, ThreadList, Value, Wait};

impl Process<'_> {
    /// Makes the current instruction the step's access. False if the step has had one.
    pub fn claim_step(&mut self, cursor: &mut Cursor) -> bool {
        if cursor.stage.has_accessed {
            return cursor.stage.is_atomic;
        }
        cursor.stage.has_accessed = true;
        let program = &self.prepared.code.program;
        let is_in_section = |(function, pc): (_, u32)| program.function(function).code[pc as usize].is_in_section;
        if std::mem::take(&mut cursor.stage.was_critical) && cursor.calls().any(is_in_section) {
            cursor.position.phase = Phase::Critical;
        }
        if cursor.position.open_brackets > 0 {
            self.clear_dead_locals(cursor);
            (cursor.stage.is_atomic, cursor.stage.checkpoint) = (true, Some(cursor.position.clone()));
        }
        true
    }

    /// False if the bracket belongs to the next step.
    pub fn begin_atomic(&mut self, cursor: &mut Cursor, kind: Atomic) -> bool {
        if kind != Atomic::Call {
            if !self.claim_step(cursor) {
                return false;
            }
            cursor.stage.is_atomic = true;
        }
        cursor.position.open_brackets += 1;
        true
    }

    pub fn end_atomic(&mut self, cursor: &mut Cursor) -> Translated {
        cursor.position.open_brackets = cursor.position.open_brackets.saturating_sub(1);
        if cursor.position.open_brackets == 0 {
            if cursor.stage.is_waking {
                return Err(inexpressible("a spurious wake-up in this call"));
            }
            cursor.stage.is_atomic = false;
            self.drop_checkpoint(cursor);
        }
        Ok(())
    }

    pub fn drop_checkpoint(&mut self, cursor: &mut Cursor) {
        cursor.stage.has_overwritten = false;
        if let Some(checkpoint) = cursor.stage.checkpoint.take() {
            self.clear_all_but(&checkpoint, &cursor.position);
        }
    }

    pub fn block(&mut self, mut cursor: Cursor, wait: Wait) -> Next {
        if wait == Wait::Task {
            return Err(inexpressible("a pool whose workers wait for tasks"));
        }
        self.traits.main_rests |= wait == Wait::EndOrTimeout;
        if !self.claim_step(&mut cursor) {
            return self.pause(cursor);
        }
        match cursor.stage.checkpoint.take() {
            None if cursor.stage.is_atomic => Err(inexpressible("a call that blocks inside `atomic { … }`")),
            None => self.pause(cursor),
            Some(_) if cursor.stage.has_overwritten => Err(inexpressible("a call that writes before it blocks")),
            Some(checkpoint) => {
                self.clear_all_but(&cursor.position, &checkpoint);
                self.pause(Cursor::new(checkpoint))
            }
        }
    }

    pub fn ask(&mut self, cursor: Cursor, to: Slot, question: Question) -> Next {
        let no = Held::Known(Value::Bool(false));
        match question {
            Question::Me => self.defining(cursor, to, Held::Known(ThreadList::value([self.me]))),
            Question::IsSetUp | Question::AreLeftOut => self.defining(cursor, to, no),
            Question::IsWaking => {
                self.traits.wakes_spuriously = true;
                let mut waking = cursor.clone();
                waking.stage.is_waking = true;
                self.emit("if");
                self.way("may_wake", |this| this.defining(waking, to, Held::Known(Value::Bool(true))))?;
                self.way("true", |this| this.defining(cursor, to, no))?;
                self.emit("fi;");
                Ok(None)
            }
        }
    }
}
