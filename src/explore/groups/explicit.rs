//! Every group with its edges, for the searches for cycles and paths.

use super::members::WIDEST;
use super::outbox::Parcel;
use super::regions::{Node, Regions};
use super::rows::{LOOKAHEAD, Rows};
use super::search::{SHARDS, Store};
use super::shape::{Shape, byte};
use crate::explore::PackedNodes;
use crate::explore::layout::Layout;
use crate::explore::pages::Growing;
use crate::explore::{Budget, Code, Edge, Graph, Packed, Schedule, StateId, Steps, ThreadGraph};
use crate::machine::{Facts, Thread};

pub(super) struct Explicit {
    words: usize,
    rows: Rows,
    taken: usize,
    /// Where the edges of each expanded group end.
    ends: Growing<u32>,
    targets: Growing<StateId>,
    actors: Growing<u16>,
    /// The number of each group of the last parcels, in order.
    pub numbers: Vec<u32>,
}

pub(super) fn id_of(shard: usize, number: u32) -> StateId {
    number * SHARDS as StateId + shard as StateId
}

impl Store for Explicit {
    fn new(shape: &Shape) -> Self {
        let (ends, targets, actors, numbers) = Default::default();
        Self { words: shape.words, rows: Rows::new(shape.words, 0), taken: 0, ends, targets, actors, numbers }
    }

    fn hashed_words(shape: &Shape) -> usize {
        shape.words
    }

    fn take(&mut self, most: usize, batch: &mut Vec<u64>) {
        let end = self.rows.len().min(self.taken + most);
        (self.taken..end).for_each(|number| batch.extend_from_slice(self.rows.row(number)));
        self.taken = end;
    }

    fn add(&mut self, parcels: &[&Parcel]) {
        let incoming: Vec<(u64, &[u64])> = parcels.iter().flat_map(|parcel| parcel.groups(self.words)).collect();
        self.numbers.clear();
        for (index, &(hash, row)) in incoming.iter().enumerate() {
            let later = |stages: usize| incoming.get(index + stages * LOOKAHEAD).map(|it| it.0);
            later(3).into_iter().for_each(|hash| self.rows.prefetch_slot(hash));
            later(1).and_then(|hash| self.rows.guess(hash)).into_iter().for_each(|it| self.rows.prefetch_row(it));
            self.numbers.push(self.rows.insert(row, hash) as u32);
        }
    }

    fn len(&self) -> usize {
        self.rows.len()
    }

    fn is_idle(&self) -> bool {
        self.taken == self.rows.len()
    }

    fn bytes(&self) -> usize {
        self.rows.bytes() + self.ends.bytes() + self.targets.bytes() + self.actors.bytes()
    }
}

impl Explicit {
    /// Records the edges of the groups that were last taken, given how many each has.
    pub fn link(&mut self, counts: &[u32], edges: impl ExactSizeIterator<Item = (u16, StateId)>) {
        let mut end = self.targets.len() as u32;
        for (slot, count) in self.ends.extend_zeroed(counts.len()).iter_mut().zip(counts) {
            end += count;
            *slot = end;
        }
        let slots = self.actors.extend_zeroed(edges.len()).iter_mut().zip(self.targets.extend_zeroed(edges.len()));
        slots.zip(edges).for_each(|((actor, target), edge)| (*actor, *target) = edge);
    }
}

/// In its states, a thread's code is the number of its region.
#[derive(Clone, Copy)]
pub(crate) struct GroupGraph<'a> {
    pub(super) regions: &'a Regions<'a>,
    pub(super) shards: &'a [Explicit],
    pub(super) layout: &'a Layout,
    pub(super) initial: &'a [StateId],
    pub(super) budget: &'a Budget<'a>,
}

impl<'a> GroupGraph<'a> {
    #[inline]
    pub(super) fn row(&self, id: StateId) -> &'a [u64] {
        self.shards[id as usize % SHARDS].rows.row(id as usize / SHARDS)
    }

    /// Whether it may have runs that the program has not.
    pub fn is_coarse(&self) -> bool {
        self.regions.stamps.is_some()
    }

    /// The members of each of a thread's regions, its seed first.
    pub fn regions(&self, thread: usize) -> impl Iterator<Item = impl Iterator<Item = Code> + Clone> {
        self.regions.regions[thread].iter().map(|region| region.members.iter().copied())
    }

    /// Calls `visit` on the two ends of each quiet step of `thread` in a group.
    #[inline]
    pub fn visit_quiet_steps(&self, id: StateId, thread: usize, mut visit: impl FnMut(Code, Code)) {
        let row = self.row(id);
        let region = self.regions.region(row, thread);
        let mut from = |member: u16| {
            self.regions.each(self.regions.follow(region.roots[usize::from(member)], row), |node| {
                if let Node::Quiet(next) = node {
                    visit(region.members[usize::from(member)], region.members[usize::from(next)]);
                }
            })
        };
        match self.regions.shape.lane_words {
            1 => self.regions.shape.members::<1>(row, thread).for_each(&mut from),
            _ => self.regions.shape.members::<WIDEST>(row, thread).for_each(&mut from),
        }
    }

    /// The facts of every step that an actor can take in a group.
    pub fn facts(&self, id: StateId, actor: usize) -> impl Iterator<Item = &'a Facts> {
        let (row, steps, regions) = (self.row(id), self.steps(), self.regions);
        let thread = steps.actors()[actor].thread;
        regions.shape.members::<WIDEST>(row, thread).flat_map(move |member| {
            let code = regions.region(row, thread).members[usize::from(member)];
            steps.all_facts(actor, |part| if part == thread { code } else { byte(row, part).into() })
        })
    }
}

impl<'a> Graph<'a> for GroupGraph<'a> {
    type Nodes = PackedNodes;

    fn steps(&self) -> Steps<'a> {
        self.regions.steps()
    }

    fn budget(&self) -> &'a Budget<'a> {
        self.budget
    }

    fn state_count(&self) -> usize {
        self.shards.iter().map(Explicit::len).sum()
    }

    fn id_limit(&self) -> usize {
        SHARDS * self.shards.iter().map(Explicit::len).max().unwrap_or(0)
    }

    fn initial(&self) -> Vec<StateId> {
        self.initial.to_vec()
    }

    #[inline]
    fn state(&self, id: StateId) -> Packed<'a> {
        Packed::new(self.row(id), self.layout)
    }

    #[inline]
    fn edges(&self, from: StateId, keeps: impl Fn(Edge, Packed) -> bool, edges: &mut Vec<Edge>) {
        let (shard, number) = (&self.shards[from as usize % SHARDS], from as usize / SHARDS);
        let Some(&end) = shard.ends.get(number) else { return };
        let range = number.checked_sub(1).map_or(0, |before| shard.ends[before] as usize)..end as usize;
        for (&to, &actor) in shard.targets[range.clone()].iter().zip(&shard.actors[range]) {
            let edge = Edge { to, actor, alternative: 0 };
            if keeps(edge, self.state(to)) {
                edges.push(edge);
            }
        }
    }
}

impl<'a> ThreadGraph<'a> for GroupGraph<'a> {
    fn states(&self) -> impl Iterator<Item = (StateId, Packed<'a>)> {
        let ids = (0..self.id_limit()).filter(|id| id / SHARDS < self.shards[id % SHARDS].len());
        ids.map(|id| (id as StateId, self.state(id as StateId)))
    }

    fn thread(&self, state: Packed, index: usize) -> &'a Thread {
        let seed = self.regions.regions[index][state.code(index)].members[0];
        self.regions.tables.catalogue.part(index, seed).thread()
    }

    fn schedule(&self, start: StateId, way_in: &[Edge], cycle: Option<&[Edge]>) -> Schedule {
        self.run(start, way_in, cycle).unwrap_or_default()
    }
}
