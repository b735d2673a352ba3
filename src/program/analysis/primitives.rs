//! What an atomic step is, for a rubric that allows only some kinds.

use super::Analysed;
use super::operands::instructions;
use crate::program::{FunctionId, Op, Operand, Place};
use crate::source::Span;

/// Something stronger than reading and writing registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    ReadModifyWrite,
    Monitor,
    LibraryLock,
}

impl Analysed {
    /// Each atomic step in the code.
    pub fn primitives(&self) -> impl Iterator<Item = (Span, Primitive)> {
        let starts = instructions(&self.program).filter(|(.., it)| matches!(it.op, Op::BeginAtomic(_)));
        starts.map(|(function, pc, instruction)| (instruction.span, self.primitive(function, pc as usize)))
    }

    fn primitive(&self, function: FunctionId, start: usize) -> Primitive {
        let ops = self.program.function(function).code[start..].iter().map(|instruction| &instruction.op);
        let mut ops = ops.take_while(|op| !matches!(op, Op::EndAtomic));
        let is_library_lock = |op: &Op| match *op {
            Op::Load { place: Place::Field { object: Operand::Slot(holder), .. }, .. } => instructions(&self.program)
                .any(|(maker, _, it)| match it.op {
                    Op::New { to, class } if self.family(maker, to) == self.family(function, holder) => {
                        ["ReentrantLock", "Semaphore"].contains(&self.program.class(class).name.as_str())
                    }
                    _ => false,
                }),
            _ => false,
        };
        if ops.clone().any(is_library_lock) {
            Primitive::LibraryLock
        } else if ops.any(|op| matches!(op, Op::Owner { .. })) {
            Primitive::Monitor
        } else {
            Primitive::ReadModifyWrite
        }
    }
}
