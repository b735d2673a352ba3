//! A class's results, counted.

use std::collections::BTreeMap;

use super::outcome;
use crate::grade::{Grade, Points, Rubric, Standing};

/// With more different scores than this, they are counted in ranges.
const MOST_BARS: usize = 12;
const RANGES: u64 = 10;

pub(super) struct Statistics<'a> {
    /// Of those who have one, from the lowest.
    pub scores: Vec<Points>,
    pub graded: usize,
    pub needs_review: usize,
    pub missing: usize,
    /// One for each check.
    pub tallies: Vec<Tally>,
    /// Those who need review, then those with a remark, then those who handed nothing in. Nobody whom a
    /// person has marked.
    pub attention: Vec<(&'a Grade, Vec<&'a str>)>,
}

pub(super) struct Tally {
    pub passed: usize,
    pub failed: usize,
    pub undecided: usize,
}

/// How many scores are from `from` up to `to`, which only the last range includes, or are just `from`.
pub(super) struct Bar {
    pub from: Points,
    pub to: Points,
    pub students: usize,
}

impl<'a> Statistics<'a> {
    pub fn of(rubric: &Rubric, grades: &'a [Grade]) -> Self {
        let mut scores: Vec<Points> = grades.iter().filter_map(Grade::score).collect();
        scores.sort();
        let standing = |standing| grades.iter().filter(|grade| grade.standing() == standing).count();
        let tally = |check: usize| {
            let marks = || grades.iter().filter_map(|grade| grade.marks.get(check));
            let count = |word| marks().filter(|mark| outcome(mark) == word).count();
            Tally { passed: count("passed"), failed: count("failed"), undecided: count("undecided") }
        };
        let is_open = |grade: &&Grade| grade.decision.mark.is_none();
        let mut attention: Vec<_> =
            grades.iter().filter(is_open).map(|grade| (grade, grade.reasons_to_look())).collect();
        attention.retain(|(_, reasons)| !reasons.is_empty());
        attention.sort_by_key(|(grade, _)| match grade.standing() {
            Standing::NeedsReview => 0,
            Standing::Graded => 1,
            Standing::Missing => 2,
        });
        Self {
            scores,
            graded: standing(Standing::Graded),
            needs_review: standing(Standing::NeedsReview),
            missing: standing(Standing::Missing),
            tallies: (0..rubric.checks.len()).map(tally).collect(),
            attention,
        }
    }

    /// To the nearest hundredth.
    pub fn mean(&self) -> Option<Points> {
        let total: u128 = self.scores.iter().map(|score| u128::from(score.0)).sum();
        Some(Points(((total.checked_div(self.scores.len() as u128)? + 5) / 10 * 10) as u64))
    }

    pub fn median(&self) -> Option<Points> {
        let upper = self.scores.get(self.scores.len() / 2)?;
        Some(Points(self.scores[(self.scores.len() - 1) / 2].0.midpoint(upper.0)))
    }

    pub fn distribution(&self, max_score: Points) -> Vec<Bar> {
        let mut counts: BTreeMap<Points, usize> = BTreeMap::new();
        self.scores.iter().for_each(|&score| *counts.entry(score).or_default() += 1);
        if counts.len() <= MOST_BARS {
            return counts.into_iter().map(|(score, students)| Bar { from: score, to: score, students }).collect();
        }
        let edge = |range: u64| Points((u128::from(max_score.0) * u128::from(range) / u128::from(RANGES)) as u64);
        let below = |range| self.scores.partition_point(|&score| range == RANGES || score < edge(range));
        let bar = |range| Bar { from: edge(range), to: edge(range + 1), students: below(range + 1) - below(range) };
        (0..RANGES).map(bar).collect()
    }
}

impl Tally {
    /// The percentage that passed, of those decided. It is 0 or 100 only if that is exact.
    pub fn rate(&self) -> Option<usize> {
        let decided = self.passed + self.failed;
        let rounded = (self.passed * 100 + decided / 2).checked_div(decided)?;
        Some(rounded.clamp(usize::from(self.passed > 0), 100 - usize::from(self.failed > 0)))
    }
}
