//! Every state and every step, by plain breadth-first search.

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::Skip;
use crate::machine::{Actor, Bound, Machine, State, Thread};

pub(super) struct Graph {
    pub threads: usize,
    /// In the order of the nodes.
    pub states: IndexSet<State, FxBuildHasher>,
    /// A node's weight is its distance from the start.
    pub steps: DiGraph<usize, Actor>,
    pub fills_a_buffer: bool,
    pub has_race: bool,
}

impl Graph {
    pub fn of(machine: Machine, most_states: usize) -> Result<Self, Skip> {
        let threads = machine.thread_count();
        let mut graph = Self {
            threads,
            states: IndexSet::default(),
            steps: DiGraph::new(),
            fills_a_buffer: false,
            has_race: false,
        };
        for state in &machine.world.initial {
            graph.add(state.clone(), 0);
        }
        let actors = machine.actors();
        for from in (0..=most_states).map(NodeIndex::new) {
            if from.index() == graph.states.len() {
                return Ok(graph);
            }
            let mut accesses = Vec::new();
            for &actor in &actors {
                let next = machine.moves(actor, &graph.states[from.index()]).map_err(Skip::Stopped)?;
                if next.bounds.iter().any(|bound| *bound != Bound::Buffer) {
                    return Err(Skip::Grows);
                }
                graph.fills_a_buffer |= !next.bounds.is_empty();
                for step in next.moves {
                    graph.has_race |= step.event.facts.loses_update;
                    for &(cell, writes) in &step.event.facts.plain {
                        graph.has_race |=
                            accesses.iter().any(|&(by, it, wrote)| by != actor && it == cell && (writes || wrote));
                        accesses.push((actor, cell, writes));
                    }
                    let mut state = graph.states[from.index()].clone();
                    state.apply(step.changes);
                    machine.tidy(&mut state);
                    let to = graph.add(state, graph.steps[from] + 1);
                    graph.steps.add_edge(from, to, actor);
                }
            }
        }
        Err(Skip::TooLarge)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeIndex> {
        self.steps.node_indices()
    }

    pub fn thread(&self, node: NodeIndex, thread: usize) -> &Thread {
        self.states[node.index()].parts[thread].thread()
    }

    pub fn threads_at(&self, node: NodeIndex) -> impl Iterator<Item = &Thread> {
        (0..self.threads).map(move |thread| self.thread(node, thread))
    }

    /// The fewest steps from the start to one of `nodes`.
    pub fn nearest(&self, nodes: impl Iterator<Item = NodeIndex>) -> Option<usize> {
        nodes.map(|node| self.steps[node]).min()
    }

    fn add(&mut self, state: State, distance: usize) -> NodeIndex {
        let (index, is_new) = self.states.insert_full(state);
        if is_new { self.steps.add_node(distance) } else { NodeIndex::new(index) }
    }
}

/// For each node, the number of its strongly connected component. No edge leads to a higher number.
pub(in crate::check::tests) fn components<N, E>(graph: &DiGraph<N, E>) -> Vec<usize> {
    let mut numbers = vec![0; graph.node_count()];
    for (number, members) in petgraph::algo::kosaraju_scc(graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| numbers[node.index()] = number);
    }
    numbers
}
