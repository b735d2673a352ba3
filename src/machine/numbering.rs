//! How integers that may grow are kept finite.
//!
//! A counter is kept as it is, up to a limit, until it is seen to grow. A timestamp then becomes a
//! [`Value::Stamp`], of which only the order and the small gaps matter, and a counter that is used
//! modulo something becomes a [`Value::Residue`].

use rustc_hash::FxHashSet;

use super::World;
use crate::program::{Analysed, CounterId, Value};

#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    /// The counters whose sums give stamps.
    pub stamps: FxHashSet<CounterId>,
    /// The counters whose sums give residues.
    pub residues: FxHashSet<CounterId>,
    /// Every stamp is above this, and every constant that stamps meet is at most this.
    pub floor: i64,
    /// A gap of this size between neighbouring stamps stands for any larger one too.
    pub gap: i64,
    pub modulus: i64,
    /// A pooled object is kept if at most this many references lead to it from a variable.
    pub reach: usize,
    /// With safe registers, the values that each register may give during a write.
    pub ranges: Vec<Vec<Value>>,
    /// The largest size that a counter may have in a cell, when it is kept as it is.
    pub limit: i64,
    /// The same for a local, which may count up to any constant in the program.
    local_limit: i64,
    longest_array: i64,
    /// Constants such as `Integer.MAX_VALUE`, which are large without having grown.
    constants: FxHashSet<i64>,
}

impl Numbering {
    /// Keeps every integer as it is, within a first limit that ordinary locks never reach.
    pub fn plain(code: &Analysed, world: &World) -> Self {
        let constants: FxHashSet<i64> = code.growth.literals.iter().copied().chain(world.integers()).collect();
        let largest_up_to = |most: i64| {
            let sizes = constants.iter().map(|constant| constant.saturating_abs());
            sizes.filter(|&size| size <= most).max().unwrap_or(0)
        };
        let limit = (2 * code.program.threads.len() as i64 + 2).max(largest_up_to(32) + 2);
        let local_limit = 2 * largest_up_to(100_000) + 2;
        let (stamps, residues) = Default::default();
        Self {
            stamps,
            residues,
            floor: 0,
            gap: 1,
            modulus: 1,
            reach: 1,
            ranges: Vec::new(),
            limit,
            local_limit,
            longest_array: world.longest_list() as i64 + 1,
            constants,
        }
    }

    /// For playing one interleaving, where nothing needs to be finite.
    pub fn unlimited(code: &Analysed, world: &World) -> Self {
        Self { limit: i64::MAX, reach: usize::MAX, ..Self::plain(code, world) }
    }

    /// A list may be as long as a counter may be large, and as any list that there is at the start.
    pub fn longest_list(&self) -> i64 {
        self.limit.max(self.longest_array)
    }

    /// Whether some counter is kept only in part.
    pub fn is_abstract(&self) -> bool {
        !self.stamps.is_empty() || !self.residues.is_empty()
    }

    /// The size of the smallest constant that is past the limit.
    pub fn next_constant(&self) -> Option<i64> {
        self.constants.iter().map(|constant| constant.saturating_abs()).filter(|&size| size > self.limit).min()
    }

    /// The limit that `value` is past, if any.
    pub(super) fn exceeded(&self, value: Value, is_local: bool) -> Option<i64> {
        let limit = if is_local { self.limit.max(self.local_limit) } else { self.limit };
        let is_past = match value {
            Value::Int(number) => number.saturating_abs() > limit && !self.constants.contains(&number),
            _ => false,
        };
        is_past.then_some(limit)
    }
}
