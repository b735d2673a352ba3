//! Tables that rename small timestamps one part at a time. Every renaming of them is made of
//! *shifts*, which move all the timestamps from some value on up or down by one.

use super::Code;
use crate::machine::{Marks, Numbering};

/// A bit for each timestamp, from the one just above the floor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct StampSet(u32);

const BITS: usize = 16;
/// There is a pooled object, or a timestamp that has no bit.
const INTRICATE: u32 = 1 << 31;
/// What a code shifts to until the shifted part has a code.
pub(super) const MISSING: Code = Code::MAX;

impl StampSet {
    pub fn of(marks: &Marks, is_object: bool, floor: i64) -> Self {
        let bit = |&stamp: &i64| match usize::try_from(stamp - floor - 1) {
            Ok(bit @ ..BITS) => 1 << bit,
            _ => INTRICATE,
        };
        let objects = if is_object || !marks.objects.is_empty() { INTRICATE } else { 0 };
        Self(marks.stamps.iter().map(bit).fold(objects, |set, bit| set | bit))
    }

    #[inline(always)]
    pub fn is_intricate(self) -> bool {
        self.0 & INTRICATE != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The unused values that make a gap wider than the numbering keeps.
    #[inline(always)]
    pub fn excess(self, numbering: &Numbering) -> Self {
        let mut kept = self.0;
        for _ in 1..numbering.gap {
            kept |= kept >> 1;
        }
        Self(!kept & ((1 << self.length()) - 1))
    }

    /// Takes out the highest, and gives its bit.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let bit = self.length().checked_sub(1)?;
        self.0 ^= 1 << bit;
        Some(bit)
    }

    /// In rising order.
    pub fn values(self, floor: i64) -> impl Iterator<Item = i64> {
        (0..self.length()).filter(move |bit| self.0 >> bit & 1 != 0).map(move |bit| floor + 1 + bit as i64)
    }

    #[inline(always)]
    fn length(self) -> usize {
        (u32::BITS - self.0.leading_zeros()) as usize
    }
}

impl std::ops::BitOrAssign for StampSet {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What each code of one part becomes under each shift. A shift has a column of its own, since few are in use.
#[derive(Default)]
pub(super) struct ShiftTable {
    stamps: Vec<StampSet>,
    /// By bit and then by code, when the timestamps above that unused one go down.
    lowered: [Vec<Code>; BITS],
    /// Likewise, when that timestamp and those above go up.
    raised: [Vec<Code>; BITS],
}

impl ShiftTable {
    /// Adds the next code, and links it with those that `find` knows, given other marks.
    pub fn add(&mut self, marks: &Marks, stamps: StampSet, floor: i64, find: impl Fn(Marks) -> Option<Code>) {
        let code = self.stamps.len() as Code;
        self.stamps.push(stamps);
        for columns in [&mut self.lowered, &mut self.raised] {
            for (bit, column) in columns.iter_mut().enumerate() {
                column.push(if bit < stamps.length() { MISSING } else { code });
            }
        }
        for bit in (0..stamps.length()).filter(|_| !stamps.is_intricate()) {
            let moved = |by: i64| {
                let stamps =
                    marks.stamps.iter().map(|&stamp| if stamp > floor + bit as i64 { stamp + by } else { stamp });
                find(Marks { stamps: stamps.collect(), ..Marks::default() })
            };
            let below = if stamps.0 >> bit & 1 == 0 { moved(-1) } else { None };
            for (low, high) in below.map(|low| (low, code)).into_iter().chain(moved(1).map(|high| (code, high))) {
                self.raised[bit][low as usize] = high;
                self.lowered[bit][high as usize] = low;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.stamps.len()
    }

    #[inline(always)]
    pub fn stamps(&self, code: Code) -> StampSet {
        self.stamps[code as usize]
    }

    /// What `code` becomes when the unused value of `bit` is cut out.
    #[inline(always)]
    pub fn without(&self, code: Code, bit: usize) -> Code {
        self.lowered[bit % BITS][code as usize]
    }

    /// What `code` becomes when a value is let in just below `stamp`.
    #[inline(always)]
    pub fn widened(&self, code: Code, stamp: i64, floor: i64) -> Code {
        self.raised[(stamp - floor - 1) as usize][code as usize]
    }
}
