//! The tables flattened for one layout, for the steps that go one way, look at no more than one
//! register, and make no timestamp and move no object. Such a step is an exclusive-or.

use super::Code;
use super::footprint::Footprint;
use super::layout::{Field, Layout, words};
use super::tables::{Leaf, Node, Tables};

/// A row for a wider register would be mostly empty.
const WIDEST_REGISTER: u8 = 8;

pub(super) struct Shortcuts {
    pub lanes: Vec<Lane>,
    /// By entry. The first is unknown, for every row not yet made.
    footprints: Vec<Footprint>,
    /// For each entry, the words to flip.
    differences: Vec<u64>,
}

/// One step from one pair of codes.
pub(super) type Entry = u32;

/// The rows of one actor, by code of its thread.
pub(super) struct Lane {
    thread: Field,
    rows: Vec<Row>,
    /// The earlier actors that this one's steps may put to sleep: those of other threads.
    pub sleepers: Vec<usize>,
}

impl Lane {
    #[inline(always)]
    pub fn entry<const WORDS: usize>(&self, state: &[u64]) -> Entry {
        let row = self.rows.get(self.thread.get::<WORDS>(state) as usize).copied().unwrap_or_default();
        row.first_entry + row.register.get::<WORDS>(state)
    }
}

#[derive(Clone, Copy, Default)]
struct Row {
    register: Field,
    first_entry: Entry,
}

impl Shortcuts {
    pub fn new(tables: &Tables, layout: &Layout) -> Self {
        let lane = |index: usize| {
            let thread = tables.actors[index].thread;
            let earlier = 0..index.min(layout.asleep.width.into());
            let sleepers = earlier.filter(|&other| tables.actors[other].thread != thread).collect();
            Lane { thread: layout.fields[thread], rows: Vec::new(), sleepers }
        };
        let lanes = (0..tables.actors.len()).map(lane).collect();
        let mut shortcuts = Self { lanes, footprints: vec![Footprint::UNKNOWN], differences: vec![0; layout.words] };
        for (index, actor) in tables.actors.iter().enumerate() {
            for code in 0..tables.catalogue.parts(actor.thread).len() as Code {
                shortcuts.refresh(tables, layout, index, code);
            }
        }
        shortcuts
    }

    pub fn bytes(&self) -> usize {
        let rows: usize = self.lanes.iter().map(|lane| lane.rows.capacity()).sum();
        rows * size_of::<Row>() + (self.footprints.capacity() + self.differences.capacity()) * size_of::<u64>()
    }

    #[inline(always)]
    pub fn footprint(&self, entry: Entry) -> Footprint {
        self.footprints[entry as usize]
    }

    /// Takes a known step from `state`. Gaps that it leaves between timestamps stay open.
    #[inline(always)]
    pub fn apply<const WORDS: usize>(&self, entry: Entry, state: &[u64], next: &mut [u64]) {
        let words = words::<WORDS>(state.len());
        let difference = &self.differences[entry as usize * words..][..words];
        (0..words).for_each(|word| next[word] = state[word] ^ difference[word]);
    }

    /// Brings one row up to date with the tables.
    pub fn refresh(&mut self, tables: &Tables, layout: &Layout, actor: usize, code: Code) {
        let root = tables.root(actor, code);
        let register = match root {
            Node::Leaf(_) => None,
            Node::Branch { part, .. } if layout.fields[*part].width <= WIDEST_REGISTER => Some(*part),
            _ => return,
        };
        let field = register.map_or(Field::default(), |part| layout.fields[part]);
        let rows = &mut self.lanes[actor].rows;
        rows.resize(rows.len().max(code as usize + 1), Row::default());
        let row = &mut rows[code as usize];
        if row.first_entry == 0 {
            *row = Row { register: field, first_entry: self.footprints.len() as Entry };
            self.footprints.resize(self.footprints.len() + (1 << field.width), Footprint::UNKNOWN);
            self.differences.resize(self.footprints.len() * layout.words, 0);
        }
        let thread = tables.actors[actor].thread;
        for (seen, entry) in (0..=field.mask).zip(row.first_entry as usize..) {
            let node = if let Node::Branch { children, .. } = root { tables.child(children, seen) } else { root };
            if let (Node::Leaf(leaf), Footprint::UNKNOWN) = (node, self.footprints[entry]) {
                let old = |part| if part == thread { code } else { seen };
                let difference = &mut self.differences[entry * layout.words..][..layout.words];
                self.footprints[entry] = flatten(tables, layout, leaf, register, old, difference);
            }
        }
    }
}

/// Fills in `difference` if the step has a shortcut.
fn flatten(
    tables: &Tables,
    layout: &Layout,
    leaf: &Leaf,
    register: Option<usize>,
    old: impl Fn(usize) -> Code,
    difference: &mut [u64],
) -> Footprint {
    let changes = match &leaf.moves[..] {
        _ if !leaf.increased.is_empty() => return Footprint::UNKNOWN,
        [] => return Footprint::NONE,
        [changes] => changes.iter().map(|&(part, code)| (part as usize, code)),
        _ => return Footprint::UNKNOWN,
    };
    let marks = |part, code| tables.catalogue.marks(part, code);
    let keeps_objects = changes.clone().all(|(part, code)| marks(part, old(part)).objects == marks(part, code).objects);
    if !keeps_objects || !changes.clone().all(|(part, code)| layout.holds(part, code)) {
        return Footprint::UNKNOWN;
    }
    changes.clone().for_each(|(part, code)| layout.fields[part].flip::<0>(difference, old(part) ^ code));
    // A stamp that is copied from the register into the thread, say, leaves the set of stamps alone.
    let new = |part| changes.clone().find(|change| change.0 == part).map_or(old(part), |change| change.1);
    let touched = changes.clone().map(|change| change.0).chain(register);
    let is_kept = |stamp: &i64| touched.clone().any(|part| marks(part, new(part)).stamps.contains(stamp));
    let keeps_stamps = touched.clone().all(|part| marks(part, old(part)).stamps.iter().all(is_kept));
    let footprint = Footprint::local(difference.iter().any(|&word| word != 0), !keeps_stamps);
    register.map_or(footprint, |register| footprint.touching(register, new(register) != old(register)))
}
