//! Random choices that are the same on every machine.

/// `fastrand` draws a `usize` differently where it has 32 bits, as in a browser.
pub(crate) trait Dice {
    /// A number from 0 to `count - 1`.
    fn below(&mut self, count: usize) -> usize;

    fn one_of<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below(items.len())])
    }
}

impl Dice for fastrand::Rng {
    fn below(&mut self, count: usize) -> usize {
        self.u64(..count as u64) as usize
    }
}
