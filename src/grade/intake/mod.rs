//! Finds the students in a folder or an archive, and reads their files within limits.

mod archive;
mod canvas;
mod contents;
mod entry;
mod folder;
mod gradescope;
mod kinds;
mod layout;
mod moodle;
#[cfg(test)]
mod tests;

use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::archive::Archive;
use self::entry::{Entry, Origin};
use self::kinds::Kind;
use super::{HandedIn, Student};
use crate::check::Error;
use crate::source::Diagnostic;
use crate::system::writing::unreadable;

pub(crate) struct Class {
    /// A phrase such as "a Canvas download".
    pub layout: &'static str,
    /// By name, then by id.
    pub submissions: Vec<Submission>,
    /// What was passed over that a grader should know of.
    pub notes: Vec<String>,
}

/// Where one student's files are. It holds none of their contents.
pub(crate) struct Submission {
    pub student: Student,
    entries: Arc<[Entry]>,
    /// Newest first. A file in one counts only if nothing newer has its name.
    earlier_zips: Vec<Entry>,
}

#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// By path. A file that is not text has only its first bytes, and one that is too large is cut just over the limit.
    pub files: Vec<HandedIn>,
    /// What was refused or could not be read, as sentences. They may hold the student's text.
    pub problems: Vec<String>,
    /// Whether so much may be lost that no score can rest on `files`.
    pub is_unreadable: bool,
}

/// The class in a folder or a zip. Nothing in `skip` is a student, or a student's file.
pub(crate) fn find(path: &Path, skip: &[PathBuf]) -> Result<Class, Error> {
    let (name, real_path) = locate(path)?;
    let entries = if real_path.is_dir() {
        folder::list(&real_path, skip).map_err(|error| unreadable(path, error))?
    } else if Kind::of(&name) == Kind::Source {
        vec![Entry { path: name.clone(), origin: Origin::Disk(real_path) }]
    } else {
        let help = "submissions are a folder or a zip; unpack any other archive, and name its folder";
        let refusal = |why| Diagnostic::error(format!("cannot read `{}`: {why}", path.display())).with_help(help);
        Archive::of_class(&real_path).map_err(|why| Error::unplaced(refusal(why)))?.entries()
    };
    let class = layout::recognise(entries, kinds::stem(&name));
    if class.submissions.is_empty() {
        let error = Diagnostic::error(format!("there are no submissions in `{}`", path.display()));
        return Err(Error::unplaced(error.with_help("it should hold a file, a folder or a zip for each student")));
    }
    Ok(class)
}

/// A file, a folder or a zip that is all one student's.
pub(crate) fn single(path: &Path, skip: &[PathBuf]) -> Result<Submission, Error> {
    let (name, real_path) = locate(path)?;
    let (name, entries) = if real_path.is_dir() {
        (name, folder::list(&real_path, skip).map_err(|error| unreadable(path, error))?)
    } else {
        (kinds::stem(&name).to_owned(), vec![Entry { path: name, origin: Origin::Disk(real_path) }])
    };
    Ok(Submission::new(Student { name, ..Student::default() }, entries.into()))
}

impl Contents {
    /// It changes with what was handed in, and not with how that was packed or downloaded.
    pub fn checksum(&self) -> u32 {
        let mut sums: Vec<u32> = self.files.iter().map(|file| crc32fast::hash(&file.bytes)).collect();
        sums.sort_unstable();
        crc32fast::hash(&sums.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
    }
}

impl Submission {
    fn new(student: Student, entries: Arc<[Entry]>) -> Self {
        Self { student, entries, earlier_zips: Vec::new() }
    }

    pub fn read(&self) -> Contents {
        // A fault in a decoder must cost one student's result, and not the class's.
        panic::catch_unwind(AssertUnwindSafe(|| contents::read(&self.entries, &self.earlier_zips))).unwrap_or_else(
            |_| Contents {
                files: Vec::new(),
                problems: vec!["Doorway failed while it read the submission.".to_owned()],
                is_unreadable: true,
            },
        )
    }
}

/// The name and the real place of what the grader named. This is the only link that is followed.
fn locate(path: &Path) -> Result<(String, PathBuf), Error> {
    let real_path = fs::canonicalize(path).map_err(|error| unreadable(path, error))?;
    if !real_path.is_dir() && !real_path.is_file() {
        return Err(unreadable(path, "it is neither a file nor a folder"));
    }
    let name = path.file_name().or(real_path.file_name()).unwrap_or_default();
    Ok((folder::decode(name), real_path))
}
