//! `flag = flag;`, written to make a volatile array's elements visible. Where nothing else writes the
//! field, the statement changes nothing, and only its fence is kept.

use fixedbitset::FixedBitSet;

use super::{Aliases, Reach};
use crate::program::{Op, Operand, Order, Place, Program};

pub(super) fn drop_all(program: &mut Program) {
    // There `main` may write the field too, and the copy can race.
    if program.runs_as_written() {
        return;
    }
    let (aliases, run_by_threads) = (Aliases::of(program), Reach::of_threads(program));
    let (mut copies, mut changed) = (Vec::new(), FixedBitSet::with_capacity(aliases.group_count()));
    for (id, pc, instruction) in program.instructions().filter(|&(id, pc, _)| run_by_threads.has(id, pc)) {
        let (Op::Store { place, from, order }, Some(group)) = (&instruction.op, aliases.accessed(id, pc)) else {
            continue;
        };
        let code = &program.function(id).code;
        let is_jumped_to = || {
            code.iter()
                .any(|it| matches!(it.op, Op::Jump(_) | Op::Branch { .. }) && it.op.successors(0).any(|to| to == pc))
        };
        match code[..pc as usize].last().map(|before| &before.op) {
            Some(Op::Load { to, place: read @ Place::Field { object, .. }, .. })
                if read == place && Operand::Slot(*to) == *from && object != from && !is_jumped_to() =>
            {
                copies.push((id, pc, group, *order));
            }
            _ => changed.insert(group),
        }
    }
    for (id, pc, _, order) in copies.into_iter().filter(|copy| !changed[copy.2]) {
        let kept = if order == Order::SeqCst { Op::Fence } else { Op::Jump(pc + 1) };
        program.functions[id.0 as usize].code[pc as usize].op = kept;
    }
}
