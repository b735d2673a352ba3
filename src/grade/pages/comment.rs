//! A student's result in a few lines, for the comment in Moodle's worksheet. Moodle shows that as HTML.

use super::feedback::Seen;
use crate::grade::{Grade, Rubric, Visibility};
use crate::report::harmless;

/// By these a later run knows a comment that it may replace.
const START: &str = "<p>Score: ";
const END: &str = "<p>Checked by Doorway.</p>";

/// It is all ASCII and on one line, so it fits a worksheet in any encoding.
pub(crate) fn comment_html(rubric: &Rubric, grade: &Grade) -> String {
    let Seen { checks, grade, max_score, .. } = Seen::of(rubric, grade, &[]);
    let decided = checks.iter().zip(&grade.marks).filter(|_| grade.decision.mark.is_none());
    let results = decided.filter_map(|(check, mark)| {
        Some(format!("{}, {} of {}: {}", check.name, mark.points?, check.points, mark.explanation()))
    });
    let penalties = grade
        .penalties(Visibility::AfterPublished)
        .into_iter()
        .map(|it| format!("Penalty of {}: {}", it.points, it.reason));
    let lines = grade.decision.comment.lines().map(str::to_owned).chain(results).chain(penalties);
    let paragraphs: String = lines.map(|line| format!("<p>{}</p>", escaped(&line))).collect();
    format!("{START}{} of {max_score}</p>{paragraphs}{END}", grade.score().unwrap_or_default())
}

pub(crate) fn is_own_comment(text: &str) -> bool {
    text.starts_with(START) && text.ends_with(END)
}

/// A semicolon before a formula would start a cell in a spreadsheet of much of Europe, so signs are escaped too.
fn escaped(text: &str) -> String {
    let letter = |letter: char| match letter {
        '<' | '>' | '&' | '"' | '\'' | '=' | '+' | '@' => format!("&#{};", u32::from(letter)),
        _ if letter.is_ascii() => letter.to_string(),
        _ => format!("&#{};", u32::from(letter)),
    };
    harmless(text).chars().map(letter).collect::<String>().replace(";-", ";&#45;")
}
