//! Small pieces of code that the rest of the lowering, and the library, are built from.

use super::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::code::Label;
use crate::program::{Binary, Exception, FunctionId, Op, Operand, Order, Place, Pure, Question, Slot, Unary, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

impl Body<'_, '_> {
    /// Emits an instruction whose result goes to a fresh slot.
    pub fn compute(&mut self, span: Span, op: impl FnOnce(Slot) -> Op) -> Operand {
        let to = self.code.temporary();
        self.code.emit(op(to), span);
        to.into()
    }

    pub fn copy(&mut self, to: Slot, from: impl Into<Operand>, span: Span) {
        self.code.emit(Op::Copy { to, from: from.into() }, span);
    }

    /// The operand's present value, safe from later assignments.
    pub fn snapshot(&mut self, from: Operand, span: Span) -> Operand {
        match from {
            Operand::Slot(slot) => {
                let copy = self.compute(span, |to| Op::Copy { to, from });
                self.code.share_expression(slot, copy);
                copy
            }
            Operand::Constant(_) => from,
        }
    }

    /// A fresh slot that starts with this value.
    pub fn snapshot_in_slot(&mut self, from: Operand, span: Span) -> Slot {
        let to = self.code.temporary();
        self.copy(to, from, span);
        to
    }

    pub fn pure(&mut self, function: Pure, arguments: Vec<Operand>, span: Span) -> Operand {
        self.compute(span, |to| Op::Library { to, function, arguments })
    }

    pub fn unary(&mut self, operator: Unary, operand: Operand, span: Span) -> Operand {
        match (operator, operand) {
            (Unary::Negate, Operand::Constant(Value::Int(number))) if number != i64::MIN => (-number).into(),
            _ => self.compute(span, |to| Op::Unary { to, operator, operand }),
        }
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
        span: Span,
    ) -> Operand {
        match (operator, left.into(), right.into()) {
            // `while (1 == 1)` never ends, for Java's rules on reachability too.
            (Binary::Equal, Operand::Constant(Value::Int(left)), Operand::Constant(Value::Int(right))) => {
                Value::Bool(left == right).into()
            }
            (_, left, right) => self.compute(span, |to| Op::Binary { to, operator, left, right }),
        }
    }

    pub fn load(&mut self, place: Place, order: Order, span: Span) -> Operand {
        self.compute(span, |to| Op::Load { to, place, order })
    }

    pub fn store(&mut self, place: Place, from: Operand, order: Order, span: Span) {
        self.code.emit(Op::Store { place, from, order }, span);
    }

    pub fn length(&mut self, array: Operand, span: Span) -> Operand {
        self.compute(span, |to| Op::Length { to, array })
    }

    pub fn call_function(&mut self, function: FunctionId, arguments: Vec<Operand>, result: Ty, span: Span) -> Typed {
        let to = (result != Ty::VOID).then(|| self.code.temporary());
        self.code.emit(Op::Call { to, function, arguments }, span);
        to.map_or(Typed::VOID, |to| Typed::new(to, result))
    }

    /// A value that is refused with `refusal` if it decides anything.
    pub fn unmodelled(&mut self, ty: Ty, refusal: Diagnostic, span: Span) -> Typed {
        Typed::new(self.compute(span, |to| Op::Unmodelled { to, refusal: Box::new(refusal) }), ty)
    }

    pub fn throw_if(&mut self, condition: Operand, exception: Exception, span: Span) {
        self.stop_if(condition, Op::Throw(exception), None, span);
    }

    pub fn refuse_if(&mut self, condition: Operand, refusal: Diagnostic, span: Span) {
        self.stop_if(condition, Op::Refuse(Box::new(refusal)), None, span);
    }

    fn stop_if(&mut self, condition: Operand, stop: Op, reference: Option<Operand>, span: Span) {
        let fine = self.code.label();
        self.code.jump_unless(condition, fine, span);
        self.code.emit_using(stop, reference, span);
        self.code.place(fine);
    }

    pub fn check_not_null(&mut self, value: Operand, span: Span) {
        if !(self.has_this && value == Slot(0).into()) {
            let is_null = self.binary(Binary::Equal, value, Value::Null, span);
            self.stop_if(is_null, Op::Throw(Exception::Null), Some(value), span);
        }
    }

    /// The running thread's id, as the user numbers them.
    pub fn thread_id(&mut self, span: Span) -> Typed {
        let index = self.compute(span, |to| Op::ThreadIndex { to });
        match self.unit.first_id {
            0 => Typed::new(index, Ty::INT),
            // Not a sum, which could be taken for a timestamp's increase.
            first => Typed::new(self.binary(Binary::Subtract, index, first.wrapping_neg(), span), Ty::INT),
        }
    }

    /// What `ThreadID.get()` gives. The lock may make parts, such as first labels, before there is a thread to ask.
    pub fn asked_thread_id(&mut self, span: Span) -> Typed {
        let is_part = self.unit.lock_class.is_some_and(|lock| !self.symbols().is_subclass(lock, self.context.class));
        if !(is_part && self.initialises && self.has_this) {
            return self.thread_id(span);
        }
        let first = self.unit.first_id;
        let note = format!("an object that is made before any thread starts is taken to get the id {first}");
        self.unit.note(Diagnostic::note(note).at(span));
        let (id, done) = (self.snapshot_in_slot(first.into(), span), self.code.label());
        let is_setup = self.compute(span, |to| Op::Ask { to, question: Question::IsSetUp });
        self.code.jump_if(is_setup, done, span);
        let own = self.thread_id(span).operand;
        self.copy(id, own, span);
        self.code.place(done);
        Typed::new(id, Ty::INT)
    }

    /// A loop that runs `each` with `counter` at every integer of `start..end`. `each` may jump to
    /// the label that it is given, to go on to the next.
    pub fn count(
        &mut self,
        counter: Slot,
        (start, end): (Operand, Operand),
        span: Span,
        each: impl FnOnce(&mut Self, Label) -> Lowered<()>,
    ) -> Lowered<()> {
        let (next, done) = (self.code.label(), self.code.label());
        self.copy(counter, start, span);
        let test = self.code.label_here();
        let is_within = self.binary(Binary::Less, counter, end, span);
        self.code.jump_unless(is_within, done, span);
        each(self, next)?;
        self.code.place(next);
        let increased = self.binary(Binary::Add, counter, 1, span);
        self.copy(counter, increased, span);
        self.code.jump(test, span);
        self.code.place(done);
        Ok(())
    }
}
