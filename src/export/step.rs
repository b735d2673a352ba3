//! One step as a tree of Promela statements. It ends wherever the interpreter's step would.

use super::cursor::{Cursor, Frame, Held};
use super::process::Process;
use super::{Translated, inexpressible};
use crate::machine::Phase;
use crate::program::Section;
use crate::program::{Exception, FunctionId, Op, Operand, Pc, Role, Slot, Value};
use crate::source::Diagnostic;

/// The most instructions that are translated for one thread.
const MAX_WORK: usize = 100_000;
const MAX_CALL_DEPTH: usize = 24;

/// Where the step goes on, or None once every way from here has been written to its end.
pub(super) type Next = Translated<Option<Cursor>>;

impl Process<'_> {
    pub fn step(&mut self, mut cursor: Cursor) -> Translated {
        let code = &self.prepared.code;
        let thread = &code.program.threads[self.me];
        if cursor.position.frames.is_empty() {
            cursor.position.phase = if thread.role == Role::Repeats { Phase::Entering } else { Phase::Running };
            let argument = thread.prepare.map(|_| Held::Known(self.start.argument));
            self.enter(&mut cursor, thread.body, argument.into_iter().collect())?;
        } else if cursor.position.phase == Phase::Critical {
            cursor.advance();
            let enters_again = code.leads_to_critical(cursor.calls());
            cursor.position.phase = if enters_again { Phase::Entering } else { Phase::Leaving };
        }
        self.finish(Some(cursor))
    }

    /// Writes the rest of the step.
    pub fn finish(&mut self, mut next: Option<Cursor>) -> Translated {
        while let Some(cursor) = next {
            let span = self.instruction(&cursor).span;
            next = self.translate(cursor).map_err(|error| Diagnostic { span: error.span.or(Some(span)), ..error })?;
        }
        Ok(())
    }

    pub fn fault(&mut self, cursor: Cursor, exception: &Exception) -> Next {
        let program = &self.prepared.code.program;
        if program.catch(cursor.calls(), *exception).is_some() {
            return Err(inexpressible("an exception that is caught"));
        }
        self.emit("faulted = true;");
        let phase =
            if program.threads[self.me].role == Role::Finally { Phase::Finished } else { cursor.position.phase };
        self.rest_outside(cursor, phase, true);
        Ok(None)
    }

    /// Faults if `condition` holds, and otherwise goes on with `rest`.
    pub fn unless(
        &mut self,
        cursor: Cursor,
        condition: &str,
        exception: &Exception,
        rest: impl FnOnce(&mut Self, Cursor) -> Next,
    ) -> Next {
        let faulty = cursor.clone();
        self.either(condition, |this| this.fault(faulty, exception), |this| rest(this, cursor))
    }

    pub fn way(&mut self, guard: &str, start: impl FnOnce(&mut Self) -> Next) -> Translated {
        self.option(guard, |this| start(this).and_then(|next| this.finish(next)))
    }

    pub fn defining(&mut self, mut cursor: Cursor, slot: Slot, held: Held) -> Next {
        self.define(&mut cursor, slot, held)?;
        Ok(Some(cursor))
    }

    pub fn pause(&mut self, cursor: Cursor) -> Next {
        self.rest(cursor);
        Ok(None)
    }

    fn either(&mut self, test: &str, yes: impl FnOnce(&mut Self) -> Next, no: impl FnOnce(&mut Self) -> Next) -> Next {
        self.emit("if");
        self.way(test, yes)?;
        self.way("else", no)?;
        self.emit("fi;");
        Ok(None)
    }

    fn translate(&mut self, mut cursor: Cursor) -> Next {
        self.work += 1;
        if self.work > MAX_WORK {
            return Err(inexpressible("a program that is this large once its calls are inlined"));
        }
        let op = &self.instruction(&cursor).op;
        match op {
            Op::Jump(target) => return self.jump(cursor, *target),
            Op::Branch { condition, if_true, if_false } => return self.branch(cursor, *condition, *if_true, *if_false),
            Op::Call { function, arguments, .. } => {
                let arguments = arguments.iter().map(|argument| cursor.get(*argument)).collect();
                self.enter(&mut cursor, *function, arguments)?;
                return Ok(Some(cursor));
            }
            Op::Return(result) => return self.leave(cursor, *result),
            Op::Throw(exception) => return self.fault(cursor, exception),
            Op::Refuse(refusal) | Op::Unmodelled { refusal, .. } => return Err((**refusal).clone()),
            Op::Critical(_) if cursor.atomic_depth > 0 || cursor.position.phase == Phase::Running => {
                return Err(inexpressible("a critical section in this place"));
            }
            Op::Critical(Section::Exclusive) => {
                cursor.position.phase = Phase::Critical;
                return self.pause(cursor);
            }
            Op::BeginAtomic(_) => {
                if !cursor.claim_step() {
                    return self.pause(cursor);
                }
                cursor.atomic_depth += 1;
            }
            Op::EndAtomic => cursor.atomic_depth = cursor.atomic_depth.saturating_sub(1),
            Op::Doorway | Op::Fence | Op::ReleaseFence => {}
            Op::Load { place, .. } | Op::Store { place, .. } | Op::Probe { place } => {
                return self.access(cursor, *place);
            }
            Op::Choose { to, low, high } => self.choose(&mut cursor, *to, *low, *high)?,
            Op::Binary { to, operator, left, right } => return self.binary(cursor, *to, *operator, [*left, *right]),
            Op::New { .. } | Op::NewArray { .. } => return Err(inexpressible("an object that a thread makes")),
            Op::Copy { to, .. }
            | Op::Unary { to, .. }
            | Op::Library { to, .. }
            | Op::ThreadIndex { to }
            | Op::Length { to, .. }
            | Op::IsInstance { to, .. } => {
                return match self.evaluate(&cursor, op)? {
                    Ok(held) => self.defining(cursor, *to, held),
                    Err(exception) => self.fault(cursor, &exception),
                };
            }
            _ => return Err(inexpressible("blocking, or a thread that starts another")),
        }
        cursor.advance();
        Ok(Some(cursor))
    }

    fn branch(&mut self, cursor: Cursor, condition: Operand, if_true: Pc, if_false: Pc) -> Next {
        match cursor.get(condition) {
            Held::Known(Value::Bool(holds)) => self.jump(cursor, if holds { if_true } else { if_false }),
            Held::Known(Value::Null) => self.fault(cursor, &Exception::Null),
            test => {
                let other = cursor.clone();
                self.either(&test.text()?, |this| this.jump(cursor, if_true), |this| this.jump(other, if_false))
            }
        }
    }

    /// A jump back is to a loop head, which is written once in a step and then reached by `goto`.
    fn jump(&mut self, mut cursor: Cursor, target: Pc) -> Next {
        let from = std::mem::replace(&mut cursor.frame_mut().pc, target);
        self.clear_dead_locals(&mut cursor);
        if target > from {
            return Ok(Some(cursor));
        }
        let fresh = self.labels.len();
        let label = *self.loops.entry((cursor.position.clone(), cursor.has_accessed)).or_insert(fresh);
        let is_idle = cursor.lap.as_ref().is_some_and(|(last, assigned)| *last == label && !cursor.uses_any(assigned));
        if label == fresh {
            self.labels.push((self.lines.len(), false));
            self.emit(format!("again{label}:"));
            cursor.lap = Some((label, Vec::new()));
            return Ok(Some(cursor));
        } else if cursor.has_chosen_in_loop {
            return Err(inexpressible("a loop that chooses with no shared access"));
        } else if is_idle && cursor.atomic_depth == 0 {
            let phase = cursor.position.phase;
            self.rest_outside(cursor, phase, true);
        } else {
            self.labels[label].1 = true;
            self.emit(format!("goto again{label};"));
        }
        Ok(None)
    }

    fn enter(&mut self, cursor: &mut Cursor, function: FunctionId, arguments: Vec<Held>) -> Translated {
        if cursor.position.frames.len() == MAX_CALL_DEPTH {
            return Err(inexpressible("recursion whose depth varies").with_help("write the recursion as a loop"));
        }
        let slots = vec![Held::NOTHING; self.prepared.code.program.function(function).slots.len()];
        cursor.position.frames.push(Frame { function, pc: 0, slots });
        arguments.into_iter().zip(0..).try_for_each(|(argument, slot)| self.set(cursor, Slot(slot), argument))
    }

    fn leave(&mut self, mut cursor: Cursor, result: Option<Operand>) -> Next {
        if cursor.position.frames.len() == 1 {
            let phase = if cursor.position.phase == Phase::Running { Phase::Finished } else { Phase::Remainder };
            self.rest_outside(cursor, phase, false);
            return Ok(None);
        }
        // The result is taken before the callee's variables are cleared.
        let held = result.map_or(Held::NOTHING, |result| cursor.get(result));
        let callee = cursor.position.frames.pop();
        if let Some(slot) = self.instruction(&cursor).op.result() {
            self.set(&mut cursor, slot, held)?;
        }
        cursor.position.frames.extend(callee);
        self.pop_frame(&mut cursor);
        cursor.advance();
        Ok(Some(cursor))
    }
}
