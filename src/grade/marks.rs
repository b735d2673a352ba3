//! What grading gives.

use std::fmt;

use super::Student;
use crate::check::{Error, Report};

/// One student's result. It is small, since a whole class's are kept.
#[derive(Clone, Debug)]
pub(crate) struct Grade {
    pub student: Student,
    /// One for each of the rubric's checks, in order.
    pub marks: Vec<Mark>,
    /// What a grader should know of the submission as a whole.
    pub remarks: Vec<String>,
    /// The name of the feedback files, without an extension. It is safe in a path and in a link.
    pub feedback: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mark {
    /// None if Doorway could not decide, or nothing was handed in.
    pub points: Option<Points>,
    pub passed: bool,
    /// Whether there was no file to check at all.
    pub is_missing: bool,
    /// One sentence for the student. It may hold their text.
    pub reason: String,
    /// An index into the submission's evidence.
    pub evidence: Option<usize>,
}

/// What marks rest on. Several may share one.
#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// A check of the student's lock, or a replay of their schedule.
    Report(Box<Report>),
    Refusal(Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Graded,
    NeedsReview,
    Missing,
}

/// Thousandths of a point, so that sums are exact. It displays as `5` or `2.5`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Points(pub u64);

impl Grade {
    /// None unless every check was decided.
    pub fn score(&self) -> Option<Points> {
        self.marks.iter().map(|mark| mark.points).sum()
    }

    pub fn standing(&self) -> Standing {
        match self.score() {
            Some(_) => Standing::Graded,
            None if self.marks.iter().all(|mark| mark.is_missing) => Standing::Missing,
            None => Standing::NeedsReview,
        }
    }
}

impl Standing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Graded => "graded",
            Self::NeedsReview => "needs-review",
            Self::Missing => "missing",
        }
    }
}

impl Points {
    pub fn as_number(self) -> f64 {
        self.0 as f64 / 1000.0
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        Self(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_number().fmt(out)
    }
}
