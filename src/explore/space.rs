//! The states that a search has found, as a graph whose edges are worked out on demand.

use crate::machine::{Facts, State};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::Code;
use super::budget::{Budget, Exhausted, Lease};
use super::footprint::Footprint;
use super::layout::{Layout, for_words, words};
use super::memo::Memo;
use super::pages::Pages;
use super::stepper::{Stepper, Successors};
use super::store::{Store, hash};
use crate::machine::{Action, Actor, Bound, Machine, Part};
use crate::source::Span;

/// A slot of the store. Ids are below [`Space::id_limit`], and not every one is a state.
pub(crate) type StateId = u32;

#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(super) stepper: &'a Stepper<'a>,
    pub(super) store: &'a Store<'a>,
    pub(super) initial: &'a [u64],
    pub(super) memo: Option<&'a Memo<'a>>,
    pub budget: &'a Budget<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub to: StateId,
    /// An index into [`Space::actors`].
    pub actor: u16,
    pub alternative: u16,
}

/// One entry of an actor's step table. Parts are given by index and code.
pub(crate) struct KnownStep<'a> {
    /// The parts that it looks at, its thread first.
    pub seen: &'a [(usize, Code)],
    /// The parts that it changes, its thread last.
    pub left: &'a [(u32, Code)],
    pub span: Option<Span>,
    pub facts: &'a Facts,
}

static NO_FACTS: Facts =
    Facts { blocked: None, gets_on: false, defers: false, is_chance: false, loses_update: false, plain: Vec::new() };

/// A state as it is stored.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    words: &'a [u64],
    layout: &'a Layout,
}

impl Packed<'_> {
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

    pub fn actors(&self) -> &'a [Actor] {
        &self.stepper.tables.actors
    }

    #[inline]
    pub fn actor(&self, edge: Edge) -> Actor {
        self.actors()[edge.actor as usize]
    }

    pub fn action(&self, edge: Edge) -> Action {
        Action { actor: self.actors()[edge.actor as usize], alternative: edge.alternative.into() }
    }

    /// The bounds that some step touched.
    pub fn bounds(&self) -> &'a IndexSet<Bound> {
        &self.stepper.tables.bounds
    }

    /// Every value that one part of the state has had, by code.
    pub fn parts(&self, index: usize) -> &'a [Part] {
        self.stepper.tables.catalogue.parts(index)
    }

    /// Calls `visit` on each step that `actor` has taken.
    pub fn visit_steps(&self, actor: usize, mut visit: impl FnMut(KnownStep)) {
        let (tables, thread) = (&self.stepper.tables, self.actors()[actor].thread);
        for code in 0..self.parts(thread).len() as Code {
            tables.visit_leaves(tables.root(actor, code), &mut |path, leaf| {
                let seen: SmallVec<[_; 4]> = [(thread, code)].iter().chain(path).copied().collect();
                for (alternative, left) in leaf.moves.iter().enumerate() {
                    let facts = leaf.facts.get(alternative).unwrap_or(&NO_FACTS);
                    visit(KnownStep { seen: &seen, left, span: leaf.span, facts });
                }
            });
        }
    }

    /// The facts of each way in which `actor` can step from `state`, or none if there is nothing to say.
    #[inline]
    pub fn all_facts(&self, state: Packed, actor: usize) -> &'a [Facts] {
        self.stepper.tables.leaf(actor, |part| state.code(part) as Code).map_or(&[], |leaf| &leaf.facts)
    }

    #[inline]
    pub fn facts(&self, from: Packed, edge: Edge) -> &'a Facts {
        self.all_facts(from, edge.actor.into()).get(usize::from(edge.alternative)).unwrap_or(&NO_FACTS)
    }

    /// Whether the edges out of a state are all that it has: no bound cut a step, and the search got to each target.
    pub fn has_all_edges(&self, id: StateId) -> bool {
        let (state, words, mut found) = (self.state(id), self.store.words, Successors::default());
        (0..self.actors().len()).all(|actor| {
            self.stepper.tables.leaf(actor, |part| state.code(part) as Code).is_some_and(|leaf| !leaf.is_cut)
                && self.stepper.successors::<0>(actor, state.words, &mut found).is_ok()
                && (0..found.len())
                    .map(|it| found.get(it, words).1)
                    .all(|to| self.store.find::<0>(to, hash(to)).is_some())
        })
    }

    pub fn unpacked(&self, id: StateId) -> State {
        let state = self.state(id);
        let parts = (0..self.stepper.layout.fields.len()).map(|part| &self.parts(part)[state.code(part)]);
        State { parts: parts.take_while(|part| **part != Part::Vacant).cloned().collect() }
    }

    /// Whether any thread has let others reach an object that it made.
    pub fn has_pooled_objects(&self) -> bool {
        self.parts(self.machine().world.pool_start()).len() > 1
    }

    pub fn state_count(&self) -> usize {
        self.store.len()
    }

    pub fn id_limit(&self) -> usize {
        self.store.capacity()
    }

    /// A zero for each id, charged to the budget.
    pub fn marks(&self) -> Result<(Pages<u32>, Lease<'a>), Exhausted> {
        let lease = self.budget.lease(self.id_limit() * size_of::<u32>())?;
        Ok((Pages::zeroed(self.id_limit()).ok_or(self.budget.out_of_memory())?.huge(), lease))
    }

    /// In the order of the world's initial states.
    pub fn initial(&self) -> Vec<StateId> {
        let find = |state| self.store.find::<0>(state, hash(state)).expect("the initial states are stored first");
        self.initial.chunks(self.store.words).map(|state| find(state) as StateId).collect()
    }

    pub fn states(&self) -> impl Iterator<Item = (StateId, Packed<'a>)> + use<'a> {
        let (store, layout) = (self.store, &self.stepper.layout);
        (0..self.id_limit()).filter_map(move |id| Some((id as StateId, Packed { words: store.state(id)?, layout })))
    }

    pub fn states_in(&self, set: &FixedBitSet) -> impl Iterator<Item = (StateId, Packed<'a>)> {
        set.ones().map(|id| (id as StateId, self.state(id as StateId)))
    }

    #[inline]
    pub fn state(&self, id: StateId) -> Packed<'a> {
        Packed { words: self.store.state(id as usize).expect("an id is that of a state"), layout: &self.stepper.layout }
    }

    /// Adds to `edges` those out of `from` that `keeps` allows, in order of actor. It is given the
    /// target's state, whose id is not known yet. An edge to a state that the search did not get to is left out.
    #[inline]
    pub fn edges(&self, from: StateId, keeps: impl Fn(Edge, Packed) -> bool, edges: &mut Vec<Edge>) {
        for_words!(self.store.words, self.edges_in(from, keeps, edges));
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
