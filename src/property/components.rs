//! Strongly connected components of part of a state space, by Gabow's path-based search, without
//! recursion and with one word for each state.

use rayon::prelude::*;

use crate::explore::{Edge, Exhausted, Graph, Lease, Nodes, Pages, StateId, prefetch};

/// Picks a subgraph, and works something out for each of its components.
pub(super) trait Survey<N: Nodes> {
    type Summary;

    fn keeps(&self, from: N::State<'_>, edge: Edge, to: N::State<'_>) -> bool;
    /// The summary of one state alone.
    fn summarise(&self, state: N::State<'_>) -> Self::Summary;
    fn merge(&self, into: &mut Self::Summary, other: Self::Summary);
    /// Takes in an edge within the component, or one to a finished component that had this result.
    fn add_edge(&self, summary: &mut Self::Summary, from: N::State<'_>, edge: Edge, leaves_to: Option<u32>);
    /// Gives the component's result, which is below 2³¹.
    fn finish(&mut self, summary: Self::Summary, members: &[StateId]) -> u32;
}

/// Runs `count` searches. Each needs its own marks and stacks, so memory may allow fewer at once
/// than there are workers.
pub(super) fn side_by_side<'a, T: Send>(
    space: &impl Graph<'a>,
    count: usize,
    search: impl Fn(usize) -> Result<T, Exhausted> + Sync,
) -> Result<Vec<T>, Exhausted> {
    let indices: Vec<usize> = (0..count).collect();
    let at_once = (space.budget().spare_bytes() / (16 * space.id_limit())).max(1);
    let mut results = Vec::new();
    for batch in indices.chunks(at_once) {
        let batch = batch.par_iter().with_max_len(1).map(|&index| search(index));
        results.extend(batch.collect::<Result<Vec<_>, _>>()?);
    }
    Ok(results)
}

/// In a state's mark: its component is finished, and the other bits are its result. Otherwise a
/// mark is 0 for a state not yet met, or one more than its position among the open states.
const FINISHED: u32 = 1 << 31;

pub(super) struct Components<'a, G: Graph<'a>, S: Survey<G::Nodes>> {
    pub survey: S,
    space: G,
    marks: Pages<u32>,
    /// The states whose components are not finished, in the order met.
    open: Vec<StateId>,
    /// Where in `open` each unfinished component starts.
    starts: Vec<(u32, S::Summary)>,
    /// For each state on the path, its position in `open` and how many of `pending` are its edges.
    path: Vec<(u32, u32)>,
    pending: Vec<Edge>,
    visited: u64,
    _marks_lease: Lease<'a>,
    stacks_lease: Lease<'a>,
}

impl<'a, G: Graph<'a>, S: Survey<G::Nodes>> Components<'a, G, S> {
    pub fn new(space: G, survey: S) -> Result<Self, Exhausted> {
        let (marks, _marks_lease) = space.marks()?;
        let (open, starts, path, pending) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let stacks_lease = space.budget().empty_lease();
        Ok(Self { survey, space, marks, open, starts, path, pending, visited: 0, _marks_lease, stacks_lease })
    }

    /// Finishes every component that `root` leads to.
    pub fn explore(&mut self, root: StateId) -> Result<(), Exhausted> {
        if self.marks[root as usize] == 0 {
            self.visit(root)?;
        }
        while let Some((position, edges_left)) = self.path.last_mut() {
            if *edges_left == 0 {
                let position = *position;
                self.path.pop();
                self.leave(position);
                continue;
            }
            let edge = *self.pending.last().expect("the path's edges are pending");
            let mark = self.marks[edge.to as usize];
            if mark == 0 {
                // The edge stays pending, to be looked at again once its target is done.
                self.visit(edge.to)?;
            } else {
                *edges_left -= 1;
                let from = self.space.state(self.open[*position as usize]);
                self.pending.pop();
                self.follow(from, edge, mark);
            }
        }
        Ok(())
    }

    fn visit(&mut self, id: StateId) -> Result<(), Exhausted> {
        self.visited += 1;
        if self.visited.is_multiple_of(1 << 12) {
            self.account()?;
        }
        let (state, position, first) = (self.space.state(id), self.open.len() as u32, self.pending.len());
        self.space.edges(id, |edge, to| self.survey.keeps(state, edge, to), &mut self.pending);
        self.pending[first..].iter().for_each(|edge| prefetch(&self.marks, edge.to as usize));
        self.marks[id as usize] = position + 1;
        self.open.push(id);
        self.starts.push((position, self.survey.summarise(state)));
        self.path.push((position, (self.pending.len() - first) as u32));
        Ok(())
    }

    fn follow(&mut self, from: <G::Nodes as Nodes>::State<'_>, edge: Edge, mark: u32) {
        let leaves_to = (mark & FINISHED != 0).then_some(mark & !FINISHED);
        while leaves_to.is_none() && self.starts.last().is_some_and(|start| start.0 >= mark) {
            if let (Some((_, merged)), Some((_, into))) = (self.starts.pop(), self.starts.last_mut()) {
                self.survey.merge(into, merged);
            }
        }
        if let Some((_, summary)) = self.starts.last_mut() {
            self.survey.add_edge(summary, from, edge, leaves_to);
        }
    }

    fn leave(&mut self, position: u32) {
        if let Some((_, summary)) = self.starts.pop_if(|start| start.0 == position) {
            let result = self.survey.finish(summary, &self.open[position as usize..]);
            self.open.drain(position as usize..).for_each(|id| self.marks[id as usize] = FINISHED | result);
        }
    }

    fn account(&mut self) -> Result<(), Exhausted> {
        if self.open.len() >= FINISHED as usize / 2 {
            return Err(self.space.budget().out_of_memory());
        }
        let bytes = size_of_val(&self.open[..]) + size_of_val(&self.starts[..]);
        self.stacks_lease.at_least(bytes + size_of_val(&self.path[..]) + size_of_val(&self.pending[..]))?;
        self.space.budget().tick("looking for cycles", self.space.state_count() as u64)
    }
}
