//! The set of visited states: one open-addressed table that holds each state whole.
//!
//! The top bits of a state's hash pick its *shard*, which has one writer at a time, and the rest a
//! *bucket* of eight slots. A state sits in the first bucket from there that has room. The order
//! of the buckets is that of the hashes, so growing the table reads and writes it in order.

use rayon::prelude::*;

use super::budget::{Budget, Exhausted, Lease};
use super::layout::{Layout, for_words, words};
use super::pages::{Pages, prefetch};

pub(super) const SHARDS: usize = 1 << SHARD_BITS;
const SHARD_BITS: u32 = 6;
const BUCKET: usize = 8;
const PAGE_WORDS: usize = 512;
/// The share of slots in use at which the table grows.
const MAX_LOAD: f64 = 0.88;
/// Up to this size the table always doubles. Past it, memory matters more than the time to grow.
const SMALL_TABLE_BYTES: usize = 48 << 20;

pub(super) struct Store<'a> {
    pub words: usize,
    /// In each shard.
    buckets: usize,
    slots: Pages<u64>,
    counts: [usize; SHARDS],
    lease: Lease<'a>,
}

/// One shard, for its one writer.
pub(super) struct Shard<'a> {
    words: usize,
    buckets: usize,
    slots: &'a mut [u64],
    count: &'a mut usize,
}

/// What looking in one bucket came to. With neither, the state was there already.
pub(super) struct Insertion {
    pub is_new: bool,
    /// The bucket is full of other states.
    pub must_go_on: bool,
}

#[inline(always)]
pub(super) fn hash(state: &[u64]) -> u64 {
    let mut hash = 0u64;
    for word in state {
        let mixed = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash = (mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    }
    hash
}

#[inline(always)]
pub(super) fn shard_of(hash: u64) -> usize {
    (hash >> (64 - SHARD_BITS)) as usize
}

#[inline(always)]
fn bucket_of(hash: u64, buckets: usize) -> usize {
    ((((hash << SHARD_BITS) >> 32) * buckets as u64) >> 32) as usize
}

impl<'a> Store<'a> {
    pub fn new(words: usize, budget: &'a Budget) -> Result<Self, Exhausted> {
        Self::with_buckets(words, 2, budget.lease(table_bytes(words, 2))?, budget)
    }

    pub fn len(&self) -> usize {
        self.counts.iter().sum()
    }

    /// How many slots there are. A state's id is its slot, until the table next changes.
    pub fn capacity(&self) -> usize {
        SHARDS * self.buckets * BUCKET
    }

    /// None for an empty slot.
    #[inline]
    pub fn state(&self, slot: usize) -> Option<&[u64]> {
        Some(&self.slots[slot * self.words..][..self.words]).filter(|state| state[0] != 0)
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.slots, (shard_of(hash) * self.buckets + bucket_of(hash, self.buckets)) * BUCKET * self.words);
    }

    #[inline(always)]
    pub fn find<const WORDS: usize>(&self, state: &[u64], hash: u64) -> Option<usize> {
        let (words, first_slot) = (words::<WORDS>(self.words), shard_of(hash) * self.buckets * BUCKET);
        let shard = &self.slots[first_slot * words..];
        probe::<WORDS>(shard, self.buckets, state, hash).map(|slot| first_slot + slot)
    }

    pub fn shards(&mut self) -> Vec<Shard<'_>> {
        let (words, buckets) = (self.words, self.buckets);
        let shards = self.slots.chunks_mut(buckets * BUCKET * words).zip(&mut self.counts);
        shards.map(|(slots, count)| Shard { words, buckets, slots, count }).collect()
    }

    /// Makes sure that each shard can take `incoming` more states. While the search `is_spreading`,
    /// about half of the states are still to come.
    pub fn reserve(
        &mut self,
        incoming: &[usize; SHARDS],
        is_spreading: bool,
        budget: &'a Budget,
    ) -> Result<(), Exhausted> {
        let fullest = self.counts.iter().zip(incoming).map(|(count, more)| count + more).max().unwrap_or(0);
        // Most incoming states are known already, so they only have to fit.
        let least = (fullest + 1).div_ceil(BUCKET).max((self.len() as f64 / MAX_LOAD) as usize / (SHARDS * BUCKET));
        if least <= self.buckets {
            return Ok(());
        }
        let bytes = table_bytes(self.words, self.buckets);
        let wanted =
            if is_spreading || bytes < SMALL_TABLE_BYTES { 2 * self.buckets } else { self.buckets + self.buckets / 4 };
        // The old table is given back as the new one fills, a few shards at a time.
        let affordable = (budget.spare_bytes().saturating_add(bytes) / 16 * 15) / table_bytes(self.words, 1);
        let buckets = wanted.max(least).min(affordable).min(u32::MAX as usize / (SHARDS * BUCKET));
        if buckets < least.max(self.buckets + self.buckets / 32) {
            return Err(budget.out_of_memory());
        }
        let mut grown = Self::with_buckets(self.words, buckets, budget.empty_lease(), budget)?;
        self.lease.resize(table_bytes(self.words, buckets))?;
        std::mem::swap(&mut self.lease, &mut grown.lease);
        self.drain_into(&mut grown);
        *self = grown;
        Ok(())
    }

    /// Rewrites every state in a new layout.
    pub fn repack(&mut self, old: &Layout, new: &Layout, budget: &'a Budget) -> Result<(), Exhausted> {
        // The states fall into other shards, so a small table needs room for bad luck.
        let buckets = self.buckets.max((self.len() / SHARDS * 9 / 8 + 256).min(self.len() + 1).div_ceil(BUCKET));
        let mut repacked =
            Self::with_buckets(new.words, buckets, budget.lease(table_bytes(new.words, buckets))?, budget)?;
        let mut shards = repacked.shards();
        shards.par_iter_mut().with_min_len(if buckets < 128 { SHARDS } else { 1 }).for_each(Shard::claim_pages);
        let mut state = vec![0; new.words];
        for slot in (0..self.capacity()).filter_map(|slot| self.state(slot)) {
            new.repack(old, slot, &mut state);
            let hash = hash(&state);
            shards[shard_of(hash)].insert(&state, hash);
        }
        *self = repacked;
        Ok(())
    }

    fn with_buckets(words: usize, buckets: usize, lease: Lease<'a>, budget: &Budget) -> Result<Self, Exhausted> {
        let slots = Pages::zeroed(SHARDS * buckets * BUCKET * words).ok_or(budget.out_of_memory())?.huge();
        Ok(Self { words, buckets, slots, counts: [0; SHARDS], lease })
    }

    fn drain_into(&mut self, grown: &mut Self) {
        // At most a sixteenth of the new table's size is held twice.
        let at_once = if grown.buckets >= 2 * self.buckets { SHARDS / 8 } else { SHARDS / 16 };
        let shard_length = self.buckets * BUCKET * self.words;
        let worth_a_worker = if shard_length < 1024 { at_once } else { 1 };
        for (batch, shards) in grown.shards().chunks_mut(at_once).enumerate() {
            let old = self.slots[batch * at_once * shard_length..].par_chunks(shard_length);
            let pairs = shards.par_iter_mut().zip(old).with_min_len(worth_a_worker);
            pairs.for_each(|(shard, old)| for_words!(shard.words, shard.take_all(old)));
            self.slots.release_front((batch + 1) * at_once * shard_length);
        }
    }
}

impl Shard<'_> {
    /// Writes to each page of an empty shard. One that is read first is mapped twice, which stops every worker.
    fn claim_pages(&mut self) {
        self.slots.iter_mut().step_by(PAGE_WORDS).for_each(|word| *word = 0);
    }

    #[inline(always)]
    pub fn home(&self, state: &[u64]) -> u32 {
        bucket_of(hash(state), self.buckets) as u32
    }

    #[inline(always)]
    pub fn prefetch<const WORDS: usize>(&self, bucket: u32) {
        let length = BUCKET * words::<WORDS>(self.words);
        (0..length).step_by(BUCKET).for_each(|line| prefetch(self.slots, bucket as usize * length + line));
    }

    /// Looks in one bucket only, so that a caller can prefetch the next. It has no branches, since
    /// a state is about as likely to be new as not.
    #[inline(always)]
    pub fn insert_at<const WORDS: usize>(&mut self, state: &[u64], bucket: u32) -> Insertion {
        let words = words::<WORDS>(self.words);
        let slots = &mut self.slots[bucket as usize * BUCKET * words..][..BUCKET * words];
        let (found, filled) = (matches::<WORDS>(slots, state), filled(slots, words));
        // All ones or all zeros. The compiler would turn a plain test back into branches.
        let absent = std::hint::black_box((u64::from(found).wrapping_sub(1) as i64 >> 63) as u64);
        let new = absent & (filled as u64 / BUCKET as u64).wrapping_sub(1);
        let slot = &mut slots[filled % BUCKET * words..][..words];
        for word in 0..words {
            slot[word] |= state[word] & new;
        }
        *self.count += new as usize & 1;
        Insertion { is_new: new & 1 != 0, must_go_on: (absent ^ new) & 1 != 0 }
    }

    #[inline(always)]
    pub fn bucket_after(&self, bucket: u32) -> u32 {
        if bucket as usize + 1 == self.buckets { 0 } else { bucket + 1 }
    }

    fn insert(&mut self, state: &[u64], hash: u64) {
        let mut bucket = bucket_of(hash, self.buckets) as u32;
        while self.insert_at::<0>(state, bucket).must_go_on {
            bucket = self.bucket_after(bucket);
        }
    }

    /// Fills an empty shard with states that are all different, so that none needs comparing.
    #[inline(never)]
    fn take_all<const WORDS: usize>(&mut self, old: &[u64]) {
        let words = words::<WORDS>(self.words);
        let mut filled = vec![0u8; self.buckets];
        for state in old.chunks_exact(words) {
            if state[0] == 0 {
                continue;
            }
            let mut bucket = bucket_of(hash(state), self.buckets);
            while filled[bucket] as usize == BUCKET {
                bucket = if bucket + 1 == self.buckets { 0 } else { bucket + 1 };
            }
            self.slots[(bucket * BUCKET + filled[bucket] as usize) * words..][..words].copy_from_slice(state);
            filled[bucket] += 1;
            *self.count += 1;
        }
    }
}

/// The slot of `state` in a shard.
#[inline(always)]
fn probe<const WORDS: usize>(shard: &[u64], buckets: usize, state: &[u64], hash: u64) -> Option<usize> {
    let words = words::<WORDS>(state.len());
    let mut bucket = bucket_of(hash, buckets);
    loop {
        let slots = &shard[bucket * BUCKET * words..][..BUCKET * words];
        let found = matches::<WORDS>(slots, state);
        if found != 0 {
            return Some(bucket * BUCKET + found.trailing_zeros() as usize);
        } else if slots[(BUCKET - 1) * words] == 0 {
            return None;
        }
        bucket = if bucket + 1 == buckets { 0 } else { bucket + 1 };
    }
}

// These are plain loops, since the compiler does not always inline a fold, and they must have no branches.

/// A bit for each slot of `bucket` that holds `state`.
#[inline(always)]
fn matches<const WORDS: usize>(bucket: &[u64], state: &[u64]) -> u32 {
    let mut found = 0;
    for slot in 0..BUCKET {
        found = 2 * found + u32::from(is_at::<WORDS>(bucket, BUCKET - 1 - slot, state));
    }
    found
}

#[inline(always)]
fn is_at<const WORDS: usize>(bucket: &[u64], slot: usize, state: &[u64]) -> bool {
    let (words, mut difference) = (words::<WORDS>(state.len()), 0);
    for word in 0..words {
        difference |= bucket[slot * words + word] ^ state[word];
    }
    difference == 0
}

/// Slots fill from the front, and the top bit of a state's first word is set.
#[inline(always)]
fn filled(bucket: &[u64], words: usize) -> usize {
    let mut count = 0;
    for slot in 0..BUCKET {
        count += (bucket[slot * words] >> 63) as usize;
    }
    count
}

fn table_bytes(words: usize, buckets: usize) -> usize {
    SHARDS * buckets * BUCKET * words * size_of::<u64>()
}
