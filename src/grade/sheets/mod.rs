//! Scores as spreadsheets, and files that are written whole or not at all.

mod gradebook;
mod grades;
mod layout;
mod matching;
mod out_folder;
mod table;

pub(crate) use gradebook::Gradebook;
pub(crate) use grades::grades_csv;
pub(crate) use out_folder::OutFolder;

/// What the filled-in copy of a gradebook is called.
const FILLED_GRADEBOOK: &str = "filled-gradebook.csv";
