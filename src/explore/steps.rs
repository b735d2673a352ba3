//! What a search has learnt of each thread's steps, whichever way it stores its states.

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::Code;
use super::tables::Tables;
use crate::machine::{Actor, Bound, Facts, Machine, Part, State};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(crate) struct Steps<'a> {
    pub(super) machine: Machine<'a>,
    pub(super) tables: &'a Tables,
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

impl<'a> Steps<'a> {
    pub fn machine(self) -> Machine<'a> {
        self.machine
    }

    pub fn actors(self) -> &'a [Actor] {
        &self.tables.actors
    }

    /// The bounds that some step touched.
    pub fn bounds(self) -> &'a IndexSet<Bound> {
        &self.tables.bounds
    }

    /// Every value that one part of the state has had, by code.
    pub fn parts(self, index: usize) -> &'a [Part] {
        self.tables.catalogue.parts(index)
    }

    /// Calls `visit` on each step that `actor` has taken.
    pub fn visit(self, actor: usize, mut visit: impl FnMut(KnownStep)) {
        let thread = self.actors()[actor].thread;
        for code in 0..self.parts(thread).len() as Code {
            self.tables.visit_leaves(self.tables.root(actor, code), &mut |path, leaf| {
                let seen: SmallVec<[_; 4]> = [(thread, code)].iter().chain(path).copied().collect();
                for (alternative, left) in leaf.moves.iter().enumerate() {
                    let facts = leaf.facts.get(alternative).unwrap_or(&NO_FACTS);
                    visit(KnownStep { seen: &seen, left, span: leaf.span, facts });
                }
            });
        }
    }

    /// The facts of each way in which `actor` can step from a state, or none if there is nothing to say.
    #[inline]
    pub fn all_facts(self, actor: usize, code_of: impl Fn(usize) -> Code) -> &'a [Facts] {
        self.tables.leaf(actor, code_of).map_or(&[], |leaf| &leaf.facts)
    }

    #[inline]
    pub fn facts(self, actor: usize, alternative: usize, code_of: impl Fn(usize) -> Code) -> &'a Facts {
        self.all_facts(actor, code_of).get(alternative).unwrap_or(&NO_FACTS)
    }

    pub fn state(self, codes: impl Iterator<Item = Code>) -> State {
        let parts = codes.enumerate().map(|(part, code)| self.tables.catalogue.part(part, code));
        State { parts: parts.take_while(|part| **part != Part::Vacant).cloned().collect() }
    }
}
