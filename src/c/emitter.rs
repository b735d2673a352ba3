//! Writes a function's instructions, each at the place in the source that is being lowered.

use crate::program::code::{Code, Label};
use crate::program::{Binary, Function, Op, Operand, Order, Place, Slot};
use crate::source::{Diagnostic, Span};

#[derive(Default)]
pub(super) struct Emitter {
    /// The source of what is emitted now.
    pub span: Span,
    code: Code,
}

impl Emitter {
    pub fn emit(&mut self, op: Op) {
        self.code.emit(op, self.span);
    }

    pub fn slot(&mut self, name: Option<&str>) -> Slot {
        match name {
            Some(name) => self.code.named_slot(name),
            None => self.code.temporary(),
        }
    }

    /// Emits an instruction whose result goes to a new slot.
    pub fn compute(&mut self, op: impl FnOnce(Slot) -> Op) -> Operand {
        let to = self.slot(None);
        self.emit(op(to));
        Operand::Slot(to)
    }

    pub fn copy(&mut self, to: Slot, from: impl Into<Operand>) {
        self.emit(Op::Copy { to, from: from.into() });
    }

    pub fn binary(&mut self, operator: Binary, left: Operand, right: impl Into<Operand>) -> Operand {
        self.compute(|to| Op::Binary { to, operator, left, right: right.into() })
    }

    pub fn load(&mut self, place: Place, order: Order) -> Operand {
        self.compute(|to| Op::Load { to, place, order })
    }

    pub fn store(&mut self, place: Place, from: Operand, order: Order) {
        self.emit(Op::Store { place, from, order });
    }

    pub fn labels<const N: usize>(&mut self) -> [Label; N] {
        std::array::from_fn(|_| self.code.label())
    }

    pub fn place(&mut self, label: Label) {
        self.code.place(label);
    }

    pub fn jump(&mut self, target: Label) {
        self.code.jump(target, self.span);
    }

    pub fn branch(&mut self, condition: Operand, if_true: Label, if_false: Label) {
        self.code.branch(condition, if_true, if_false, self.span);
    }

    /// Runs what `then` emits only if `condition` is `wanted`.
    pub fn when<T>(&mut self, condition: Operand, wanted: bool, then: impl FnOnce(&mut Self) -> T) -> T {
        let after = self.code.label();
        if wanted {
            self.code.jump_unless(condition, after, self.span);
        } else {
            self.code.jump_if(condition, after, self.span);
        }
        let result = then(self);
        self.place(after);
        result
    }

    /// Refuses the lock if any execution gets here with `condition` other than `wanted`.
    pub fn require(&mut self, condition: Operand, wanted: bool, refusal: Diagnostic) {
        self.when(condition, !wanted, |code| code.emit(Op::Refuse(refusal.into())));
    }

    pub fn finish(mut self, name: &str, parameters: u32, result: Option<Operand>) -> Function {
        self.emit(Op::Return(result));
        self.code.into_function(name, false, parameters)
    }
}
