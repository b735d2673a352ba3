//! Which of a student's files a part of the rubric is about.

use super::rubric::Part;
use super::{HandedIn, Rubric, Student, reading};
use crate::check::{Options, preview};
use crate::source::FileId;
use crate::source::lexer::tokenize;

const SOURCES: [&str; 6] = ["java", "lock", "c", "cc", "cpp", "cxx"];
const LISTINGS: [&str; 4] = ["txt", "text", "md", "pseudo"];
/// Files that may hold the work in a form that only a person can read.
const DOCUMENTS: [&str; 15] =
    ["pdf", "doc", "docx", "odt", "rtf", "pages", "png", "jpg", "jpeg", "rar", "7z", "gz", "tgz", "tar", "jar"];
/// Each candidate is compiled.
const MOST_CANDIDATES: usize = 100;

pub(super) enum Choice<'a> {
    File(&'a HandedIn),
    /// Why a person must look.
    Unclear(String),
    Missing(String),
}

pub(super) fn choose<'a>(
    rubric: &Rubric,
    part: &Part,
    options: &Options,
    student: &Student,
    files: &'a [HandedIn],
) -> Choice<'a> {
    let is_supplied = |file: &HandedIn| part.supplied.iter().any(|it| it.path.eq_ignore_ascii_case(file.name()));
    let own: Vec<&HandedIn> = files.iter().filter(|file| part.names(file) || !is_supplied(file)).collect();
    let free: Vec<&HandedIn> =
        own.iter().copied().filter(|file| !rubric.parts.iter().any(|it| it.names(file))).collect();
    // With a file a student, its name is the student's and says nothing of what it is.
    let is_all_there_is =
        rubric.parts.len() == 1 && matches!(&own[..], [only] if part.file.is_none() || only.stem() == student.name);
    let mut candidates = match &part.file {
        _ if is_all_there_is => own,
        Some(_) => own.into_iter().filter(|file| part.names(file)).collect(),
        None => free.iter().copied().filter(|file| is_one_of(file.name(), &SOURCES) == part.breaks.is_none()).collect(),
    };
    if candidates.len() > 1 && candidates.len() <= MOST_CANDIDATES && part.breaks.is_none() {
        let among = |options: &Options| locks_among(candidates.clone(), files, part, options);
        let locks = reading::bare(options).map(|bare| among(&bare)).filter(|locks| !locks.is_empty());
        candidates = locks.unwrap_or_else(|| among(options));
    }
    if candidates.is_empty() && part.file.is_none() && part.breaks.is_none() {
        // Pseudo-code is plain text, and so is a student's report.
        let texts = free.iter().copied().filter(|file| is_one_of(file.name(), &LISTINGS) && !may_be_the_work(file));
        let is_checkable = |file: &&HandedIn| preview(&file.as_source(files, &part.supplied), options).is_ok();
        candidates = texts.take(MOST_CANDIDATES).filter(is_checkable).collect();
    }
    candidates.dedup_by(|one, other| one.bytes == other.bytes);
    let wanted = part.file.as_ref().map_or("holds a lock".to_owned(), |it| format!("is called `{}`", it.glob()));
    let is_accounted_for = |file: &HandedIn| part.is_zero_if_missing && helps_a_part(rubric, file, files);
    let hopeful: Vec<&HandedIn> = free.into_iter().filter(|it| may_be_the_work(it) && !is_accounted_for(it)).collect();
    match candidates[..] {
        [only] => Choice::File(only),
        [] if files.is_empty() => Choice::Missing("Nothing was handed in.".to_owned()),
        [] if hopeful.is_empty() => Choice::Missing(format!("No file {wanted}.")),
        [] => Choice::Unclear(format!("No file {wanted}. The submission has {}.", listed(&hopeful))),
        _ => Choice::Unclear(format!("More than one file {wanted}: {}.", listed(&candidates))),
    }
}

/// Leaves out the files that hold no lock, and the locks that another is built from. A file that
/// cannot be read stays, since it may be the one that was meant.
fn locks_among<'a>(
    candidates: Vec<&'a HandedIn>,
    files: &[HandedIn],
    part: &Part,
    options: &Options,
) -> Vec<&'a HandedIn> {
    let uses = |file: &HandedIn| {
        let source = file.as_source(files, &part.supplied);
        match preview(&source, options) {
            Ok(subject) => Some(subject.sources),
            Err(error) => (!error.is_no_lock()).then_some(error.rejection.sources),
        }
    };
    let locks: Vec<_> = candidates.into_iter().filter_map(|file| Some((file, uses(file)?))).collect();
    let is_used = |file: &HandedIn| {
        let mut others = locks.iter().flat_map(|(_, sources)| sources.names().skip(1));
        others.any(|name| name.rsplit('/').next() == Some(file.name()))
    };
    let mut outermost: Vec<_> = locks.iter().map(|lock| lock.0).filter(|file| !is_used(file)).collect();
    if outermost.is_empty() && !options.reading.ignores_driver {
        // The files of one program all bring each other in, and it starts from the one with `main`.
        outermost.extend(locks.iter().map(|lock| lock.0).filter(|file| has_main(file)));
    }
    if outermost.is_empty() { locks.iter().map(|lock| lock.0).collect() } else { outermost }
}

/// Whether a file that the rubric names mentions this source, as a lock does the class that gives it its ids.
fn helps_a_part(rubric: &Rubric, helper: &HandedIn, files: &[HandedIn]) -> bool {
    let mentions = |file: &HandedIn| {
        let text = String::from_utf8_lossy(&file.bytes);
        tokenize(&text, FileId::default()).iter().any(|token| token.text == helper.stem())
    };
    is_one_of(helper.name(), &["java"])
        && files.iter().filter(|file| rubric.parts.iter().any(|part| part.names(file))).any(mentions)
}

fn has_main(file: &HandedIn) -> bool {
    let text = String::from_utf8_lossy(&file.bytes).split_whitespace().collect::<String>();
    text.contains("voidmain(") || text.contains("intmain(")
}

/// An editor or a browser may have saved a source as `Filter.java.txt`.
fn may_be_the_work(file: &HandedIn) -> bool {
    let is_renamed_source = is_one_of(file.name(), &["txt"]) && is_one_of(file.stem(), &SOURCES);
    is_renamed_source || is_one_of(file.name(), &SOURCES) || is_one_of(file.name(), &DOCUMENTS)
}

fn is_one_of(name: &str, extensions: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|parts| extensions.contains(&parts.1.to_lowercase().as_str()))
}

fn listed(files: &[&HandedIn]) -> String {
    let shown = files.iter().take(5).map(|file| format!("`{}`", file.path));
    shown.chain((files.len() > 5).then(|| format!("and {} more", files.len() - 5))).collect::<Vec<_>>().join(", ")
}
