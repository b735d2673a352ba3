//! A step in full: on unpacked codes, with the machine's own renaming of timestamps and pooled objects.
//! It serves wherever `looked_up` does not, and says what the tables lack.

use super::stepper::{Codes, Lack, MAX_WIDENINGS, Stepper, Successors};
use super::{Code, Steps};
use crate::machine::Renaming;

impl Stepper<'_> {
    pub fn renamed_successors(&self, actor: usize, codes: &Codes, found: &mut Successors) -> Result<(), Lack> {
        self.steps().visit_successors(actor, codes, 0, &mut |alternative, next| {
            if let Some(index) = (0..next.len()).find(|&index| !self.layout.holds(index, next[index])) {
                return Err(Lack::Room { index, code: next[index] });
            }
            let packed = found.add(alternative, std::iter::repeat_n(0, self.layout.words));
            self.layout.pack(|part| next.get(part).copied().unwrap_or(0), packed);
            Ok(())
        })
    }
}

impl Steps<'_> {
    /// The step from `codes`, and from each state that differs only by a wider gap that the step counts into.
    pub(super) fn visit_successors(
        &self,
        actor: usize,
        codes: &Codes,
        widenings: usize,
        visit: &mut impl FnMut(usize, Codes) -> Result<(), Lack>,
    ) -> Result<(), Lack> {
        let code_of = |part: usize| codes.get(part).copied().unwrap_or(0);
        let parts = self.machine.world.pool_start() + self.machine.world.pool_size();
        let lack = || Lack::Step { actor, codes: (0..parts).map(code_of).collect() };
        let leaf = self.tables.leaf(actor, code_of).ok_or_else(lack)?;
        for (alternative, changes) in leaf.moves.iter().enumerate() {
            let mut next = Codes::from_slice(codes);
            for &(index, code) in changes {
                next.resize(next.len().max(index as usize + 1), 0);
                next[index as usize] = code;
            }
            visit(alternative, if leaf.keeps_marks && widenings == 0 { next } else { self.tidied(next)? })?;
        }
        if !leaf.increased.is_empty() {
            for widening in self.renaming(codes, false).widenings(&leaf.increased, self.machine.numbering) {
                if widenings == MAX_WIDENINGS {
                    return Err(Lack::RealValues);
                }
                self.visit_successors(actor, &self.renamed(codes.clone(), &widening)?, widenings + 1, visit)?;
            }
        }
        Ok(())
    }

    pub(super) fn tidied(&self, codes: Codes) -> Result<Codes, Lack> {
        if self.tables.catalogue.marked.is_empty() {
            return Ok(codes);
        }
        let renaming = self.renaming(&codes, true);
        self.renamed(codes, &renaming)
    }

    fn renaming(&self, codes: &[Code], closes_gaps: bool) -> Renaming {
        let pool = self.machine.world.pool_start();
        let marks = |index: usize| self.tables.catalogue.marks(index, codes[index]);
        Renaming::canonical(
            (0..pool).map(marks),
            |slot| marks(pool + slot as usize),
            self.machine.numbering,
            closes_gaps,
        )
    }

    fn renamed(&self, mut codes: Codes, renaming: &Renaming) -> Result<Codes, Lack> {
        let pool = self.machine.world.pool_start();
        if renaming.is_identity(codes.len() - pool) {
            return Ok(codes);
        }
        let kept: Codes = renaming.objects.iter().map(|&slot| codes[pool + slot as usize]).collect();
        codes.truncate(pool);
        codes.extend(kept);
        let catalogue = &self.tables.catalogue;
        for (index, code) in codes.iter_mut().enumerate() {
            let old = catalogue.marks(index, *code);
            if let Some(new) =
                Some(old).filter(|old| !old.is_empty()).map(|old| renaming.apply(old)).filter(|new| new != old)
            {
                let lack = || Lack::Part { index, like: *code, marks: renaming.apply(old) };
                *code = catalogue.remarked(index, *code, new).ok_or_else(lack)?;
            }
        }
        Ok(codes)
    }
}
