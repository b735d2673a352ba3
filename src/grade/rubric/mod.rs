//! What is graded, and for how many points.

mod read;
mod settings;
mod written;

use std::path::PathBuf;

use globset::GlobMatcher;

use super::{HandedIn, Points};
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

/// When students may see a check, as Gradescope has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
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
}

impl Part {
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
