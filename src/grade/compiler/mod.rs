//! Whether a real compiler accepts a hand-in. It is given copies of the files in a folder of their own, and nothing
//! that it makes is run.

mod gcc;
mod javac;
mod limits;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::intake::Submission;
use super::objections::{Objection, Work};
use super::{HandedIn, Rubric};
use crate::check::Error;
use crate::source::{Diagnostic, Sources, Span, decode};

const LONGEST_MESSAGE: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Language {
    Java,
    C,
    Cpp,
}

/// The compilers that have been seen to run.
#[derive(Default)]
pub(super) struct Compilers {
    /// The folders that the system's own headers are in.
    system_headers: Vec<PathBuf>,
}

/// Why a compiler did not accept a hand-in.
struct Complaint {
    message: String,
    /// A file by its index among those that the compiler was given, and a line.
    place: Option<(usize, usize)>,
}

/// A file as the compiler gets it.
struct Staged<'a> {
    original: &'a HandedIn,
    /// In the compiler's folder.
    path: String,
    text: String,
    is_supplied: bool,
}

impl Language {
    pub fn of(path: &str) -> Option<Self> {
        match path.rsplit_once('.')?.1.to_lowercase().as_str() {
            "java" => Some(Self::Java),
            "c" | "h" => Some(Self::C),
            "cc" | "cpp" | "cxx" | "hh" | "hpp" => Some(Self::Cpp),
            _ => None,
        }
    }

    fn compiler(self) -> &'static str {
        match self {
            Self::Java => "javac",
            Self::C => "gcc",
            Self::Cpp => "g++",
        }
    }
}

impl Compilers {
    /// Tries each compiler that the rubric's patterns, or else the submissions, call for.
    pub fn find(rubric: &Rubric, submissions: &[Submission]) -> Result<Self, Error> {
        let mut languages = BTreeSet::new();
        for part in rubric.parts.iter().filter(|part| part.must_compile) {
            let named = part.file.as_ref().and_then(|pattern| Language::of(pattern.glob().glob()));
            languages.extend(named);
            for submission in submissions {
                let files = submission.read().files;
                let may_be_it = |file: &&HandedIn| {
                    part.file.is_none()
                        || part.names(file)
                        || (files.len() == 1 && file.stem() == submission.student.name)
                };
                languages.extend(files.iter().filter(may_be_it).filter_map(|file| Language::of(&file.path)));
            }
        }
        let mut compilers = Self::default();
        for language in languages {
            let tried = tempfile::tempdir().and_then(|folder| match language {
                Language::Java => javac::try_out(folder.path()),
                _ => gcc::try_out(language, folder.path()).map(|folders| compilers.system_headers.extend(folders)),
            });
            tried.map_err(|why| {
                let name = language.compiler();
                let error =
                    Diagnostic::error(format!("the rubric says `compiles = true`, and `{name}` does not run: {why}"));
                Error::unplaced(
                    error.with_help(format!("install `{name}` and put it on the PATH, or leave `compiles` out")),
                )
            })?;
        }
        Ok(compilers)
    }

    /// `read` has the files that Doorway read for the check.
    pub fn objection(&self, work: &Work, read: &Sources) -> Option<Objection> {
        let Some(language) = Language::of(&work.file.path) else {
            let error = Diagnostic::error(format!("`{}` is not a Java, C or C++ file", work.file.path));
            return Some(Objection::new("This must compile", error, &Sources::default()));
        };
        let mut copies = copies(work, language);
        let is_needed = |copy: &Staged| read.names().any(|name| name == copy.original.path);
        let complaint = tempfile::tempdir().and_then(|folder| match language {
            Language::Java => javac::compile(folder.path(), work, &mut copies, is_needed),
            _ => gcc::compile(language, folder.path(), work, &copies, is_needed, &self.system_headers),
        });
        let name = language.compiler();
        let (summary, complaint) = match complaint {
            Ok(complaint) => (format!("`{name}` does not accept this"), complaint?),
            Err(why) => (format!("`{name}` did not finish"), Complaint { message: why.to_string(), place: None }),
        };
        let mut sources = Sources::default();
        let mut error = Diagnostic::error(complaint.message.chars().take(LONGEST_MESSAGE).collect::<String>());
        match complaint.place.map(|(index, line)| (&copies[index], line)) {
            Some((copy, _)) if copy.is_supplied => {
                error.message = format!("it does not fit the course's `{}`", copy.original.name());
            }
            Some((copy, line)) => {
                let file = sources.add(copy.original.path.clone(), copy.text.clone());
                error.span = line_in(&copy.text, line).map(|(start, end)| Span { file, start, end });
            }
            None => {}
        }
        Some(Objection::new(&summary, error, &sources))
    }
}

/// The course's files beside the one that is checked, and the student's. All are in UTF-8, so no encoding matters.
fn copies<'a>(work: &Work<'a>, language: Language) -> Vec<Staged<'a>> {
    let supplied = work.part.supplied.iter().filter(|file| file.name() != work.file.name()).map(|file| (file, true));
    let own = work.files.iter().filter(|file| file.path == work.file.path || !work.part.supplies(&file.path));
    let copy = |(original, is_supplied): (&'a HandedIn, bool)| {
        let is_java = Language::of(&original.path) == Some(Language::Java);
        let text = decode(&original.path, &original.bytes).ok().filter(|_| is_java == (language == Language::Java))?;
        let folder = if is_supplied { work.file.folder() } else { original.folder() };
        Some(Staged { original, path: plain_path(&format!("{folder}{}", original.name())), text, is_supplied })
    };
    supplied.chain(own.map(|file| (file, false))).filter_map(copy).collect()
}

/// Below `src`, and with nothing in it that a compiler or a file system gives a meaning.
fn plain_path(path: &str) -> String {
    let plain = |part: &str| match part {
        "" | "." | ".." => "_".to_owned(),
        _ => part.chars().map(|it| if it.is_alphanumeric() || " .-+$".contains(it) { it } else { '_' }).collect(),
    };
    format!("src/{}", path.split('/').map(plain).collect::<Vec<_>>().join("/"))
}

fn write_all(folder: &Path, copies: &[Staged]) -> io::Result<()> {
    copies.iter().try_for_each(|copy| {
        let path = folder.join(&copy.path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, &copy.text)
    })
}

/// The first line of the form `FILE:LINE[:COLUMN]: error: MESSAGE`. Its words are kept only if FILE is one of `copies`.
fn first_error(output: &str, copies: &[Staged]) -> Complaint {
    let placed = || {
        let (place, message) =
            output.lines().find_map(|line| line.split_once(": error: ").or(line.split_once(": fatal error: ")))?;
        let mut parts = place.split(':');
        let path = parts.next()?.replace('\\', "/");
        let index = copies.iter().position(|copy| copy.path == path)?;
        Some(Complaint { message: message.to_owned(), place: Some((index, parts.next()?.parse().ok()?)) })
    };
    let unplaced = "it found an error outside the hand-in's own lines, or ran out of time or memory";
    placed().unwrap_or_else(|| Complaint { message: unplaced.to_owned(), place: None })
}

/// Where the code of a line, counted from 1, starts and ends.
fn line_in(text: &str, number: usize) -> Option<(u32, u32)> {
    let before: usize = text.split_inclusive('\n').take(number.checked_sub(1)?).map(str::len).sum();
    let line = text[before..].lines().next()?;
    let start = before + line.len() - line.trim_start().len();
    Some((start as u32, (start + line.trim().len()) as u32))
}
