//! A step on the packed state, by look-ups alone. It gives what `renamed` gives, or None: where
//! the state has pooled objects or large timestamps, or the tables or the layout lack something.

use smallvec::SmallVec;

use super::Code;
use super::layout::words;
use super::stamps::{ShiftTable, StampSet};
use super::stepper::{MAX_WIDENINGS, Stepper, Successors};

impl Stepper<'_> {
    pub fn looked_up<const WORDS: usize>(
        &self,
        actor: usize,
        state: &[u64],
        widenings: usize,
        found: &mut Successors,
    ) -> Option<()> {
        let (state, numbering) = (&state[..words::<WORDS>(state.len())], self.machine.numbering);
        let leaf = self.tables.leaf(actor, |part| self.layout.fields[part].get::<WORDS>(state))?;
        for (alternative, changes) in leaf.moves.iter().enumerate() {
            let next = found.add(alternative, state.iter().copied());
            for &(part, code) in changes {
                self.replace::<WORDS>(next, part as usize, |_| Some(code))?;
            }
            self.close_gaps::<WORDS>(next)?;
        }
        if !leaf.increased.is_empty() {
            let stamps = self.stamps_in::<WORDS>(state)?.values(numbering.floor);
            for above in numbering.gaps_entered(stamps, &leaf.increased) {
                let mut wider = SmallVec::<[u64; 4]>::from_slice(state);
                (widenings < MAX_WIDENINGS).then_some(())?;
                self.shift::<WORDS>(&mut wider, |shifts, code| shifts.widened(code, above, numbering.floor))?;
                self.looked_up::<WORDS>(actor, &wider, widenings + 1, found)?;
            }
        }
        Some(())
    }

    /// After None, `state` is of no use.
    #[inline(never)]
    pub fn close_gaps<const WORDS: usize>(&self, state: &mut [u64]) -> Option<()> {
        let excess = self.stamps_in::<WORDS>(state)?.excess(self.machine.numbering);
        if excess.is_empty() {
            Some(())
        } else {
            self.shift::<WORDS>(state, |shifts, code| shifts.without(code, excess))
        }
    }

    #[inline(always)]
    fn stamps_in<const WORDS: usize>(&self, state: &[u64]) -> Option<StampSet> {
        let (catalogue, mut stamps) = (&self.tables.catalogue, StampSet::default());
        for &part in &catalogue.marked {
            stamps |= catalogue.shifts(part).stamps(self.layout.fields[part].get::<WORDS>(state));
        }
        (!stamps.is_intricate()).then_some(stamps)
    }

    #[inline(always)]
    fn shift<const WORDS: usize>(
        &self,
        state: &mut [u64],
        shift: impl Fn(&ShiftTable, Code) -> Option<Code>,
    ) -> Option<()> {
        for &part in &self.tables.catalogue.marked {
            self.replace::<WORDS>(state, part, |code| shift(self.tables.catalogue.shifts(part), code))?;
        }
        Some(())
    }

    #[inline(always)]
    fn replace<const WORDS: usize>(
        &self,
        state: &mut [u64],
        part: usize,
        new: impl Fn(Code) -> Option<Code>,
    ) -> Option<()> {
        let field = self.layout.fields[part];
        let old = field.get::<WORDS>(state);
        new(old).filter(|&new| new <= field.mask).map(|new| field.flip::<WORDS>(state, old ^ new))
    }
}
