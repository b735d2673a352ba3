//! What each instruction reads, what it defines, and where control goes next.

use smallvec::{SmallVec, smallvec};

use crate::program::{Function, FunctionId, Handling, Instruction, Op, Operand, Pc, Place, Program, Slot};

pub(super) fn instructions(program: &Program) -> impl Iterator<Item = (FunctionId, Pc, &Instruction)> {
    program.functions.iter().zip(0..).flat_map(|(function, id)| {
        function.code.iter().zip(0..).map(move |(instruction, pc)| (FunctionId(id), pc, instruction))
    })
}

impl Op {
    pub(crate) fn operands(&self) -> SmallVec<[Operand; 3]> {
        match self {
            Op::Copy { from: only, .. }
            | Op::Unary { operand: only, .. }
            | Op::NewArray { length: only, .. }
            | Op::Length { array: only, .. }
            | Op::IsInstance { object: only, .. }
            | Op::Branch { condition: only, .. }
            | Op::Return(Some(only)) => smallvec![*only],
            Op::Binary { left, right, .. } => smallvec![*left, *right],
            Op::Choose { low, high, .. } => smallvec![*low, *high],
            Op::Library { arguments, .. } | Op::Call { arguments, .. } => arguments.iter().copied().collect(),
            Op::Load { place, .. } | Op::Probe { place } => place.operands(),
            Op::Store { place, from, .. } => place.operands().into_iter().chain([*from]).collect(),
            Op::ThreadIndex { .. }
            | Op::Owner { .. }
            | Op::Unmodelled { .. }
            | Op::New { .. }
            | Op::BeginAtomic(_)
            | Op::EndAtomic
            | Op::Fence
            | Op::ReleaseFence
            | Op::Critical
            | Op::Doorway
            | Op::Jump(_)
            | Op::Return(None)
            | Op::Throw(_)
            | Op::Refuse(_) => smallvec![],
        }
    }

    /// The array or object that it looks into.
    pub(crate) fn dereferenced(&self) -> Option<Operand> {
        match self {
            Op::Load { place, .. } | Op::Store { place, .. } | Op::Probe { place } => place.operands().first().copied(),
            Op::Length { array, .. } => Some(*array),
            _ => None,
        }
    }

    pub(crate) fn result(&self) -> Option<Slot> {
        match self {
            Op::Copy { to, .. }
            | Op::Unary { to, .. }
            | Op::Binary { to, .. }
            | Op::Library { to, .. }
            | Op::ThreadIndex { to }
            | Op::Owner { to }
            | Op::Choose { to, .. }
            | Op::Unmodelled { to, .. }
            | Op::New { to, .. }
            | Op::NewArray { to, .. }
            | Op::Length { to, .. }
            | Op::IsInstance { to, .. }
            | Op::Load { to, .. } => Some(*to),
            Op::Call { to, .. } => *to,
            _ => None,
        }
    }

    /// Where control goes from `pc` if nothing faults.
    pub(crate) fn successors(&self, pc: Pc) -> impl Iterator<Item = Pc> + use<> {
        let targets = match *self {
            Op::Jump(target) => [Some(target), None],
            Op::Branch { if_true, if_false, .. } => [Some(if_true), Some(if_false)],
            Op::Return(_) | Op::Throw(_) | Op::Refuse(_) => [None, None],
            _ => [Some(pc + 1), None],
        };
        targets.into_iter().flatten()
    }
}

impl Place {
    pub(super) fn operands(&self) -> SmallVec<[Operand; 3]> {
        match *self {
            Place::Field { object: only, .. } | Place::Own { key: only } | Place::Monitor { object: only } => {
                smallvec![only]
            }
            Place::Element { array, index } => smallvec![array, index],
        }
    }
}

impl Operand {
    pub(crate) fn slot(self) -> Option<Slot> {
        match self {
            Operand::Slot(slot) => Some(slot),
            Operand::Constant(_) => None,
        }
    }
}

impl Function {
    /// The `catch` clauses that a fault at `pc` may go to.
    pub(super) fn catches(&self, pc: Pc) -> impl Iterator<Item = Pc> {
        self.handlers.iter().filter(move |handler| handler.covers.contains(&pc)).filter_map(|handler| {
            match handler.action {
                Handling::Catch { target, .. } => Some(target),
                Handling::Cleanup => None,
            }
        })
    }
}
