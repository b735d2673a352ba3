//! `grades.csv`.

use crate::grade::{Grade, Points, Rubric};
use crate::report::harmless;

/// A row a student and a column a check. What was not decided is empty.
pub(crate) fn grades_csv(rubric: &Rubric, grades: &[Grade]) -> Vec<u8> {
    let number = |points: Option<Points>| points.map(|points| points.to_string()).unwrap_or_default();
    let fixed = ["student", "id", "score", "max_score", "status"].map(str::to_owned);
    let mut header: Vec<String> =
        fixed.into_iter().chain(rubric.checks.iter().map(|check| as_text(&check.name))).collect();
    for title in ["late", "penalty", "warnings", "reviewed", "comment"] {
        // A check may have the same name.
        let free = (0..).map(|count| format!("{title}{}", "_".repeat(count))).find(|it| !header.contains(it));
        header.extend(free);
    }
    let yes = |is_so: bool| if is_so { "yes" } else { "" }.to_owned();
    let rows = grades.iter().map(|grade| {
        let (name, id) = (as_text(&grade.student.name), as_text(&grade.student.id));
        let status = grade.standing().name().to_owned();
        let fixed = [name, id, number(grade.score()), rubric.max_score().to_string(), status];
        let last = [
            yes(grade.student.is_late),
            number(grade.score().map(|_| grade.penalty())),
            grade.warnings.iter().map(|it| it.concern.name()).collect::<Vec<_>>().join(" "),
            yes(grade.decision.mark.is_some()),
            as_text(&grade.decision.comment),
        ];
        fixed.into_iter().chain(grade.marks.iter().map(|mark| number(mark.points))).chain(last).collect::<Vec<_>>()
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header].into_iter().chain(rows) {
        writer.write_record(row).expect("every grade has a mark a check");
    }
    writer.into_inner().expect("writing to memory succeeds")
}

/// `text` with an apostrophe wherever a spreadsheet could start a formula. That includes after a semicolon, where
/// a spreadsheet in much of Europe starts a new cell.
pub(super) fn as_text(text: &str) -> String {
    let guard = |piece: &str| {
        let start = piece.trim_start_matches(|letter: char| letter.is_whitespace() || "\"\u{fffd}".contains(letter));
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    harmless(text).split_inclusive(';').map(guard).collect()
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn no_formula_can_start_in_a_cell() {
        assert_eq!(as_text("=1+1"), "'=1+1");
        assert_eq!(as_text(" \t@SUM(A1)"), "'  @SUM(A1)");
        assert_eq!(as_text("\r-1"), "'\u{fffd}-1");
        assert_eq!(as_text("Ann;+1"), "Ann;'+1");
        assert_eq!(as_text("Anne-Marie O'Neil"), "Anne-Marie O'Neil");
    }
}
