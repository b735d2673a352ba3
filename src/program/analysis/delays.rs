//! Drops loops that only count, such as `for (int k = 0; k < 1000000; k++) {}`, once slicing has emptied them.

use super::Aliases;
use super::liveness::Liveness;
use crate::program::graph::{Graph, Loop, members};
use crate::program::{Function, FunctionId, Op, Pc, Program};

/// Says whether there were any.
pub(super) fn drop_all(program: &mut Program) -> bool {
    let aliases = Aliases::of(program);
    let mut has_dropped = false;
    for (function, id) in program.functions.iter_mut().zip(0..) {
        let jumps_back = |(it, pc): (&crate::program::Instruction, Pc)| it.op.successors(pc).any(|next| next <= pc);
        if !function.code.iter().zip(0..).any(jumps_back) {
            continue;
        }
        let (graph, liveness) = (Graph::of(function), Liveness::of(function));
        for delay in &graph.loops {
            let is_constant = |pc| !aliases.touches_written_cell(FunctionId(id), pc);
            let Some(exit) = only_exit(function, &graph, delay, is_constant) else { continue };
            let mut results = members(&delay.members).filter_map(|pc| function.op(pc).result());
            if results.all(|slot| !liveness.before(exit)[slot.0 as usize]) {
                members(&delay.members).for_each(|pc| function.code[pc as usize].op = Op::Jump(pc + 1));
                function.code[delay.head as usize].op = Op::Jump(exit);
                has_dropped = true;
            }
        }
    }
    has_dropped
}

/// Where the loop goes on, if it surely ends and does nothing that can be seen.
fn only_exit(function: &Function, graph: &Graph, delay: &Loop, is_constant: impl Fn(Pc) -> bool) -> Option<Pc> {
    let is_idle = |pc: Pc| match function.op(pc) {
        Op::Copy { .. } | Op::Jump(_) | Op::Lap(_) | Op::Unary { .. } => true,
        Op::Branch { .. } => graph.next(pc).all(|next| !graph.doomed[next as usize]),
        Op::Binary { operator, .. } => !operator.divides(),
        Op::Load { place: crate::program::Place::Field { .. }, .. } | Op::Length { .. } => is_constant(pc),
        _ => false,
    };
    let has_inner = graph.loops.iter().any(|other| other.head != delay.head && delay.has(other.head));
    let count = (!has_inner && members(&delay.members).all(is_idle)).then(|| delay.count(function, graph))??;
    let mut bounds = count.bound.slot().into_iter().flat_map(|bound| delay.definitions(function, bound));
    let is_fixed = bounds.all(|(_, op)| matches!(op, Op::Load { .. } | Op::Length { .. }));
    (is_fixed && graph.exits(delay).len() == 1 && count.exit > delay.head).then_some(count.exit)
}
