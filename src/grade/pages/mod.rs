//! What people read of grading: feedback for each student, and the class at a glance.

mod comment;
mod feedback;
mod glance;
mod overview;
mod statistics;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub(crate) use comment::{comment_html, is_own_comment};
pub(crate) use feedback::{feedback_html, feedback_json};
pub(crate) use overview::{overview_html, overview_json};
use serde_json::Value;
pub(crate) use summary::summary;

use super::{Mark, Points};
use crate::report::html::Templates;

static TEMPLATES: LazyLock<Templates> = LazyLock::new(|| {
    Templates::with(&[
        ("feedback.html", include_str!("feedback.html")),
        ("overview.html", include_str!("overview.html")),
    ])
    .asset("grading_style", include_str!("grading.css"))
    .asset("overview_script", include_str!("overview.js"))
});

/// How a check went, in a word.
fn outcome(mark: &Mark) -> &'static str {
    match mark.points {
        _ if mark.is_missing => "missing",
        None => "undecided",
        Some(_) if mark.passed => "passed",
        Some(_) => "failed",
    }
}

/// `5` or `2.5`, and never `5.0`.
fn number(points: Points) -> Value {
    if points.0.is_multiple_of(1000) { (points.0 / 1000).into() } else { points.as_number().into() }
}
