//! Small codes for the parts of states.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::stamps::{ShiftTable, StampSet};
use crate::machine::{Machine, Marks, Part};
use crate::program::Value;

/// One value of one part of a state. Each thread and each register has its own codes, and the
/// places of the pool share theirs, with 0 for a vacant one.
pub(crate) type Code = u32;

pub(super) struct Catalogue {
    shelves: Vec<Shelf>,
    /// The parts that have held a timestamp or a pooled object. The first place of the pool stands for all.
    pub marked: Vec<(usize, ShiftTable)>,
    pub bytes: usize,
    floor: i64,
}

#[derive(Default)]
struct Shelf {
    parts: Vec<Part>,
    shapes: IndexSet<Part, FxBuildHasher>,
    /// Each code's shape and marks, so that a renaming needs only a look-up.
    keys: IndexSet<(u32, Marks), FxBuildHasher>,
}

impl Catalogue {
    /// The parts of the first initial state get code 0.
    pub fn new(machine: &Machine) -> Self {
        let shelves = (0..=machine.world.pool_start()).map(|_| Shelf::default()).collect();
        let mut catalogue = Self { shelves, marked: Vec::new(), bytes: 0, floor: machine.numbering.floor };
        for (index, part) in
            machine.world.initial[0].parts[..machine.world.pool_start()].iter().chain([&Part::Vacant]).enumerate()
        {
            catalogue.intern(index, part.clone());
        }
        catalogue
    }

    pub fn intern(&mut self, index: usize, part: Part) -> Code {
        let (mut shape, marks) = part.clone().split();
        let mut values = 0;
        shape.visit_values(&mut |_| values += 1);
        let index = index.min(self.shelves.len() - 1);
        let shelf = &mut self.shelves[index];
        let shape = shelf.shapes.insert_full(shape).0 as u32;
        let (code, is_new) = shelf.keys.insert_full((shape, marks));
        if is_new {
            shelf.parts.push(part);
            self.extend_shifts(index);
            // Generous: the part and its shape, their entries, and the room that vectors grow into.
            self.bytes += 1100 + 3 * values * size_of::<Value>();
        }
        code as Code
    }

    pub fn part(&self, index: usize, code: Code) -> &Part {
        &self.shelf(index).parts[code as usize]
    }

    /// Every value that the part at `index` has had, in order of code.
    pub fn parts(&self, index: usize) -> &[Part] {
        &self.shelf(index).parts
    }

    pub fn marks(&self, index: usize, code: Code) -> &Marks {
        &self.shelf(index).keys[code as usize].1
    }

    /// The same number for the codes of a part that differ only in their marks.
    pub fn shape(&self, index: usize, code: Code) -> u32 {
        self.shelf(index).keys[code as usize].0
    }

    /// The code of the same shape with other marks, if it has one yet.
    pub fn remarked(&self, index: usize, code: Code, marks: Marks) -> Option<Code> {
        let shelf = self.shelf(index);
        shelf.keys.get_index_of(&(shelf.keys[code as usize].0, marks)).map(|code| code as Code)
    }

    /// Gives a code to the same shape with other marks.
    pub fn remark(&mut self, index: usize, code: Code, marks: &Marks) {
        self.intern(index, self.part(index, code).clone().with_marks(marks));
    }

    /// Brings the part's shifts up to its newest code. It has none until it holds a mark.
    fn extend_shifts(&mut self, index: usize) {
        let Shelf { parts, keys, .. } = &self.shelves[index];
        let is_pool = index + 1 == self.shelves.len();
        let stamps = |code: usize| StampSet::of(&keys[code].1, is_pool && parts[code] != Part::Vacant, self.floor);
        if !stamps(parts.len() - 1).is_empty() && self.marked.iter().all(|(part, _)| *part != index) {
            self.marked.push((index, ShiftTable::default()));
        }
        let Some((_, shifts)) = self.marked.iter_mut().find(|(part, _)| *part == index) else { return };
        for code in shifts.len()..parts.len() {
            let (shape, marks) = &keys[code];
            let find = |marks| keys.get_index_of(&(*shape, marks)).map(|code| code as Code);
            shifts.add(marks, stamps(code), self.floor, find);
        }
    }

    fn shelf(&self, index: usize) -> &Shelf {
        &self.shelves[index.min(self.shelves.len() - 1)]
    }
}
