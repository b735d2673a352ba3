//! Where each piece of a group lies in its row of words.
//!
//! A row starts with a *key* of one byte for each part: a thread's region, or a register's code. One more byte counts the
//! timestamps in the registers. Then comes a *lane* for each thread, with a bit for each member of its region.

use super::members::Members;
use crate::program::MAX_THREADS;

/// In place of the code of a register whose value no longer matters.
pub(super) const FORGOTTEN: u8 = u8::MAX;

/// How wide a lane may be, in bits.
const WIDTHS: [usize; 13] = [8, 9, 10, 12, 16, 21, 32, 64, 128, 192, 256, 512, 1024];

#[inline(always)]
pub(super) fn byte(row: &[u64], index: usize) -> u8 {
    (row[index / 8] >> (index % 8 * 8)) as u8
}

#[inline(always)]
pub(super) fn set_byte(row: &mut [u64], index: usize, value: u8) {
    row[index / 8] ^= u64::from(byte(row, index) ^ value) << (index % 8 * 8);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub threads: usize,
    /// The threads and the registers. The byte of this index counts the timestamps.
    pub parts: usize,
    pub key_words: usize,
    pub words: usize,
    pub lane_bits: usize,
    pub lane_words: usize,
    lane_mask: u64,
    /// Each lane's first word, and its shift in that.
    lanes: [(u16, u8); MAX_THREADS],
}

impl Shape {
    /// With the widest lanes that take no more words than `members` needs. None if no lane holds as many.
    pub fn new(threads: usize, parts: usize, members: usize) -> Option<Self> {
        let words = |bits: usize| if bits > 64 { threads * bits / 64 } else { threads.div_ceil(64 / bits) };
        let least = words(WIDTHS.into_iter().find(|&bits| bits >= members)?);
        let lane_bits = WIDTHS.into_iter().rfind(|&bits| words(bits) == least)?;
        let (key_words, lane_words, per_word) = (parts / 8 + 1, lane_bits.div_ceil(64), (64 / lane_bits).max(1));
        let lane = |thread: usize| {
            ((key_words + thread / per_word * lane_words) as u16, (thread % per_word * lane_bits) as u8)
        };
        let (lane_mask, lanes) = (u64::MAX >> (64 - lane_bits.min(64)), std::array::from_fn(lane));
        Some(Self { threads, parts, key_words, words: key_words + least, lane_bits, lane_words, lane_mask, lanes })
    }

    #[inline(always)]
    pub fn members<const WORDS: usize>(&self, row: &[u64], thread: usize) -> Members<WORDS> {
        let (word, shift) = self.lanes[thread];
        match WORDS {
            1 => Members::from_words(&[row[usize::from(word)] >> shift & self.lane_mask]),
            _ if self.lane_words == 1 => Members::from_words(&[row[usize::from(word)] >> shift & self.lane_mask]),
            _ => Members::from_words(&row[usize::from(word)..][..self.lane_words]),
        }
    }

    #[inline(always)]
    pub fn set_members<const WORDS: usize>(&self, row: &mut [u64], thread: usize, members: Members<WORDS>) {
        let (word, shift) = (usize::from(self.lanes[thread].0), self.lanes[thread].1);
        if WORDS == 1 || self.lane_words == 1 {
            row[word] = row[word] & !(self.lane_mask << shift) | members.0[0] << shift;
        } else {
            row[word..][..self.lane_words].copy_from_slice(&members.0[..self.lane_words]);
        }
    }
}
