//! The successors of a packed state, and the learning that makes them known.

use smallvec::SmallVec;

use super::layout::Layout;
use super::shortcuts::{Entry, Shortcuts};
use super::tables::Tables;
use super::{Code, Steps};
use crate::machine::{Machine, Marks, Refinement, Stop};

pub(super) struct Stepper<'a> {
    pub machine: Machine<'a>,
    pub tables: Tables,
    pub layout: Layout,
    pub shortcuts: Shortcuts,
    /// The largest code that each part has had in a state.
    largest: Vec<Code>,
}

/// What must be learnt before a state's successors are known.
pub(super) enum Lack {
    Step {
        actor: usize,
        codes: Vec<Code>,
    },
    Part {
        index: usize,
        like: Code,
        marks: Marks,
    },
    /// A field of the layout is too narrow for this code.
    Room {
        index: usize,
        code: Code,
    },
    /// The step counts through a gap between timestamps.
    RealValues,
}

/// The packed states that one step leads to, each with the number of its alternative.
#[derive(Default)]
pub(super) struct Successors {
    words: SmallVec<[u64; 16]>,
    alternatives: SmallVec<[u16; 8]>,
}

impl Successors {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.alternatives.len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize, words: usize) -> (u16, &[u64]) {
        (self.alternatives[index], &self.words[index * words..][..words])
    }

    /// Adds a state, and lends it out to be changed.
    #[inline(always)]
    pub fn add(&mut self, alternative: usize, state: impl Iterator<Item = u64>) -> &mut [u64] {
        let start = self.words.len();
        self.alternatives.push(alternative as u16);
        for word in state {
            self.words.push(word);
        }
        &mut self.words[start..]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.words.clear();
        self.alternatives.clear();
    }
}

/// How often one step may widen the gaps between timestamps. One that needs more counts through them.
pub(super) const MAX_WIDENINGS: usize = 6;

/// The codes of a state's parts, up to the last that may not be 0.
pub(super) type Codes = SmallVec<[Code; 32]>;

impl<'a> Stepper<'a> {
    /// Also returns the initial states, packed end to end.
    pub fn new(machine: Machine<'a>) -> (Self, Vec<u64>) {
        let mut tables = Tables::new(&machine);
        let mut largest = vec![0; machine.world.pool_start() + machine.world.pool_size()];
        let mut intern = |(index, part)| {
            let code = tables.catalogue.intern(index, part);
            largest[index] = code.max(largest[index]);
            code
        };
        let initial: Vec<Vec<Code>> = machine
            .world
            .initial
            .iter()
            .map(|state| state.parts.iter().cloned().enumerate().map(&mut intern).collect())
            .collect();
        let layout = Layout::holding(&largest, tables.actors.len());
        let mut packed = vec![0; initial.len() * layout.words];
        for (codes, state) in initial.iter().zip(packed.chunks_mut(layout.words)) {
            layout.pack(|part| codes[part], state);
        }
        let shortcuts = Shortcuts::new(&tables, &layout);
        (Self { machine, tables, layout, shortcuts, largest }, packed)
    }

    #[inline]
    pub fn steps(&self) -> Steps<'_> {
        Steps { machine: self.machine, tables: &self.tables }
    }

    pub fn bytes(&self) -> usize {
        self.tables.bytes() + self.shortcuts.bytes()
    }

    /// Takes the step of `entry` from `state`. False if that needs `successors`.
    #[inline(always)]
    pub fn take_shortcut<const WORDS: usize>(&self, entry: Entry, state: &[u64], next: &mut [u64]) -> bool {
        let footprint = self.shortcuts.footprint(entry);
        self.shortcuts.apply::<WORDS>(entry, state, next);
        footprint.is_known() && (!footprint.drops_stamp() || self.close_gaps::<WORDS>(next).is_some())
    }

    /// Replaces `found` with the successors of `state` by `actor`. On failure it is left empty.
    #[inline(never)]
    pub fn successors<const WORDS: usize>(
        &self,
        actor: usize,
        state: &[u64],
        found: &mut Successors,
    ) -> Result<(), Lack> {
        found.clear();
        if self.looked_up::<WORDS>(actor, state, 0, found).is_some() {
            return Ok(());
        }
        found.clear();
        self.renamed_successors(actor, &self.unpack(state), found).inspect_err(|_| found.clear())
    }

    /// Learns what `successors` lacks for this state. False if that takes a wider layout.
    pub fn learn(&mut self, actor: usize, state: &[u64]) -> Result<bool, Stop> {
        loop {
            match self.successors::<0>(actor, state, &mut Successors::default()) {
                Ok(()) => return Ok(true),
                Err(Lack::Step { actor, codes }) => {
                    self.tables.learn(&self.machine, actor, &codes)?;
                    let thread = codes[self.tables.actors[actor].thread];
                    self.shortcuts.refresh(&self.tables, &self.layout, actor, thread);
                }
                Err(Lack::Part { index, like, marks }) => self.tables.catalogue.remark(index, like, &marks),
                Err(Lack::Room { index, code }) => {
                    self.largest[index] = code.max(self.largest[index]);
                    return Ok(false);
                }
                Err(Lack::RealValues) => return Err(Stop::Refine(Refinement::RealValues)),
            }
        }
    }

    /// A layout with room for every code so far.
    pub fn wider_layout(&mut self) -> Layout {
        for &part in &self.layout.active {
            let known = self.tables.catalogue.parts(part).len() as Code - 1;
            self.largest[part] = self.largest[part].max(known.min(self.layout.fields[part].mask));
        }
        Layout::holding(&self.largest, self.tables.actors.len())
    }

    pub fn adopt(&mut self, layout: Layout) {
        self.shortcuts = Shortcuts::new(&self.tables, &layout);
        self.layout = layout;
    }

    /// The codes of `state`, without the vacant places at the end of the pool.
    fn unpack(&self, state: &[u64]) -> Codes {
        let pool = self.machine.world.pool_start();
        let mut codes = Codes::from_elem(0, self.layout.active.last().map_or(pool, |last| pool.max(last + 1)));
        self.layout.unpack(state, &mut codes);
        while codes.len() > pool && codes.last() == Some(&0) {
            codes.pop();
        }
        codes
    }
}
