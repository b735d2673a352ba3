//! Shortest paths, and among those one with the fewest context switches.
//!
//! A search runs over pairs of a state and a *stage*, so that it can ask for a path on which
//! certain things happen. It goes by actor, never by id, so the path does not depend on hashing.

use fixedbitset::FixedBitSet;

use super::Schedule;
use crate::explore::{Edge, Exhausted, Graph, StateId, ThreadGraph};

pub(super) type Stage = u16;

pub(super) struct Path {
    pub start: StateId,
    pub edges: Vec<Edge>,
}

impl Path {
    pub fn end(&self) -> StateId {
        self.edges.last().map_or(self.start, |edge| edge.to)
    }

    pub fn last_thread<'a>(&self, space: &impl Graph<'a>) -> Option<usize> {
        self.edges.last().map(|edge| space.actor(*edge).thread)
    }

    /// The schedule of a path from an initial state, followed by `cycle` if there is one.
    pub fn schedule<'a>(&self, space: &impl ThreadGraph<'a>, cycle: Option<&[Edge]>) -> Schedule {
        space.schedule(self.start, &self.edges, cycle)
    }
}

pub(super) struct Route<'a> {
    /// Each at stage 0.
    pub starts: &'a [StateId],
    /// The thread that ran just before, if any.
    pub running: Option<usize>,
    /// The stage after an edge from a state, or None if the edge may not be taken.
    pub advance: &'a dyn Fn(Stage, StateId, Edge) -> Option<Stage>,
    pub is_goal: &'a dyn Fn(Stage, StateId) -> bool,
}

/// The shortest path from an initial state to one that `is_goal`.
pub(super) fn from_start<'g>(
    space: &impl Graph<'g>,
    is_goal: impl Fn(StateId) -> bool,
) -> Result<Option<Path>, Exhausted> {
    let route =
        Route { starts: &space.initial(), running: None, advance: &|_, _, _| Some(0), is_goal: &|_, id| is_goal(id) };
    route.shortest(space)
}

/// The states that fewer than `steps` steps of the threads below `active` lead to.
pub(super) fn reached<'g>(space: &impl Graph<'g>, steps: usize, active: usize) -> Result<FixedBitSet, Exhausted> {
    let (mut near, mut lease) = (FixedBitSet::with_capacity(space.id_limit()), space.budget().empty_lease());
    let (mut level, mut edges) = (space.initial(), Vec::new());
    near.extend(level.iter().map(|&id| id as usize).filter(|_| steps > 0));
    for _ in 1..steps {
        if level.is_empty() {
            break;
        }
        let mut next = Vec::new();
        for &id in &level {
            space.edges(id, |edge, _| space.actor(edge).thread < active, &mut edges);
            next.extend(edges.drain(..).map(|edge| edge.to).filter(|&to| !near.put(to as usize)));
        }
        lease.at_least(size_of_val(&level[..]) + 2 * size_of_val(&next[..]))?;
        level = next;
    }
    Ok(near)
}

#[derive(Clone, Copy)]
struct Visit {
    id: StateId,
    /// One more than the index of the previous visit to the same state, or 0.
    same_state: u32,
    stage: Stage,
    /// The fewest context switches on a shortest path here.
    switches: u16,
    /// The threads that such a path can end with, a bit each.
    last_threads: u16,
}

impl Visit {
    fn switches_after(self, thread: usize) -> u16 {
        self.switches.saturating_add(u16::from(self.last_threads & (1 << thread) == 0))
    }
}

impl Route<'_> {
    pub fn shortest<'g>(&self, space: &impl Graph<'g>) -> Result<Option<Path>, Exhausted> {
        let (mut latest, _lease) = space.marks()?;
        let mut lease = space.budget().empty_lease();
        let last_threads = self.running.map_or(u16::MAX, |thread| 1 << thread);
        let mut visits: Vec<Visit> = Vec::new();
        for &id in self.starts {
            visits.push(Visit { id, same_state: 0, stage: 0, switches: 0, last_threads });
            latest[id as usize] = visits.len() as u32;
        }
        let mut levels = vec![0];
        let mut edges = Vec::new();
        loop {
            let level = levels[levels.len() - 1]..visits.len();
            let goals = visits[level.clone()].iter().filter(|visit| (self.is_goal)(visit.stage, visit.id));
            if let Some(&goal) = goals.min_by_key(|visit| visit.switches) {
                return Ok(Some(self.walk_back(space, &visits, &levels, goal)));
            } else if level.is_empty() {
                return Ok(None);
            }
            levels.push(level.end);
            for index in level.clone() {
                let from = visits[index];
                space.edges(from.id, |_, _| true, &mut edges);
                for edge in edges.drain(..) {
                    let Some(stage) = (self.advance)(from.stage, from.id, edge) else { continue };
                    let thread = space.actor(edge).thread;
                    let same_state = latest[edge.to as usize];
                    let (switches, last_threads) = (from.switches_after(thread), 1 << thread);
                    let arrival = Visit { id: edge.to, same_state, stage, switches, last_threads };
                    if arrive(&mut visits, level.end, arrival) {
                        latest[edge.to as usize] =
                            u32::try_from(visits.len()).map_err(|_| space.budget().out_of_memory())?;
                    }
                }
                if index.is_multiple_of(1 << 12) {
                    lease.at_least(size_of_val(&visits[..]))?;
                }
            }
        }
    }

    /// Finds a predecessor in each earlier level, so that no parents need storing.
    fn walk_back<'g>(&self, space: &impl Graph<'g>, visits: &[Visit], levels: &[usize], goal: Visit) -> Path {
        let mut path = Vec::new();
        let mut edges = Vec::new();
        let (mut at, mut thread) = (goal, goal.last_threads.ilog2() as usize);
        for level in levels.windows(2).rev() {
            if at.last_threads & (1 << thread) == 0 {
                thread = at.last_threads.ilog2() as usize;
            }
            let mut candidates =
                visits[level[0]..level[1]].iter().filter(|from| from.switches_after(thread) == at.switches);
            let step = candidates.find_map(|from| {
                edges.clear();
                space.edges(from.id, |edge, _| space.actor(edge).thread == thread, &mut edges);
                let leads_here =
                    |edge: &&Edge| edge.to == at.id && (self.advance)(from.stage, from.id, **edge) == Some(at.stage);
                edges.iter().find(leads_here).map(|edge| (*from, *edge))
            });
            let (from, edge) = step.expect("a visit was reached from the level before it");
            path.push(edge);
            at = from;
        }
        path.reverse();
        Path { start: at.id, edges: path }
    }
}

/// Records one way to a state and stage. True if it is the first.
fn arrive(visits: &mut Vec<Visit>, level_start: usize, arrival: Visit) -> bool {
    let mut link = arrival.same_state as usize;
    while link != 0 && visits[link - 1].stage != arrival.stage {
        link = visits[link - 1].same_state as usize;
    }
    if link == 0 {
        visits.push(arrival);
    } else if let (known, true) = (&mut visits[link - 1], link > level_start) {
        if arrival.switches < known.switches {
            (known.switches, known.last_threads) = (arrival.switches, 0);
        }
        if arrival.switches == known.switches {
            known.last_threads |= arrival.last_threads;
        }
    }
    link == 0
}
