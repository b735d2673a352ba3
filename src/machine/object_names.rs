//! Names for the objects of a whole program, from the local variables of `main` that hold them.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};

use super::Object;
use super::heap::private;
use super::run::Run;
use crate::program::Program;

/// The objects that each name has been seen to hold.
#[derive(Default)]
pub(super) struct Variables(IndexMap<String, IndexSet<usize>>);

impl Variables {
    pub fn take_in(&mut self, run: &Run) {
        let program = &run.machine.code.program;
        for frame in run.thread.frames.iter().filter(|frame| !program.function(frame.function).is_library) {
            for (name, value) in program.function(frame.function).slots.iter().zip(&frame.slots) {
                let (Some(name), Some(index)) = (name, private(*value)) else { continue };
                let is_written = name != "this" && !name.starts_with('(');
                let name = if is_written { name } else { run.thread.heap[index].class_name(program) };
                self.0.entry(name.to_owned()).or_default().insert(index);
            }
        }
    }

    /// By object. An element of a named array is called after that, rather than after a loop's variable.
    pub fn names(&self, program: &Program, heap: &[Object]) -> Vec<Option<String>> {
        let mut names = vec![None; heap.len()];
        let is_array = |index: &usize| heap[*index].class.is_none();
        let (mut single, several): (Vec<_>, Vec<_>) = self.0.iter().partition(|(_, objects)| objects.len() == 1);
        single.sort_by_key(|(_, objects)| !is_array(&objects[0]));
        let single = single.into_iter().map(|(name, objects)| (objects[0], name.clone()));
        let numbered = several.into_iter().flat_map(|(name, objects)| {
            objects.iter().zip(1..).map(move |(&index, number)| (index, format!("{name}#{number}")))
        });
        for mut pending in [single.collect::<VecDeque<_>>(), numbered.collect()] {
            while let Some((index, name)) = pending.pop_front() {
                if names[index].is_some() || name.len() > 200 {
                    continue;
                }
                for (cell, at) in heap[index].cells.iter().zip(0..) {
                    let Some(inner) = private(*cell) else { continue };
                    let next = (inner, heap[index].cell_name(program, &name, at));
                    if is_array(&index) || next.1 == name { pending.push_front(next) } else { pending.push_back(next) }
                }
                names[index] = Some(name);
            }
        }
        names
    }
}
