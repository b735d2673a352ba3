//! The two halves of a round of the search: expand some states, then store their successors.
//!
//! Work is cut up by position and by shard, never by worker, so the outcome is the same for any
//! number of workers.

use smallvec::SmallVec;

use super::layout::{Field, words};
use super::shortcuts::{ASK, NO_MOVE};
use super::stepper::Stepper;
use super::store::{Insertion, SHARDS, Shard, hash, shard_of};

/// What a thread's code adds to a state's tally: 1 in the critical section, this after a fault.
pub(super) const FAULTED: u16 = 1 << 8;

/// For each thread, its field and the tally of each of its codes.
pub(super) type Tallies = Vec<(Field, Vec<u16>)>;

/// What expanding one chunk of states gave.
pub(super) struct Outbox {
    /// The successors, end to end, by shard.
    pub successors: [Vec<u64>; SHARDS],
    /// The steps that the tables lack: the state's position in the chunk, and the actor.
    pub lacking: Vec<(usize, usize)>,
    pub transitions: u64,
    pub most_critical: usize,
    pub has_fault: bool,
}

impl Default for Outbox {
    fn default() -> Self {
        let successors = std::array::from_fn(|_| Vec::new());
        Self { successors, lacking: Vec::new(), transitions: 0, most_critical: 0, has_fault: false }
    }
}

impl Outbox {
    pub fn bytes(&self) -> usize {
        8 * self.successors.iter().map(Vec::capacity).sum::<usize>() + 16 * self.lacking.capacity()
    }

    #[inline(never)]
    pub fn expand<const WORDS: usize>(&mut self, stepper: &Stepper, tallies: &Tallies, chunk: &[u64]) {
        let words = words::<WORDS>(stepper.layout.words);
        self.successors.iter_mut().for_each(Vec::clear);
        self.lacking.clear();
        self.transitions = 0;
        self.tally::<WORDS>(tallies, chunk.chunks_exact(words));
        let (mut narrow, mut wide) = ([0; WORDS], vec![0; if WORDS == 0 { words } else { 0 }]);
        let next = if WORDS == 0 { &mut wide[..] } else { &mut narrow[..] };
        for (actor, lane) in stepper.shortcuts.lanes.iter().enumerate() {
            let mut transitions = 0;
            for (position, state) in chunk.chunks_exact(words).enumerate() {
                let difference = stepper.shortcuts.difference::<WORDS>(lane, state);
                if difference[0] < NO_MOVE {
                    (0..words).for_each(|word| next[word] = state[word] ^ difference[word]);
                    self.send(next);
                    transitions += 1;
                } else if difference[0] == ASK && !self.ask(stepper, actor, state) {
                    self.lacking.push((position, actor));
                }
            }
            self.transitions += transitions;
        }
    }

    /// Takes one step by way of the tables. False if they lack it.
    #[inline(never)]
    pub fn ask(&mut self, stepper: &Stepper, actor: usize, state: &[u64]) -> bool {
        let mut found: SmallVec<[u64; 16]> = SmallVec::new();
        let is_known =
            stepper.successors(actor, state, &mut |_, next| next.iter().for_each(|word| found.push(*word))).is_ok();
        for next in found.chunks_exact(state.len()).filter(|_| is_known) {
            self.send(next);
            self.transitions += 1;
        }
        is_known
    }

    #[inline(always)]
    fn send(&mut self, state: &[u64]) {
        self.successors[shard_of(hash(state))].extend_from_slice(state);
    }

    fn tally<'a, const WORDS: usize>(&mut self, tallies: &Tallies, states: impl Iterator<Item = &'a [u64]>) {
        let (mut most_critical, mut any) = (0, 0);
        for state in states {
            let mut tally = 0;
            for (field, by_code) in tallies {
                tally += by_code[field.get::<WORDS>(state) as usize];
            }
            most_critical = most_critical.max(tally % FAULTED);
            any |= tally;
        }
        (self.most_critical, self.has_fault) = (most_critical.into(), any >= FAULTED);
    }
}

/// States on their way into one shard, each with the bucket to try next.
#[derive(Default)]
pub(super) struct Inbox {
    states: Vec<u64>,
    buckets: Vec<u32>,
}

impl Inbox {
    /// Stores the states of `incoming`, which all belong to `shard`, and adds the new ones to `fresh`.
    /// One that finds its bucket full waits for the next pass, so that every probe is prefetched.
    #[inline(never)]
    pub fn store<'a, const WORDS: usize>(
        &mut self,
        shard: &mut Shard,
        incoming: impl Iterator<Item = &'a Vec<u64>>,
        state_words: usize,
        fresh: &mut Vec<u64>,
    ) {
        /// How far ahead of the probes the prefetches run.
        const LEAD: usize = 32;
        let words = words::<WORDS>(state_words);
        let Self { states, buckets } = self;
        incoming.for_each(|more| states.extend_from_slice(more));
        buckets.extend(states.chunks_exact(words).map(|state| shard.home(state)));
        while !buckets.is_empty() {
            buckets.iter().take(LEAD).for_each(|&bucket| shard.prefetch::<WORDS>(bucket));
            let mut waiting = 0;
            for index in 0..buckets.len() {
                shard.prefetch::<WORDS>(buckets.get(index + LEAD).copied().unwrap_or(0));
                let state = &states[index * words..][..words];
                match shard.insert_at::<WORDS>(state, buckets[index]) {
                    Insertion::Known => {}
                    Insertion::New => fresh.extend_from_slice(state),
                    Insertion::TryAt(bucket) => {
                        states.copy_within(index * words..(index + 1) * words, waiting * words);
                        buckets[waiting] = bucket;
                        waiting += 1;
                    }
                }
            }
            states.truncate(waiting * words);
            buckets.truncate(waiting);
        }
    }
}
