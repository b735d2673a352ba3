//! Timestamps in groups, where only their order matters.
//!
//! The members of a set hold different timestamps, so no one renaming suits a whole group. Instead, the timestamps that
//! registers hold are numbered by *rank* and spaced far apart, and each member's others lie in the gaps. That leaves out
//! one thing: the order of two timestamps in one gap that belong to different threads. When one of those is written, the
//! other is tried below it, equal to it and above it. So the groups have every real run, and may have more: they can
//! prove, and they give no trace.

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::members::{Member, Members};
use super::regions::{Lack, Regions};
use super::shape::{byte, set_byte};
use crate::explore::Code;
use crate::machine::Marks;

/// The distance between two ranks. The timestamps in a gap are 2 apart, so that one more than any is still in it.
pub(super) const SPACING: i64 = 16;
/// More ranks than this are not kept.
pub(super) const MOST_RANKS: usize = 20;
const SHIFTS: usize = 2 * (MOST_RANKS + 1);

/// A change of the ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shift {
    /// A new rank in the gap above this one.
    Insert(u8),
    /// No register holds this rank any more.
    Remove(u8),
}

impl Shift {
    fn index(self) -> usize {
        match self {
            Shift::Insert(gap) => 2 * usize::from(gap),
            Shift::Remove(rank) => 2 * usize::from(rank) + 1,
        }
    }
}

/// What the shifts that have been met do.
#[derive(Default)]
pub(super) struct StampTables {
    /// Each register that has held a timestamp, and what is known of each of its codes.
    pub registers: Vec<(usize, Vec<RegisterCode>)>,
    /// By thread and region, then by member and shift. Empty where it is not known.
    members: Vec<Vec<Vec<SmallVec<[Member; 4]>>>>,
}

#[derive(Clone)]
pub(super) struct RegisterCode {
    /// 0 if it is no timestamp.
    rank: u8,
    shifted: [Option<u8>; SHIFTS],
}

impl StampTables {
    pub fn note_code(&mut self, part: usize, code: u8, rank: u8) {
        if self.registers.iter().all(|it| it.0 != part) {
            let plain = |code| RegisterCode { rank: 0, shifted: [Some(code); SHIFTS] };
            self.registers.push((part, (0..=u8::MAX).map(plain).collect()));
        }
        let known = self.code_mut(part, code);
        if known.rank != rank {
            *known = RegisterCode { rank, shifted: [None; SHIFTS] };
        }
    }

    pub fn note_register(&mut self, part: usize, code: u8, shift: Shift, shifted: u8) {
        self.code_mut(part, code).shifted[shift.index()] = Some(shifted);
    }

    pub fn note_member(&mut self, (thread, region, member): (usize, u8, Member), shift: Shift, ways: &[Member]) {
        fn grown<T: Default>(items: &mut Vec<T>, index: usize) -> &mut T {
            items.resize_with(items.len().max(index + 1), T::default);
            &mut items[index]
        }
        let table = grown(grown(&mut self.members, thread), region.into());
        *grown(table, usize::from(member) * SHIFTS + shift.index()) = ways.into();
    }

    fn code_mut(&mut self, part: usize, code: u8) -> &mut RegisterCode {
        let codes =
            self.registers.iter_mut().find(|it| it.0 == part).expect("a register is noted with its first stamp");
        &mut codes.1[usize::from(code)]
    }
}

impl Regions<'_> {
    /// Renumbers the registers, and the set of every thread but `except`.
    pub fn shift<const WORDS: usize>(
        &self,
        row: &mut [u64],
        shift: Shift,
        except: Option<usize>,
    ) -> Result<(), Box<Lack>> {
        let Some(stamps) = &self.stamps else { return Ok(()) };
        for (part, codes) in &stamps.registers {
            let (part, code) = (*part, byte(row, *part));
            let lack = || Box::new(Lack::ShiftedRegister { part, code, shift });
            set_byte(row, part, codes[usize::from(code)].shifted[shift.index()].ok_or_else(lack)?);
        }
        let ranks = byte(row, self.shape.parts);
        set_byte(row, self.shape.parts, if matches!(shift, Shift::Insert(_)) { ranks + 1 } else { ranks - 1 });
        for thread in (0..self.shape.threads).filter(|&thread| Some(thread) != except) {
            let (region, mut shifted) = (byte(row, thread), Members::<WORDS>::NONE);
            let table = stamps.members.get(thread).and_then(|it| it.get(usize::from(region))).map_or(&[][..], |it| it);
            for member in self.shape.members::<WORDS>(row, thread) {
                let ways = table.get(usize::from(member) * SHIFTS + shift.index()).filter(|ways| !ways.is_empty());
                for &way in ways.ok_or_else(|| Box::new(Lack::ShiftedMember { thread, region, member, shift }))? {
                    shifted.insert(way);
                }
            }
            self.shape.set_members(row, thread, shifted);
        }
        Ok(())
    }

    /// Removes each rank that no register holds, and says whether there was one.
    pub fn close_gaps<const WORDS: usize>(&self, row: &mut [u64]) -> Result<bool, Box<Lack>> {
        let registers = self.stamps.iter().flat_map(|stamps| &stamps.registers);
        let held = registers.fold(0u32, |held, (part, codes)| held | 1 << codes[usize::from(byte(row, *part))].rank);
        let ranks = byte(row, self.shape.parts);
        for rank in (1..=ranks).rev().filter(|rank| held >> rank & 1 == 0) {
            self.shift::<WORDS>(row, Shift::Remove(rank), None)?;
        }
        Ok(ranks != byte(row, self.shape.parts))
    }

    /// The timestamps of a part, as heights above the floor.
    pub fn heights(&self, part: usize, code: Code) -> Vec<i64> {
        self.tables
            .catalogue
            .marks(part, code)
            .stamps
            .iter()
            .map(|stamp| stamp - self.machine.numbering.floor)
            .collect()
    }

    /// The code of the same part with other timestamps.
    pub fn with_heights(&mut self, part: usize, code: Code, heights: &[i64]) -> Code {
        if self.heights(part, code) == heights {
            return code;
        }
        let stamps = heights.iter().map(|height| height + self.machine.numbering.floor).collect();
        let changed = self.tables.catalogue.part(part, code).clone().with_marks(&Marks { stamps, ..Marks::default() });
        self.tables.catalogue.intern(part, changed)
    }
}

/// One part's heights with those in each gap put in their usual places. None if a gap has too many.
pub(super) fn respaced(heights: &[i64]) -> Option<Vec<i64>> {
    placed(heights.iter().map(|height| (height / SPACING, height % SPACING)))
}

/// The same, once the height `new`, which is in a gap, has become a rank.
pub(super) fn with_rank_at(heights: &[i64], new: i64) -> Option<Vec<i64>> {
    placed(heights.iter().map(|&height| match height / SPACING {
        gap if height < new => (gap, height % SPACING),
        gap if gap == new / SPACING => (gap + 1, height - new),
        gap => (gap + 1, height % SPACING),
    }))
}

/// Each way in which a part's heights may stand after a shift.
pub(super) fn shifted(heights: &[i64], shift: Shift) -> Option<IndexSet<Vec<i64>>> {
    match shift {
        Shift::Insert(gap) => {
            let base = i64::from(gap) * SPACING;
            let highest = heights.iter().copied().filter(|height| (base..base + SPACING).contains(height)).max();
            (base + 1..=highest.unwrap_or(base) + 1).map(|new| with_rank_at(heights, new)).collect()
        }
        Shift::Remove(rank) => {
            let lowered = heights.iter().map(|&height| match height / SPACING {
                gap if gap < i64::from(rank) => (gap, height % SPACING),
                gap if gap == i64::from(rank) => (gap - 1, SPACING + height % SPACING),
                gap => (gap - 1, height % SPACING),
            });
            Some(IndexSet::from([placed(lowered)?]))
        }
    }
}

/// Takes each timestamp as a rank, and a number that orders it in the gap above, or 0 if it is that rank.
fn placed(stamps: impl Iterator<Item = (i64, i64)> + Clone) -> Option<Vec<i64>> {
    let mut in_gaps: Vec<(i64, i64)> = stamps.clone().filter(|stamp| stamp.1 > 0).collect();
    in_gaps.sort_unstable();
    in_gaps.dedup();
    let place = |(gap, order): (i64, i64)| {
        let offset = 2 * in_gaps.iter().filter(|other| other.0 == gap && other.1 <= order).count() as i64;
        (offset < SPACING).then_some(gap * SPACING + offset)
    };
    stamps.map(place).collect()
}
