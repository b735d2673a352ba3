//! The shared registers as Promela's global variables.

use indexmap::IndexMap;

use super::Translated;
use super::expression::unsayable;
use super::held::{Held, Sort};
use super::names::Names;
use crate::check::Prepared;
use crate::machine::{Cell, State, View};
use crate::program::{Ref, Value};

#[derive(Default)]
pub(super) struct Globals {
    pub names: Names,
    pub declarations: Vec<String>,
    /// For each initial state, the assignments that the declarations leave to be made.
    pub starts: Vec<Vec<String>>,
    /// How each register is written, as in `flag_[1]`.
    pub cells: IndexMap<Cell, String>,
    /// The arrays whose elements are all registers, and so can take an index that varies.
    pub arrays: IndexMap<Value, (String, Sort)>,
}

impl Globals {
    pub fn new(prepared: &Prepared) -> Translated<Self> {
        let world = &prepared.world;
        let mut globals = Self { starts: vec![Vec::new(); world.initial.len()], ..Self::default() };
        for &cell in &world.registers {
            let Value::Ref(Ref::Fixed(index)) = cell.object else { unreachable!("registers are in fixed objects") };
            let object = world.object(index);
            // It is refused where a thread looks at it.
            if cell.index == Cell::WHOLE {
                continue;
            }
            let first = object.cells[cell.index as usize];
            let is_fixed = world.initial.iter().all(|state| world.value(cell, |part| state.part(part)) == first);
            // What no variable can hold is a constant, and is refused where a thread writes to it.
            let Some(sort) = Sort::of(first) else {
                if is_fixed {
                    continue;
                }
                return Err(unsayable(first));
            };
            if globals.cells.contains_key(&cell) {
                continue;
            }
            let elements = (0..object.length() as u32).map(|index| Cell { index, ..cell });
            let is_alike =
                |it: Cell| world.part_of(it).is_some() && Sort::of(object.cells[it.index as usize]) == Some(sort);
            if object.class.is_none() && (cell.index as usize) < object.length() && elements.clone().all(is_alike) {
                let name = globals.names.fresh(world.path(index));
                let cells: Vec<_> = elements.map(|element| (element, format!("{name}[{}]", element.index))).collect();
                globals.declare(prepared, &format!("{name}[{}]", cells.len()), cells)?;
                globals.arrays.insert(cell.object, (name, sort));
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
            Held::Known(value)
                .text_as(Sort::of(first).unwrap_or(Sort::Number))
                .map_err(|error| error.with_help(format!("`{name}` is one; `doorway check` can model it")))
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
