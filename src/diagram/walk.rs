//! Visits every state. States are told apart as the search does it, so that growing labels leave the graph finite,
//! while a player alongside gives the real values.
//!
//! The largest gap between labels that the search keeps stands for every wider one. So a step that counts into such a
//! gap is also taken from the *widenings* of its state, and may lead to several boxes.

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{Edge, Node, Undrawn};
use crate::check::{Checked, Property};
use crate::machine::{Action, Actor, Machine, Marks, Model, Renaming, State};
use crate::property::Doorways;
use crate::trace::{Player, Schedule};

/// More than a finished search ever needed for one step.
const MOST_WIDENINGS: usize = 8;

pub(super) struct Walk<'a> {
    machine: Machine<'a>,
    doorways: &'a Doorways,
    pub graph: DiGraph<Node, Edge>,
    /// One for each node, as the search keeps it.
    states: IndexSet<State>,
    /// One for each node, with the values that its box shows.
    players: Vec<Player<'a>>,
}

impl<'a> Walk<'a> {
    pub fn through(checked: &'a Checked, limit: u64) -> Result<Self, Undrawn> {
        let (subject, doorways) = (&checked.report.subject, &checked.doorways);
        let machine = checked.prepared.machine(Model { wakes_spuriously: true, ..subject.model }, &checked.numbering);
        let mut walk = Self { machine, doorways, graph: DiGraph::new(), states: IndexSet::new(), players: Vec::new() };
        for start in 0..subject.starts {
            let player = Player::new(machine, doorways, start);
            walk.node(player.searched_state(), player, 0);
        }
        let mut from = 0;
        while let Some(state) = walk.states.get_index(from).cloned() {
            let states = walk.states.len() as u64;
            if states > limit {
                return Err(Undrawn::TooLarge { states, is_exact: false, subject: Box::new(subject.clone()) });
            }
            for actor in machine.actors() {
                walk.add_steps(NodeIndex::new(from), actor, &state, 0).ok_or(Undrawn::Unplayable)?;
            }
            from += 1;
        }
        Ok(walk)
    }

    /// None if the schedule leaves the graph.
    pub fn mark_cycle(&mut self, run: &Schedule, property: Property) -> Option<()> {
        let mut player = Player::new(self.machine, self.doorways, run.initial);
        let mut from = self.node_of(&player)?;
        for (index, &action) in run.actions.iter().enumerate() {
            player.play(action).ok()?;
            let to = self.node_of(&player)?;
            let edge = self.edge(from, action, to)?;
            let cycles = &mut self.graph[edge].cycles;
            if run.cycle_start.is_some_and(|start| index >= start) && !cycles.contains(&property) {
                cycles.push(property);
            }
            from = to;
        }
        Some(())
    }

    /// `state` is that of `from`, widened this many times.
    fn add_steps(&mut self, from: NodeIndex, actor: Actor, state: &State, widenings: usize) -> Option<()> {
        let moves = self.machine.moves(actor, state).ok().filter(|_| widenings <= MOST_WIDENINGS)?;
        for (alternative, taken) in moves.moves.into_iter().enumerate() {
            let mut next = state.clone();
            next.apply(taken.changes);
            self.machine.tidy(&mut next);
            self.add_step(from, Action { actor, alternative }, state, next)?;
        }
        for wider in self.widenings(state, &moves.increased) {
            self.add_steps(from, actor, &wider, widenings + 1)?;
        }
        Some(())
    }

    /// Plays it with the labels that the box shows if they lead to `next`, or else with those of `state`.
    fn add_step(&mut self, from: NodeIndex, action: Action, state: &State, next: State) -> Option<()> {
        let shown = &self.players[from.index()];
        let play = |mut player: Player<'a>| {
            let step = player.play(action).ok()?;
            (player.searched_state() == next).then_some((player, step))
        };
        let as_shown = play(shown.clone());
        let needs_other_gaps = as_shown.is_none();
        let (player, step) = as_shown.or_else(|| play(shown.clone().with_labels_of(state)))?;
        let to = self.node(next, player, self.graph[from].depth + 1);
        if self.edge(from, action, to).is_none() {
            self.graph.add_edge(from, to, Edge { action, step, needs_other_gaps, cycles: Vec::new() });
        }
        Some(())
    }

    fn widenings(&self, state: &State, increased: &[i64]) -> Vec<State> {
        if increased.is_empty() {
            return Vec::new();
        }
        let (pool, numbering) = (self.machine.world.pool_start(), self.machine.numbering);
        let marks: Vec<Marks> = state.parts.iter().map(|part| part.clone().split().1).collect();
        let as_it_is = Renaming::canonical(marks[..pool].iter(), |slot| &marks[pool + slot as usize], numbering, false);
        let widen = |renaming: Renaming| {
            let parts = state.parts.iter().zip(&marks).map(|(part, own)| part.clone().with_marks(&renaming.apply(own)));
            State { parts: parts.collect() }
        };
        as_it_is.widenings(increased, numbering).into_iter().map(widen).collect()
    }

    /// The node of `state`. If it is new, it shows the values of `player`.
    fn node(&mut self, state: State, player: Player<'a>, depth: usize) -> NodeIndex {
        let (index, is_new) = self.states.insert_full(state);
        if is_new {
            self.graph.add_node(Node { snapshot: player.snapshot(), depth });
            self.players.push(player);
        }
        NodeIndex::new(index)
    }

    fn node_of(&self, player: &Player) -> Option<NodeIndex> {
        self.states.get_index_of(&player.searched_state()).map(NodeIndex::new)
    }

    fn edge(&self, from: NodeIndex, action: Action, to: NodeIndex) -> Option<EdgeIndex> {
        self.graph.edges_connecting(from, to).find(|edge| edge.weight().action == action).map(|edge| edge.id())
    }
}
