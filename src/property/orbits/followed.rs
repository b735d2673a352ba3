//! The graph of orbits, with the position of one thread in each node, or of none.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::explore::{Arc, Budget, Edge, Exhausted, Graph, Nodes, Orbits, StateId, Steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub orbit: StateId,
    /// 0 if no thread is followed.
    pub position: usize,
}

impl Nodes for Node {
    type State<'s> = Node;
}

#[derive(Clone, Copy)]
pub(super) struct Followed<'a> {
    pub orbits: &'a Orbits<'a>,
    positions: usize,
}

impl<'a> Followed<'a> {
    pub fn nobody(orbits: &'a Orbits<'a>) -> Self {
        Self { orbits, positions: 1 }
    }

    pub fn one(orbits: &'a Orbits<'a>) -> Self {
        Self { orbits, positions: orbits.steps().machine().thread_count() }
    }

    pub fn nodes(self) -> impl Iterator<Item = (StateId, Node)> {
        (0..self.id_limit() as StateId).map(move |id| (id, self.state(id)))
    }

    pub fn starts(self) -> Vec<Node> {
        let nodes = |orbit| (0..self.positions).map(move |position| Node { orbit, position });
        self.orbits.initial().flat_map(|(orbit, _)| nodes(orbit)).collect()
    }

    #[inline]
    pub fn id(self, node: Node) -> StateId {
        node.orbit * self.positions as StateId + node.position as StateId
    }

    #[inline]
    pub fn after(self, node: Node, arc: &Arc) -> Node {
        Node { orbit: arc.to, position: if self.positions == 1 { 0 } else { arc.permutation.at(node.position) } }
    }

    /// An edge's alternative is its place among its orbit's arcs.
    #[inline]
    pub fn arc(self, from: Node, edge: Edge) -> &'a Arc {
        &self.orbits.arcs(from.orbit)[usize::from(edge.alternative)]
    }

    /// The start, the arcs and the end of a shortest path to a goal.
    pub fn shortest(
        self,
        starts: &[Node],
        keeps: impl Fn(Node, &Arc) -> bool,
        is_goal: impl Fn(Node) -> bool,
    ) -> Result<Option<(Node, Vec<Arc>, Node)>, Exhausted> {
        let _lease = self.budget().lease(64 * self.id_limit())?;
        let next = |node: Node| self.orbits.arcs(node.orbit).iter().map(move |arc| (arc, self.after(node, arc)));
        Ok(shortest(starts, |node| next(node).filter(|it| keeps(node, it.0)).collect(), is_goal))
    }
}

/// Breadth first, over any kind of node.
pub(super) fn shortest<'a, N: Copy + Eq + std::hash::Hash>(
    starts: &[N],
    next: impl Fn(N) -> Vec<(&'a Arc, N)>,
    is_goal: impl Fn(N) -> bool,
) -> Option<(N, Vec<Arc>, N)> {
    let mut before: FxHashMap<N, Option<(N, &Arc)>> = starts.iter().map(|&start| (start, None)).collect();
    let mut pending: VecDeque<N> = starts.iter().copied().collect();
    while let Some(node) = pending.pop_front() {
        if is_goal(node) {
            let steps: Vec<_> = std::iter::successors(before[&node], |step| before[&step.0]).collect();
            return Some((
                steps.last().map_or(node, |step| step.0),
                steps.iter().rev().map(|step| *step.1).collect(),
                node,
            ));
        }
        for (arc, to) in next(node) {
            before.entry(to).or_insert_with(|| {
                pending.push_back(to);
                Some((node, arc))
            });
        }
    }
    None
}

impl<'a> Graph<'a> for Followed<'a> {
    type Nodes = Node;

    fn steps(&self) -> Steps<'a> {
        self.orbits.steps()
    }

    fn budget(&self) -> &'a Budget<'a> {
        self.orbits.budget()
    }

    fn state_count(&self) -> usize {
        self.orbits.count()
    }

    fn id_limit(&self) -> usize {
        self.orbits.count() * self.positions
    }

    fn initial(&self) -> Vec<StateId> {
        self.starts().into_iter().map(|node| self.id(node)).collect()
    }

    #[inline]
    fn state(&self, id: StateId) -> Node {
        Node { orbit: id / self.positions as StateId, position: id as usize % self.positions }
    }

    fn edges(&self, from: StateId, keeps: impl Fn(Edge, Node) -> bool, edges: &mut Vec<Edge>) {
        let from = self.state(from);
        for (arc, alternative) in self.orbits.arcs(from.orbit).iter().zip(0..) {
            let to = self.after(from, arc);
            let edge = Edge { to: self.id(to), actor: arc.actor, alternative };
            if keeps(edge, to) {
                edges.push(edge);
            }
        }
    }
}
