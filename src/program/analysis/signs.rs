//! Subtractions of which only the sign is used, as in `return count - other.count` in a `compareTo`.
//! They are comparisons, so they do not keep a value from being a timestamp.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::aliases::Variables;
use crate::program::{Binary, FunctionId, Op, Operand, Pc, Program, Value};

pub(super) fn of(program: &Program, variables: &Variables) -> FxHashSet<(FunctionId, Pc)> {
    let copied_from: DiGraphMap<usize, (), FxBuildHasher> =
        variables.copies(program).into_iter().map(|(from, to)| (to, from)).collect();
    let mut search = Dfs::empty(&copied_from);
    for (function, _, instruction) in program.instructions().filter(|(.., each)| needs_size(&each.op)) {
        let slots = instruction.op.operands().into_iter().filter_map(Operand::slot);
        search.stack.extend(slots.map(|slot| variables.slot(function, slot)));
    }
    let sized: FxHashSet<usize> = std::iter::from_fn(|| search.next(&copied_from)).collect();
    let is_sign = |function, op: &Op| match *op {
        Op::Binary { operator: Binary::Subtract, to, left: Operand::Slot(_), right: Operand::Slot(_) } => {
            !sized.contains(&variables.slot(function, to))
        }
        _ => false,
    };
    let signs = program.instructions().filter(|(function, _, instruction)| is_sign(*function, &instruction.op));
    signs.map(|(function, pc, _)| (function, pc)).collect()
}

/// Whether the instruction uses more of its operands than their signs.
fn needs_size(op: &Op) -> bool {
    match op {
        Op::Copy { .. } | Op::Call { .. } | Op::Return(_) => false,
        Op::Binary { operator, left, right, .. } => {
            !operator.compares() || ![*left, *right].contains(&Operand::Constant(Value::Int(0)))
        }
        _ => true,
    }
}
