//! `reviews.csv`: Doorway lists what needs a decision, and a person types marks and comments beside it.
//!
//! The sheet is the only record of those, so it is edited in place and never written afresh. Doorway adds rows, renews
//! its own cells, and removes only rows in which nothing was typed.

use std::collections::HashMap;
use std::path::Path;

use super::REVIEWS;
use super::grades::as_text;
use super::matching::{plain_login, words};
use super::table::{Edit, Row, Table, read_file};
use crate::check::Error;
use crate::grade::{Grade, OutFolder, Points, Rubric, Standing, Student};
use crate::source::Diagnostic;
use crate::system::writing::unreadable;

/// The byte-order mark makes Excel read it as UTF-8, and save it so.
const EMPTY: &str = "\u{feff}student,id,mark,comment,max_score,points_so_far,why,key\n";
/// The columns that a person does not type in.
const DOORWAYS: [&str; 6] = ["student", "id", "max_score", "points_so_far", "why", "key"];
const OUTDATED: &str = "Not used: the submission has changed since. To use this row anyway, empty its key.";
const UNKNOWN: &str = "Not used: no one submission has this name or id.";

pub(crate) struct Reviews {
    /// As it was found.
    bytes: Option<Vec<u8>>,
    table: Table,
    /// One for each row below the header.
    entries: Vec<Entry>,
}

struct Entry {
    /// The submissions that it may be about.
    students: Vec<usize>,
    /// That of the submission when the row was written. None in a row that a person added.
    version: Option<u32>,
    mark: Option<Points>,
    comment: String,
    /// Whether a person has put anything in it, in whatever column.
    is_typed: bool,
}

impl Reviews {
    /// Finds every mistake in the sheet before any grading starts.
    pub fn read(path: &Path, rubric: &Rubric, students: &[&Student]) -> Result<Self, Error> {
        let bytes = match path.symlink_metadata() {
            Err(_) => None,
            Ok(_) if !path.is_file() => return Err(unreadable(path, "it is not a file")),
            Ok(_) => Some(read_file(path)?),
        };
        let text = bytes.clone().filter(|it| !it.is_empty()).unwrap_or_else(|| EMPTY.into());
        let table = Table::parse(&path.display().to_string(), text, 3).map_err(Error::unplaced)?;
        let entries = entries(&table, rubric.max_score(), students).map_err(Error::unplaced)?;
        Ok(Self { bytes, table, entries })
    }

    /// Gives the grade of the submission with this index what was typed for it.
    pub fn apply(&self, index: usize, grade: &mut Grade) {
        let own = || self.entries.iter().filter(|entry| entry.students.contains(&index));
        let current: Vec<&Entry> = own().filter(|entry| entry.fits(grade)).collect();
        let comments: indexmap::IndexSet<&str> =
            current.iter().map(|it| it.comment.as_str()).filter(|it| !it.is_empty()).collect();
        grade.decision.mark = current.iter().find_map(|entry| entry.mark);
        grade.decision.comment = Vec::from_iter(comments).join("\n");
        if grade.decision.mark.is_none()
            && own().any(|it| !it.fits(grade) && it.mark.is_some() && it.students.len() == 1)
        {
            grade.remarks.push(format!("It has changed since it was marked in `{REVIEWS}`, so that mark is not used."));
        }
    }

    /// Brings the sheet up to date, and gives notes on it.
    pub fn renew(&self, rubric: &Rubric, grades: &[Grade], out: &OutFolder) -> Result<Vec<String>, Error> {
        let (table, mut notes) = (&self.table, Vec::new());
        let (header, mut edits, mut has_row) = (&table.rows[0], Vec::new(), vec![false; grades.len()]);
        for (row, entry) in table.rows[1..].iter().zip(&self.entries) {
            let current = entry.students.iter().copied().find(|&index| entry.fits(&grades[index]));
            match current {
                Some(index) if entry.is_typed || (needs_decision(&grades[index]) && !has_row[index]) => {
                    has_row[index] = true;
                    edits.extend(self.renewed(row, |title| own_cell(title, rubric, &grades[index])));
                }
                None if entry.is_typed => {
                    let why = if entry.students.is_empty() { UNKNOWN } else { OUTDATED };
                    edits.extend(self.renewed(row, |title| (title == "why").then(|| why.to_owned())));
                    notes.push(format!("`{REVIEWS}`, the row of {}. {why}", cell(table, row, "student")));
                }
                _ => edits.push(table.remove(row)),
            }
        }
        let new = grades.iter().zip(has_row).filter(|(grade, has_row)| needs_decision(grade) && !has_row);
        let new_row = |(grade, _): (&Grade, bool)| {
            header.cells.iter().map(|it| own_cell(&it.text.to_lowercase(), rubric, grade).unwrap_or_default()).collect()
        };
        edits.push(table.append(&new.map(new_row).collect::<Vec<_>>()));
        if let Some(entry) = self.entries.iter().find(|it| table.is_legacy() && !it.comment.is_ascii()) {
            notes.push(format!(
                "`{REVIEWS}` is not in UTF-8, so its encoding was guessed, and a comment was read as `{}`. If that is \
                 wrong, save the sheet as CSV UTF-8.",
                entry.comment
            ));
        }
        let renewed = table.edited(edits);
        if out.read(REVIEWS) != self.bytes {
            notes.push(format!(
                "`{REVIEWS}` was changed during the grading, and is left as it is. Grade again to use it."
            ));
        } else if self.bytes.as_ref() != Some(&renewed) {
            out.write(REVIEWS, &renewed)?;
        }
        Ok(notes)
    }

    /// Changes those of Doorway's cells that `text` has something new for.
    fn renewed(&self, row: &Row, text: impl Fn(&str) -> Option<String>) -> Vec<Edit> {
        let columns =
            DOORWAYS[2..].iter().filter_map(|title| Some((self.table.rows[0].position(title)?, text(title)?)));
        let mut changes: Vec<(usize, String)> = columns.filter(|(column, text)| row.text(*column) != text).collect();
        changes.sort();
        let last = changes.last().map_or(0, |it| it.0);
        changes.retain(|it| it.0 < row.cells.len() || it.0 == last);
        changes.iter().map(|(column, text)| self.table.set(row, *column, text)).collect()
    }
}

impl Entry {
    fn fits(&self, grade: &Grade) -> bool {
        self.version.is_none_or(|version| version == grade.version)
    }
}

fn needs_decision(grade: &Grade) -> bool {
    grade.standing_unreviewed() != Standing::Graded && grade.marks.iter().any(|mark| mark.points.is_none())
}

fn own_cell(title: &str, rubric: &Rubric, grade: &Grade) -> Option<String> {
    Some(match title {
        "student" => as_text(&grade.student.name),
        "id" => as_text(&grade.student.id),
        "max_score" => rubric.max_score().to_string(),
        "points_so_far" => grade.points_so_far().to_string(),
        "why" => {
            let mut reasons = grade.reasons_to_look();
            reasons.extend((!needs_decision(grade)).then_some("Doorway gave this a score by itself."));
            reasons.extend(
                (grade.late_penalty > Points(0)).then_some("It is late, and no penalty is taken from your mark."),
            );
            as_text(&reasons.iter().map(|it| format!("{}.", it.trim_end_matches('.'))).collect::<Vec<_>>().join(" "))
        }
        "key" => format!("{}-{:08x}", identity(&grade.student), grade.version),
        _ => return None,
    })
}

/// A spreadsheet may turn a name or an id into a number or a date. It leaves this alone.
fn identity(student: &Student) -> String {
    let (name, id) = (student.name.bytes(), student.id.bytes());
    // FNV-1a, since the hash must be the same in every release.
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("k{:016x}", name.chain([0]).chain(id).fold(0xcbf2_9ce4_8422_2325, mix))
}

fn cell<'a>(table: &Table, row: &'a Row, title: &str) -> &'a str {
    table.rows[0].position(title).map_or("", |column| row.text(column))
}

fn entries(table: &Table, total: Points, students: &[&Student]) -> Result<Vec<Entry>, Diagnostic> {
    let has_columns = |header: &&Row| ["student", "mark", "comment"].iter().all(|it| header.position(it).is_some());
    let Some(header) = table.rows.first().filter(has_columns) else {
        let error =
            Diagnostic::error(format!("`{}` has no columns called `student`, `mark` and `comment`", table.name));
        return Err(error.with_help("put its header back, or move the file away if it is not Doorway's"));
    };
    let lookup = Lookup::new(students);
    let mut entries: Vec<Entry> = Vec::new();
    for row in &table.rows[1..] {
        if row.cells.iter().skip(header.cells.len()).any(|it| !it.text.is_empty()) {
            let help = "put a comment or a mark that has a comma in double quotes";
            return Err(table.error(row, "this row has more cells than the header").with_help(help));
        }
        let (identity, version) = cell(table, row, "key").split_once('-').unwrap_or_default();
        let is_doorways = |column: usize| DOORWAYS.iter().any(|title| header.position(title) == Some(column));
        let entry = Entry {
            students: lookup.find(identity, cell(table, row, "student"), cell(table, row, "id")).ok_or_else(|| {
                let error = table.error(row, "this row has one student's name and another's key");
                error.with_help("were only some columns sorted? If the name is right, empty the key")
            })?,
            version: u32::from_str_radix(version, 16).ok(),
            mark: mark(cell(table, row, "mark"), total).map_err(|message| table.error(row, &message))?,
            comment: cell(table, row, "comment").replace("\r\n", "\n"),
            is_typed: (0..row.cells.len()).any(|column| !is_doorways(column) && !row.text(column).is_empty()),
        };
        let contradicts = |other: &Entry| {
            let is_same_work = entry.version.zip(other.version).is_none_or(|(one, other)| one == other);
            let marks = entry.mark.zip(other.mark);
            marks.is_some_and(|it| it.0 != it.1)
                && is_same_work
                && !entry.students.is_empty()
                && entry.students == other.students
        };
        if let Some(earlier) = entries.iter().position(contradicts) {
            return Err(
                table.error(row, &format!("line {} gives this student another mark", table.rows[earlier + 1].line))
            );
        }
        entries.push(entry);
    }
    Ok(entries)
}

fn mark(text: &str, total: Points) -> Result<Option<Points>, String> {
    let is_plain = text.chars().all(|letter| letter.is_ascii_digit() || ".,".contains(letter));
    match text.replace(',', ".").parse().ok().filter(|_| is_plain).map(Points::of) {
        _ if text.is_empty() => Ok(None),
        Some(points) if points <= total => Ok(Some(points)),
        _ => Err(format!("the mark `{text}` is not a number from 0 to {total}")),
    }
}

/// The submissions, by each thing that a row may call them.
#[derive(Default)]
struct Lookup {
    by_identity: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
    by_id: HashMap<String, Vec<usize>>,
}

impl Lookup {
    fn new(students: &[&Student]) -> Self {
        let mut lookup = Self::default();
        for (index, student) in students.iter().enumerate() {
            lookup.by_identity.entry(identity(student)).or_default().push(index);
            lookup.by_name.entry(words(&student.name).concat()).or_default().push(index);
            lookup.by_id.entry(plain_login(&student.id)).or_default().push(index);
        }
        lookup
    }

    /// None if the key and the name are different students'.
    fn find(&self, identity: &str, name: &str, id: &str) -> Option<Vec<usize>> {
        let get = |index: &HashMap<String, Vec<usize>>, key: &str| {
            index.get(key).filter(|_| !key.is_empty()).cloned().unwrap_or_default()
        };
        let (named, numbered) = (get(&self.by_name, &words(name).concat()), get(&self.by_id, &plain_login(id)));
        let keyed = get(&self.by_identity, identity);
        if let Some(first) = keyed.first() {
            // A spreadsheet may have made `007` into `7`, who is someone else.
            let is_other = !named.is_empty() && !named.contains(first) && name.contains(char::is_alphabetic);
            return (!is_other).then_some(keyed);
        }
        let fitting = match (id.is_empty(), named.is_empty()) {
            (true, _) => named,
            (false, true) => numbered,
            (false, false) => numbered.into_iter().filter(|index| named.contains(index)).collect(),
        };
        Some(if fitting.len() == 1 { fitting } else { Vec::new() })
    }
}
