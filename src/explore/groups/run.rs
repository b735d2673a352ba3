//! A path of groups to a run: each edge gets the quiet steps that its thread took since its last one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::GroupGraph;
use super::shape::{FORGOTTEN, byte};
use crate::explore::{Code, Edge, Graph, Schedule, StateId};
use crate::machine::Action;

/// A position on the path, and a local state of one thread there.
type Point = (usize, Code);

impl GroupGraph<'_> {
    /// A cycle is taken three times and the second is kept, since a thread's steps there may belong to its next edge.
    pub(super) fn run(&self, start: StateId, way_in: &[Edge], cycle: Option<&[Edge]>) -> Option<Schedule> {
        let lap = cycle.unwrap_or_default();
        let edges = [way_in, lap, lap, lap].concat();
        let rows: Vec<&[u64]> =
            [start].into_iter().chain(edges.iter().map(|it| it.to)).map(|id| self.row(id)).collect();
        // The actions taken in each group, and last the edge out of it.
        let mut taken: Vec<Vec<Action>> = vec![Vec::new(); edges.len()];
        let mut since = vec![0; self.regions.shape.threads];
        for (position, &edge) in edges.iter().enumerate() {
            let mover = self.actor(edge).thread;
            for (at, action) in self.way_to_edge(&rows, since[mover], position, edge)? {
                let is_before_edge = usize::from(at < position);
                let end = taken[at].len() - is_before_edge;
                taken[at].insert(end, action);
            }
            since[mover] = position + 1;
        }
        let count = |edges: usize| taken[..edges].iter().map(Vec::len).sum();
        Some(Schedule {
            initial: self.initial.iter().position(|&id| id == start)?,
            actions: taken[..way_in.len() + 2 * lap.len()].concat(),
            cycle_start: cycle.map(|_| count(way_in.len() + lap.len())),
        })
    }

    /// The fewest steps by which a thread gets from its seed at `first` to take the edge at `last`, with where it takes each.
    fn way_to_edge(&self, rows: &[&[u64]], first: usize, last: usize, edge: Edge) -> Option<Vec<(usize, Action)>> {
        let (regions, mover) = (self.regions, self.actor(edge));
        let seed = |position: usize| regions.region(rows[position], mover.thread).members[0];
        let own = regions.tables.actors.iter().position(|it| it.thread == mover.thread && it.is_step())?;
        let mut before: FxHashMap<Point, Option<(Point, Option<Action>)>> =
            [((first, seed(first)), None)].into_iter().collect();
        let mut pending = VecDeque::from([(first, seed(first))]);
        while let Some(point @ (at, code)) = pending.pop_front() {
            let codes = regions.codes(rows[at], mover.thread, code);
            let moves = |actor: usize| {
                let leaf =
                    regions.tables.leaf(actor, |part| codes[part]).or_else(|| regions.tables.any_leaf(actor, code));
                leaf.into_iter().flat_map(|leaf| leaf.moves.iter().enumerate())
            };
            let leads_on = |changes: &[(u32, Code)]| {
                let new = |part: usize| changes.iter().find(|it| it.0 as usize == part).map_or(codes[part], |it| it.1);
                let agrees = |part| [FORGOTTEN.into(), new(part)].contains(&byte(rows[last + 1], part).into());
                new(mover.thread) == seed(last + 1) && (regions.shape.threads..regions.shape.parts).all(agrees)
            };
            if let Some((alternative, _)) = moves(edge.actor.into()).find(|it| at == last && leads_on(it.1)) {
                let mut steps = vec![(last, Action { actor: mover, alternative })];
                let earlier = std::iter::successors(before[&point], |(point, _)| before[point]);
                steps.extend(earlier.filter_map(|(point, action)| Some((point.0, action?))));
                steps.reverse();
                return Some(steps);
            }
            if at < last && !before.contains_key(&(at + 1, code)) {
                before.insert((at + 1, code), Some((point, None)));
                pending.push_front((at + 1, code));
            }
            let members = &regions.region(rows[at], mover.thread).members;
            let root = members.get_index_of(&code).map(|it| regions.region(rows[at], mover.thread).roots[it])?;
            let mut quiet = Vec::new();
            regions.each(regions.follow(root, rows[at]), |node| {
                if let super::regions::Node::Quiet(next) = node {
                    quiet.push(members[usize::from(next)]);
                }
            });
            for (alternative, changes) in moves(own) {
                let (&(_, next), shared) = changes.split_last()?;
                if quiet.contains(&next) && shared.iter().all(|it| codes[it.0 as usize] == it.1) {
                    before.entry((at, next)).or_insert_with(|| {
                        pending.push_back((at, next));
                        Some((point, Some(Action { actor: regions.tables.actors[own], alternative })))
                    });
                }
            }
        }
        None
    }
}
