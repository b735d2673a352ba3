//! What grading gives.

use std::fmt;

use super::{Student, Visibility, Warning};
use crate::check::{Error, Report};

/// One student's result. It is small, since a whole class's are kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grade {
    pub student: Student,
    /// One for each of the rubric's checks, in order.
    pub marks: Vec<Mark>,
    /// What a grader should know of the submission as a whole.
    pub remarks: Vec<String>,
    /// The name of the feedback files, without an extension. It is safe in a path and in a link.
    pub feedback: String,
    /// At most one for each concern.
    pub warnings: Vec<Warning>,
    pub late_penalty: Points,
    pub decision: Decision,
    /// A checksum of what was handed in, by which a decision on an earlier hand-in shows.
    pub version: u32,
}

/// What a person typed into the review sheet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decision {
    /// The whole score, from which nothing is taken.
    pub mark: Option<Points>,
    pub comment: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mark {
    /// None if Doorway could not decide, or nothing was handed in and the rubric gives that no score.
    pub points: Option<Points>,
    pub passed: bool,
    /// Whether there was no file to check at all.
    pub is_missing: bool,
    /// One sentence for the student. It may hold their text.
    pub reason: String,
    /// An index into the submission's evidence.
    pub evidence: Option<usize>,
    /// How it fails, in words that are the same for all who fail in this way.
    pub mistake: Option<String>,
    /// Why its counterexample can happen, where Doorway can tell.
    pub cause: Option<String>,
    /// Only if the rubric asks for it.
    pub repair: Option<Repair>,
}

/// An edit with which the check is proved to pass. It holds the student's text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Repair {
    pub description: String,
    pub diff: String,
}

pub(crate) struct Penalty<'a> {
    pub name: &'static str,
    pub points: Points,
    pub reason: &'a str,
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
    /// None unless every check was decided, or a person gave a mark.
    pub fn score(&self) -> Option<Points> {
        let earned: Option<Points> = self.marks.iter().map(|mark| mark.points).sum();
        self.decision.mark.or_else(|| Some(Points(earned?.0 - self.penalty().0)))
    }

    /// The points of the checks that were decided.
    pub fn points_so_far(&self) -> Points {
        self.marks.iter().filter_map(|mark| mark.points).sum()
    }

    /// What warnings and lateness take off. It never takes a score below 0.
    pub fn penalty(&self) -> Points {
        let all: Points = self.warnings.iter().map(|it| it.penalty).chain([self.late_penalty]).sum();
        if self.decision.mark.is_some() { Points(0) } else { all.min(self.points_so_far()) }
    }

    /// Those of the warnings that are no more secret than `shown`, and that for lateness.
    pub fn penalties(&self, shown: Visibility) -> Vec<Penalty<'_>> {
        let warnings = self.warnings.iter().filter(|it| it.visibility <= shown);
        let warnings = warnings.map(|it| Penalty { name: it.concern.name(), points: it.penalty, reason: &it.text });
        let late = Penalty { name: "late", points: self.late_penalty, reason: "It was handed in late." };
        warnings.chain([late]).filter(|it| it.points > Points(0) && self.decision.mark.is_none()).collect()
    }

    pub fn standing(&self) -> Standing {
        if self.decision.mark.is_some() { Standing::Graded } else { self.standing_unreviewed() }
    }

    pub fn standing_unreviewed(&self) -> Standing {
        match () {
            _ if !self.marks.is_empty() && self.marks.iter().all(|mark| mark.is_missing) => Standing::Missing,
            _ if self.marks.iter().all(|mark| mark.points.is_some()) => Standing::Graded,
            _ => Standing::NeedsReview,
        }
    }

    /// Why a grader should look at it, with each reason once.
    pub fn reasons_to_look(&self) -> Vec<&str> {
        let reasons =
            self.marks.iter().filter(|mark| mark.points.is_none()).map(|mark| &mark.reason).chain(&self.remarks);
        reasons.map(String::as_str).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }
}

impl Mark {
    /// The reason, and then the cause.
    pub fn explanation(&self) -> String {
        self.cause.as_ref().map_or_else(|| self.reason.clone(), |cause| format!("{} {cause}", self.reason))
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
    /// To the nearest thousandth.
    pub fn of(number: f64) -> Self {
        Self((number * 1000.0).round() as u64)
    }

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
