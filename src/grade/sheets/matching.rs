//! Which student of a gradebook handed in a submission.

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use crate::grade::Student;

/// A student as a gradebook lists them.
pub(super) struct Enrolled {
    pub name: String,
    pub id: String,
    /// Logins, student numbers and email addresses. A folder may be named after one.
    pub logins: Vec<String>,
}

impl Enrolled {
    /// Whether it has a number or a login, which a row such as a total does not.
    pub fn is_identified(&self) -> bool {
        self.id.contains(char::is_numeric) || self.logins.iter().any(|login| !login.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Match {
    ById(usize),
    ByName(usize),
    Nobody,
    Several,
}

pub(super) struct Roster {
    by_id: HashMap<String, BTreeSet<usize>>,
    by_name: HashMap<String, BTreeSet<usize>>,
}

impl Roster {
    pub fn new<'a>(students: impl Iterator<Item = &'a Enrolled>) -> Self {
        let mut roster = Self { by_id: HashMap::new(), by_name: HashMap::new() };
        for (index, student) in students.enumerate() {
            if !student.id.is_empty() {
                roster.by_id.entry(student.id.clone()).or_default().insert(index);
            }
            let logins = student.logins.iter().chain([&student.id]);
            let logins = logins.flat_map(|login| [login.as_str(), login.split('@').next().unwrap_or(login)]);
            let keys = spellings(&student.name).into_iter().chain(logins.map(|login| words(login).concat()));
            for key in keys.filter(|key| !key.is_empty()) {
                roster.by_name.entry(key).or_default().insert(index);
            }
        }
        roster
    }

    pub fn find(&self, student: &Student) -> Match {
        let named = |key: &str| self.by_name.get(key).into_iter().flatten().copied().collect::<Vec<_>>();
        let by_name = named(&words(&student.name).concat());
        let by_id: Vec<usize> = self.by_id.get(&student.id).into_iter().flatten().copied().collect();
        match (&by_id[..], &by_name[..]) {
            // If the name is someone else's, the id may be another system's that is equal by chance.
            ([index], _) if by_name.is_empty() || by_name.contains(index) => Match::ById(*index),
            ([], [index]) => Match::ByName(*index),
            ([], []) => Match::Nobody,
            _ => Match::Several,
        }
    }
}

/// In lower case, and without accents or punctuation.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain: String = text.nfkd().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)).collect();
    let is_gap = |letter: char| !letter.is_alphanumeric() && !unicode_normalization::char::is_combining_mark(letter);
    plain.to_lowercase().split(is_gap).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The name run together, starting from each of its words, since the family name may come first or last.
fn spellings(name: &str) -> Vec<String> {
    const MOST_WORDS: usize = 12;
    let words = words(name);
    (0..words.len().min(MOST_WORDS)).map(|first| words[first..].concat() + &words[..first].concat()).collect()
}
