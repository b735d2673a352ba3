//! Which student of a gradebook handed in a submission.

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use crate::grade::{Account, Student};

/// A student as a gradebook lists them.
#[derive(Default)]
pub(super) struct Enrolled {
    pub name: String,
    pub id: String,
    /// Logins, student numbers and email addresses. A folder may be named after one.
    pub logins: Vec<String>,
    /// What Moodle calls everyone when marking is anonymous.
    pub anonymous_name: String,
    /// Empty if they are in none, or it is not known.
    pub group: String,
    /// In a translated worksheet, any of these may be the group.
    pub other_cells: Vec<String>,
}

impl Enrolled {
    /// Whether it has a number or a login, which a row such as a total does not.
    pub fn is_identified(&self) -> bool {
        self.id.contains(char::is_numeric) || self.logins.iter().any(|login| !login.is_empty())
    }

    /// A download may put a group or a login before a name, or leave out a middle name.
    fn may_be_called(&self, name: &str) -> bool {
        let (given, own) = (words(name), words(&self.name));
        let is_shortened = given.len() > 1 && given.iter().all(|word| own.contains(word));
        let is_lengthened = !own.is_empty() && given.concat().ends_with(&own.concat());
        is_shortened || is_lengthened || (!given.is_empty() && given.concat() == words(&self.anonymous_name).concat())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Match {
    ById(usize),
    ByName(usize),
    Group(Vec<usize>),
    /// The one member of a group that Canvas names.
    Representative(usize),
    /// Only the number fits, and it may be a group's or another system's.
    NumberOnly(usize),
    Nobody,
    Several,
}

type Index = HashMap<String, BTreeSet<usize>>;

#[derive(Default)]
pub(super) struct Roster<'a> {
    students: Vec<&'a Enrolled>,
    by_id: Index,
    by_login: Index,
    by_name: Index,
    by_group: Index,
    by_other_cell: Index,
}

impl<'a> Roster<'a> {
    pub fn new(students: impl Iterator<Item = &'a Enrolled>) -> Self {
        let mut roster = Self::default();
        for (index, student) in students.enumerate() {
            let add = |to: &mut Index, keys: Vec<String>| {
                keys.into_iter()
                    .filter(|key| !key.is_empty())
                    .for_each(|key| _ = to.entry(key).or_default().insert(index));
            };
            let logins = student.logins.iter().chain([&student.id]);
            let logins = logins.flat_map(|login| [login.as_str(), login.split('@').next().unwrap_or(login)]);
            add(&mut roster.by_name, spellings(&student.name).into_iter().chain(logins.map(joined)).collect());
            add(&mut roster.by_id, vec![student.id.clone()]);
            add(&mut roster.by_login, student.logins.iter().map(|login| plain_login(login)).collect());
            add(&mut roster.by_group, vec![joined(&student.group)]);
            add(&mut roster.by_other_cell, student.other_cells.iter().map(|cell| joined(cell)).collect());
            roster.students.push(student);
        }
        roster
    }

    pub fn find(&self, student: &Student) -> Match {
        let by_name = listed(&self.by_name, &joined(&student.name));
        let by_id = listed(&self.by_id, &student.id);
        let is_named = |index: usize| by_name.contains(&index) || self.students[index].may_be_called(&student.name);
        // If the name is someone else's, the id may be another system's that is equal by chance.
        let by_number = |rows: &[usize]| match (rows, &by_name[..]) {
            ([index], _) if by_name.is_empty() || by_name.contains(index) => Match::ById(*index),
            ([], [index]) => Match::ByName(*index),
            ([], []) => Match::Nobody,
            _ => Match::Several,
        };
        let by_number_and_name = || match by_number(&by_id) {
            Match::ById(index) if !is_named(index) => Match::NumberOnly(index),
            found => found,
        };
        match &student.account {
            Account::Canvas { .. } => match by_number(&by_id) {
                Match::ById(index) => self.alone_or_for_group(index, &student.name, is_named(index)),
                found => found,
            },
            Account::Moodle => self.group_called(&student.name, by_name.is_empty()).unwrap_or_else(by_number_and_name),
            Account::Gradescope { email, .. } => {
                // With no metadata, the id is only that of the submission.
                let logins =
                    [&student.id, email].into_iter().filter(|_| !student.name.ends_with(&format!("_{}", student.id)));
                let rows: BTreeSet<usize> =
                    logins.flat_map(|login| listed(&self.by_login, &plain_login(login))).collect();
                if rows.is_empty() { by_number_and_name() } else { by_number(&Vec::from_iter(rows)) }
            }
            Account::None if by_name.is_empty() => self.group_called(&student.name, false).unwrap_or(Match::Nobody),
            Account::None => by_number(&by_id),
        }
    }

    /// Canvas puts a group's name before the id of one of its members.
    fn alone_or_for_group(&self, index: usize, name: &str, is_own_name: bool) -> Match {
        let group = &self.students[index].group;
        match () {
            _ if is_own_name && joined(name) != joined(group) => Match::ById(index),
            _ if group.is_empty() => Match::Representative(index),
            _ => Match::Group((0..self.students.len()).filter(|&it| self.students[it].group == *group).collect()),
        }
    }

    fn group_called(&self, name: &str, tries_other_cells: bool) -> Option<Match> {
        let mut members = listed(&self.by_group, &joined(name));
        if members.is_empty() && tries_other_cells {
            members = listed(&self.by_other_cell, &joined(name));
        }
        let spelt = |index: usize| {
            let student = self.students[index];
            [&student.group].into_iter().chain(&student.other_cells).find(|cell| joined(cell) == joined(name))
        };
        // `A+` and `A-` are two groups.
        if members.iter().any(|&it| spelt(it) != spelt(members[0])) {
            members.retain(|&it| spelt(it).is_some_and(|group| group.replace('_', " ") == name));
            return Some(if members.is_empty() { Match::Several } else { Match::Group(members) });
        }
        (!members.is_empty()).then_some(Match::Group(members))
    }
}

fn listed(index: &Index, key: &str) -> Vec<usize> {
    index.get(key).into_iter().flatten().copied().collect()
}

fn joined(text: &str) -> String {
    words(text).concat()
}

/// A spreadsheet drops the zeros that a number starts with.
pub(super) fn plain_login(login: &str) -> String {
    let is_number = login.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { login.trim_start_matches('0').to_owned() } else { login.to_lowercase() }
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
