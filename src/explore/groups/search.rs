//! The search itself, in rounds. Each shard expands some of its groups, and then takes in those that were sent to it.
//!
//! Work is cut up by shard and the tables are filled in order of shard, so the outcome is the same for any number of
//! workers.

use rayon::prelude::*;

use super::GroupGraph;
use super::expand::Targets;
use super::explicit::{Explicit, id_of};
use super::learn::Setback;
use super::maximal::Maximal;
use super::outbox::{Outbox, Parcel};
use super::regions::{Lack, Regions};
use super::shape::Shape;
use crate::explore::layout::Layout;
use crate::explore::{Budget, Exhausted, Lease, Progress, StateId, Steps};
use crate::machine::{Dice, Machine};

pub(super) const SHARDS: usize = 32;
/// How many groups a shard expands in a round.
const BATCH: usize = 256;
/// How many edges each leg of the first random walk takes.
const WALK: usize = 100;
/// After it has started again this often, a search forgets no values.
const MOST_RESTARTS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Only which states there are.
    Safety,
    /// Also the edges between them.
    Graph,
}

/// One shard of the groups that have been found.
pub(super) trait Store: Send + Sync {
    fn new(shape: &Shape) -> Self;
    /// Groups that agree in this many words go to one shard.
    fn hashed_words(shape: &Shape) -> usize;
    /// Adds to `batch` about `most` groups that have not been expanded.
    fn take(&mut self, most: usize, batch: &mut Vec<u64>);
    fn add(&mut self, parcels: &[&Parcel]);
    fn len(&self) -> usize;
    fn is_idle(&self) -> bool;
    fn bytes(&self) -> usize;
}

enum Shards {
    Maximal(Vec<Maximal>),
    Explicit(Vec<Explicit>),
}

pub(crate) struct Groups<'a> {
    budget: &'a Budget<'a>,
    regions: Regions<'a>,
    purpose: Purpose,
    shards: Shards,
    outboxes: Vec<Outbox>,
    layout: Layout,
    initial: Vec<StateId>,
    /// Whether the groups so far must be thrown away.
    is_stale: bool,
    restarts: usize,
    lease: Lease<'a>,
    /// It counts groups as states, and edges as transitions.
    pub progress: Progress,
}

impl<'a> Groups<'a> {
    /// None for a model that groups do not serve.
    pub fn new(machine: Machine<'a>, purpose: Purpose, budget: &'a Budget<'a>) -> Option<Self> {
        let regions = Regions::new(machine, purpose == Purpose::Graph)?;
        Some(Self {
            budget,
            layout: Layout::of_bytes(regions.shape.parts),
            regions,
            purpose,
            shards: Shards::Maximal(Vec::new()),
            outboxes: (0..SHARDS).map(|_| Outbox::default()).collect(),
            initial: Vec::new(),
            is_stale: true,
            restarts: 0,
            lease: budget.empty_lease(),
            progress: Progress::default(),
        })
    }

    pub fn steps(&self) -> Steps<'_> {
        self.regions.steps()
    }

    /// Only of a search for that purpose. Until it is complete, some groups have no edges yet.
    pub fn graph(&self) -> Option<GroupGraph<'_>> {
        let Shards::Explicit(shards) = &self.shards else { return None };
        let Self { regions, layout, initial, budget, .. } = self;
        Some(GroupGraph { regions, shards, layout, initial, budget })
    }

    /// Expands some more groups. False if groups turn out not to suit the program.
    pub fn advance(&mut self) -> Result<bool, Exhausted> {
        self.budget.tick("searching by groups", self.progress.states)?;
        if self.progress.states > self.budget.max_states {
            return Err(Exhausted::States(self.budget.max_states));
        }
        match if std::mem::take(&mut self.is_stale) { self.start() } else { self.round() } {
            Ok(()) => Ok(true),
            Err(Setback::Forgot) => {
                self.is_stale = true;
                Ok(true)
            }
            Err(Setback::Unsuited) => Ok(false),
            Err(Setback::Exhausted(exhausted)) => Err(exhausted),
        }
    }

    fn start(&mut self) -> Result<(), Setback> {
        self.regions.forgets = false;
        self.progress = Progress::default();
        while !self.walk()? {}
        self.restarts += 1;
        self.regions.forgets =
            self.regions.overwrites && self.regions.stamps.is_none() && self.restarts < MOST_RESTARTS;
        self.regions.find_dead_registers();
        let shape = self.regions.shape;
        self.outboxes.fill_with(Outbox::default);
        let mut first = Targets::default();
        for initial in 0..self.regions.machine.world.initial.len() {
            let Some(row) = self.initial_group(initial)? else {
                self.is_stale = true;
                return Ok(());
            };
            first.rows.extend(row);
            first.actors.push(0);
        }
        let outbox = &mut self.outboxes[0];
        outbox.targets = first;
        match self.purpose {
            Purpose::Safety => {
                outbox.send(shape.words, Maximal::hashed_words(&shape));
                self.shards = Shards::Maximal((0..SHARDS).map(|_| Maximal::new(&shape)).collect());
            }
            Purpose::Graph => {
                outbox.send(shape.words, Explicit::hashed_words(&shape));
                self.shards = Shards::Explicit((0..SHARDS).map(|_| Explicit::new(&shape)).collect());
            }
        }
        self.deliver(true)
    }

    /// A breadth-first search meets the end of a lock late, and would then have to start again with wider lanes or fewer
    /// dead registers. One seeded walk meets it at once. False if the lanes had to be widened.
    fn walk(&mut self) -> Result<bool, Setback> {
        let (mut random, mut targets) = (fastrand::Rng::with_seed(0), Targets::default());
        let Some(mut row) = self.initial_group(0)? else { return Ok(false) };
        let (threads, first) = (self.regions.shape.threads, row.clone());
        let mut movers = [0; 2];
        for step in 0..WALK * threads * 5 {
            // In a crowd hardly anyone gets to the end of the lock, so most of the walk is in pairs.
            let is_in_pairs = step >= WALK * threads;
            if is_in_pairs && step % WALK == 0 {
                movers = [step / WALK % threads, random.below(threads)];
                row.clone_from(&first);
            }
            while let Err(lack) = self.regions.expand(&row, &mut targets) {
                if !self.learn(&lack)? {
                    return Ok(false);
                }
            }
            let may_move =
                |actor: u16| !is_in_pairs || movers.contains(&self.regions.tables.actors[usize::from(actor)].thread);
            let ways = targets.rows.chunks_exact(row.len()).zip(&targets.actors).filter(|it| may_move(*it.1));
            let next = random.one_of(&ways.map(|it| it.0).collect::<Vec<_>>()).copied().unwrap_or(&first);
            row.copy_from_slice(next);
        }
        Ok(true)
    }

    /// None if the lanes had to be widened.
    fn initial_group(&mut self, initial: usize) -> Result<Option<Vec<u64>>, Setback> {
        let mut row = self.regions.seeds(initial)?;
        while let Err(lack) = self.regions.close_all(&mut row) {
            if !self.learn(&lack)? {
                return Ok(None);
            }
        }
        Ok(Some(row))
    }

    /// False if the lanes had to be widened, which leaves every row in the wrong shape.
    fn learn(&mut self, lack: &Lack) -> Result<bool, Setback> {
        let learnt = self.regions.learn(lack);
        self.budget.allow_work(self.regions.tables.work)?;
        self.budget.tick("searching by groups", self.progress.states)?;
        let (Shape { threads, parts, lane_bits, .. }, members) = (self.regions.shape, self.regions.largest_region());
        if members > lane_bits {
            self.regions.shape = Shape::new(threads, parts, members).ok_or(Setback::Unsuited)?;
        }
        learnt.map(|()| members <= lane_bits)
    }

    fn round(&mut self) -> Result<(), Setback> {
        fn fill<S: Store>(shards: &mut [S], outboxes: &mut [Outbox], regions: &Regions) -> usize {
            let hashed = S::hashed_words(&regions.shape);
            shards.par_iter_mut().zip(outboxes).with_max_len(1).for_each(|(shard, outbox)| {
                outbox.clear();
                shard.take(BATCH, &mut outbox.batch);
                outbox.expand(regions, hashed);
            });
            hashed
        }
        let hashed = match &mut self.shards {
            Shards::Maximal(shards) => fill(shards, &mut self.outboxes, &self.regions),
            Shards::Explicit(shards) => fill(shards, &mut self.outboxes, &self.regions),
        };
        loop {
            let lacks: Vec<_> = self.outboxes.iter_mut().filter_map(|outbox| outbox.lack.take()).collect();
            if lacks.is_empty() {
                return self.deliver(false);
            }
            for lack in lacks {
                if !self.learn(&lack)? {
                    self.is_stale = true;
                    return Ok(());
                }
            }
            if self.regions.forgets {
                self.regions.find_dead_registers();
            }
            self.outboxes.par_iter_mut().with_max_len(1).for_each(|outbox| outbox.expand(&self.regions, hashed));
        }
    }

    fn deliver(&mut self, is_first: bool) -> Result<(), Setback> {
        fn add<S: Store>(shards: &mut [S], outboxes: &[Outbox]) -> (usize, usize, bool) {
            shards.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, shard)| {
                shard.add(&outboxes.iter().map(|outbox| &outbox.parcels[index]).collect::<Vec<_>>());
            });
            (shards.iter().map(S::len).sum(), shards.iter().map(S::bytes).sum(), shards.iter().all(S::is_idle))
        }
        let (groups, bytes, is_complete) = match &mut self.shards {
            Shards::Maximal(shards) => add(shards, &self.outboxes),
            Shards::Explicit(shards) => add(shards, &self.outboxes),
        };
        self.link(is_first);
        let edges: usize = self.outboxes.iter().map(|outbox| outbox.edges.len()).sum();
        self.progress = Progress {
            states: groups as u64,
            transitions: self.progress.transitions + if is_first { 0 } else { edges as u64 },
            depth: 0,
            most_critical: self.outboxes.iter().map(|outbox| outbox.targets.most_critical).max().unwrap_or(0),
            has_fault: self.outboxes.iter().any(|outbox| outbox.targets.has_fault),
            is_complete,
        };
        // Ids have 32 bits, and the shards are not quite even.
        (groups < 1 << 30).then_some(()).ok_or(self.budget.out_of_memory())?;
        Ok(self.lease.resize(bytes + self.regions.bytes() + self.outboxes.iter().map(Outbox::bytes).sum::<usize>())?)
    }

    /// Gives each edge of the round the id of its target.
    fn link(&mut self, is_first: bool) {
        let Shards::Explicit(shards) = &mut self.shards else { return };
        let numbers: Vec<Vec<u32>> = shards.iter_mut().map(|shard| std::mem::take(&mut shard.numbers)).collect();
        let (outboxes, words) = (&self.outboxes, self.regions.shape.words);
        let edges_of = |sender: usize| {
            let sent = |to: usize| outboxes[..sender].iter().map(|it| it.parcels[to].len(words)).sum();
            let (mut next, numbers): ([usize; SHARDS], _) = (std::array::from_fn(sent), &numbers);
            outboxes[sender].edges.iter().map(move |&(actor, to)| {
                let to = usize::from(to);
                next[to] += 1;
                (actor, id_of(to, numbers[to][next[to] - 1]))
            })
        };
        if is_first {
            self.initial = edges_of(0).map(|edge| edge.1).collect();
        } else {
            shards.par_iter_mut().enumerate().for_each(|(at, shard)| shard.link(&outboxes[at].counts, edges_of(at)));
        }
    }
}
