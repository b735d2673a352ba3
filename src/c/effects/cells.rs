//! Places in memory, merged wherever two may be the same (Steensgaard's method).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

/// A variable, a field, or all the elements of an array.
///
/// With no types to go by, every cell has *contents*: what it points to, the elements of the array that it is, or the
/// body of the struct that it is. Fields hang from a body. So copying any value merges two cells' contents.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::c) struct Cell(u32);

/// The field's name, or None for the contents.
type Part = Option<Rc<str>>;

#[derive(Default)]
pub(super) struct Cells {
    merged_into: Vec<Cell>,
    sizes: Vec<u32>,
    parts: Vec<FxHashMap<Part, Cell>>,
}

impl Cells {
    pub fn fresh(&mut self) -> Cell {
        let cell = Cell(self.parts.len() as u32);
        self.merged_into.push(cell);
        self.sizes.push(1);
        self.parts.push(FxHashMap::default());
        cell
    }

    pub fn contents(&mut self, cell: Cell) -> Cell {
        self.part(cell, None)
    }

    pub fn field(&mut self, object: Cell, name: &Rc<str>) -> Cell {
        let body = self.contents(object);
        self.part(body, Some(name.clone()))
    }

    pub fn known_part(&self, whole: Cell, part: &Part) -> Option<Cell> {
        self.parts[self.class(whole).0 as usize].get(part).map(|&cell| self.class(cell))
    }

    pub fn pointer_to(&mut self, target: Cell) -> Cell {
        let pointer = self.fresh();
        self.parts[pointer.0 as usize].insert(None, target);
        pointer
    }

    /// Records that one cell may be given the other's value.
    pub fn copy(&mut self, to: Cell, from: Cell) {
        let (to, from) = (self.contents(to), self.contents(from));
        self.merge(to, from);
    }

    pub fn merge(&mut self, one: Cell, other: Cell) {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            let mut pair = [one, other].map(|cell| self.class(cell).0 as usize);
            pair.sort_by_key(|&index| self.sizes[index]);
            let [lost, kept] = pair;
            if lost == kept {
                continue;
            }
            self.merged_into[lost] = Cell(kept as u32);
            self.sizes[kept] += self.sizes[lost];
            for (part, cell) in std::mem::take(&mut self.parts[lost]) {
                pending.extend(self.parts[kept].insert(part, cell).map(|known| (known, cell)));
            }
        }
    }

    /// The one cell that stands for all that are merged with this.
    pub fn class(&self, mut cell: Cell) -> Cell {
        while self.merged_into[cell.0 as usize] != cell {
            cell = self.merged_into[cell.0 as usize];
        }
        cell
    }

    pub fn reachable(&self, roots: &[Cell]) -> FxHashSet<Cell> {
        let (mut found, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(cell) = pending.pop().map(|cell| self.class(cell)) {
            if found.insert(cell) {
                pending.extend(self.parts[cell.0 as usize].values());
            }
        }
        found
    }

    /// Each class, with one of its parts.
    pub fn links(&self) -> impl Iterator<Item = (Cell, Cell)> {
        self.classes().flat_map(move |whole| self.parts_of(whole).map(move |(_, part)| (whole, part)))
    }

    /// Each struct, with one of its fields.
    pub fn fields(&self) -> impl Iterator<Item = (Cell, Cell)> {
        self.classes().flat_map(move |whole| {
            let body = self.parts[whole.0 as usize].get(&None).map(|&body| self.class(body));
            let parts = body.into_iter().flat_map(move |body| self.parts_of(body));
            parts.filter(|(name, _)| name.is_some()).map(move |(_, field)| (whole, field))
        })
    }

    fn classes(&self) -> impl Iterator<Item = Cell> {
        (0..self.parts.len() as u32).map(Cell).filter(|&cell| self.merged_into[cell.0 as usize] == cell)
    }

    fn parts_of(&self, class: Cell) -> impl Iterator<Item = (&Part, Cell)> {
        self.parts[class.0 as usize].iter().map(|(name, &part)| (name, self.class(part)))
    }

    fn part(&mut self, whole: Cell, part: Part) -> Cell {
        let whole = self.class(whole).0 as usize;
        self.parts[whole].get(&part).copied().unwrap_or_else(|| {
            let fresh = self.fresh();
            self.parts[whole].insert(part, fresh);
            fresh
        })
    }
}
