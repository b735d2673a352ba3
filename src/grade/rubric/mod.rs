//! What is graded, and for how many points.

use std::path::PathBuf;

use super::Points;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rubric {
    pub title: String,
    /// Of all the parts, in order.
    pub checks: Vec<Check>,
    /// Every file that the rubric names, by its path from the rubric's folder.
    pub files: Vec<PathBuf>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    /// Different from every other check's.
    pub name: String,
    pub points: Points,
    pub visibility: Visibility,
}

/// When students may see a check, as Gradescope has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Visibility {
    #[default]
    Visible,
    AfterDueDate,
    AfterPublished,
    Hidden,
}

impl Rubric {
    pub fn max_score(&self) -> Points {
        self.checks.iter().map(|check| check.points).sum()
    }
}
