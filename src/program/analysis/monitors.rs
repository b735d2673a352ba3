//! The monitors of classes and of string constants, which are no objects in the heap.

use indexmap::IndexSet;

use crate::program::{Field, Op, Operand, Place, Program, Value};

pub(super) fn make_named_ones_global(program: &mut Program) {
    let globals = &mut program.classes[program.globals.0 as usize].fields;
    let mut names = IndexSet::new();
    for instruction in program.functions.iter_mut().flat_map(|function| &mut function.code) {
        if let Op::Load { place, .. } | Op::Store { place, .. } = &mut instruction.op
            && let Place::Monitor { object: Operand::Constant(Value::Text(name)) } = *place
        {
            let index = (globals.len() + names.insert_full(name).0) as u32;
            *place = Place::Field { object: Value::GLOBALS.into(), index };
        }
    }
    let field = |name: &str| format!("{name}{}monitor", if name.is_empty() { "" } else { "." });
    globals.extend(names.iter().map(|name| Field { name: field(&name.get()), default: Value::Null }));
}
