//! Drops the tests for null that no null can get to. Unboxing makes one, and it would keep every item of a buffer
//! in the state, though nothing else looks at them.

use super::aliases::{Aliases, Member};
use super::flow::{Flow, Passage};
use crate::program::{Binary, FunctionId, Op, Operand, Place, Program, Slot, Value};

pub(super) const NULL: Operand = Operand::Constant(Value::Null);

pub(super) fn drop_needless(program: &mut Program) {
    let aliases = Aliases::of(program);
    let (variables, flow) = (aliases.variables(), Flow::of(program, &aliases));
    let mut sources = Vec::new();
    for (id, pc, instruction) in program.instructions() {
        let result = instruction.op.result().map(|slot| variables.slot(id, slot));
        let cell = aliases.accessed(id, pc).map(|group| flow.cell(group));
        match instruction.op {
            Op::Copy { from: NULL, .. } | Op::Library { .. } | Op::Unmodelled { .. } => sources.extend(result),
            Op::Store { from: NULL, .. } | Op::Insert { from: NULL, .. } => sources.extend(cell),
            Op::Return(Some(NULL)) => sources.push(variables.result(id)),
            Op::Load { place: Place::Field { class, index, .. }, .. } => {
                let field = program.class(class).fields.get(index as usize);
                sources.extend(result.filter(|_| field.is_none_or(|it| it.default == Value::Null)));
            }
            Op::Load { place: Place::Monitor { .. } | Place::Own { .. }, .. } => sources.extend(result),
            Op::NewArray { to, length, fill: Value::Null } if length != 0.into() => {
                sources.extend(aliases.group(aliases.family(id, to), Member::Elements).map(|group| flow.cell(group)));
            }
            Op::Call { function, ref arguments, .. } => {
                let nulls = arguments.iter().zip(0..).filter(|(argument, _)| **argument == NULL);
                sources.extend(nulls.map(|(_, slot)| variables.slot(function, Slot(slot))));
            }
            _ => {}
        }
    }
    let nullable = flow.downstream(sources.into_iter(), |passage| passage == Passage::Copied);
    for (function, id) in program.functions.iter_mut().zip((0..).map(FunctionId)) {
        for pc in 1..function.code.len() {
            if let Op::Binary { to, operator: Binary::Equal, left: Operand::Slot(value), right: NULL } =
                function.code[pc - 1].op
                && let Op::Branch { condition, if_true, if_false } = function.code[pc].op
                && condition == to.into()
                && matches!(function.op(if_true), Op::Throw(_))
                && !nullable[variables.slot(id, value)]
            {
                function.code[pc].op = Op::Jump(if_false);
            }
        }
    }
}
