//! The source files that a page's traces pass through, each kept once.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::report::words;
use crate::source::{FileId, Sources, Span};

/// Of a file with more lines than this, only those near a thread's place are kept.
const LONGEST_WHOLE: usize = 400;
const NEAR: usize = 25;
/// In characters.
const LONGEST_LINE: usize = 400;

#[derive(Default)]
pub(super) struct Listings<'a>(Vec<Listing<'a>>);

struct Listing<'a> {
    name: &'a str,
    text: &'a str,
    /// The lines that a thread visits.
    visited: BTreeSet<usize>,
}

/// Which listing each of one program's files has.
pub(super) type Files = FxHashMap<FileId, usize>;

impl<'a> Listings<'a> {
    /// `span` as its listing, line, first character and number of characters.
    pub fn place(&mut self, files: &mut Files, sources: &'a Sources, span: Span) -> Value {
        let file = sources.file(span.file);
        let index = *files.entry(span.file).or_insert_with(|| self.index_of(&file.name, &file.text));
        let location = sources.locate(span);
        self.0[index].visited.insert(location.line);
        let length = sources.text(span).chars().take(LONGEST_LINE).take_while(|&each| each != '\n').count();
        json!([index, location.line, location.column - 1, length])
    }

    pub fn finish(&self) -> Value {
        self.0.iter().map(listing).collect()
    }

    fn index_of(&mut self, name: &'a str, text: &'a str) -> usize {
        self.0.iter().position(|other| other.name == name && other.text == text).unwrap_or_else(|| {
            self.0.push(Listing { name, text, visited: BTreeSet::new() });
            self.0.len() - 1
        })
    }
}

fn listing(file: &Listing) -> Value {
    let is_short = file.text.lines().nth(LONGEST_WHOLE).is_none();
    let is_kept =
        |number: usize| is_short || file.visited.range(number.saturating_sub(NEAR)..=number + NEAR).next().is_some();
    let cut = |line: &str| match line.char_indices().nth(LONGEST_LINE) {
        Some((offset, _)) => format!("{}…", &line[..offset]),
        None => line.to_owned(),
    };
    // JSON would spell a control character as an escape, which the script would turn back.
    let line = |(line, number): (&str, usize)| json!([number, super::templates::printable(&cut(line))]);
    let lines: Value =
        file.text.lines().zip(1..).filter(|&(text, number)| is_kept(number) && is_shown(text)).map(line).collect();
    json!({ "name": words::without_folder(file.name), "lines": lines })
}

/// A built-in algorithm's expected verdicts are for the tests, and would give the answer away.
pub(super) fn is_shown(line: &str) -> bool {
    !line.starts_with("// Expect:")
}
