//! For safety, only the groups that lie inside no other are kept.
//!
//! A group is inside another if they have one key and each of its sets is a subset. Every state that it stands for is then
//! in the other, and so every successor of those states is in some successor of the other.

use std::collections::VecDeque;

use super::outbox::Parcel;
use super::rows::{LOOKAHEAD, Rows};
use super::search::Store;
use super::shape::Shape;
use crate::explore::pages::Growing;
use crate::explore::prefetch;

pub(super) struct Maximal {
    key_words: usize,
    lane_words: usize,
    /// Each key, and then its `List`.
    keys: Rows,
    /// The lanes of each group.
    lanes: Growing<u64>,
    /// By the logarithm of their room, the starts of lists that have moved.
    free: [Vec<u32>; 32],
    /// The keys with groups that are still to be expanded.
    queue: VecDeque<u32>,
    groups: usize,
}

/// The groups of one key. Those that have been expanded come first.
#[derive(Clone, Copy)]
struct List {
    /// Counted in groups.
    start: usize,
    len: usize,
    expanded: usize,
    room: usize,
}

impl List {
    #[inline(always)]
    fn of(row: &[u64]) -> Self {
        let [first, second] = [row[row.len() - 2], row[row.len() - 1]];
        let halves = [first as u32, (first >> 32) as u32, second as u32, (second >> 32) as u32].map(|it| it as usize);
        Self { start: halves[0], len: halves[1], expanded: halves[2], room: halves[3] }
    }

    #[inline(always)]
    fn put(self, row: &mut [u64]) {
        let words = [self.start as u64 | (self.len as u64) << 32, self.expanded as u64 | (self.room as u64) << 32];
        let at = row.len() - 2;
        row[at..].copy_from_slice(&words);
    }
}

impl Store for Maximal {
    fn new(shape: &Shape) -> Self {
        let (key_words, lane_words) = (shape.key_words, shape.words - shape.key_words);
        let (lanes, free, queue) = Default::default();
        Self { key_words, lane_words, keys: Rows::new(key_words, 2), lanes, free, queue, groups: 0 }
    }

    fn hashed_words(shape: &Shape) -> usize {
        shape.key_words
    }

    fn take(&mut self, most: usize, batch: &mut Vec<u64>) {
        let most_words = most * (self.key_words + self.lane_words);
        while batch.len() < most_words
            && let Some(number) = self.queue.pop_front()
        {
            self.queue.get(2 * LOOKAHEAD).into_iter().for_each(|&later| self.keys.prefetch_row(later as usize));
            self.queue.get(LOOKAHEAD).into_iter().for_each(|&later| self.prefetch_list(later as usize));
            let row = self.keys.row_mut(number as usize);
            let list = List::of(row);
            for group in list.start + list.expanded..list.start + list.len {
                batch.extend_from_slice(&row[..self.key_words]);
                batch.extend_from_slice(&self.lanes[group * self.lane_words..][..self.lane_words]);
            }
            List { expanded: list.len, ..list }.put(row);
        }
    }

    fn add(&mut self, parcels: &[&Parcel]) {
        match self.lane_words {
            1 => self.add_all::<1>(parcels),
            2 => self.add_all::<2>(parcels),
            3 => self.add_all::<3>(parcels),
            4 => self.add_all::<4>(parcels),
            5 => self.add_all::<5>(parcels),
            7 => self.add_all::<7>(parcels),
            _ => self.add_all::<0>(parcels),
        }
    }

    fn len(&self) -> usize {
        self.groups
    }

    fn is_idle(&self) -> bool {
        self.queue.is_empty()
    }

    fn bytes(&self) -> usize {
        self.keys.bytes() + self.lanes.bytes() + 4 * self.queue.capacity()
    }
}

impl Maximal {
    fn add_all<const WORDS: usize>(&mut self, parcels: &[&Parcel]) {
        let words = self.key_words + self.lane_words;
        let incoming: Vec<(u64, &[u64])> = parcels.iter().flat_map(|parcel| parcel.groups(words)).collect();
        for (index, &(hash, row)) in incoming.iter().enumerate() {
            let later = |stages: usize| incoming.get(index + stages * LOOKAHEAD).map(|it| it.0);
            later(3).into_iter().for_each(|hash| self.keys.prefetch_slot(hash));
            later(2).and_then(|hash| self.keys.guess(hash)).into_iter().for_each(|it| self.keys.prefetch_row(it));
            later(1).and_then(|hash| self.keys.guess(hash)).into_iter().for_each(|it| self.prefetch_list(it));
            let (key, lanes) = row.split_at(self.key_words);
            let number = self.keys.insert(key, hash);
            self.add_one::<WORDS>(number, lanes);
        }
    }

    #[inline(always)]
    fn prefetch_list(&self, number: usize) {
        let list = List::of(self.keys.row(number));
        prefetch(&self.lanes, list.start * self.lane_words);
        prefetch(&self.lanes, (list.start + list.len) * self.lane_words);
    }

    #[inline(always)]
    fn add_one<const WORDS: usize>(&mut self, number: usize, new: &[u64]) {
        let words = if WORDS == 0 { self.lane_words } else { WORDS };
        let (new, mut list) = (&new[..words], List::of(self.keys.row(number)));
        let is_inside = |one: &[u64], other: &[u64]| (0..words).fold(0, |extra, at| extra | one[at] & !other[at]) == 0;
        let known = &mut self.lanes[list.start * words..][..list.len * words];
        if known.chunks_exact(words).rev().any(|old| is_inside(new, old)) {
            return;
        }
        let (was_queued, mut kept, mut expanded) = (list.expanded < list.len, 0, 0);
        for group in 0..list.len {
            if !is_inside(&known[group * words..][..words], new) {
                if kept < group {
                    known.copy_within(group * words..(group + 1) * words, kept * words);
                }
                (kept, expanded) = (kept + 1, expanded + usize::from(group < list.expanded));
            }
        }
        self.groups = self.groups + kept + 1 - list.len;
        (list.len, list.expanded) = (kept, expanded);
        if list.len == list.room {
            list = self.moved(list);
        }
        self.lanes[(list.start + list.len) * words..][..words].copy_from_slice(new);
        List { len: list.len + 1, ..list }.put(self.keys.row_mut(number));
        if !was_queued {
            self.queue.push_back(number as u32);
        }
    }

    /// The same list with twice the room.
    fn moved(&mut self, list: List) -> List {
        let (room, words) = ((2 * list.room).max(1), self.lane_words);
        let start = self.free[room.ilog2() as usize].pop().map(|start| start as usize).unwrap_or_else(|| {
            self.lanes.extend_zeroed(room * words);
            self.lanes.len() / words - room
        });
        self.lanes.copy_within(list.start * words..(list.start + list.len) * words, start * words);
        if let Some(class) = list.room.checked_ilog2() {
            self.free[class as usize].push(list.start as u32);
        }
        List { start, room, ..list }
    }
}
