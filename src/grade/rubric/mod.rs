//! What is graded, and for how many points.

mod policy;
mod read;
mod settings;
mod written;

use std::path::PathBuf;

use globset::GlobMatcher;

use super::{Concern, HandedIn, Points};
use crate::check::{Options, Property, Source};
use crate::program::Primitive;

/// What `doorway grade init` writes.
pub(crate) const STARTER: &str = include_str!("starter.toml");

#[derive(Clone, Debug, Default)]
pub(crate) struct Rubric {
    pub title: String,
    pub parts: Vec<Part>,
    /// Of all the parts, in order.
    pub checks: Vec<Check>,
    /// Every file that the rubric names, by its path from the rubric's folder.
    pub files: Vec<PathBuf>,
    /// What each warning takes off.
    pub penalties: Vec<(Concern, Points)>,
    pub late_penalty: Points,
    /// In seconds since 1970.
    pub due: Option<i64>,
    /// What its author should know of how it was read.
    pub notes: Vec<String>,
}

/// One file of a submission.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub file: Option<GlobMatcher>,
    /// None allows everything.
    pub allowed: Option<Vec<Primitive>>,
    /// By their names alone.
    pub supplied: Vec<HandedIn>,
    /// If the file is a schedule, the lock that it is to break.
    pub breaks: Option<Source>,
    /// Whether a `.java` file may use the textbook's notation.
    pub allows_notation: bool,
    pub must_compile: bool,
    pub is_zero_if_missing: bool,
    pub shows_repair: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    /// Different from every other check's.
    pub name: String,
    pub points: Points,
    pub visibility: Visibility,
    /// An index into the rubric's parts.
    pub part: usize,
    /// The model and the budgets, with no property.
    pub options: Options,
    /// What the check is about comes first, and then the properties that it requires to hold.
    pub demands: Vec<Demand>,
    /// The other checks that must pass, by index.
    pub requires: Vec<usize>,
    pub accepts_bounded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Demand {
    Holds(Property),
    Violated(Property),
    OvertakingAtMost(u32),
}

/// When students may see a check, as Gradescope has it. The most open comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Visibility {
    #[default]
    Visible,
    #[serde(alias = "after-due-date")]
    AfterDueDate,
    #[serde(alias = "after-published")]
    AfterPublished,
    Hidden,
}

impl Rubric {
    pub fn max_score(&self) -> Points {
        self.checks.iter().map(|check| check.points).sum()
    }

    pub fn penalty_for(&self, concern: Concern) -> Points {
        self.penalties.iter().filter(|it| it.0 == concern).map(|it| it.1).sum()
    }
}

impl Part {
    /// Whether the course gives out the file at this path.
    pub fn supplies(&self, path: &str) -> bool {
        self.supplied.iter().any(|file| Some(file.path.as_str()) == path.rsplit('/').next())
    }

    pub fn names(&self, file: &HandedIn) -> bool {
        self.file.as_ref().is_some_and(|pattern| pattern.is_match(file.name()) || pattern.is_match(&file.path))
    }
}

impl Demand {
    pub fn property(self) -> Property {
        match self {
            Self::Holds(property) | Self::Violated(property) => property,
            Self::OvertakingAtMost(_) => Property::FirstComeFirstServed,
        }
    }
}
