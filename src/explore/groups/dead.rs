//! Forgets the value of a register that every thread will write before it next reads it, as the Filter lock's victim of a
//! level at which nobody waits. Groups that differ only there become one.
//!
//! Which registers are dead is a guess from the steps known so far, and no verdict rests on it. A step that reads a
//! forgotten value has no entry in the tables, and the search then starts again. So in a search that ends, each group
//! agrees with the states that it stands for on every value that any of their steps reads.

use super::regions::Regions;
use super::shape::{FORGOTTEN, set_byte};

impl Regions<'_> {
    #[inline(always)]
    pub fn forget(&self, row: &mut [u64]) {
        for word in self.shape.threads / 8..self.shape.key_words {
            let mut dead = u64::MAX;
            for thread in 0..self.shape.threads {
                dead &= self.region(row, thread).dead[word];
                if dead == 0 {
                    break;
                }
            }
            row[word] |= dead;
        }
    }

    /// The usual analysis of live variables, on each thread's graph of regions.
    pub fn find_dead_registers(&mut self) {
        let shape = self.shape;
        for (thread, regions) in self.regions.iter_mut().enumerate() {
            for region in regions.iter_mut() {
                region.dead.fill(0);
                for register in (shape.threads..shape.parts).filter(|&it| region.readers[it].is_empty()) {
                    set_byte(&mut region.dead, register, FORGOTTEN);
                }
            }
            // What a thread writes before it waits, it may well read back in a way that is not yet known.
            for jump in self.jumps.iter().filter(|jump| self.tables.actors[usize::from(jump.actor)].thread == thread) {
                let region = &mut regions[usize::from(jump.region)];
                if region.members.len() > 1 {
                    jump.changes.iter().for_each(|change| set_byte(&mut region.dead, change.0.into(), 0));
                }
            }
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for from in (0..regions.len()).rev() {
                    let mut dead = regions[from].dead.clone();
                    for jump in regions[from].jumps.iter().map(|&jump| &self.jumps[jump as usize]) {
                        let mut after = regions[usize::from(jump.region)].dead.clone();
                        jump.changes.iter().for_each(|change| set_byte(&mut after, change.0.into(), FORGOTTEN));
                        dead.iter_mut().zip(after).for_each(|(dead, after)| *dead &= after);
                    }
                    has_changed |= dead != regions[from].dead;
                    regions[from].dead = dead;
                }
            }
        }
    }
}
