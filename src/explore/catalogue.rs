//! Small codes for the parts of states.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::compile::Value;
use crate::machine::{Machine, Marks, Part};

/// One value of one part of a state. Each thread and each register has its own codes, and the
/// places of the pool share theirs, with 0 for a vacant one.
pub(crate) type Code = u32;

/// A bit for each timestamp in a part, from the one just above the floor.
pub(super) type StampSet = u64;
/// In a `StampSet`: the part is or holds a pooled object, or holds a timestamp that has no bit.
pub(super) const INTRICATE: StampSet = 1 << 63;

pub(super) struct Catalogue {
    shelves: Vec<Shelf>,
    /// Whether any part holds a timestamp or a pooled object.
    pub has_marks: bool,
    pub bytes: usize,
    floor: i64,
}

#[derive(Default)]
struct Shelf {
    parts: Vec<Part>,
    shapes: IndexSet<Part, FxBuildHasher>,
    /// Each code's shape and marks, so that a renaming needs only a look-up.
    keys: IndexSet<(u32, Marks), FxBuildHasher>,
    stamp_sets: Vec<StampSet>,
}

impl Catalogue {
    /// The parts of the first initial state get code 0.
    pub fn new(machine: &Machine) -> Self {
        let shelves = (0..=machine.world.pool_start()).map(|_| Shelf::default()).collect();
        let mut catalogue = Self { shelves, has_marks: false, bytes: 0, floor: machine.numbering.floor };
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
        self.has_marks |= !marks.is_empty();
        let last = self.shelves.len() - 1;
        let shelf = &mut self.shelves[index.min(last)];
        let shape = shelf.shapes.insert_full(shape).0 as u32;
        let has_objects = !marks.objects.is_empty() || matches!(part, Part::Object(_));
        let bit = |stamp: &i64| {
            u32::try_from(stamp - self.floor - 1).ok().filter(|&bit| bit < 60).map_or(INTRICATE, |bit| 1 << bit)
        };
        let stamp_set =
            marks.stamps.iter().map(bit).fold(if has_objects { INTRICATE } else { 0 }, |set, bit| set | bit);
        let (code, is_new) = shelf.keys.insert_full((shape, marks));
        if is_new {
            shelf.parts.push(part);
            shelf.stamp_sets.push(stamp_set);
            // Generous: the part and its shape, their entries, and the room that vectors grow into.
            self.bytes += 900 + 3 * values * size_of::<Value>();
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

    #[inline]
    pub fn stamp_set(&self, index: usize, code: Code) -> StampSet {
        self.shelf(index).stamp_sets[code as usize]
    }

    /// The code of the same shape with other marks, if it has one yet.
    pub fn remarked(&self, index: usize, code: Code, marks: Marks) -> Option<Code> {
        let shelf = self.shelf(index);
        shelf.keys.get_index_of(&(shelf.keys[code as usize].0, marks)).map(|code| code as Code)
    }

    fn shelf(&self, index: usize) -> &Shelf {
        &self.shelves[index.min(self.shelves.len() - 1)]
    }
}
