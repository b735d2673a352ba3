//! The shared registers as Promela's global variables.

use indexmap::IndexMap;

use super::expression::literal;
use super::names::Names;
use super::{Translated, inexpressible};
use crate::check::Prepared;
use crate::machine::{Cell, State, View};
use crate::program::{Member, Ref, Value};

#[derive(Default)]
pub(super) struct Globals {
    pub names: Names,
    pub declarations: Vec<String>,
    /// For each initial state, the assignments that the declarations leave to be made.
    pub starts: Vec<Vec<String>>,
    /// How each register is written, as in `flag_[1]`.
    pub cells: IndexMap<Cell, String>,
    /// The arrays whose elements are all registers, and so can take an index that varies.
    pub arrays: IndexMap<Value, String>,
}

impl Globals {
    pub fn new(prepared: &Prepared) -> Translated<Self> {
        let world = &prepared.world;
        let mut globals = Self { starts: vec![Vec::new(); world.initial.len()], ..Self::default() };
        for &cell in &world.registers {
            let Value::Ref(Ref::Fixed(index)) = cell.object else { unreachable!("registers are in fixed objects") };
            let object = world.object(index);
            if cell.index == Cell::WHOLE
                || matches!(object.member(&prepared.code.program, cell.index), Member::Monitor(_))
            {
                return Err(inexpressible("`synchronized`"));
            } else if globals.cells.contains_key(&cell) {
                continue;
            }
            let elements = (0..object.length() as u32).map(|index| Cell { index, ..cell });
            if object.class.is_none() && elements.clone().all(|element| world.part_of(element).is_some()) {
                let name = globals.names.fresh(world.path(index));
                let cells: Vec<_> = elements.map(|element| (element, format!("{name}[{}]", element.index))).collect();
                globals.declare(prepared, &format!("{name}[{}]", cells.len()), cells)?;
                globals.arrays.insert(cell.object, name);
            } else {
                let name =
                    globals.names.fresh(&object.cell_name(&prepared.code.program, world.path(index), cell.index));
                globals.declare(prepared, &name, vec![(cell, name.clone())])?;
            }
        }
        Ok(globals)
    }

    fn declare(&mut self, prepared: &Prepared, declarator: &str, cells: Vec<(Cell, String)>) -> Translated {
        let world = &prepared.world;
        let value_in = |state: &State, cell| world.value(cell, |part| state.part(part));
        let first = value_in(&world.initial[0], cells[0].0);
        let spelt = |value| {
            let name = world.variable_name(&prepared.code.program, cells[0].0);
            literal(value).map_err(|error| error.with_help(format!("`{name}` is one; `doorway check` can model it")))
        };
        let kind = if matches!(first, Value::Bool(_)) { "bool" } else { "int" };
        self.declarations.push(format!("{kind} {declarator} = {};", spelt(first)?));
        for (state, assignments) in world.initial.iter().zip(&mut self.starts) {
            for (cell, name) in cells.iter().filter(|(cell, _)| value_in(state, *cell) != first) {
                assignments.push(format!("{name} = {}", spelt(value_in(state, *cell))?));
            }
        }
        self.cells.extend(cells);
        Ok(())
    }
}
