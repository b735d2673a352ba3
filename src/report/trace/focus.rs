//! What a trace is to point out, and what it may leave out.

use std::ops::Range;

use super::{Cause, folds, race};
use crate::check::{Counterexample, Subject};
use crate::trace::Trace;

#[derive(Default)]
pub(in crate::report) struct Focus {
    /// The thread whose doorway matters.
    pub overtaken: Option<usize>,
    /// Steps by index, each with what is wrong with it.
    pub culprits: Vec<(usize, String)>,
    /// Why it came about, and the registers that this names.
    pub cause: Vec<String>,
    pub registers: Vec<String>,
    pub folds: Vec<Range<usize>>,
}

impl Focus {
    /// The trace of each of `violations` is the one to be shown, or the start of it.
    pub fn on<'a>(subject: &Subject, violations: impl IntoIterator<Item = &'a Counterexample>) -> Self {
        violations.into_iter().fold(Self::default(), |mut focus, found| {
            focus.overtaken = focus.overtaken.or(found.overtaken());
            focus.culprits.extend(race::culprits(found));
            let Cause { sentences, marks, registers } = Cause::of(subject, found);
            focus.culprits.extend(marks);
            focus.cause.extend(sentences);
            focus.registers.extend(registers);
            focus
        })
    }

    pub fn folding(self, trace: &Trace) -> Self {
        Self { folds: folds::folds(trace, |index| self.blame(index).is_some()), ..self }
    }

    pub fn blame(&self, index: usize) -> Option<&str> {
        self.culprits.iter().find(|culprit| culprit.0 == index).map(|culprit| culprit.1.as_str())
    }

    pub fn fold_at(&self, index: usize) -> Option<&Range<usize>> {
        self.folds.iter().find(|fold| fold.contains(&index))
    }
}
