//! Checks C and C++ with gcc, which stops before it assembles anything.
//!
//! `#include` can name any file of the grader's, and an error could then quote it. So gcc lists what it opens, and
//! nothing that it says is used if one of those is neither the hand-in's nor a header of the system.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Complaint, Language, Staged, first_error, limits, write_all};
use crate::grade::objections::Work;

const MEGABYTES: u64 = 1024;
/// Without the caret, gcc does not open the file that a `#line` names.
const OPTIONS: [&str; 5] = ["-fsyntax-only", "-w", "-pthread", "-fno-diagnostics-show-caret", "-fmax-errors=1"];
const MOST_HEADER_FOLDERS: usize = 50;

/// Gives the folders of the system's headers.
pub(super) fn try_out(language: Language, folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::write(folder.join("empty"), "int main(void) { return 0; }\n")?;
    let outcome = gcc(language, folder, vec!["-v".to_owned(), "empty".to_owned()])?;
    if !outcome.is_success {
        return Err(io::Error::other(outcome.output.lines().last().unwrap_or("it failed").to_owned()));
    }
    let listed = outcome.output.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
    Ok(listed.take_while(|line| line.starts_with(' ')).filter_map(|line| fs::canonicalize(line.trim()).ok()).collect())
}

/// Compiles the file that is checked, and each other source that the check read and that none of those includes.
pub(super) fn compile(
    language: Language,
    folder: &Path,
    work: &Work,
    copies: &[Staged],
    is_needed: impl Fn(&Staged) -> bool,
    system_headers: &[PathBuf],
) -> io::Result<Option<Complaint>> {
    write_all(folder, copies)?;
    let root = fs::canonicalize(folder)?;
    let is_header = |copy: &Staged| copy.path.rsplit('.').next().is_some_and(|it| it.starts_with(['h', 'H']));
    let folders: BTreeSet<&str> =
        copies.iter().filter(|it| is_header(it)).filter_map(|it| Some(it.path.rsplit_once('/')?.0)).collect();
    let includes: Vec<String> = folders.iter().take(MOST_HEADER_FOLDERS).map(|it| format!("-I{it}")).collect();
    let is_main = |copy: &Staged| copy.original.path == work.file.path && !copy.is_supplied;
    let is_included = |copy: &Staged| {
        let names = |line: &str| line.contains("include") && line.contains(&format!("{}\"", copy.original.name()));
        copies.iter().any(|other| other.text.lines().any(names))
    };
    for unit in copies.iter().filter(|it| is_main(it) || (is_needed(it) && !is_header(it) && !is_included(it))) {
        let outcome = gcc(language, folder, [&includes[..], &["-H".to_owned(), unit.path.clone()]].concat())?;
        let is_inside = |path: &str| {
            let place = fs::canonicalize(folder.join(path));
            place.is_ok_and(|place| system_headers.iter().chain([&root]).any(|it| place.starts_with(it)))
        };
        let opened = outcome.output.lines().filter(|line| line.starts_with('.'));
        if !opened.filter_map(|line| line.trim_start_matches('.').strip_prefix(' ')).all(is_inside) {
            return Ok(Some(Complaint {
                message: "it includes a file that is not in the hand-in".to_owned(),
                place: None,
            }));
        }
        if !outcome.is_success {
            let complaint = first_error(&outcome.output, copies);
            return Ok(Some(Complaint { message: in_own_words(&complaint.message, copies), ..complaint }));
        }
    }
    Ok(None)
}

fn gcc(language: Language, folder: &Path, arguments: Vec<String>) -> io::Result<limits::Outcome> {
    let dialect: &[&str] = if language == Language::C { &["-x", "c"] } else { &["-x", "c++", "-std=gnu++2a"] };
    let options = OPTIONS.iter().chain(dialect).map(|&it| it.to_owned());
    limits::run(language.compiler(), &options.chain(arguments).collect::<Vec<_>>(), folder, Some(MEGABYTES))
}

/// Leaves out each quotation with a word that the student did not write, since it is from a header.
fn in_own_words(message: &str, copies: &[Staged]) -> String {
    let own = || copies.iter().filter(|copy| !copy.is_supplied);
    // `#embed` reads a file without listing it, and a line may be split anywhere.
    if own().any(|copy| copy.text.replace("\\\n", "").contains("embed")) {
        return "there is an error".to_owned();
    }
    let is_own = |quoted: &str| {
        let mut words = quoted.split(|it: char| !it.is_alphanumeric() && it != '_');
        words.all(|word| own().any(|copy| copy.text.contains(word)))
    };
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.to_owned(),
        _ => format!("`{}`", if is_own(piece) { piece } else { "…" }),
    };
    message.split(['‘', '’', '\'', '"']).enumerate().map(piece).collect()
}
