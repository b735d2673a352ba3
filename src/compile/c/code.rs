//! One function's instructions while they are written.

use crate::compile::{Binary, Function, Instruction, Op, Operand, Order, Pc, Place, Slot, Value};
use crate::syntax::{Diagnostic, Span};

#[derive(Default)]
pub(super) struct Code {
    /// The source of what is emitted now.
    pub span: Span,
    slots: Vec<Option<String>>,
    instructions: Vec<Instruction>,
    /// Where each label is. Until the end, jumps hold indices into this.
    targets: Vec<Pc>,
}

#[derive(Clone, Copy)]
pub(super) struct Label(Pc);

impl Code {
    pub fn emit(&mut self, op: Op) {
        self.instructions.push(Instruction { op, span: self.span });
    }

    pub fn slot(&mut self, name: Option<&str>) -> Slot {
        self.slots.push(name.map(str::to_owned));
        Slot(self.slots.len() as u32 - 1)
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
        std::array::from_fn(|_| {
            self.targets.push(0);
            Label(self.targets.len() as Pc - 1)
        })
    }

    pub fn place(&mut self, Label(label): Label) {
        self.targets[label as usize] = self.instructions.len() as Pc;
    }

    pub fn jump(&mut self, Label(label): Label) {
        self.emit(Op::Jump(label));
    }

    pub fn branch(&mut self, condition: Operand, yes: Label, no: Label) {
        match condition {
            Operand::Constant(known) => self.jump(if known == Value::Bool(true) { yes } else { no }),
            Operand::Slot(_) => self.emit(Op::Branch { condition, if_true: yes.0, if_false: no.0 }),
        }
    }

    /// Runs what `then` emits only if `condition` is `wanted`.
    pub fn when<T>(&mut self, condition: Operand, wanted: bool, then: impl FnOnce(&mut Self) -> T) -> T {
        let [inside, after] = self.labels();
        if wanted {
            self.branch(condition, inside, after)
        } else {
            self.branch(condition, after, inside)
        }
        self.place(inside);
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
        let target = |label: Pc| self.targets[label as usize];
        for Instruction { op, .. } in &mut self.instructions {
            if let Op::Jump(label) = op {
                *label = target(*label);
            } else if let Op::Branch { if_true, if_false, .. } = op {
                (*if_true, *if_false) = (target(*if_true), target(*if_false));
            }
        }
        let (name, slots, code) = (name.to_owned(), self.slots, self.instructions);
        Function { name, is_constructor: false, parameters, slots, code, handlers: Vec::new() }
    }
}
