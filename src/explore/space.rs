//! The states that a search has found, as a graph whose edges are worked out on demand.

use super::PackedNodes;
use smallvec::SmallVec;

use super::budget::Budget;
use super::footprint::Footprint;
use super::layout::{Layout, for_words, words};
use super::memo::Memo;
use super::stepper::{Stepper, Successors};
use super::store::{Store, hash};
use super::{Code, Edge, Graph, Schedule, StateId, Steps, ThreadGraph};
use crate::machine::{Action, Facts, Machine, Part, State, Thread};

/// The id of a state is its slot in the store.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(super) stepper: &'a Stepper<'a>,
    pub(super) store: &'a Store<'a>,
    pub(super) initial: &'a [u64],
    pub(super) memo: Option<&'a Memo<'a>>,
    pub budget: &'a Budget<'a>,
}

/// A state as it is stored.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    words: &'a [u64],
    layout: &'a Layout,
}

impl<'a> Packed<'a> {
    #[inline]
    pub(super) fn new(words: &'a [u64], layout: &'a Layout) -> Self {
        Self { words, layout }
    }

    /// The code of one part. Part `t` is thread `t`.
    #[inline]
    pub fn code(self, part: usize) -> usize {
        self.layout.fields[part].get::<0>(self.words) as usize
    }
}

impl<'a> Space<'a> {
    pub fn machine(&self) -> Machine<'a> {
        self.stepper.machine
    }

    /// Every value that one part of the state has had, by code.
    pub fn parts(&self, index: usize) -> &'a [Part] {
        self.stepper.tables.catalogue.parts(index)
    }

    #[inline]
    pub fn facts(&self, from: Packed, edge: Edge) -> &'a Facts {
        self.steps().facts(edge.actor.into(), edge.alternative.into(), |part| from.code(part) as Code)
    }

    /// Whether the edges out of a state are all that it has: no bound cut a step, and the search got to each target.
    pub fn has_all_edges(&self, id: StateId) -> bool {
        let (state, words, mut found) = (self.state(id), self.store.words, Successors::default());
        (0..self.steps().actors().len()).all(|actor| {
            self.stepper.tables.leaf(actor, |part| state.code(part) as Code).is_some_and(|leaf| !leaf.is_cut)
                && self.stepper.successors::<0>(actor, state.words, &mut found).is_ok()
                && (0..found.len())
                    .map(|it| found.get(it, words).1)
                    .all(|to| self.store.find::<0>(to, hash(to)).is_some())
        })
    }

    pub fn unpacked(&self, id: StateId) -> State {
        let state = self.state(id);
        self.steps().state((0..self.stepper.layout.fields.len()).map(|part| state.code(part) as Code))
    }

    /// Whether some threads are kept from taking steps.
    pub fn has_resting_threads(&self) -> bool {
        self.stepper.tables.active < self.machine().thread_count()
    }

    /// Whether any thread has let others reach an object that it made.
    pub fn has_pooled_objects(&self) -> bool {
        self.parts(self.machine().world.pool_start()).len() > 1
    }

    fn edges_in<const WORDS: usize>(&self, from: StateId, keeps: impl Fn(Edge, Packed) -> bool, edges: &mut Vec<Edge>) {
        let words = words::<WORDS>(self.store.words);
        let (state, stepper) = (&self.state(from).words[..words], self.stepper);
        // Every target is prefetched before any is looked up.
        let mut targets: SmallVec<[u64; 32]> = SmallVec::new();
        let (first, mut found) = (edges.len(), Successors::default());
        let (mut narrow, mut wide) = ([0; WORDS], vec![0; if WORDS == 0 { words } else { 0 }]);
        let next = if WORDS == 0 { &mut wide[..] } else { &mut narrow[..] };
        for (actor, lane) in stepper.shortcuts.lanes.iter().enumerate() {
            let entry = lane.entry::<WORDS>(state);
            let is_shortcut = stepper.take_shortcut::<WORDS>(entry, state, next);
            if !is_shortcut {
                if stepper.shortcuts.footprint(entry) == Footprint::NONE {
                    continue;
                }
                self.successors::<WORDS>(from, actor, &mut found);
            }
            for index in 0..if is_shortcut { 1 } else { found.len() } {
                let (alternative, target) = if is_shortcut { (0, &*next) } else { found.get(index, words) };
                let edge = Edge { to: 0, actor: actor as u16, alternative };
                if keeps(edge, Packed { words: target, layout: &stepper.layout }) {
                    self.store.prefetch(hash(target));
                    target.iter().for_each(|word| targets.push(*word));
                    edges.push(edge);
                }
            }
        }
        let mut kept = first;
        for (position, target) in targets.chunks_exact(words).enumerate() {
            if let Some(id) = self.store.find::<WORDS>(target, hash(target)) {
                edges[kept] = Edge { to: id as StateId, ..edges[first + position] };
                kept += 1;
            }
        }
        edges.truncate(kept);
    }

    #[inline(never)]
    fn successors<const WORDS: usize>(&self, from: StateId, actor: usize, found: &mut Successors) {
        if let Some(to) = self.memo.and_then(|memo| memo.recall(from, actor)) {
            found.clear();
            found.add(0, self.state(to).words.iter().copied());
            return;
        }
        // Only a state that was never expanded can lack a step.
        let _ = self.stepper.successors::<WORDS>(actor, self.state(from).words, found);
        if let Some(memo) = self.memo
            && found.len() == 1
            && let (0, target) = found.get(0, self.store.words)
            && let Some(to) = self.store.find::<WORDS>(target, hash(target))
        {
            memo.remember(from, actor, to as StateId);
        }
    }
}

impl<'a> Graph<'a> for Space<'a> {
    type Nodes = PackedNodes;

    #[inline]
    fn steps(&self) -> Steps<'a> {
        self.stepper.steps()
    }

    fn budget(&self) -> &'a Budget<'a> {
        self.budget
    }

    fn state_count(&self) -> usize {
        self.store.len()
    }

    fn id_limit(&self) -> usize {
        self.store.capacity()
    }

    /// In the order of the world's initial states.
    fn initial(&self) -> Vec<StateId> {
        let find = |state| self.store.find::<0>(state, hash(state)).expect("the initial states are stored first");
        self.initial.chunks(self.store.words).map(|state| find(state) as StateId).collect()
    }

    #[inline]
    fn state(&self, id: StateId) -> Packed<'a> {
        Packed { words: self.store.state(id as usize).expect("an id is that of a state"), layout: &self.stepper.layout }
    }

    #[inline]
    fn edges(&self, from: StateId, keeps: impl Fn(Edge, Packed) -> bool, edges: &mut Vec<Edge>) {
        for_words!(self.store.words, self.edges_in(from, keeps, edges));
    }
}

impl<'a> ThreadGraph<'a> for Space<'a> {
    fn states(&self) -> impl Iterator<Item = (StateId, Packed<'a>)> {
        let (store, layout) = (self.store, &self.stepper.layout);
        (0..self.id_limit()).filter_map(move |id| Some((id as StateId, Packed { words: store.state(id)?, layout })))
    }

    fn thread(&self, state: Packed, index: usize) -> &'a Thread {
        self.parts(index)[state.code(index)].thread()
    }

    fn schedule(&self, start: StateId, way_in: &[Edge], cycle: Option<&[Edge]>) -> Schedule {
        let initial = self.initial().iter().position(|&id| id == start).expect("the path starts at the start");
        let action = |edge: &Edge| Action { actor: self.actor(*edge), alternative: edge.alternative.into() };
        let actions = way_in.iter().chain(cycle.unwrap_or_default()).map(action).collect();
        Schedule { initial, actions, cycle_start: cycle.map(|_| way_in.len()) }
    }
}
