//! The tables flattened for one layout, for the steps that go one way, look at no more than one
//! register and rename nothing. Such a step is an exclusive-or.

use super::Code;
use super::layout::{Field, Layout, OCCUPIED, words};
use super::tables::{Leaf, Node, Tables};

/// In place of a difference: the actor cannot move.
pub(super) const NO_MOVE: u64 = OCCUPIED;
/// In place of a difference: ask the tables.
pub(super) const ASK: u64 = OCCUPIED | 1;

/// A row for a wider register would be mostly empty.
const WIDEST_REGISTER: u8 = 8;

pub(super) struct Shortcuts {
    pub lanes: Vec<Lane>,
    /// For each entry, the words to flip. The first entry is `ASK`, for every row not yet made.
    differences: Vec<u64>,
}

/// The rows of one actor, by code of its thread.
pub(super) struct Lane {
    thread: Field,
    rows: Vec<Row>,
}

#[derive(Clone, Copy, Default)]
struct Row {
    register: Field,
    first_entry: u32,
}

impl Shortcuts {
    pub fn new(tables: &Tables, layout: &Layout) -> Self {
        let lanes = tables.actors.iter().map(|actor| Lane { thread: layout.fields[actor.thread], rows: Vec::new() });
        let mut shortcuts = Self { lanes: lanes.collect(), differences: vec![ASK; layout.words] };
        for (index, actor) in tables.actors.iter().enumerate() {
            for code in 0..tables.catalogue.parts(actor.thread).len() as Code {
                shortcuts.refresh(tables, layout, index, code);
            }
        }
        shortcuts
    }

    pub fn bytes(&self) -> usize {
        let rows: usize = self.lanes.iter().map(|lane| lane.rows.capacity()).sum();
        rows * size_of::<Row>() + self.differences.capacity() * size_of::<u64>()
    }

    /// What `lane`'s step flips in `state`, or `NO_MOVE` or `ASK` in the first word.
    #[inline(always)]
    pub fn difference<const WORDS: usize>(&self, lane: &Lane, state: &[u64]) -> &[u64] {
        let words = words::<WORDS>(state.len());
        let row = lane.rows.get(lane.thread.get::<WORDS>(state) as usize).copied().unwrap_or_default();
        let entry = (row.first_entry + row.register.get::<WORDS>(state)) as usize;
        &self.differences[entry * words..][..words]
    }

    /// Brings one row up to date with the tables.
    pub fn refresh(&mut self, tables: &Tables, layout: &Layout, actor: usize, code: Code) {
        let root = tables.root(actor, code);
        let register = match root {
            Node::Leaf(_) => Field::default(),
            Node::Branch { part, .. } if layout.fields[*part].width <= WIDEST_REGISTER => layout.fields[*part],
            _ => return,
        };
        let rows = &mut self.lanes[actor].rows;
        rows.resize(rows.len().max(code as usize + 1), Row::default());
        let row = &mut rows[code as usize];
        if row.first_entry == 0 {
            *row = Row { register, first_entry: (self.differences.len() / layout.words) as u32 };
            self.differences.resize(self.differences.len() + (layout.words << register.width), ASK);
        }
        let thread = tables.actors[actor].thread;
        let entries = self.differences[row.first_entry as usize * layout.words..].chunks_mut(layout.words);
        for (seen, entry) in (0..=register.mask).zip(entries) {
            let node = if let Node::Branch { children, .. } = root { tables.child(children, seen) } else { root };
            if let (Node::Leaf(leaf), ASK) = (node, entry[0]) {
                fill_entry(tables, layout, leaf, |part| if part == thread { code } else { seen }, entry);
            }
        }
    }
}

fn fill_entry(tables: &Tables, layout: &Layout, leaf: &Leaf, old: impl Fn(usize) -> Code, entry: &mut [u64]) {
    let changes = match &leaf.moves[..] {
        _ if !leaf.increased.is_empty() => return,
        [] => return entry[0] = NO_MOVE,
        [changes] => changes.iter().map(|&(part, code)| (part as usize, code)),
        _ => return,
    };
    let marks = |part, code| tables.catalogue.marks(part, code);
    let keeps_objects = changes.clone().all(|(part, code)| marks(part, old(part)).objects == marks(part, code).objects);
    // A stamp that is copied from the register into the thread, say, leaves the set of stamps alone.
    let is_kept = |stamp: &i64| changes.clone().any(|(part, code)| marks(part, code).stamps.contains(stamp));
    let keeps_stamps = changes.clone().all(|(part, _)| marks(part, old(part)).stamps.iter().all(is_kept));
    if keeps_objects && keeps_stamps && changes.clone().all(|(part, code)| layout.holds(part, code)) {
        entry.fill(0);
        changes.for_each(|(part, code)| layout.fields[part].flip(entry, old(part) ^ code));
    }
}
