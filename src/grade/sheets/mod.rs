//! Scores as spreadsheets.

mod gradebook;
mod grades;
mod groups;
mod layout;
mod matching;
mod reviews;
mod table;

pub(crate) use gradebook::Gradebook;
pub(crate) use grades::grades_csv;
pub(crate) use reviews::Reviews;

pub(crate) const GRADES: &str = "grades.csv";
pub(crate) const REVIEWS: &str = "reviews.csv";
/// What the filled-in copy of a gradebook is called.
pub(crate) const FILLED_GRADEBOOK: &str = "filled-gradebook.csv";
