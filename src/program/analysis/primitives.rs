//! What an atomic step is, for a rubric that allows only some kinds.

use rustc_hash::FxHashSet;

use super::Analysed;
use crate::program::{Atomic, ClassId, Function, Op, Order, Place};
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
        let blocking = self.program.functions.iter().filter(|it| ops(it).any(|op| matches!(op, Op::Block { .. })));
        let locks: FxHashSet<ClassId> = blocking.flat_map(classes_written).collect();
        self.program.instructions().filter_map(move |(function, _, instruction)| {
            let primitive = match instruction.op {
                Op::BeginAtomic(Atomic::Call) if self.manages_threads(self.program.function(function)) => return None,
                Op::BeginAtomic(Atomic::Call) => of_library(self.program.function(function), &locks)?,
                Op::BeginAtomic(_) => Primitive::ReadModifyWrite,
                _ => return None,
            };
            Some((instruction.span, primitive))
        })
    }

    /// Any program may start threads, park them, and wait for them to end.
    fn manages_threads(&self, function: &Function) -> bool {
        ["Thread", "ThreadPoolExecutor", "FutureTask", "LockSupport"]
            .contains(&self.program.class(function.owner).name.as_str())
    }
}

/// `locks` are the classes on whose objects a thread can block.
fn of_library(function: &Function, locks: &FxHashSet<ClassId>) -> Option<Primitive> {
    let synchronises = |op: &Op| matches!(op, Op::Fence | Op::Store { order: Order::SeqCst, .. });
    if ops(function).any(|op| matches!(op, Op::Store { place: Place::Monitor { .. }, .. })) {
        Some(Primitive::Monitor)
    } else if classes_written(function).any(|class| locks.contains(&class)) {
        Some(Primitive::LibraryLock)
    } else {
        ops(function).any(synchronises).then_some(Primitive::ReadModifyWrite)
    }
}

fn ops(function: &Function) -> impl Iterator<Item = &Op> {
    function.code.iter().map(|instruction| &instruction.op)
}

fn classes_written(function: &Function) -> impl Iterator<Item = ClassId> {
    ops(function)
        .filter_map(|op| if let Op::Store { place: Place::Field { class, .. }, .. } = op { Some(*class) } else { None })
}
