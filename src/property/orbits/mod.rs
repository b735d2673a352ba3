//! The properties, on the graph of orbits.
//!
//! Threads change places along its arcs, so nothing can be said of a position. Instead a thread is *followed*: a node of
//! `Followed` is an orbit and the position of one thread in it. Every run of the program is a path there, for any choice
//! of that thread, and every path is a run.

mod cycles;
mod followed;
mod lines;
mod overtaking;

pub(crate) use cycles::{OrbitCycles, Stuck};
pub(crate) use overtaking::may_overtake;

use self::followed::Followed;
use super::races;
use crate::explore::{Arc, Exhausted, Orbits, StateId};
use crate::machine::{Crowd, Thread};

/// A path of orbits from an initial one, and perhaps a cycle at its end.
pub(crate) struct OrbitPath {
    pub start: StateId,
    pub way_in: Vec<Arc>,
    pub cycle: Option<Vec<Arc>>,
}

pub(crate) fn overlap(orbits: &Orbits, capacity: usize) -> Result<Option<OrbitPath>, Exhausted> {
    way_to(orbits, |id| Crowd::largest(orbits.threads(id).map(Thread::seat)).size > capacity)
}

pub(crate) fn fault(orbits: &Orbits) -> Result<Option<OrbitPath>, Exhausted> {
    way_to(orbits, |id| orbits.threads(id).any(Thread::has_fault))
}

pub(crate) fn has_race(orbits: &Orbits) -> bool {
    let steps = orbits.steps();
    let facts = |id, actor| steps.all_facts(actor, move |part| orbits.code(id, part)).iter();
    (0..orbits.count() as StateId).any(|id| races::among(steps, |actor| facts(id, actor)))
}

fn way_to(orbits: &Orbits, is_goal: impl Fn(StateId) -> bool) -> Result<Option<OrbitPath>, Exhausted> {
    let graph = Followed::nobody(orbits);
    let found = graph.shortest(&graph.starts(), |_, _| true, |node| is_goal(node.orbit))?;
    Ok(found.map(|(start, way_in, _)| OrbitPath { start: start.orbit, way_in, cycle: None }))
}
