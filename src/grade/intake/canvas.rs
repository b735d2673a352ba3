//! Canvas's names: `<name>[_LATE]_<user id>_<attachment id>_<file>`.

use std::collections::BTreeMap;

use super::entry::Entry;
use super::kinds::{self, is_number};
use crate::grade::{Account, Student};

pub(super) struct Attachment {
    /// A later upload has a larger one.
    pub id: u64,
    pub entry: Entry,
}

/// Whose an entry is, and the entry as they uploaded it.
pub(super) fn parse(entry: &Entry) -> Option<(Student, Attachment)> {
    let first = entry.split().0;
    let words: Vec<&str> = first.split('_').collect();
    let user = (1..words.len()).find(|&at| is_user_id(&words, at))?;
    let (id, file) = match &words[user + 1..] {
        [page] => (0, (*page).to_owned()),
        [id, file @ ..] => (id.parse().ok()?, file.join("_")),
        [] => return None,
    };
    let (name, is_late) = match &words[..user] {
        ["LATE", "anon"] => ("anon".to_owned(), true),
        [name @ .., late] if !name.is_empty() && late.eq_ignore_ascii_case("late") => (name.join("_"), true),
        name => (name.join("_"), false),
    };
    let entry = Entry { path: format!("{file}{}", &entry.path[first.len()..]), origin: entry.origin.clone() };
    let account = Account::Canvas { attachment: None };
    Some((Student { name, id: words[user].to_owned(), is_late, account }, Attachment { id, entry }))
}

/// One student's files under the names that they gave them, and only the newest of each. Then the zips that a later
/// one of the same name may or may not replace, newest first.
pub(super) fn newest(student: &Student, attachments: Vec<Attachment>, notes: &mut Vec<String>) -> [Vec<Entry>; 2] {
    let mut versions = BTreeMap::<String, Vec<Attachment>>::new();
    for attachment in attachments {
        versions.entry(without_copy_number(&attachment.entry)).or_default().push(attachment);
    }
    let (mut entries, mut earlier) = (Vec::new(), Vec::new());
    for (path, mut versions) in versions {
        versions.sort_by_key(|version| version.id);
        // `part-1.lock` and `part-2.lock` may be the student's own names. No Java class is named so.
        let is_series = kinds::extension(&path) != "java"
            && versions.iter().all(|version| version.entry.path != path)
            && versions.iter().any(|version| version.entry.path != versions[0].entry.path);
        if is_series {
            entries.extend(versions.into_iter().map(|version| version.entry));
        } else if let Some(Attachment { entry, .. }) = versions.pop() {
            if !versions.is_empty() && kinds::Kind::of(&path) == kinds::Kind::Zip {
                let name = &student.name;
                notes.push(format!(
                    "{name} handed in `{path}` more than once, and the newest of each file in it was read."
                ));
                earlier.extend(versions.into_iter().rev().map(|version| version.entry));
            } else if !versions.is_empty() && !entry.is_folder() {
                notes.push(format!("{} handed in `{path}` more than once, and the newest was read.", student.name));
            }
            entries.push(Entry { path, ..entry });
        }
    }
    [entries, earlier]
}

fn is_user_id(words: &[&str], at: usize) -> bool {
    let is_anonymous = matches!(words[..at], ["anon"] | ["LATE", "anon"]);
    let is_long_number = |word: &str| is_number(word) && word.len() > 2;
    (is_anonymous || is_number(words[at]))
        && match words[at + 1..] {
            ["text.html" | "link.html"] => true,
            // The short number ends a name, as in `team_7`.
            [user, attachment, _, ..] if words[at].len() <= 2 && is_long_number(user) && is_long_number(attachment) => {
                false
            }
            [attachment, _, ..] => is_number(attachment),
            _ => false,
        }
}

/// Canvas calls a second upload of `Filter.java` `Filter-1.java`.
fn without_copy_number(entry: &Entry) -> String {
    let mut stem = kinds::stem(&entry.path);
    let extension = &entry.path[stem.len()..];
    while let Some((rest, number)) = stem.rsplit_once('-')
        && entry.is_loose()
        && !rest.is_empty()
        && is_number(number)
        && number.len() <= 2
    {
        stem = rest;
        if extension != ".java" {
            break;
        }
    }
    format!("{stem}{extension}")
}
