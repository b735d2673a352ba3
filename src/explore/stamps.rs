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
const MISSING: Code = Code::MAX;

/// What one code becomes under each shift. It is `MISSING` until that part has a code.
struct Shifts {
    /// By bit, when the timestamps above that unused one go down.
    lowered: [Code; BITS],
    /// By bit, when that timestamp and those above go up.
    raised: [Code; BITS],
}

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

    #[inline(always)]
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

/// The shifts of one part, by code.
#[derive(Default)]
pub(super) struct ShiftTable {
    stamps: Vec<StampSet>,
    shifts: Vec<Shifts>,
}

impl ShiftTable {
    /// Adds the next code, and links it with those that `find` knows, given other marks.
    pub fn add(&mut self, marks: &Marks, stamps: StampSet, floor: i64, find: impl Fn(Marks) -> Option<Code>) {
        let code = self.shifts.len() as Code;
        let unmoved = std::array::from_fn(|bit| if bit < stamps.length() { MISSING } else { code });
        self.stamps.push(stamps);
        self.shifts.push(Shifts { lowered: unmoved, raised: unmoved });
        for bit in (0..stamps.length()).filter(|_| !stamps.is_intricate()) {
            let moved = |by: i64| {
                let stamps =
                    marks.stamps.iter().map(|&stamp| if stamp > floor + bit as i64 { stamp + by } else { stamp });
                find(Marks { stamps: stamps.collect(), ..Marks::default() })
            };
            let below = if stamps.0 >> bit & 1 == 0 { moved(-1) } else { None };
            for (low, high) in below.map(|low| (low, code)).into_iter().chain(moved(1).map(|high| (code, high))) {
                self.shifts[low as usize].raised[bit] = high;
                self.shifts[high as usize].lowered[bit] = low;
            }
        }
    }

    #[inline(always)]
    pub fn stamps(&self, code: Code) -> StampSet {
        self.stamps[code as usize]
    }

    /// What `code` becomes when the values of `excess` are cut out.
    #[inline(always)]
    pub fn without(&self, mut code: Code, mut excess: StampSet) -> Option<Code> {
        while !excess.is_empty() {
            let bit = excess.length() - 1;
            code = self.shifts.get(code as usize)?.lowered[bit % BITS];
            excess.0 ^= 1 << bit;
        }
        (code != MISSING).then_some(code)
    }

    /// What `code` becomes when a value is let in just below `stamp`.
    #[inline(always)]
    pub fn widened(&self, code: Code, stamp: i64, floor: i64) -> Option<Code> {
        Some(self.shifts[code as usize].raised[(stamp - floor - 1) as usize]).filter(|&code| code != MISSING)
    }
}
