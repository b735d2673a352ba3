//! Where Canvas and Moodle keep students and scores in a gradebook.

use super::grades::as_text;
use super::matching::{Enrolled, words};
use super::table::{Row, Table};
use crate::source::Diagnostic;

pub(super) struct Layout {
    pub column: usize,
    /// If the column has to be added, its title.
    pub new_title: Option<String>,
    /// Canvas's row of maximum scores.
    pub points_row: Option<usize>,
    /// Moodle's column of comments for the students.
    pub comments: Option<usize>,
    pub places: Vec<Place>,
}

/// Where one student's score goes.
pub(super) struct Place {
    pub row: usize,
    pub student: Enrolled,
    pub maximum: Option<f64>,
    pub is_locked: bool,
    /// None if the gradebook does not say.
    pub is_late: Option<bool>,
}

const CANVAS_ABOUT_STUDENT: [&str; 9] = [
    "Student",
    "LastName",
    "FirstName",
    "ID",
    "SIS User ID",
    "SIS Login ID",
    "Integration ID",
    "Root Account",
    "Section",
];
/// Canvas works these out itself, and ignores a column whose title holds one.
const CANVAS_TOTALS: [&str; 8] = [
    "Current Score",
    "Current Points",
    "Current Grade",
    "Final Score",
    "Final Points",
    "Final Grade",
    "Override Score",
    "Override Grade",
];
const LOGINS: [&str; 5] = ["SIS User ID", "SIS Login ID", "Email address", "ID number", "Username"];

impl Layout {
    pub fn recognise(table: &Table, column: Option<&str>, title: &str) -> Result<Self, Diagnostic> {
        let help = "in Canvas, choose Grades, then Export; in Moodle, choose Download grading worksheet";
        let Some((header, rows)) = table.rows.split_first() else {
            return Err(Diagnostic::error(format!("`{}` holds no gradebook", table.name)).with_help(help));
        };
        if let Some(row) =
            rows.iter().find(|row| row.cells.iter().skip(header.cells.len()).any(|cell| !cell.text.is_empty()))
        {
            return Err(table.error(row, "this row has more cells than the header").with_help(help));
        }
        let name_columns =
            |titles: &[&str]| titles.iter().map(|title| header.position(title)).collect::<Option<Vec<_>>>();
        let names = name_columns(&["Student"]).or_else(|| name_columns(&["LastName", "FirstName"]));
        if let (Some(names), Some(id)) = (names, header.position("ID")) {
            return canvas(table, &names, id, column, title);
        }
        // Moodle translates the titles, but a worksheet's first column reads like `Participant 12`.
        let participants = rows.iter().filter(|row| participant_number(row.text(0)).is_some()).count();
        let is_translated = participants > 0 && 2 * participants >= rows.len();
        match header.position("Identifier").or(is_translated.then_some(0)) {
            Some(id) => moodle(table, id, column),
            None => Err(table
                .error(header, "this is not the header of a Canvas export or a Moodle worksheet")
                .with_help(help)),
        }
    }
}

fn canvas(table: &Table, names: &[usize], id: usize, asked: Option<&str>, title: &str) -> Result<Layout, Diagnostic> {
    let header = &table.rows[0];
    let is_total = |title: &str| CANVAS_TOTALS.iter().any(|total| title.contains(total));
    let about_student: Vec<usize> = CANVAS_ABOUT_STUDENT.iter().filter_map(|title| header.position(title)).collect();
    let assignments: Vec<usize> = (0..header.cells.len())
        .filter(|column| !about_student.contains(column) && !is_total(header.text(*column)))
        .collect();
    let found = find_column(table, &assignments, asked.unwrap_or(title))?;
    if found.is_none() && (asked.is_some() || title.trim().is_empty() || is_total(title)) {
        return Err(no_such_column(table, &assignments, asked.unwrap_or(title)));
    }
    let column = found.unwrap_or_else(|| assignments.iter().chain(&about_student).max().map_or(0, |last| last + 1));
    let is_points_row = |row: &Row| {
        let has = |text: &str| row.cells.iter().any(|cell| words(&cell.text).concat() == text);
        row.text(id).is_empty() && (has("pointspossible") || has("readonly"))
    };
    let points_row = table.rows.iter().position(is_points_row);
    let maximum = match (found, points_row) {
        (Some(column), Some(row)) => maximum(table, &table.rows[row], column)?,
        _ => None,
    };
    let places = table.rows.iter().enumerate().skip(1).filter_map(|(index, row)| {
        let name = names.iter().map(|&column| row.text(column)).collect::<Vec<_>>().join(", ");
        let is_student = Some(index) != points_row && !(row.text(names[0]).is_empty() && row.text(id).is_empty());
        is_student.then(|| Place {
            row: index,
            student: enrolled(header, row, name, row.text(id)),
            maximum,
            is_locked: false,
            is_late: None,
        })
    });
    Ok(Layout {
        column,
        new_title: found.is_none().then(|| as_text(title)),
        points_row,
        comments: None,
        places: places.collect(),
    })
}

fn moodle(table: &Table, id: usize, asked: Option<&str>) -> Result<Layout, Diagnostic> {
    let header = &table.rows[0];
    let is_english = header.position("Identifier").is_some();
    let name = header.position("Full name").or((!is_english).then_some(1));
    let candidates: Vec<usize> =
        (0..header.cells.len()).filter(|&column| column != id && Some(column) != name).collect();
    let wanted = asked.unwrap_or("Grade");
    let column = find_column(table, &candidates, wanted)?.ok_or_else(|| no_such_column(table, &candidates, wanted))?;
    if header.position("Scale").is_some() {
        let error = table.error(header, "this assignment is graded on a scale, not in points");
        return Err(error.with_help("set its grade type to Point in Moodle, and download the worksheet again"));
    }
    let maximum_column = header.position("Maximum Grade").or((!is_english).then_some(column + 1));
    let (group, status) = (header.position("Group"), header.position("Status").filter(|_| is_english));
    let comments = header.position("Feedback comments").filter(|&it| it != column);
    let changeable = header.position("Grade can be changed");
    let places = table.rows.iter().enumerate().skip(1).map(|(index, row)| {
        let number = participant_number(row.text(id)).unwrap_or(row.text(id));
        let others = (0..row.cells.len()).filter(|&it| !is_english && it != id && Some(it) != name);
        let student = Enrolled {
            anonymous_name: row.text(id).strip_suffix(number).unwrap_or_default().to_owned(),
            group: group.map_or("", |column| row.text(column)).to_owned(),
            other_cells: others.map(|column| row.text(column).to_owned()).collect(),
            ..enrolled(header, row, row.text(name.unwrap_or(id)).to_owned(), number)
        };
        Ok(Place {
            row: index,
            student,
            is_late: status.map(|column| words(row.text(column)).iter().any(|word| word == "late")),
            maximum: maximum_column.map_or(Ok(None), |column| maximum(table, row, column))?,
            is_locked: changeable.is_some_and(|column| row.text(column).eq_ignore_ascii_case("No")),
        })
    });
    Ok(Layout {
        column,
        new_title: None,
        points_row: None,
        comments,
        places: places.collect::<Result<_, Diagnostic>>()?,
    })
}

fn enrolled(header: &Row, row: &Row, name: String, id: &str) -> Enrolled {
    let logins = LOGINS.iter().filter_map(|title| header.position(title)).map(|column| row.text(column).to_owned());
    Enrolled { name, id: id.to_owned(), logins: logins.collect(), ..Enrolled::default() }
}

fn participant_number(identifier: &str) -> Option<&str> {
    let word = identifier.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (word.starts_with(char::is_alphabetic) && word.len() < identifier.len()).then(|| &identifier[word.len()..])
}

/// The column with exactly this title, or else the one that has it apart from case, punctuation and Canvas's number.
fn find_column(table: &Table, candidates: &[usize], wanted: &str) -> Result<Option<usize>, Diagnostic> {
    let header = &table.rows[0];
    let having = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        candidates
            .iter()
            .copied()
            .filter(|&column| !header.text(column).is_empty() && test(header.text(column)))
            .collect()
    };
    let mut found = having(&|title| title == wanted.trim());
    if found.is_empty() {
        found = having(&|title| words(without_number(title)) == words(wanted));
    }
    if found.len() > 1 {
        return Err(table
            .error(header, &format!("several columns are called `{wanted}`"))
            .with_help(choices(header, &found)));
    }
    Ok(found.pop())
}

/// `Homework 2` for `Homework 2 (4711)`.
fn without_number(title: &str) -> &str {
    let parts = title.strip_suffix([')', '）']).and_then(|title| title.rsplit_once(['(', '（']));
    parts.filter(|(_, number)| number.parse::<u64>().is_ok()).map_or(title, |(name, _)| name)
}

fn no_such_column(table: &Table, candidates: &[usize], wanted: &str) -> Diagnostic {
    let header = &table.rows[0];
    table.error(header, &format!("no column for scores is called `{wanted}`")).with_help(choices(header, candidates))
}

fn choices(header: &Row, columns: &[usize]) -> String {
    if columns.is_empty() {
        return "create the assignment, and download the gradebook again".to_owned();
    }
    let titles: Vec<String> = columns.iter().map(|&column| format!("`{}`", header.text(column))).collect();
    format!("name one with --column: {}", titles.join(", "))
}

fn maximum(table: &Table, row: &Row, column: usize) -> Result<Option<f64>, Diagnostic> {
    let text = row.text(column);
    match number(text) {
        None if !text.is_empty() => Err(table
            .error(row, &format!("the maximum score `{text}` is not a plain number"))
            .with_help("write it like 10 or 12.50, or name another column with --column")),
        maximum => Ok(maximum),
    }
}

/// A number with either decimal mark. `1,000` is none, since it can be read in two ways.
pub(super) fn number(text: &str) -> Option<f64> {
    let (whole, fraction) = text.rsplit_once(['.', ',']).unwrap_or((text, ""));
    let grouping = if text[whole.len()..].starts_with('.') { ',' } else { '.' };
    let digits = format!("{}.{fraction}", whole.replace([grouping, ' ', '\u{a0}', '\u{202f}'], ""));
    let is_plain = fraction.len() != 3 && digits.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    digits.parse().ok().filter(|number: &f64| is_plain && number.is_finite())
}
