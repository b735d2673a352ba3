//! Scores as spreadsheets.

mod gradebook;
mod grades;
mod layout;
mod matching;
mod table;

pub(crate) use gradebook::Gradebook;
pub(crate) use grades::grades_csv;

pub(crate) const GRADES: &str = "grades.csv";
/// What the filled-in copy of a gradebook is called.
pub(crate) const FILLED_GRADEBOOK: &str = "filled-gradebook.csv";
