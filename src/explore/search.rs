//! The breadth-first search, level by level. It keeps the visited states and the frontier, and no
//! edges or parents: paths are found again from the [`Space`].
//!
//! Work is cut up by position and by shard, never by worker, so the outcome is the same for any
//! number of workers.

use rayon::prelude::*;

use super::budget::{Budget, Exhausted, Lease};
use super::inbox::Inbox;
use super::layout::for_words;
use super::memo::Memo;
use super::outbox::{FAULTED, Outbox, SHARING, Tallies};
use super::space::Space;
use super::stepper::Stepper;
use super::store::{SHARDS, Store, hash, shard_of};
use crate::machine::{Machine, Part, Stop};

/// How many states a worker expands at a time.
const CHUNK: usize = 2048;
/// How many chunks make a round.
const ROUND: usize = 32;

pub(crate) struct Search<'a> {
    budget: &'a Budget<'a>,
    stepper: Stepper<'a>,
    store: Store<'a>,
    initial: Vec<u64>,
    /// The states of this level that are still to be expanded, end to end.
    frontier: Vec<u64>,
    /// The states of the next level, by shard.
    next: Vec<Vec<u64>>,
    /// How many states this level had at first, and whether that is more than the one before.
    level_size: usize,
    is_spreading: bool,
    expanded: u64,
    outboxes: Vec<Outbox>,
    tallies: Tallies,
    /// Only once the store has stopped changing.
    memo: Option<Memo<'a>>,
    /// For everything but the store.
    lease: Lease<'a>,
    pub progress: Progress,
}

/// What the search has seen in the states that it has expanded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub states: u64,
    pub transitions: u64,
    /// Every state within this many steps of the start has been found.
    pub depth: usize,
    /// The most threads in the critical section at once, counting those who share it as one.
    pub most_critical: usize,
    pub has_fault: bool,
    pub is_complete: bool,
}

/// Why a search cannot go on.
#[derive(Clone, Debug)]
pub(crate) enum Interruption {
    Exhausted(Exhausted),
    Stop(Stop),
}

impl From<Exhausted> for Interruption {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

impl<'a> Search<'a> {
    pub fn new(machine: Machine<'a>, budget: &'a Budget<'a>) -> Result<Self, Exhausted> {
        let (stepper, initial) = Stepper::new(machine);
        let mut search = Self {
            budget,
            store: Store::new(stepper.layout.words, budget)?,
            tallies: vec![Default::default(); machine.thread_count()],
            stepper,
            initial,
            frontier: Vec::new(),
            next: vec![Vec::new(); SHARDS],
            level_size: 0,
            is_spreading: true,
            expanded: 0,
            outboxes: vec![Outbox::default()],
            memo: None,
            lease: budget.empty_lease(),
            progress: Progress::default(),
        };
        for state in search.initial.chunks(search.store.words) {
            search.outboxes[0].successors[shard_of(hash(state))].extend_from_slice(state);
        }
        search.store_successors(1)?;
        search.progress.depth = 0;
        Ok(search)
    }

    /// Before it advances: only the threads below `active` are to take steps.
    pub fn of_first_threads(mut self, active: usize) -> Self {
        self.stepper.tables.active = active;
        self
    }

    pub fn machine(&self) -> Machine<'a> {
        self.stepper.machine
    }

    /// The states found so far. Every state nearer to the start than an expanded one is expanded.
    pub fn space(&self) -> Space<'_> {
        let Self { stepper, store, initial, memo, budget, .. } = self;
        Space { stepper, store, initial, memo: memo.as_ref(), budget }
    }

    /// Expands some more states.
    pub fn advance(&mut self) -> Result<(), Interruption> {
        self.budget.tick("searching", self.progress.states)?;
        let room = self.budget.max_states.checked_sub(self.progress.states);
        let room = room.ok_or(Exhausted::States(self.budget.max_states))?;
        let usual = self.progress.transitions.div_ceil(self.expanded.max(1));
        let successors = self.stepper.tables.actors.len().max(usual as usize);
        // A round is kept within what the budgets have left, give or take a little.
        let affordable = self.budget.spare_bytes().saturating_add(self.outboxes.iter().map(Outbox::bytes).sum()) / 4;
        let most = (room as usize / successors)
            .min(affordable / (16 * self.store.words * successors))
            .clamp(16, CHUNK * ROUND);
        let count = most.min(self.frontier.len() / self.store.words);
        while !self.expand(count)? {
            self.widen()?;
        }
        self.expanded += count as u64;
        let used = count.div_ceil(CHUNK);
        for outbox in &self.outboxes[..used] {
            self.progress.transitions += outbox.transitions;
            self.progress.most_critical = self.progress.most_critical.max(outbox.most_critical);
            self.progress.has_fault |= outbox.has_fault;
        }
        self.frontier.truncate(self.frontier.len() - count * self.store.words);
        Ok(self.store_successors(used)?)
    }

    /// Frees what only the search needs. It cannot advance after this.
    pub fn retire(&mut self) {
        (self.frontier, self.next, self.outboxes) = (Vec::new(), Vec::new(), Vec::new());
        // Failing leaves the larger lease, which is safe.
        let _ = self.account();
    }

    /// Gets a retired search ready to have its edges followed many times.
    pub fn prepare_for_cycles(&mut self) {
        if self.space().has_pooled_objects() {
            self.memo = Memo::new(self.store.capacity(), self.stepper.tables.actors.len(), self.budget);
        }
    }

    /// Fills the outboxes from the last `count` states of the frontier. False if the layout is too narrow.
    fn expand(&mut self, count: usize) -> Result<bool, Interruption> {
        self.update_tallies();
        let words = self.store.words;
        let states = &self.frontier[self.frontier.len() - count * words..];
        self.outboxes.resize_with(self.outboxes.len().max(count.div_ceil(CHUNK)), Outbox::default);
        let (stepper, tallies) = (&self.stepper, &self.tallies);
        let chunks = states.par_chunks(CHUNK * words).zip(&mut self.outboxes).with_max_len(1);
        chunks.for_each(|(chunk, outbox)| for_words!(words, outbox.expand(stepper, tallies, chunk)));

        let (mut fits, state) = (true, &mut vec![0; words]);
        let mut lease = self.budget.empty_lease();
        let bytes_before = self.stepper.bytes();
        for (chunk, outbox) in states.chunks(CHUNK * words).zip(&mut self.outboxes) {
            for (position, actor) in std::mem::take(&mut outbox.lacking) {
                state.copy_from_slice(&chunk[position * words..][..words]);
                self.stepper.layout.asleep.clear::<0>(state);
                if !outbox.ask::<0>(&self.stepper, actor, state) {
                    fits &= self.stepper.learn(actor, state).map_err(Interruption::Stop)?;
                    outbox.ask::<0>(&self.stepper, actor, state);
                    self.budget.allow_work(self.stepper.tables.work)?;
                    lease.resize(self.stepper.bytes() - bytes_before)?;
                    self.budget.tick("searching", self.progress.states)?;
                }
            }
        }
        Ok(fits)
    }

    fn store_successors(&mut self, outboxes: usize) -> Result<(), Exhausted> {
        let (outboxes, layout, words) = (&self.outboxes[..outboxes], &self.stepper.layout, self.store.words);
        let incoming: [usize; SHARDS] =
            std::array::from_fn(|shard| outboxes.iter().map(|outbox| outbox.successors[shard].len() / words).sum());
        self.store.reserve(&incoming, self.is_spreading, self.budget)?;
        let shards_per_worker = if incoming.iter().sum::<usize>() < 2 * CHUNK { SHARDS } else { 2 };
        let shards =
            self.store.shards().into_par_iter().zip(&mut self.next).enumerate().with_min_len(shards_per_worker);
        shards.with_max_len(shards_per_worker).for_each_init(Inbox::default, |inbox, (index, (mut shard, fresh))| {
            let incoming = outboxes.iter().map(|outbox| &outbox.successors[index]);
            for_words!(words, inbox.store(&mut shard, incoming, layout, fresh));
        });
        self.progress.states = self.store.len() as u64;
        if self.frontier.is_empty() {
            self.frontier.reserve_exact(self.next.iter().map(Vec::len).sum());
            self.next.iter_mut().for_each(|fresh| self.frontier.append(fresh));
            let level_size = self.frontier.len() / words;
            (self.is_spreading, self.level_size) = (level_size > self.level_size, level_size);
            self.progress.depth += 1;
            self.progress.is_complete = self.frontier.is_empty();
        }
        self.account()
    }

    /// Moves everything to a layout with room for the new codes.
    fn widen(&mut self) -> Result<(), Exhausted> {
        let new = self.stepper.wider_layout();
        let old = &self.stepper.layout;
        let queued = self.frontier.len() + self.next.iter().map(Vec::len).sum::<usize>();
        let copy = self.budget.lease(queued / old.words * new.words * size_of::<u64>())?;
        self.store.repack(old, &new, self.budget)?;
        for states in [&mut self.initial, &mut self.frontier].into_iter().chain(&mut self.next) {
            let mut repacked = vec![0; states.len() / old.words * new.words];
            let pairs = states.chunks(old.words).zip(repacked.chunks_mut(new.words));
            pairs.for_each(|(state, into)| new.repack(old, state, into));
            *states = repacked;
        }
        self.stepper.adopt(new);
        drop(copy);
        self.account()
    }

    fn update_tallies(&mut self) {
        let tally = |part: &Part| {
            let seat = part
                .thread()
                .seat()
                .map_or(0, |seat| u16::from(seat.is_unordered) + if seat.is_shared { SHARING } else { 1 });
            seat + if part.thread().has_fault() { FAULTED } else { 0 }
        };
        for (thread, (field, by_code)) in self.tallies.iter_mut().enumerate() {
            *field = self.stepper.layout.fields[thread];
            by_code.extend(self.stepper.tables.catalogue.parts(thread)[by_code.len()..].iter().map(tally));
        }
    }

    fn account(&mut self) -> Result<(), Exhausted> {
        let queued = self.frontier.capacity() + self.next.iter().map(Vec::capacity).sum::<usize>();
        let outboxes: usize = self.outboxes.iter().map(Outbox::bytes).sum();
        self.lease.resize(queued * size_of::<u64>() + outboxes + self.stepper.bytes())
    }
}
