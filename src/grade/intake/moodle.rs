//! Moodle's names: `<Full Name>_<participant>_assignsubmission_<kind>[_]`, as a folder or before a file's name.
//!
//! For a group's submission, the name and the number are the group's.

use super::kinds::is_number;
use crate::grade::{Account, Student};

/// Whose a path is, and the path as they named it.
pub(super) fn parse(path: &str) -> Option<(Student, String)> {
    let (owner, rest) = path.split_once("_assignsubmission_").filter(|(owner, _)| !owner.contains('/'))?;
    let (name, id) = owner.rsplit_once('_').filter(|(_, id)| is_number(id)).unwrap_or((owner, ""));
    let rest = rest.trim_start_matches(|letter: char| letter.is_ascii_lowercase());
    let rest = rest.strip_prefix('_').unwrap_or(rest);
    let student = Student { name: name.to_owned(), id: id.to_owned(), is_late: false, account: Account::Moodle };
    // With no name after the prefix, it is the student's folder itself, or a zip of it.
    let is_nameless = rest.is_empty() || rest == ".zip";
    Some((student, if is_nameless { path } else { rest.strip_prefix('/').unwrap_or(rest) }.to_owned()))
}
