//! What the searches for paths and cycles need of a state space, whether its nodes are states or stand for many.

use fixedbitset::FixedBitSet;

use super::{Budget, Exhausted, Lease, Packed, Pages, Steps};
use crate::machine::{Action, Actor, Thread};

/// Ids are below [`Graph::id_limit`], and not every one is a node.
pub(crate) type StateId = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub to: StateId,
    /// An index into [`Steps::actors`].
    pub actor: u16,
    pub alternative: u16,
}

/// One interleaving, as the choices that make it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Schedule {
    /// An index into the world's initial states.
    pub initial: usize,
    pub actions: Vec<Action>,
    /// The actions from this index on repeat for ever.
    pub cycle_start: Option<usize>,
}

/// What can be seen of a graph's nodes. That of an edge's target may last only while it is looked at.
pub(crate) trait Nodes {
    type State<'s>: Copy;
}

pub(crate) struct PackedNodes;

impl Nodes for PackedNodes {
    type State<'s> = Packed<'s>;
}

pub(crate) trait Graph<'a>: Copy + Send + Sync {
    type Nodes: Nodes;

    fn steps(&self) -> Steps<'a>;
    fn budget(&self) -> &'a Budget<'a>;
    fn state_count(&self) -> usize;
    fn id_limit(&self) -> usize;
    fn initial(&self) -> Vec<StateId>;
    fn state(&self, id: StateId) -> <Self::Nodes as Nodes>::State<'a>;

    /// Adds to `edges` those out of `from` that `keeps` allows, in order of actor. It is given the target's state,
    /// whose id may not be known yet. An edge to a state that the search did not get to is left out.
    fn edges(
        &self,
        from: StateId,
        keeps: impl Fn(Edge, <Self::Nodes as Nodes>::State<'_>) -> bool,
        edges: &mut Vec<Edge>,
    );

    #[inline]
    fn actor(&self, edge: Edge) -> Actor {
        self.steps().actors()[usize::from(edge.actor)]
    }

    /// A zero for each id, charged to the budget.
    fn marks(&self) -> Result<(Pages<u32>, Lease<'a>), Exhausted> {
        let lease = self.budget().lease(self.id_limit() * size_of::<u32>())?;
        Ok((Pages::zeroed(self.id_limit()).ok_or(self.budget().out_of_memory())?.huge(), lease))
    }
}

/// A graph in which each thread keeps its number, and has one phase in each node.
pub(crate) trait ThreadGraph<'a>: Graph<'a, Nodes = PackedNodes> {
    fn states(&self) -> impl Iterator<Item = (StateId, Packed<'a>)>;
    fn thread(&self, state: Packed, index: usize) -> &'a Thread;

    /// The run that takes `way_in` from the initial node `start`, and then `cycle` for ever if there is one.
    fn schedule(&self, start: StateId, way_in: &[Edge], cycle: Option<&[Edge]>) -> Schedule;

    fn states_in(&self, set: &FixedBitSet) -> impl Iterator<Item = (StateId, Packed<'a>)> {
        set.ones().map(|id| (id as StateId, self.state(id as StateId)))
    }
}
