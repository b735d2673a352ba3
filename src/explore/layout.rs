//! Where each part's code lies in the words of a packed state.

use super::Code;

/// Set in the first word of every state, so that a zero word is an empty slot.
pub(super) const OCCUPIED: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Field {
    pub word: u16,
    pub shift: u8,
    pub width: u8,
    pub mask: u32,
}

impl Field {
    #[inline(always)]
    pub fn get<const WORDS: usize>(self, state: &[u64]) -> Code {
        (state[if WORDS == 1 { 0 } else { self.word as usize }] >> self.shift) as u32 & self.mask
    }

    #[inline(always)]
    pub fn clear<const WORDS: usize>(self, state: &mut [u64]) {
        state[if WORDS == 1 { 0 } else { self.word as usize }] &= !(u64::from(self.mask) << self.shift);
    }

    /// Flips the bits of `difference` in this field.
    #[inline(always)]
    pub fn flip<const WORDS: usize>(self, state: &mut [u64], difference: Code) {
        state[if WORDS == 1 { 0 } else { self.word as usize }] ^= u64::from(difference) << self.shift;
    }
}

/// How many words a state has. Hot loops are compiled for 1 and 2 words, and as 0 for any number.
#[inline(always)]
pub(super) fn words<const WORDS: usize>(actual: usize) -> usize {
    if WORDS == 0 { actual } else { WORDS }
}

/// Calls a function that is generic over `WORDS` with the right value of it.
macro_rules! for_words {
    ($words:expr, $($function:ident).+ ($($argument:expr),*)) => {
        match $words {
            1 => $($function).+::<1>($($argument),*),
            2 => $($function).+::<2>($($argument),*),
            _ => $($function).+::<0>($($argument),*),
        }
    };
}
pub(super) use for_words;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub words: usize,
    /// By part. One that has only ever had code 0 takes no bits.
    pub fields: Vec<Field>,
    /// The parts that take bits.
    pub active: Vec<usize>,
    /// Outside the store, a state has a bit here for each of the first actors: whether it is asleep.
    pub asleep: Field,
}

/// Later actors are always awake.
pub(super) const MOST_SLEEPERS: usize = 16;

impl Layout {
    /// The fewest words that hold these codes. Spare bits go to the actors that can sleep, and the
    /// rest are shared out to put off the next change.
    pub fn holding(largest: &[Code], actors: usize) -> Self {
        let needed = largest.iter().map(|code| (Code::BITS - code.leading_zeros()) as u8);
        let mut widths: Vec<u8> = needed.chain([0]).collect();
        let mut layout = Self::with_widths(&widths);
        let sleepers = std::iter::repeat_n(largest.len(), actors.saturating_sub(1).min(MOST_SLEEPERS));
        for field in sleepers.chain(layout.active.clone().into_iter().take(64)) {
            widths[field] += 1;
            match Self::with_widths(&widths) {
                roomier if roomier.words == layout.words && widths[field] <= 32 => layout = roomier,
                _ => widths[field] -= 1,
            }
        }
        layout
    }

    /// A byte for each part, in order.
    pub fn of_bytes(parts: usize) -> Self {
        let field = |part: usize| Field { word: (part / 8) as u16, shift: (part % 8 * 8) as u8, width: 8, mask: 0xff };
        let (fields, active) = ((0..parts).map(field).collect(), (0..parts).collect());
        Self { words: parts.div_ceil(8), fields, active, asleep: Field::default() }
    }

    pub fn holds(&self, part: usize, code: Code) -> bool {
        code <= self.fields[part].mask
    }

    /// `codes` must be zero outside the active parts, and stay so.
    pub fn unpack(&self, state: &[u64], codes: &mut [Code]) {
        self.active.iter().for_each(|&part| codes[part] = self.fields[part].get::<0>(state));
    }

    pub fn pack(&self, code_of: impl Fn(usize) -> Code, state: &mut [u64]) {
        state.fill(0);
        state[0] = OCCUPIED;
        self.active.iter().for_each(|&part| self.fields[part].flip::<0>(state, code_of(part)));
    }

    /// Packs a state of layout `old` in this one.
    pub fn repack(&self, old: &Layout, state: &[u64], into: &mut [u64]) {
        self.pack(|part| old.fields[part].get::<0>(state), into);
    }

    /// The last width is that of `asleep`.
    fn with_widths(widths: &[u8]) -> Self {
        let mut active: Vec<usize> = (0..widths.len()).filter(|&part| widths[part] > 0).collect();
        let mut fields = vec![Field::default(); widths.len()];
        let mut used: Vec<u8> = vec![0];
        for &part in &active {
            let width = widths[part];
            let has_room = |(word, used): (usize, &u8)| used + width <= if word == 0 { 63 } else { 64 };
            let word = used.iter().enumerate().position(has_room).unwrap_or(used.len());
            used.resize(used.len().max(word + 1), 0);
            fields[part] = Field { word: word as u16, shift: used[word], width, mask: ((1u64 << width) - 1) as u32 };
            used[word] += width;
        }
        let asleep = fields.pop().unwrap_or_default();
        active.retain(|&part| part < fields.len());
        Self { words: used.len(), fields, active, asleep }
    }
}
