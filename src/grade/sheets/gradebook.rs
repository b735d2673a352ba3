//! A teacher's own gradebook, and a copy of it with the scores filled in.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::layout::{Layout, Place, number};
use super::matching::{Match, Roster};
use super::table::Table;
use crate::check::Error;
use crate::grade::{Grade, Points, Rubric, Standing};
use crate::report::harmless;
use crate::system::writing::unreadable;

const MAX_BYTES: u64 = 64 << 20;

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

impl Gradebook {
    /// Reads a Canvas export or a Moodle grading worksheet, and finds the column for the scores.
    pub fn read(path: &Path, column: Option<&str>, rubric: &Rubric) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| unreadable(path, error))? as u64 > MAX_BYTES {
            return Err(unreadable(path, "it is too large to be a gradebook"));
        }
        let table = Table::parse(&path.display().to_string(), bytes).map_err(Error::unplaced)?;
        let layout = Layout::recognise(&table, column, &rubric.title).map_err(Error::unplaced)?;
        let has_ids = layout.places.iter().any(|place| place.student.is_identified());
        Ok(Self { decimal_mark: decimal_mark(&table), table, layout, has_ids, total: rubric.max_score() })
    }

    pub fn fill(&self, grades: &[Grade]) -> Filled {
        let Self { table, layout, .. } = self;
        let mut remarks = Vec::from_iter(self.remark_on_column());
        let mut cells: Vec<Option<String>> = vec![None; table.rows.len()];
        for (place, claims) in layout.places.iter().zip(self.claims(grades, &mut remarks)) {
            if claims.is_empty() && !self.is_student(place) {
                continue;
            }
            let (cell, remark) = self.decide(place, &claims);
            cells[place.row] = cell;
            let line = table.rows[place.row].line;
            remarks.extend(remark.map(|remark| format!("{} (line {line}) {remark}.", place.student.name)));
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
        Filled { bytes: table.edited(edits.collect()), remarks }
    }

    fn is_student(&self, place: &Place) -> bool {
        !self.has_ids || place.student.is_identified()
    }

    /// For each place, the submissions that may be that student's.
    fn claims<'a>(&self, grades: &'a [Grade], remarks: &mut Vec<String>) -> Vec<Vec<&'a Grade>> {
        let roster = Roster::new(self.layout.places.iter().map(|place| &place.student));
        let matches: Vec<Match> = grades.iter().map(|grade| roster.find(&grade.student)).collect();
        let mut claims = vec![Vec::new(); self.layout.places.len()];
        for (grade, found) in grades.iter().zip(&matches) {
            if let Match::ById(place) = *found {
                claims[place].push(grade);
            }
        }
        let is_taken: Vec<bool> = claims.iter().map(|claims| !claims.is_empty()).collect();
        for (grade, found) in grades.iter().zip(matches) {
            let id = if grade.student.id.is_empty() { String::new() } else { format!(" (id {})", grade.student.id) };
            let mut remark = |what| remarks.push(format!("The submission of {}{id} {what}.", grade.student.name));
            match found {
                Match::ById(_) => {}
                Match::ByName(place) if !is_taken[place] => claims[place].push(grade),
                Match::ByName(_) | Match::Nobody => remark("has no row in the gradebook"),
                Match::Several => remark("fits several rows, so its score is in none"),
            }
        }
        claims
    }

    /// What to write in a student's cell, and what to tell the teacher.
    fn decide(&self, place: &Place, claims: &[&Grade]) -> (Option<String>, Option<String>) {
        let old =
            if self.layout.new_title.is_some() { "" } else { self.table.rows[place.row].text(self.layout.column) };
        // The old score may have been given by hand, and uploading an empty cell would erase it in Canvas.
        let left = |why: &str| {
            let cell = if old.is_empty() { "stays empty".to_owned() } else { format!("still holds `{old}`") };
            (None, Some(format!("{why}; the cell {cell}")))
        };
        let grade = match claims {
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
