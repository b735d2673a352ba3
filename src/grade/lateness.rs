//! Who handed in late. Canvas says so in a file's name, Moodle in its worksheet, and Gradescope gives only a time.

use toml::value::{Datetime, Offset};

use super::intake::Submission;
use super::sheets::Gradebook;
use super::{Account, Points, Rubric, Student};
use crate::report::words::list;

const MOST_NAMED: usize = 10;

/// Marks the students that the download does not, and gives the notes on lateness.
pub(crate) fn settle_lateness(
    submissions: &mut [Submission],
    rubric: &Rubric,
    gradebook: Option<&Gradebook>,
) -> Vec<String> {
    let students: Vec<&Student> = submissions.iter().map(|it| &it.student).collect();
    let listed = gradebook.map_or_else(|| vec![None; students.len()], |gradebook| gradebook.lateness(&students));
    let mut unknown = 0;
    for (Submission { student, .. }, listed) in submissions.iter_mut().zip(listed) {
        let is_late = match student.account {
            Account::Canvas { .. } => Some(student.is_late),
            Account::Gradescope { time, .. } => time.zip(rubric.due).map(|(time, due)| time > due),
            Account::Moodle | Account::None => listed,
        };
        student.is_late = is_late == Some(true);
        unknown += usize::from(is_late.is_none());
    }
    let late: Vec<&str> =
        submissions.iter().filter(|it| it.student.is_late).map(|it| it.student.name.as_str()).collect();
    let mut notes = Vec::new();
    if !late.is_empty() {
        let more = (late.len() > MOST_NAMED).then(|| format!("{} more", late.len() - MOST_NAMED));
        let names = list(late.iter().take(MOST_NAMED).map(|&name| name.to_owned()).chain(more));
        notes.push(match rubric.late_penalty {
            Points(0) => format!("Handed in late, with no penalty: {names}."),
            penalty => format!("Handed in late, for a penalty of {penalty}: {names}."),
        });
    }
    if unknown > 0 && (rubric.late_penalty > Points(0) || rubric.due.is_some()) {
        notes.push(format!(
            "For {unknown} of the submissions nothing says whether they were late, so they have no late penalty. Moodle \
             says it in an English worksheet, given with --gradebook, and Gradescope needs `due` in the rubric."
        ));
    }
    notes
}

/// A time as Ruby writes it in YAML, such as `2026-04-26 17:34:00.861687000 -07:00`.
pub(super) fn parse_time(text: &str) -> Option<i64> {
    let (date, rest) = text.trim().split_once([' ', 'T'])?;
    seconds(&format!("{date}T{}", rest.replace(' ', "")).parse().ok()?)
}

/// Since 1970. None without a date, a time and an offset.
pub(super) fn seconds(moment: &Datetime) -> Option<i64> {
    let (date, time) = (moment.date?, moment.time?);
    let offset = match moment.offset? {
        Offset::Z => 0,
        Offset::Custom { minutes } => i64::from(minutes),
    };
    // Years start in March here, so that a leap day is a year's last.
    let (year, month) = (i64::from(date.year) - i64::from(date.month < 3), (i64::from(date.month) + 9) % 12);
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + i64::from(date.day) - 719_469;
    let minutes = (days * 24 + i64::from(time.hour)) * 60 + i64::from(time.minute) - offset;
    Some(minutes * 60 + i64::from(time.second.unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::parse_time;

    #[test]
    fn a_time_is_read_in_its_own_zone() {
        assert_eq!(parse_time("1970-01-01 00:00:07.900000000 Z"), Some(7));
        assert_eq!(parse_time("2024-02-29 23:30:00.000000000 -08:00"), Some(1_709_278_200));
        assert_eq!(parse_time("2024-03-01T07:30:00Z"), Some(1_709_278_200));
        assert_eq!(["2024-03-01", "2024-03-01 07:30:00", "soon"].map(parse_time), [None; 3]);
    }
}
