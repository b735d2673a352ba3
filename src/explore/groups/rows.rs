//! A set of rows of words, numbered in the order in which they came. It is a hash table of our own, so that a batch of
//! look-ups can be prefetched.

use crate::explore::pages::Growing;
use crate::explore::prefetch;

/// How many rows ahead of the one being stored its memory is asked for, in each of the stages of a look-up.
pub(super) const LOOKAHEAD: usize = 6;

#[inline(always)]
pub(super) fn hash(key: &[u64]) -> u64 {
    let mixed = key.iter().fold(0u64, |hash, word| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

pub(super) struct Rows {
    /// How many words of a row are its key. The others are the caller's, and start as zeros.
    key_words: usize,
    words: usize,
    data: Growing<u64>,
    /// Some bits of the hash, above one more than the row's number.
    slots: Growing<u64>,
    len: usize,
}

impl Rows {
    pub fn new(key_words: usize, spare_words: usize) -> Self {
        let (data, mut slots) = (Growing::default(), Growing::default());
        slots.extend_zeroed(64);
        Self { key_words, words: key_words + spare_words, data, slots, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> usize {
        self.data.bytes() + self.slots.bytes()
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> &[u64] {
        &self.data[number * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, number: usize) -> &mut [u64] {
        &mut self.data[number * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn prefetch_slot(&self, hash: u64) {
        prefetch(&self.slots, self.home(hash));
    }

    /// The row that a key with this hash most likely has.
    #[inline(always)]
    pub fn guess(&self, hash: u64) -> Option<usize> {
        let mut at = self.home(hash);
        loop {
            let slot = Some(self.slots[at]).filter(|&slot| slot != 0)?;
            if slot >> 32 == tag(hash) {
                return Some(slot as u32 as usize - 1);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    pub fn prefetch_row(&self, number: usize) {
        prefetch(&self.data, number * self.words);
        prefetch(&self.data, (number + 1) * self.words - 1);
    }

    /// The number of the row with this key, which is added if there is none.
    #[inline(always)]
    pub fn insert(&mut self, key: &[u64], hash: u64) -> usize {
        let mut at = self.home(hash);
        while self.slots[at] != 0 {
            let number = self.slots[at] as u32 as usize - 1;
            if self.slots[at] >> 32 == tag(hash) && self.row(number).iter().zip(key).all(|(one, other)| one == other) {
                return number;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.len += 1;
        self.slots[at] = tag(hash) << 32 | self.len as u64;
        self.data.extend_zeroed(self.words)[..self.key_words].copy_from_slice(key);
        if self.len * 8 > self.slots.len() * 5 {
            self.double();
        }
        self.len - 1
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        tag(hash) as usize & (self.slots.len() - 1)
    }

    #[cold]
    fn double(&mut self) {
        let old = std::mem::take(&mut self.slots);
        let slots = self.slots.extend_zeroed(2 * old.len());
        for &slot in old.iter().filter(|&&slot| slot != 0) {
            let mut at = (slot >> 32) as usize & (slots.len() - 1);
            while slots[at] != 0 {
                at = (at + 1) & (slots.len() - 1);
            }
            slots[at] = slot;
        }
    }
}

/// The highest bits choose the shard.
#[inline(always)]
fn tag(hash: u64) -> u64 {
    hash >> 24 & u64::from(u32::MAX)
}
