//! A teacher's own gradebook, and a copy of it with the scores filled in.

use std::path::Path;

use super::groups;
use super::layout::{Layout, Place, number};
use super::matching::{Match, Roster};
use super::table::{Edit, Table, read_file};
use crate::check::Error;
use crate::grade::pages::{comment_html, is_own_comment};
use crate::grade::{Grade, Points, Rubric, Standing, Student};
use crate::report::harmless;

/// Every gradebook has at least this many.
const FEWEST_COLUMNS: usize = 3;

const GROUP_DOWNLOAD: &str = "This looks like a group download, in which Canvas names only one member of each group. \
    To fill in the others, export the group set as CSV from People, and pass it with --groups.";

pub(crate) struct Gradebook {
    table: Table,
    layout: Layout,
    /// Whether rows have ids, so that one without is no student's unless a submission has its name.
    has_ids: bool,
    total: Points,
    decimal_mark: &'static str,
}

pub(crate) struct Filled {
    pub bytes: Vec<u8>,
    /// Sentences on all that the teacher should know before uploading it.
    pub remarks: Vec<String>,
}

/// Whose each submission is.
struct Claims {
    /// For each place, the submissions that may be that student's.
    by_place: Vec<Vec<usize>>,
    /// Whether some submissions are those of groups whose members are not known.
    has_unknown_partners: bool,
    remarks: Vec<String>,
}

impl Gradebook {
    /// Reads a Canvas export or a Moodle grading worksheet, and finds the column for the scores.
    pub fn read(path: &Path, column: Option<&str>, groups: Option<&Path>, rubric: &Rubric) -> Result<Self, Error> {
        let table =
            Table::parse(&path.display().to_string(), read_file(path)?, FEWEST_COLUMNS).map_err(Error::unplaced)?;
        let mut layout = Layout::recognise(&table, column, &rubric.title).map_err(Error::unplaced)?;
        groups.map(|path| groups::assign(path, &mut layout.places)).transpose()?;
        let has_ids = layout.places.iter().any(|place| place.student.is_identified());
        Ok(Self { decimal_mark: decimal_mark(&table), table, layout, has_ids, total: rubric.max_score() })
    }

    /// For each of `students`, whether they handed in late, if the gradebook says. A group is late if all its members are.
    pub fn lateness(&self, students: &[&Student]) -> Vec<Option<bool>> {
        let mut lateness = vec![None; students.len()];
        for (place, claims) in self.layout.places.iter().zip(self.claims(students).by_place) {
            if let ([index], Some(is_late)) = (&claims[..], place.is_late) {
                lateness[*index] = Some(is_late && lateness[*index] != Some(false));
            }
        }
        lateness
    }

    pub fn fill(&self, rubric: &Rubric, grades: &[Grade]) -> Filled {
        let Self { table, layout, .. } = self;
        let mut remarks = Vec::from_iter(self.remark_on_column());
        let mut cells: Vec<Option<String>> = vec![None; table.rows.len()];
        let all = self.claims(&grades.iter().map(|grade| &grade.student).collect::<Vec<_>>());
        let mut comments = Vec::new();
        remarks.extend(all.remarks);
        for (place, claims) in layout.places.iter().zip(all.by_place) {
            let claims: Vec<&Grade> = claims.into_iter().map(|index| &grades[index]).collect();
            if claims.is_empty() && !self.is_student(place) {
                continue;
            }
            let (cell, remark) = self.decide(place, &claims, all.has_unknown_partners);
            let comment = cell.as_ref().and_then(|_| self.comment(place, rubric, claims[0]));
            let on_comment = comment.and_then(|it| it.map(|edit| comments.push(edit)).err());
            cells[place.row] = cell;
            let line = table.rows[place.row].line;
            remarks.extend(
                remark.into_iter().chain(on_comment).map(|it| format!("{} (line {line}) {it}.", place.student.name)),
            );
        }
        if let Some(title) = &layout.new_title {
            cells[0] = Some(title.clone());
            if let Some(row) = layout.points_row {
                cells[row] = Some(self.written(self.total.as_number()));
            }
        }
        let edits = table.rows.iter().zip(cells).filter_map(|(row, cell)| match layout.new_title {
            Some(_) => Some(table.insert(row, layout.column, &cell.unwrap_or_default())),
            None => cell.map(|cell| table.set(row, layout.column, &cell)),
        });
        let remarks = remarks.iter().map(|remark| harmless(remark)).collect();
        Filled { bytes: table.edited(edits.chain(comments).collect()), remarks }
    }

    fn is_student(&self, place: &Place) -> bool {
        !self.has_ids || place.student.is_identified()
    }

    fn claims(&self, students: &[&Student]) -> Claims {
        let places = &self.layout.places;
        let roster = Roster::new(places.iter().map(|place| &place.student));
        let matches: Vec<Match> = students.iter().map(|student| roster.find(student)).collect();
        let mut by_place = vec![Vec::new(); places.len()];
        for (index, found) in matches.iter().enumerate() {
            match found {
                Match::ById(place) | Match::Representative(place) => by_place[*place].push(index),
                Match::Group(members) => members.iter().for_each(|&place| by_place[place].push(index)),
                _ => {}
            }
        }
        let is_taken: Vec<bool> = by_place.iter().map(|claims| !claims.is_empty()).collect();
        let has_unknown_partners = matches.iter().any(|found| matches!(found, Match::Representative(_)));
        let mut remarks = Vec::from_iter(has_unknown_partners.then(|| GROUP_DOWNLOAD.to_owned()));
        for (index, (student, found)) in students.iter().zip(matches).enumerate() {
            let id = if student.id.is_empty() { String::new() } else { format!(" (id {})", student.id) };
            let mut remark = |what: &str| remarks.push(format!("The submission of {}{id} {what}.", student.name));
            match found {
                Match::ById(_) | Match::Group(_) => {}
                Match::Representative(place) => remark(&format!("went only to {}", places[place].student.name)),
                Match::ByName(place) if !is_taken[place] => by_place[place].push(index),
                Match::ByName(_) | Match::Nobody => remark("has no row in the gradebook"),
                Match::NumberOnly(place) => remark(&format!(
                    "has the number of {} but not the name, so its score is in no row. It may be a group's",
                    places[place].student.name
                )),
                Match::Several => remark("fits several rows, so its score is in none"),
            }
        }
        Claims { by_place, has_unknown_partners, remarks }
    }

    /// What to write in a student's cell, and what to tell the teacher.
    fn decide(&self, place: &Place, claims: &[&Grade], has_unknown_partners: bool) -> (Option<String>, Option<String>) {
        let old =
            if self.layout.new_title.is_some() { "" } else { self.table.rows[place.row].text(self.layout.column) };
        // The old score may have been given by hand, and uploading an empty cell would erase it in Canvas.
        let left = |why: &str| {
            let cell = if old.is_empty() { "stays empty".to_owned() } else { format!("still holds `{old}`") };
            (None, Some(format!("{why}; the cell {cell}")))
        };
        let grade = match claims {
            [] if has_unknown_partners => return left("may be in one of the groups"),
            [] => return left("has no submission"),
            [grade] => grade,
            _ => return left("fits several submissions"),
        };
        match grade.score() {
            None if grade.standing() == Standing::Missing => left("handed in no file to check"),
            None => left("needs review"),
            Some(_) if old.eq_ignore_ascii_case("EX") => left("is excused"),
            Some(_) if place.is_locked => left("has a grade that Moodle does not let a worksheet change"),
            Some(score) => {
                let scaled =
                    |maximum: f64| (score.as_number() * maximum / self.total.as_number() * 100.0).round() / 100.0;
                let score = self.other_maximum(place).map_or(score.as_number(), scaled);
                let new = self.written(score);
                let is_changed = !old.is_empty() && old != new && number(old) != Some(score);
                let remark = is_changed.then(|| format!("had `{old}`, and now has {new}"));
                (Some(new), remark)
            }
        }
    }

    /// The edit that gives a student their comment in Moodle, or why there is none.
    fn comment(&self, place: &Place, rubric: &Rubric, grade: &Grade) -> Option<Result<Edit, String>> {
        let (row, column) = (&self.table.rows[place.row], self.layout.comments?);
        // Only one edit may lengthen a row.
        row.cells.get(self.layout.column)?;
        Some(match row.text(column) {
            old if old.is_empty() || is_own_comment(old) => {
                Ok(self.table.set(row, column, &comment_html(rubric, grade)))
            }
            _ => Err("has a feedback comment already, which stays".to_owned()),
        })
    }

    fn remark_on_column(&self) -> Option<String> {
        if let Some(title) = &self.layout.new_title {
            return Some(format!("No column is called `{title}`, so one was added. To fill another, pass --column."));
        }
        let maximum =
            self.layout.places.iter().filter(|place| self.is_student(place)).find_map(|it| self.other_maximum(it))?;
        let total = self.total;
        Some(format!(
            "The gradebook's maximum is {maximum} and the rubric's is {total}, so scores are scaled to {maximum}."
        ))
    }

    /// The maximum that scores are scaled to. Extra credit has a maximum of 0, and is not scaled.
    fn other_maximum(&self, place: &Place) -> Option<f64> {
        let total = self.total.as_number();
        place.maximum.filter(|&maximum| maximum > 0.0 && total > 0.0 && (maximum - total).abs() > 0.005)
    }

    fn written(&self, score: f64) -> String {
        score.to_string().replace('.', self.decimal_mark)
    }
}

/// The mark that most of the table's numbers have. With none to go by, semicolons stand for a decimal comma.
fn decimal_mark(table: &Table) -> &'static str {
    let numbers = table.rows.iter().flat_map(|row| &row.cells).filter(|cell| number(&cell.text).is_some());
    let marks = numbers.filter_map(|cell| cell.text.rmatches(['.', ',']).next());
    let lead_of_commas: i64 = marks.map(|mark| if mark == "," { 1 } else { -1 }).sum();
    if lead_of_commas > 0 || (lead_of_commas == 0 && table.separator == b';') { "," } else { "." }
}
