//! Changing a function's code while its jumps and handlers keep their meaning.

use super::{Function, Instruction, Op, Pc, Slot};

impl Function {
    /// Puts in each instruction's place those that `replace` gives. Their jumps name old places, and a jump to a
    /// place goes to the first instruction that stands there now. Gives where each old place has moved to.
    pub fn rewrite<New>(&mut self, mut replace: impl FnMut(Pc, Instruction) -> New) -> Vec<Pc>
    where
        New: IntoIterator<Item = Instruction>,
    {
        let mut moved_to = Vec::with_capacity(self.code.len() + 1);
        for (instruction, pc) in std::mem::take(&mut self.code).into_iter().zip(0..) {
            moved_to.push(self.code.len() as Pc);
            self.code.extend(replace(pc, instruction));
        }
        moved_to.push(self.code.len() as Pc);
        let moved = |pc: Pc| moved_to[pc as usize];
        self.code.iter_mut().for_each(|instruction| instruction.op.retarget(moved));
        for handler in &mut self.handlers {
            handler.covers = moved(handler.covers.start)..moved(handler.covers.end);
            handler.target = moved(handler.target);
        }
        moved_to
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slots.push(None);
        Slot(self.slots.len() as u32 - 1)
    }

    pub fn op(&self, pc: Pc) -> &Op {
        &self.code[pc as usize].op
    }
}

impl Op {
    pub(crate) fn retarget(&mut self, moved: impl Fn(Pc) -> Pc) {
        match self {
            Op::Jump(target) => *target = moved(*target),
            Op::Branch { if_true, if_false, .. } => (*if_true, *if_false) = (moved(*if_true), moved(*if_false)),
            _ => {}
        }
    }
}

impl Instruction {
    /// Another instruction from the same text.
    pub fn with(&self, op: Op) -> Self {
        Self { op, ..*self }
    }
}
