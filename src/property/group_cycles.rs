//! Proves from the graph of groups that no fair cycle deadlocks or starves.
//!
//! A fair cycle of states is a path of groups. If it takes no edge, it stays in one group, where every thread rests or
//! goes round a loop of quiet steps. Otherwise it ends up going round within one strongly connected component, and each
//! thread that takes no edge there rests, or goes round quiet steps that the component's groups allow. So a component is
//! harmless if some thread can do none of these. One that is not may still have no such cycle, so this only proves.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::components::{Components, Survey, side_by_side};
use super::{Places, duties};
use crate::explore::{Code, Edge, Exhausted, Graph, GroupGraph, Packed, PackedNodes, StateId, ThreadGraph};
use crate::machine::{Actor, Deed, Phase};

pub(crate) struct GroupCycles<'a> {
    graph: GroupGraph<'a>,
    /// By code, and by region.
    places: &'a Places,
    regions: &'a Places,
    has_standstill: bool,
}

impl<'a> GroupCycles<'a> {
    pub fn new(graph: GroupGraph<'a>, places: &'a Places, regions: &'a Places) -> Self {
        let mut cycles = Self { graph, places, regions, has_standstill: false };
        let candidates = graph.states().filter(|&(_, state)| {
            regions.all(state).all(|it| it.phase.may_rest() || it.idle_loop.is_some())
                && regions.all(state).any(|it| it.phase.is_inside())
        });
        let candidates: Vec<StateId> = candidates.map(|(id, _)| id).collect();
        cycles.has_standstill =
            candidates.par_iter().any(|&id| (0..places.thread_count()).all(|thread| cycles.may_stay(id, thread)));
        cycles
    }

    pub fn may_deadlock(&self) -> Result<bool, Exhausted> {
        Ok(self.has_standstill || self.has_suspect(None)?)
    }

    pub fn may_starve(&self) -> Result<bool, Exhausted> {
        let suspects =
            || side_by_side(&self.graph, self.places.thread_count(), |thread| self.has_suspect(Some(thread)));
        Ok(self.has_standstill || suspects()?.contains(&true))
    }

    fn has_suspect(&self, starving: Option<usize>) -> Result<bool, Exhausted> {
        let mut components = Components::new(self.graph, Suspects { cycles: self, starving, is_found: false })?;
        for (id, state) in self.graph.states() {
            if components.survey.has_room_for(state) && !components.survey.is_found {
                components.explore(id)?;
            }
        }
        Ok(components.survey.is_found)
    }

    /// Whether a thread can fairly take no edge out of one group.
    fn may_stay(&self, id: StateId, thread: usize) -> bool {
        let (seed, places) = (self.regions.at(self.graph.state(id), thread), self.places.of_thread(thread));
        if seed.phase.may_rest() {
            return !seed.has_buffered_writes;
        }
        let mut steps = SmallVec::<[(Code, Code); 32]>::new();
        self.graph.visit_quiet_steps(id, thread, |from, to| {
            steps.extend((!places[from as usize].has_buffered_writes).then_some((from, to)));
        });
        has_cycle(&steps)
    }

    /// Whether a thread that takes no step of its own along the edges among `groups` can fairly go round with them.
    fn may_idle(&self, groups: &[StateId], thread: usize, flushes: bool) -> bool {
        let (seed, places) = (self.regions.at(self.graph.state(groups[0]), thread), self.places.of_thread(thread));
        if seed.phase.may_rest() {
            return flushes || !seed.has_buffered_writes;
        }
        let mut steps = FxHashSet::default();
        groups.iter().any(|&id| {
            let known = steps.len();
            self.graph.visit_quiet_steps(id, thread, |from, to| {
                let (from, to) = (&places[from as usize], &places[to as usize]);
                if from.idle_loop.is_some() && (flushes || !from.has_buffered_writes) {
                    steps.insert((from.id, to.id));
                }
            });
            steps.len() > known && has_cycle(&steps.iter().copied().collect::<Vec<_>>())
        })
    }
}

/// For a few edges. Those that lead nowhere are dropped until none does.
fn has_cycle<T: Copy + PartialEq>(edges: &[(T, T)]) -> bool {
    let mut left = SmallVec::<[(T, T); 32]>::from_slice(edges);
    while let Some(dead_end) = left.iter().rposition(|edge| left.iter().all(|next| next.0 != edge.1)) {
        left.remove(dead_end);
    }
    !left.is_empty()
}

/// Looks for a component that is not harmless, among the groups in which one thread is inside, or else nobody is in the
/// critical section.
struct Suspects<'a> {
    cycles: &'a GroupCycles<'a>,
    starving: Option<usize>,
    is_found: bool,
}

impl Suspects<'_> {
    #[inline]
    fn has_room_for(&self, state: Packed) -> bool {
        match self.starving {
            Some(thread) => self.cycles.regions.at(state, thread).inner_loop.is_some(),
            None => self.cycles.regions.all(state).all(|it| it.phase.may_rest() || it.idle_loop.is_some()),
        }
    }
}

impl Survey<PackedNodes> for Suspects<'_> {
    /// The duties that its edges do, if it has any.
    type Summary = Option<u64>;

    #[inline]
    fn keeps(&self, _: Packed, edge: Edge, to: Packed) -> bool {
        let Actor { thread, deed } = self.cycles.graph.actor(edge);
        deed != Deed::Wake && (self.starving.is_some_and(|it| it != thread) || self.has_room_for(to))
    }

    fn summarise(&self, _: Packed) -> Option<u64> {
        None
    }

    fn merge(&self, into: &mut Option<u64>, other: Option<u64>) {
        *into = Some(into.unwrap_or(0) | other.unwrap_or(0));
    }

    #[inline]
    fn add_edge(&self, done: &mut Option<u64>, _: Packed, edge: Edge, leaves_to: Option<u32>) {
        if leaves_to.is_none() {
            self.merge(done, Some(duties::done_by(self.cycles.graph.actor(edge))));
        }
    }

    fn finish(&mut self, done: Option<u64>, groups: &[StateId]) -> u32 {
        let Some(done) = done else { return 0 };
        let GroupCycles { graph, regions, .. } = self.cycles;
        let does = |thread, deed| done & duties::done_by(Actor { thread, deed }) != 0;
        let is_fair_to = |it: usize| does(it, Deed::Step) || self.cycles.may_idle(groups, it, does(it, Deed::Flush(0)));
        let has_someone_inside =
            || groups.iter().any(|&id| regions.all(graph.state(id)).any(|it| Phase::is_inside(it.phase)));
        let others = (0..regions.thread_count()).filter(|&thread| Some(thread) != self.starving);
        self.is_found |= self.starving.into_iter().chain(others).all(is_fair_to) && has_someone_inside();
        0
    }
}
