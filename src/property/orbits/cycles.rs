//! Deadlock and starvation among orbits, by the same rules as `liveness` and `progress`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::OrbitPath;
use super::followed::{Followed, Node, shortest};
use super::lines::{self, Inner, deed};
use crate::explore::{Arc, Edge, Exhausted, Graph, Orbits, StateId};
use crate::machine::{Deed, Phase};
use crate::property::components::{Components, Survey};
use crate::property::places::Place;
use crate::property::progress::Goal;
use crate::property::servers::is_over;
use crate::property::{Conduct, Places, Standstill};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stuck {
    /// Of a lock: nobody gets in.
    Everybody,
    /// Of a lock: one thread stays inside.
    One,
    /// Of a program.
    DeadEnd,
    NoProgress,
    Starving,
}

pub(crate) struct OrbitCycles<'a> {
    graph: Followed<'a>,
    places: &'a Places,
    stuck: Stuck,
    /// The first component that shows what is looked for, the node in it that does, and what its threads are to do there.
    found: Option<(IndexSet<StateId, FxBuildHasher>, Node, Vec<u8>)>,
    /// The threads that some run leaves waiting as servers, a bit each.
    pub servers: u16,
}

impl<'a> OrbitCycles<'a> {
    pub fn search(orbits: &'a Orbits<'a>, places: &'a Places, stuck: Stuck) -> Result<Self, Exhausted> {
        let graph = if matches!(stuck, Stuck::One | Stuck::Starving) {
            Followed::one(orbits)
        } else {
            Followed::nobody(orbits)
        };
        let mut components = Components::new(graph, Self { graph, places, stuck, found: None, servers: 0 })?;
        for (id, node) in graph.nodes() {
            if components.survey.found.is_none() && components.survey.has_room_for(node) {
                components.explore(id)?;
            }
        }
        Ok(components.survey)
    }

    /// None if there is no such cycle.
    pub fn lasso(&self) -> Result<Option<OrbitPath>, Exhausted> {
        let Some((members, start, wanted)) = &self.found else { return Ok(None) };
        let graph = self.graph;
        let way_in = graph.shortest(&graph.starts(), |_, _| true, |node| node == *start)?;
        let (first, way_in, _) = way_in.expect("every node is reachable");
        let inner = |node: Node| {
            let arcs = graph.orbits.arcs(node.orbit).iter().map(move |arc| (arc, graph.after(node, arc)));
            arcs.filter(move |&(arc, to)| members.contains(&graph.id(to)) && self.may_repeat(node, arc))
        };
        // Each thread in turn is taken to where it does what it still has to.
        let (mut cycle, mut at) = (Vec::new(), *start);
        let mut owed: Vec<(usize, u8)> = wanted.iter().copied().enumerate().collect();
        loop {
            owed.iter_mut().for_each(|(position, deeds)| *deeds &= !self.at_rest(at, *position));
            let Some(&(position, deeds)) = owed.iter().filter(|it| it.1 != 0).max_by_key(|it| it.1 & deed::GETS_ON)
            else {
                break;
            };
            let next = |(node, position, _): (Node, usize, bool)| {
                let step = |(arc, to): (&'a Arc, Node)| {
                    let (after, is_mover) = (arc.permutation.at(position), self.mover(arc) == position);
                    let done = self.at_rest(to, after) | if is_mover { self.deeds(node, arc) } else { 0 };
                    (arc, (to, after, done & deeds != 0))
                };
                inner(node).map(step).collect()
            };
            let (_, leg, _) = shortest(&[(at, position, false)], next, |it| it.2).expect("its line has the deed");
            for arc in leg {
                for (position, deeds) in &mut owed {
                    let done = if self.mover(&arc) == *position { self.deeds(at, &arc) } else { 0 };
                    *position = arc.permutation.at(*position);
                    *deeds &= !(done | self.at_rest(graph.after(at, &arc), *position));
                }
                at = graph.after(at, &arc);
                cycle.push(arc);
            }
        }
        let back = shortest(&[at], |node| inner(node).collect(), |node| node == *start);
        cycle.extend(back.expect("a component is strongly connected").1);
        Ok(Some(OrbitPath { start: first.orbit, way_in, cycle: Some(cycle) }))
    }

    fn place(&self, node: Node, position: usize) -> &Place {
        &self.places.of_thread(position)[self.graph.orbits.code(node.orbit, position) as usize]
    }

    fn phases(&self, node: Node) -> impl Iterator<Item = Phase> {
        (0..self.places.thread_count()).map(move |position| self.place(node, position).phase)
    }

    fn mover(&self, arc: &Arc) -> usize {
        self.graph.steps().actors()[usize::from(arc.actor)].thread
    }

    fn has_room_for(&self, node: Node) -> bool {
        match self.stuck {
            Stuck::Everybody => self.phases(node).all(|phase| phase != Phase::Critical),
            Stuck::One => self.place(node, node.position).inner_loop.is_some(),
            Stuck::Starving => !self.place(node, node.position).phase.may_rest(),
            Stuck::DeadEnd | Stuck::NoProgress => true,
        }
    }

    fn may_repeat(&self, from: Node, arc: &Arc) -> bool {
        let actor = self.graph.steps().actors()[usize::from(arc.actor)];
        let facts = || self.graph.orbits.facts(from.orbit, arc);
        let goal = match self.stuck {
            Stuck::Everybody | Stuck::One => {
                let is_stuck = self.stuck == Stuck::Everybody || actor.thread == from.position;
                return actor.deed != Deed::Wake && !(self.places.has_deadlines && is_stuck && facts().defers);
            }
            Stuck::DeadEnd => Goal::DeadEnd,
            Stuck::NoProgress => Goal::NoProgress,
            Stuck::Starving => Goal::Starving(from.position),
        };
        goal.allows(actor, self.place(from, actor.thread).phase, facts)
    }

    fn at_rest(&self, node: Node, position: usize) -> u8 {
        let place = self.place(node, position);
        only_if(place.phase.may_rest(), deed::IS_SERVED) | only_if(!place.has_buffered_writes, deed::IS_FLUSHED)
    }

    fn deeds(&self, from: Node, arc: &Arc) -> u8 {
        match self.graph.steps().actors()[usize::from(arc.actor)].deed {
            Deed::Step if matches!(self.stuck, Stuck::Everybody | Stuck::One) => deed::IS_SERVED,
            Deed::Step => {
                let facts = self.graph.orbits.facts(from.orbit, arc);
                deed::IS_SERVED | only_if(facts.blocked.is_none(), deed::MOVES) | only_if(facts.gets_on, deed::GETS_ON)
            }
            Deed::Flush(0) => deed::IS_FLUSHED,
            Deed::Flush(_) | Deed::Wake => 0,
        }
    }

    /// By member and then position, what each thread can do within a component.
    fn deeds_within(&self, members: &IndexSet<StateId, FxBuildHasher>) -> Vec<u8> {
        let (graph, threads) = (self.graph, self.places.thread_count());
        let (mut at_rest, mut arcs) = (Vec::new(), Vec::new());
        for (from, node) in members.iter().map(|&id| graph.state(id)).enumerate() {
            at_rest.extend((0..threads).map(|position| self.at_rest(node, position)));
            for arc in graph.orbits.arcs(node.orbit) {
                if let Some(to) =
                    members.get_index_of(&graph.id(graph.after(node, arc))).filter(|_| self.may_repeat(node, arc))
                {
                    arcs.push(Inner { from, to, arc, mover: self.mover(arc), deeds: self.deeds(node, arc) });
                }
            }
        }
        lines::deeds(threads, at_rest, &arcs)
    }

    /// Whether a node of a fair component shows what is looked for, given what its threads can do.
    fn shows(&mut self, node: Node, deeds: &[u8]) -> bool {
        let those = |deed: u8| deeds.iter().enumerate().fold(0, |all, (at, it)| all | u16::from(it & deed != 0) << at);
        let (conduct, orbits) =
            (Conduct { gets_on: those(deed::GETS_ON), moves: those(deed::MOVES) }, self.graph.orbits);
        let is_left_behind = |(at, phase): (usize, Phase)| !phase.may_rest() && conduct.gets_on >> at & 1 == 0;
        match self.stuck {
            Stuck::Everybody | Stuck::One => return self.phases(node).any(Phase::is_inside),
            Stuck::Starving if conduct.gets_on == 0 => return false,
            _ if is_over(orbits.threads(node.orbit)) || !self.phases(node).enumerate().any(is_left_behind) => {
                return false;
            }
            _ => {}
        }
        let state = orbits.steps().state(orbits.codes(node.orbit));
        let Standstill { stuck, servers, .. } = Standstill::of(&orbits.steps().machine(), &state, conduct);
        self.servers |= orbits.like(servers.iter().fold(0, |all, thread| all | 1 << thread));
        if self.stuck == Stuck::Starving { stuck.contains(&node.position) } else { !stuck.is_empty() }
    }
}

fn only_if(is_done: bool, deed: u8) -> u8 {
    if is_done { deed } else { 0 }
}

#[derive(Default)]
pub(crate) struct Summary {
    has_edge: bool,
    has_way_out: bool,
}

impl Survey<Node> for OrbitCycles<'_> {
    type Summary = Summary;

    fn keeps(&self, from: Node, edge: Edge, to: Node) -> bool {
        self.has_room_for(to) && self.may_repeat(from, self.graph.arc(from, edge))
    }

    fn summarise(&self, _: Node) -> Summary {
        Summary::default()
    }

    fn merge(&self, into: &mut Summary, other: Summary) {
        (into.has_edge, into.has_way_out) = (true, into.has_way_out || other.has_way_out);
    }

    fn add_edge(&self, summary: &mut Summary, _: Node, _: Edge, leaves_to: Option<u32>) {
        summary.has_edge |= leaves_to.is_none();
        summary.has_way_out |= leaves_to.is_some();
    }

    fn finish(&mut self, summary: Summary, members: &[StateId]) -> u32 {
        if !summary.has_edge || (summary.has_way_out && self.stuck == Stuck::DeadEnd) || self.found.is_some() {
            return 0;
        }
        let mut members: IndexSet<StateId, FxBuildHasher> = members.iter().copied().collect();
        // The lowest is the nearest to the start.
        members.sort_unstable();
        let deeds = self.deeds_within(&members);
        if deeds.iter().all(|it| it & deed::FAIR == deed::FAIR) {
            let graph = self.graph;
            let mut nodes = members.iter().map(|&id| graph.state(id)).zip(deeds.chunks(self.places.thread_count()));
            if let Some((node, deeds)) = nodes.find(|&(node, deeds)| self.shows(node, deeds)) {
                // The cycle shows each thread as the component has it: blocked throughout, spinning, or getting on.
                self.found = Some((members, node, deeds.to_vec()));
            }
        }
        0
    }
}
