//! The loops whose laps count as getting on.

use crate::program::graph::Graph;
use crate::program::{Function, Lap, Op, Program};

/// A lap of an inner loop is only a part of one of the outermost, unless the inner loop is never to be left.
pub(super) fn drop_inner(program: &mut Program) {
    for function in program.functions.iter_mut().filter(|function| has_laps(function)) {
        let graph = Graph::of(function);
        function.rewrite(|pc, instruction| {
            let ends = matches!(instruction.op, Op::Lap(Lap::Finite | Lap::Waiting));
            (!ends || graph.loops_round(pc).count() < 2).then_some(instruction)
        });
    }
}

/// For each instruction, the kind of the outermost loop of its function that it is in.
pub(super) fn kinds(program: &Program) -> Vec<Vec<Option<Lap>>> {
    let of_function = |function: &Function| {
        let mut laps = Vec::new();
        if has_laps(function) {
            laps.resize(function.code.len(), None);
            for each in Graph::of(function).loops {
                let kind = each.members.ones().find_map(|pc| lap(&function.code[pc].op));
                each.members.ones().for_each(|pc| laps[pc] = laps[pc].or(kind));
            }
        }
        laps
    };
    program.functions.iter().map(of_function).collect()
}

fn has_laps(function: &Function) -> bool {
    !function.is_library && function.code.iter().any(|instruction| lap(&instruction.op).is_some())
}

fn lap(op: &Op) -> Option<Lap> {
    if let Op::Lap(lap) = op { Some(*lap) } else { None }
}
