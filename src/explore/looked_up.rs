//! A step on the packed state, by look-ups alone. It gives what `renamed` gives, or None: where
//! the state has pooled objects or large timestamps, or the tables or the layout lack something.

use smallvec::SmallVec;

use super::Code;
use super::layout::words;
use super::stamps::{MISSING, ShiftTable, StampSet};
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
                let field = Some(self.layout.fields[part as usize]).filter(|field| code <= field.mask)?;
                field.flip::<WORDS>(next, field.get::<WORDS>(next) ^ code);
            }
            if !leaf.keeps_marks || widenings > 0 {
                self.close_gaps::<WORDS>(next)?;
            }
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
        let mut excess = self.stamps_in::<WORDS>(state)?.excess(self.machine.numbering);
        while let Some(bit) = excess.pop() {
            self.shift::<WORDS>(state, |shifts, code| shifts.without(code, bit))?;
        }
        Some(())
    }

    #[inline(always)]
    fn stamps_in<const WORDS: usize>(&self, state: &[u64]) -> Option<StampSet> {
        let mut stamps = StampSet::default();
        for (part, shifts) in &self.tables.catalogue.marked {
            stamps |= shifts.stamps(self.layout.fields[*part].get::<WORDS>(state));
        }
        (!stamps.is_intricate()).then_some(stamps)
    }

    #[inline(always)]
    fn shift<const WORDS: usize>(&self, state: &mut [u64], shift: impl Fn(&ShiftTable, Code) -> Code) -> Option<()> {
        // The codes are read from a copy, so that no look-up waits for the one before.
        let before = [state[0]];
        for (part, shifts) in &self.tables.catalogue.marked {
            let field = self.layout.fields[*part];
            let old = field.get::<WORDS>(if WORDS == 1 { &before } else { state });
            let new = Some(shift(shifts, old)).filter(|&new| new != MISSING && new <= field.mask)?;
            field.flip::<WORDS>(state, old ^ new);
        }
        Some(())
    }
}
