//! Which bounds of random numbers are worth checking. A check keeps a back-off's whole arithmetic
//! in the state, so it stays only where a constant of 0 or less can get to the bound.

use super::aliases::Aliases;
use super::flow::{Flow, Passage};
use crate::program::{Binary, FunctionId, Op, Operand, Program, Slot, Unary, Value};

pub(super) fn drop_needless_checks(program: &mut Program) {
    let is_check = |op: &Op| matches!(op, Op::Unary { operator: Unary::IsEmptyRange, .. });
    if !program.instructions().any(|(.., instruction)| is_check(&instruction.op)) {
        return;
    }
    let aliases = Aliases::of(program);
    let (variables, mut flow) = (aliases.variables(), Flow::of(program, &aliases));
    let mut sources = Vec::new();
    for (function, pc, instruction) in program.instructions() {
        let result = instruction.op.result().map(|slot| variables.slot(function, slot));
        let mut passes = |from: Operand, to: Option<usize>| match from {
            Operand::Constant(Value::Int(..=0)) => sources.extend(to),
            _ => flow.add_copy(variables.of_operand(function, from), to),
        };
        match instruction.op {
            Op::Copy { from, .. } => passes(from, result),
            Op::Return(Some(from)) => passes(from, Some(variables.result(function))),
            Op::Store { from: Operand::Constant(Value::Int(..=0)), .. } => {
                sources.extend(aliases.accessed(function, pc).map(|group| flow.cell(group)));
            }
            Op::Call { function: callee, ref arguments, .. } => {
                arguments.iter().zip(0..).for_each(|(from, to)| passes(*from, Some(variables.slot(callee, Slot(to)))));
            }
            Op::Binary { operator: Binary::Multiply, left, right, .. } => {
                [left, right].into_iter().for_each(|factor| passes(factor, result));
            }
            _ => {}
        }
    }
    let suspects = flow.downstream(sources.into_iter(), |passage| passage == Passage::Copied);
    for (function, id) in program.functions.iter_mut().zip(0..) {
        for instruction in &mut function.code {
            if let Op::Unary { to, operator: Unary::IsEmptyRange, operand: Operand::Slot(bound) } = instruction.op
                && !suspects[variables.slot(FunctionId(id), bound)]
            {
                instruction.op = Op::Copy { to, from: Value::Bool(false).into() };
            }
        }
    }
}
