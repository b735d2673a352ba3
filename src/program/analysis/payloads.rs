//! Gives one value to a random number that is only passed on and tested for null, such as an item that a consumer
//! polls and unboxes. The test would keep every value in the state, though all of them lead the same way.

use fixedbitset::FixedBitSet;

use super::aliases::Aliases;
use super::flow::{Flow, Passage};
use super::null_checks::NULL;
use crate::program::{Binary, Op, Operand, Program};

pub(super) fn fix_all(program: &mut Program) {
    let choices = || program.instructions().filter(|(.., it)| matches!(it.op, Op::Choose { .. }));
    if choices().next().is_none() {
        return;
    }
    let aliases = Aliases::of(program);
    let (variables, flow) = (aliases.variables(), Flow::of(program, &aliases));
    let (mut tested, mut examined) = (Vec::new(), Vec::new());
    for (id, _, instruction) in program.instructions() {
        let uses = if is_null_test(&instruction.op) { &mut tested } else { &mut examined };
        uses.extend(looked_at(&instruction.op).filter_map(Operand::slot).map(|slot| variables.slot(id, slot)));
    }
    let mut fixed = Vec::new();
    for (id, pc, instruction) in choices() {
        let Op::Choose { to, low, .. } = instruction.op else { continue };
        let holders: FixedBitSet = flow.downstream([variables.slot(id, to)].into_iter(), |it| it != Passage::Compared);
        if tested.iter().any(|&node| holders[node]) && !examined.iter().any(|&node| holders[node]) {
            fixed.push((id, pc, Op::Copy { to, from: low }));
        }
    }
    for (id, pc, op) in fixed {
        program.functions[id.0 as usize].code[pc as usize].op = op;
    }
}

fn is_null_test(op: &Op) -> bool {
    matches!(op, Op::Binary { operator: Binary::Equal | Binary::NotEqual, right: NULL, .. })
}

/// The operands that `op` does more with than pass them on.
fn looked_at(op: &Op) -> impl Iterator<Item = Operand> {
    let mut operands = op.operands();
    match op {
        Op::Copy { .. } | Op::Call { .. } | Op::Return(_) => operands.clear(),
        Op::Binary { operator: Binary::Add | Binary::Multiply, .. } => operands.clear(),
        // The value comes last.
        Op::Store { .. } | Op::Insert { .. } => drop(operands.pop()),
        _ => {}
    }
    operands.into_iter()
}
