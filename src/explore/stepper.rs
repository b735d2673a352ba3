//! The successors of a packed state, and the learning that makes them known.

use smallvec::SmallVec;

use super::Code;
use super::catalogue::{INTRICATE, StampSet};
use super::layout::Layout;
use super::shortcuts::Shortcuts;
use super::tables::Tables;
use crate::machine::{Machine, Marks, Refinement, Renaming, Stop};

/// How often one step may widen the gaps between timestamps. One that needs more counts through them.
const MAX_WIDENINGS: usize = 6;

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

/// The codes of a state's parts, up to the last that may not be 0.
type Codes = SmallVec<[Code; 32]>;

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
        let layout = Layout::holding(&largest);
        let mut packed = vec![0; initial.len() * layout.words];
        for (codes, state) in initial.iter().zip(packed.chunks_mut(layout.words)) {
            layout.pack(|part| codes[part], state);
        }
        let shortcuts = Shortcuts::new(&tables, &layout);
        (Self { machine, tables, layout, shortcuts, largest }, packed)
    }

    pub fn bytes(&self) -> usize {
        self.tables.bytes() + self.shortcuts.bytes()
    }

    /// Gives `emit` each successor of `state` by `actor`, with the number of its alternative. On
    /// failure it may have given some of them.
    pub fn successors(&self, actor: usize, state: &[u64], emit: &mut impl FnMut(usize, &[u64])) -> Result<(), Lack> {
        let (catalogue, fields) = (&self.tables.catalogue, &self.layout.fields);
        let code_of = |part: usize| fields[part].get::<0>(state);
        let leaf = self.tables.leaf(actor, code_of).ok_or_else(|| self.lack_of_step(&self.unpack(state)))?;
        let mut next: SmallVec<[u64; 4]> = state.iter().copied().collect();
        if !catalogue.has_marks || (leaf.moves.len() == 1 && !self.may_widen(&leaf.increased, state)) {
            for (alternative, changes) in leaf.moves.iter().enumerate() {
                next.iter_mut().zip(state).for_each(|(word, old)| *word = *old);
                let mut changes = changes.iter().map(|&(index, code)| (index as usize, code));
                let unfit = changes.find(|&(index, code)| {
                    fields[index].flip(&mut next, (code ^ code_of(index)) & fields[index].mask);
                    !self.layout.holds(index, code)
                });
                match unfit {
                    Some((index, code)) if !catalogue.has_marks => return Err(Lack::Room { index, code }),
                    None if !catalogue.has_marks || self.is_canonical(self.stamps_in(&next)) => {
                        emit(alternative, &next)
                    }
                    _ => return self.renamed_and_packed(actor, state, emit),
                }
            }
            return Ok(());
        }
        self.renamed_and_packed(actor, state, emit)
    }

    #[inline]
    fn stamps_in(&self, state: &[u64]) -> StampSet {
        let mut stamps = 0;
        for &part in &self.layout.active {
            stamps |= self.tables.catalogue.stamp_set(part, self.layout.fields[part].get::<0>(state));
        }
        stamps
    }

    /// Whether no gap is wider than the numbering keeps, so that a renaming would change nothing.
    #[inline]
    fn is_canonical(&self, stamps: StampSet) -> bool {
        let reached = (0..self.machine.numbering.gap).fold(stamps, |reached, below| reached | stamps >> below);
        stamps & INTRICATE == 0 && reached & (reached + 1) == 0
    }

    /// Counting on from the highest timestamp enters no gap.
    fn may_widen(&self, increased: &[i64], state: &[u64]) -> bool {
        let highest =
            || self.machine.numbering.floor + i64::from(StampSet::BITS - self.stamps_in(state).leading_zeros());
        increased.iter().any(|&stamp| stamp < highest() || self.stamps_in(state) & INTRICATE != 0)
    }

    fn renamed_and_packed(
        &self,
        actor: usize,
        state: &[u64],
        emit: &mut impl FnMut(usize, &[u64]),
    ) -> Result<(), Lack> {
        let mut next: SmallVec<[u64; 4]> = state.iter().copied().collect();
        self.renamed_successors(actor, &self.unpack(state), 0, &mut |alternative, codes| {
            if let Some(index) = (0..codes.len()).find(|&index| !self.layout.holds(index, codes[index])) {
                return Err(Lack::Room { index, code: codes[index] });
            }
            self.layout.pack(|part| codes.get(part).copied().unwrap_or(0), &mut next);
            emit(alternative, &next);
            Ok(())
        })
    }

    /// Learns what `successors` lacks for this state. False if that takes a wider layout.
    pub fn learn(&mut self, actor: usize, state: &[u64]) -> Result<bool, Stop> {
        loop {
            match self.successors(actor, state, &mut |_, _| {}) {
                Ok(()) => return Ok(true),
                Err(Lack::Step { codes }) => {
                    self.tables.learn(&self.machine, actor, &codes)?;
                    let thread = codes[self.tables.actors[actor].thread];
                    self.shortcuts.refresh(&self.tables, &self.layout, actor, thread);
                }
                Err(Lack::Part { index, like, marks }) => {
                    let part = self.tables.catalogue.part(index, like).clone().with_marks(&marks);
                    self.tables.catalogue.intern(index, part);
                }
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
        Layout::holding(&self.largest)
    }

    pub fn adopt(&mut self, layout: Layout) {
        self.shortcuts = Shortcuts::new(&self.tables, &layout);
        self.layout = layout;
    }

    fn renamed_successors(
        &self,
        actor: usize,
        codes: &Codes,
        widenings: usize,
        emit: &mut dyn FnMut(usize, &Codes) -> Result<(), Lack>,
    ) -> Result<(), Lack> {
        let code_of = |part: usize| codes.get(part).copied().unwrap_or(0);
        let leaf = self.tables.leaf(actor, code_of).ok_or_else(|| self.lack_of_step(codes))?;
        for (alternative, changes) in leaf.moves.iter().enumerate() {
            let mut next = codes.clone();
            for &(index, code) in changes {
                next.resize(next.len().max(index as usize + 1), 0);
                next[index as usize] = code;
            }
            let renaming = self.renaming(&next, true);
            emit(alternative, &self.renamed(next, &renaming)?)?;
        }
        if !leaf.increased.is_empty() {
            for widening in self.renaming(codes, false).widenings(&leaf.increased, self.machine.numbering) {
                if widenings == MAX_WIDENINGS {
                    return Err(Lack::RealValues);
                }
                self.renamed_successors(actor, &self.renamed(codes.clone(), &widening)?, widenings + 1, emit)?;
            }
        }
        Ok(())
    }

    fn renaming(&self, codes: &[Code], closes_gaps: bool) -> Renaming {
        let pool = self.machine.world.pool_start();
        let marks = |index: usize| self.tables.catalogue.marks(index, codes[index]);
        Renaming::canonical(
            (0..pool).map(marks),
            |slot| marks(pool + slot as usize),
            self.machine.numbering,
            closes_gaps,
        )
    }

    fn renamed(&self, mut codes: Codes, renaming: &Renaming) -> Result<Codes, Lack> {
        let pool = self.machine.world.pool_start();
        if renaming.is_identity(codes.len() - pool) {
            return Ok(codes);
        }
        let kept: Codes = renaming.objects.iter().map(|&slot| codes[pool + slot as usize]).collect();
        codes.truncate(pool);
        codes.extend(kept);
        let catalogue = &self.tables.catalogue;
        for (index, code) in codes.iter_mut().enumerate() {
            let old = catalogue.marks(index, *code);
            if let Some(new) =
                Some(old).filter(|old| !old.is_empty()).map(|old| renaming.apply(old)).filter(|new| new != old)
            {
                let lack = || Lack::Part { index, like: *code, marks: renaming.apply(old) };
                *code = catalogue.remarked(index, *code, new).ok_or_else(lack)?;
            }
        }
        Ok(codes)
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

    fn lack_of_step(&self, codes: &[Code]) -> Lack {
        let mut codes = codes.to_vec();
        codes.resize(self.largest.len(), 0);
        Lack::Step { codes }
    }
}
