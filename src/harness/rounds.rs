//! Makes each thread of a lock or a protocol repeat its round for ever, with a remainder between two.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

use super::round_slice::Slice;
use crate::program::{Binary, ClassId, Function, FunctionId, Instruction, Kind, Op, Order, Pc, Section};
use crate::source::{Diagnostic, Span};

/// How a group of threads is checked as a lock or a protocol.
pub(super) struct Plan {
    pub kind: Kind,
    pub rounds: Vec<Round>,
    /// The threads that have a round, by their places in the group.
    pub threads: Vec<usize>,
    /// Those that have one too, and are not run because they are too many.
    pub absent: Vec<usize>,
    /// For a protocol: the cells that its waits look at, and the statements of its critical sections.
    pub waited_on: FixedBitSet,
    pub critical: Vec<Span>,
    /// For a lock: the classes whose entry methods are called.
    pub classes: Vec<ClassId>,
    pub is_in_named_file: bool,
    pub notes: Vec<Diagnostic>,
}

pub(super) struct Round {
    pub host: FunctionId,
    pub region: Range<Pc>,
    /// Whether the region is a loop of the program's.
    pub is_loop: bool,
    /// The instructions before which a thread is in its critical section.
    pub sections: IndexMap<Pc, Section>,
    /// The code of a lock's entry and exit calls.
    pub calls: Vec<Range<Pc>>,
    /// The loops in which a protocol waits.
    pub waits: Vec<Range<Pc>>,
}

impl Round {
    /// Whether control that goes to `pc` has finished a pass through the round.
    pub fn is_left_at(&self, pc: Pc) -> bool {
        !self.region.contains(&pc) || (self.is_loop && pc == self.region.start)
    }
}

/// Appends two copies of what is kept of the round: for before the critical section, and for after it. A thread
/// that gets to the end of the first has given up, and tries again. At the end of the second it may rest.
pub(super) fn append(function: &mut Function, slice: &Slice) {
    let (round, first) = (slice.round, slice.round.region.start);
    let remainder = function.code.len() as Pc;
    let (spare, choice) = (function.new_slot(), function.new_slot());
    let pieces: Vec<Vec<Op>> = round
        .region
        .clone()
        .map(|pc| {
            let mut ops = Vec::from_iter(round.sections.get(&pc).map(|&section| Op::Critical(section)));
            match *slice.host.op(pc) {
                Op::Branch { if_true, if_false, .. } if slice.kept[pc as usize] && slice.free[pc as usize] => ops
                    .extend([
                        Op::Choose { to: spare, low: 0.into(), high: 1.into() },
                        Op::Binary { to: choice, operator: Binary::Equal, left: spare.into(), right: 0.into() },
                        Op::Branch { condition: choice.into(), if_true, if_false },
                    ]),
                Op::Return(_) => ops.push(Op::Jump(round.region.end)),
                Op::Critical(_) => {}
                ref op @ (Op::Jump(_) | Op::Throw(_) | Op::Refuse(_) | Op::Resume(_) | Op::Rethrow(_)) => {
                    ops.push(op.clone())
                }
                ref op if slice.kept[pc as usize] => ops.push(op.clone()),
                Op::Branch { if_true, .. } => ops.push(Op::Jump(slice.ways.get(&pc).copied().unwrap_or(if_true))),
                // The write is of no interest, but it empties the store buffer.
                Op::Store { order: Order::SeqCst, .. } => ops.push(Op::Fence),
                Op::Exit => ops.push(Op::Jump(round.region.end)),
                _ => {}
            }
            ops
        })
        .collect();
    let offsets: Vec<Pc> = [0]
        .into_iter()
        .chain(pieces.iter().scan(0, |end, ops| {
            *end += ops.len() as Pc;
            Some(*end)
        }))
        .collect();
    let length = offsets[pieces.len()] + 1;
    let (before, after) = (remainder + 1, remainder + 1 + length);
    let head = function.code[first as usize].clone();
    function.code.push(head.with(Op::Remainder));
    for copy in [before, after] {
        let moved = |pc: Pc| copy + offsets[(pc - first) as usize];
        let end = if copy == before { before } else { remainder };
        // A thread that leaves the program's own loop does so for good.
        let target = |pc: Pc| match round.is_left_at(pc) {
            true if round.is_loop && pc != first => remainder,
            true => end,
            false => moved(pc),
        };
        for (ops, pc) in pieces.iter().zip(first..) {
            let original = &slice.host.function.code[pc as usize];
            for mut op in ops.iter().cloned() {
                op.retarget(target);
                if matches!(op, Op::Critical(_)) && copy == before {
                    op = Op::Jump(after + offsets[(pc - first) as usize]);
                }
                let is_in_section = copy == after && slice.checks[pc as usize] && is_before_release(slice, pc);
                function.code.push(Instruction { is_in_section, ..original.with(op) });
            }
        }
        function.code.push(head.with(Op::Jump(end)));
        // What the lock throws is a fault, even if the driver catches it.
        let handlers =
            slice.host.function.handlers.iter().filter(|it| round.calls.iter().any(|call| call.contains(&it.target)));
        function.handlers.extend(handlers.map(|handler| handler.moved(moved)));
    }
    function.code[first as usize].op = Op::Jump(remainder);
}

/// Whether no access of the protocol lies between a critical section and `pc`.
fn is_before_release(slice: &Slice, pc: Pc) -> bool {
    let is_protocol =
        |pc: Pc| slice.kept[pc as usize] && !slice.checks[pc as usize] && !slice.host.effects(pc).writes.is_clear();
    slice.round.sections.keys().any(|&start| start <= pc && !(start..pc).any(is_protocol))
}
