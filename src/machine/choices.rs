//! Tries every way through code that chooses, by running it again with the next choices.

#[derive(Debug, Default)]
pub(super) struct Choices {
    /// Each choice of the current run: the option taken, and how many there are.
    taken: Vec<(u64, u64)>,
    made: usize,
}

impl Choices {
    /// Picks one of `0..options`.
    pub fn choose(&mut self, options: u64) -> u64 {
        if self.made == self.taken.len() {
            self.taken.push((0, options));
        }
        self.made += 1;
        self.taken[self.made - 1].0
    }

    /// Readies the next run. False when every way has been tried.
    pub fn advance(&mut self) -> bool {
        self.made = 0;
        while let Some((taken, options)) = self.taken.pop() {
            if taken + 1 < options {
                self.taken.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}
