//! A short cycle within one component, on which certain things all happen.

use crate::explore::StateId;
use fixedbitset::FixedBitSet;

use super::paths::{Path, Route, Stage};
use crate::explore::{Edge, Exhausted, Graph};

/// About how many visits one leg of the search may take.
const AFFORDABLE_VISITS: usize = 1 << 20;

/// A cycle from the end of `way_in`, through `members` only, whose edges' labels have every bit
/// of `wanted`. An edge with no label is not taken.
///
/// It is the shortest one where that is affordable. Otherwise it goes in legs, each
/// the shortest that takes in a few more bits.
pub(super) fn covering<'g>(
    space: &impl Graph<'g>,
    way_in: &Path,
    members: &FixedBitSet,
    mut wanted: u64,
    label: impl Fn(StateId, Edge) -> Option<u64>,
) -> Result<Vec<Edge>, Exhausted> {
    let bits_per_leg = (AFFORDABLE_VISITS / members.count_ones(..)).max(2).ilog2().min(8) as usize;
    let mut cycle = Path { start: way_in.end(), edges: Vec::new() };
    loop {
        let bits: Vec<u64> = (0..64).map(|bit| 1 << bit).filter(|bit| wanted & bit != 0).take(bits_per_leg).collect();
        let is_last = bits.len() == wanted.count_ones() as usize;
        let advance = |stage: Stage, from, edge: Edge| {
            let label = label(from, edge)?;
            let covered = bits.iter().enumerate().map(|(position, bit)| Stage::from(label & bit != 0) << position);
            members.contains(edge.to as usize).then(|| covered.fold(stage, |stage, bit| stage | bit))
        };
        let is_goal = |stage: Stage, id| stage.count_ones() as usize == bits.len() && (!is_last || id == cycle.start);
        let running = cycle.last_thread(space).or(way_in.last_thread(space));
        let leg = Route { starts: &[cycle.end()], running, advance: &advance, is_goal: &is_goal }.shortest(space)?;
        let leg = leg.expect("every edge of a component lies on a cycle through each of its states");
        let sources = [leg.start].into_iter().chain(leg.edges.iter().map(|edge| edge.to));
        wanted &=
            !sources.zip(&leg.edges).filter_map(|(from, edge)| label(from, *edge)).fold(0, |all, bits| all | bits);
        cycle.edges.extend(leg.edges);
        if is_last {
            return Ok(cycle.edges);
        }
    }
}
