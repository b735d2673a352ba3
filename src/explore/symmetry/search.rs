//! The breadth-first search of orbits. They are few, so it is plain and keeps its edges.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Permutation;
use super::closure::{ClosedTables, Setback};
use super::order::{Class, Orderer};
use super::swap::Swap;
use crate::explore::stepper::Codes;
use crate::explore::tables::Tables;
use crate::explore::{Budget, Code, Exhausted, Lease, Progress, StateId, Steps};
use crate::machine::{Crowd, Facts, Machine, Memory, Thread};

/// How many orbits a call of `advance` expands.
const BATCH: usize = 200;
/// Threads that prove unlike within this many orbits are parted, and the search starts again.
const EARLY: usize = 1000;

/// An edge, and where each thread then goes in the stored state.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub to: StateId,
    pub actor: u16,
    pub alternative: u16,
    pub permutation: Permutation,
}

pub(crate) struct Orbits<'a> {
    pub(super) tables: ClosedTables<'a>,
    pub(super) orderer: Orderer,
    pub(super) states: IndexSet<Box<[Code]>, FxBuildHasher>,
    /// For each of the world's initial states, its orbit and where its threads are in that.
    pub(super) initial: Vec<(StateId, Permutation)>,
    arcs: Vec<Arc>,
    /// Where the arcs of each expanded orbit end.
    ends: Vec<usize>,
    guess: Guess,
    lease: Lease<'a>,
    /// It counts orbits as states.
    pub progress: Progress,
}

#[derive(Clone)]
struct Guess {
    /// How many ways there must be to arrange the like threads.
    least_order: u64,
    unlike: Vec<[usize; 2]>,
    /// Whether lists of threads are taken to be wait sets, and not queues.
    has_sets: bool,
}

impl<'a> Orbits<'a> {
    /// None unless there seem to be `least_order` ways to arrange like threads.
    pub fn new(machine: Machine<'a>, least_order: u64, budget: &'a Budget<'a>) -> Option<Self> {
        Self::with(machine, Guess { least_order, unlike: Vec::new(), has_sets: true }, budget)
    }

    fn with(machine: Machine<'a>, guess: Guess, budget: &'a Budget<'a>) -> Option<Self> {
        if machine.model.memory == Memory::C11 {
            return None;
        }
        let (mut classes, mut swaps): (Vec<Class>, Vec<Swap>) = Default::default();
        for thread in 0..machine.thread_count() {
            let joined = classes.iter_mut().find_map(|class| {
                let is_unlike = class.threads.iter().any(|&other| guess.unlike.contains(&[other, thread]));
                let pair = Some([*class.threads.last()?, thread]).filter(|_| !is_unlike)?;
                Some((Swap::guess(&machine, pair, guess.has_sets)?, class))
            });
            let Some((swap, class)) = joined else {
                classes.push(Class { threads: vec![thread], swaps: Vec::new() });
                continue;
            };
            class.threads.push(thread);
            class.swaps.push(swaps.len());
            swaps.push(swap);
        }
        let order: u64 = classes.iter().flat_map(|class| 1..=class.threads.len() as u64).product();
        let tables = (order >= guess.least_order).then(|| ClosedTables {
            machine,
            budget,
            tables: Tables::new(&machine),
            swaps,
        })?;
        let (orderer, lease) = (Orderer::new(&tables, classes, guess.has_sets), budget.empty_lease());
        let (states, initial, arcs, ends, progress) = Default::default();
        Some(Self { tables, orderer, states, initial, arcs, ends, guess, lease, progress })
    }

    /// Expands some more orbits. False if the threads turn out not to be alike.
    pub fn advance(&mut self) -> Result<bool, Exhausted> {
        let ClosedTables { machine, budget, .. } = self.tables;
        budget.tick("searching by symmetry", self.progress.states)?;
        if self.progress.states > budget.max_states {
            return Err(Exhausted::States(budget.max_states));
        }
        match self.expand_some() {
            Ok(()) => Ok(true),
            Err(Setback::Unlike(pair)) if self.states.len() < EARLY || self.guess.has_sets && self.has_long_list() => {
                let mut guess = self.guess.clone();
                if guess.has_sets && self.has_long_list() {
                    guess.has_sets = false
                } else {
                    guess.unlike.push(pair)
                }
                Ok(Self::with(machine, guess, budget).map(|again| *self = again).is_some())
            }
            Err(Setback::Unlike(_) | Setback::Stopped) => Ok(false),
            Err(Setback::Exhausted(exhausted)) => Err(exhausted),
        }
    }

    pub fn steps(&self) -> Steps<'_> {
        self.tables.steps()
    }

    pub fn budget(&self) -> &'a Budget<'a> {
        self.tables.budget
    }

    /// Ids are below this, in order of distance from the start.
    pub fn count(&self) -> usize {
        self.states.len()
    }

    pub fn initial(&self) -> impl Iterator<Item = (StateId, Permutation)> {
        self.initial.iter().copied()
    }

    #[inline]
    pub fn code(&self, state: StateId, part: usize) -> Code {
        self.states[state as usize].get(part).copied().unwrap_or(0)
    }

    pub fn codes(&self, state: StateId) -> impl Iterator<Item = Code> {
        self.states[state as usize].iter().copied()
    }

    pub fn threads(&self, state: StateId) -> impl Iterator<Item = &Thread> + Clone {
        let thread = move |index| self.tables.tables.catalogue.part(index, self.code(state, index)).thread();
        (0..self.tables.machine.thread_count()).map(thread)
    }

    #[inline]
    pub fn arcs(&self, state: StateId) -> &[Arc] {
        let start = (state as usize).checked_sub(1).and_then(|before| self.ends.get(before)).map_or(0, |&end| end);
        self.ends.get(state as usize).map_or(&[], |&end| &self.arcs[start..end])
    }

    pub fn facts(&self, from: StateId, arc: &Arc) -> &Facts {
        self.steps().facts(arc.actor.into(), arc.alternative.into(), |part| self.code(from, part))
    }

    /// The threads that are like any of these, a bit each.
    pub fn like(&self, threads: u16) -> u16 {
        let classes = self.orderer.classes.iter().map(|class| class.threads.iter().fold(0, |all, it| all | 1 << it));
        classes.filter(|class| class & threads != 0).fold(0, |all, class| all | class)
    }

    fn expand_some(&mut self) -> Result<(), Setback> {
        for state in &self.tables.machine.world.initial[self.initial.len()..] {
            let codes = self.codes_of(state);
            let stored = self.store(codes)?;
            self.initial.push(stored);
        }
        for from in self.ends.len()..self.states.len().min(self.ends.len() + BATCH) {
            let codes = Codes::from_slice(&self.states[from]);
            for actor in 0..self.tables.tables.actors.len() {
                for (alternative, next) in self.tables.successors(actor, &codes)? {
                    let (to, permutation) =
                        if next == codes { (from as StateId, Permutation::IDENTITY) } else { self.store(next)? };
                    self.arcs.push(Arc { to, actor: actor as u16, alternative: alternative as u16, permutation });
                }
            }
            self.ends.push(self.arcs.len());
            let crowd = Crowd::largest(self.threads(from as StateId).map(Thread::seat));
            let has_fault = self.threads(from as StateId).any(Thread::has_fault);
            self.progress.most_critical = self.progress.most_critical.max(crowd.size);
            self.progress.has_fault |= has_fault;
        }
        (self.progress.states, self.progress.transitions) = (self.states.len() as u64, self.arcs.len() as u64);
        self.progress.is_complete = self.ends.len() == self.states.len();
        let each = 64 + self.states.last().map_or(0, |codes| size_of_val(&codes[..]));
        let bytes = each * self.states.len() + size_of::<Arc>() * self.arcs.capacity() + 2 * self.tables.tables.bytes();
        Ok(self.lease.resize(bytes)?)
    }

    pub(super) fn codes_of(&mut self, state: &crate::machine::State) -> Codes {
        let parts = state.parts.iter().cloned().enumerate();
        parts.map(|(index, part)| self.tables.tables.catalogue.intern(index, part)).collect()
    }

    fn store(&mut self, codes: Codes) -> Result<(StateId, Permutation), Setback> {
        let (sorted, permutation) = self.orderer.sorted(&mut self.tables, codes)?;
        let id = self.states.get_index_of(&sorted[..]).unwrap_or_else(|| self.states.insert_full(sorted[..].into()).0);
        Ok((id as StateId, permutation))
    }

    /// Whether some list has had two threads, so that it matters whether lists are sets.
    fn has_long_list(&self) -> bool {
        let parts = (0..=self.tables.machine.world.pool_start()).flat_map(|part| self.steps().parts(part));
        let mut values = parts.flat_map(super::swap::values);
        values.any(|value| crate::program::ThreadList::of(value).is_some_and(|list| list.iter().count() > 1))
    }
}
