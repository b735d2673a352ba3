//! A set of the members of one region, as bits.

/// The words of the widest set. Hot loops are also compiled for narrower ones.
pub(super) const WIDEST: usize = 16;

/// An index into a region's members.
pub(super) type Member = u16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Members<const WORDS: usize>(pub [u64; WORDS]);

impl<const WORDS: usize> Members<WORDS> {
    pub const NONE: Self = Self([0; WORDS]);

    #[inline(always)]
    pub fn from_words(words: &[u64]) -> Self {
        Self(std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)))
    }

    #[inline(always)]
    pub fn only(member: Member) -> Self {
        let mut members = Self::NONE;
        members.insert(member);
        members
    }

    /// Whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, member: Member) -> bool {
        let (word, bit) = (&mut self.0[usize::from(member) / 64 % WORDS], 1 << (member % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    #[inline(always)]
    pub fn among(self, others: &Members<WIDEST>) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & others.0[index]))
    }

    #[inline(always)]
    pub fn with(self, others: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | others.0[index]))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }
}

/// Takes out the lowest. Members may be added between two calls.
impl<const WORDS: usize> Iterator for Members<WORDS> {
    type Item = Member;

    #[inline(always)]
    fn next(&mut self) -> Option<Member> {
        let (index, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros();
        *word &= *word - 1;
        Some((index * 64) as Member + bit as Member)
    }
}
