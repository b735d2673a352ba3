//! The class in one screenful of a terminal.

use super::glance;
use super::statistics::Statistics;
use crate::grade::{Grade, Rubric, Standing};
use crate::report::{Line, count, grid, grouped, paint};

const MOST_CHECKS: usize = 12;
const MOST_STUDENTS: usize = 6;
const MOST_MISTAKES: usize = 3;
/// What the columns of figures take.
const FIGURES_WIDTH: usize = 36;

pub(crate) fn summary(rubric: &Rubric, grades: &[Grade], width: usize) -> String {
    let statistics = Statistics::of(rubric, grades);
    let mut sections = vec![heading(rubric, grades, &statistics, width)];
    if !grades.is_empty() {
        sections.push(checks(rubric, &statistics, width));
    }
    if !statistics.attention.is_empty() {
        sections.push(attention(&statistics, width));
    }
    let mistakes = glance::mistakes(rubric, grades);
    let mistakes = mistakes.iter().map(|group| (group.members.len(), group.mistake));
    sections.extend(counted("Common mistakes", mistakes.collect(), MOST_MISTAKES, width));
    let warnings = glance::warnings(grades).into_iter().map(|(concern, members)| (members.len(), concern.title()));
    sections.extend(counted("Full marks, but look", warnings.collect(), usize::MAX, width));
    sections.join("\n")
}

fn heading(rubric: &Rubric, grades: &[Grade], statistics: &Statistics, width: usize) -> String {
    let title = if rubric.title.is_empty() { String::new() } else { format!("{} · ", rubric.title) };
    let mut line = Line::styled(paint::STRONG, title).add(
        paint::PLAIN,
        format!("{}: {} graded", count(grades.len() as u64, "submission"), figure(statistics.graded)),
    );
    let review = if statistics.needs_review == 1 { "needs review" } else { "need review" };
    for (number, what) in [(statistics.needs_review, review), (statistics.missing, "missing")] {
        if number > 0 {
            line = line.add(paint::PLAIN, ", ").add(paint::DOUBT, format!("{} {what}", figure(number)));
        }
    }
    let averages = statistics.mean().zip(statistics.median());
    let averages =
        averages.map(|(mean, median)| format!("Mean {mean} and median {median}, out of {}", rubric.max_score()));
    let lines = [line].into_iter().chain(averages.map(Line::plain));
    Line::join(&lines.flat_map(|line| line.wrapped(width, 2)).collect::<Vec<_>>())
}

fn checks(rubric: &Rubric, statistics: &Statistics, width: usize) -> String {
    let rows = rubric.checks.iter().zip(&statistics.tallies).take(MOST_CHECKS).map(|(check, tally)| {
        let rate = tally.rate().map(|rate| format!("{rate}%")).unwrap_or_default();
        let cells = [figure(tally.passed), figure(tally.failed), figure(tally.undecided), rate].map(Line::plain);
        [cut(Line::plain(&check.name), width.saturating_sub(FIGURES_WIDTH))].into_iter().chain(cells).collect()
    });
    grid(&["check", "passed", "failed", "undecided", "rate"], rows.collect()) + &more(rubric.checks.len(), MOST_CHECKS)
}

fn attention(statistics: &Statistics, width: usize) -> String {
    let rows = statistics.attention.iter().take(MOST_STUDENTS).flat_map(|(grade, reasons)| {
        let style = if grade.standing() == Standing::Graded { paint::PLAIN } else { paint::DOUBT };
        let name = cut(Line::styled(style, &grade.student.name), width / 3);
        let row = Line::blank(2).then(&name).add(paint::PLAIN, format!(": {}", reasons[0]));
        let mut lines = row.wrapped(width.saturating_sub(1).max(12), 4);
        if lines.len() > 2 {
            lines.truncate(2);
            lines[1] = lines[1].clone().add(paint::PLAIN, "…");
        }
        lines
    });
    let lines: Vec<Line> = [Line::styled(paint::STRONG, "Look at these first")].into_iter().chain(rows).collect();
    Line::join(&lines) + &more(statistics.attention.len(), MOST_STUDENTS)
}

/// Under `title`, how many submissions each phrase is true of.
fn counted(title: &str, rows: Vec<(usize, &str)>, most: usize, width: usize) -> Option<String> {
    let digits = rows.iter().map(|row| figure(row.0).len()).max()?;
    let line =
        |&(number, phrase): &(usize, &str)| cut(Line::plain(format!("  {:>digits$}  {phrase}", figure(number))), width);
    let lines: Vec<Line> =
        [Line::styled(paint::STRONG, title)].into_iter().chain(rows.iter().take(most).map(line)).collect();
    Some(Line::join(&lines) + &more(rows.len(), most))
}

fn more(all: usize, shown: usize) -> String {
    if all > shown { format!("  and {} more, on the overview page\n", figure(all - shown)) } else { String::new() }
}

fn figure(number: usize) -> String {
    grouped(number as u64)
}

fn cut(line: Line, width: usize) -> Line {
    let width = width.max(8);
    if line.width() <= width { line } else { line.wrapped(width - 1, 0).swap_remove(0).add(paint::PLAIN, "…") }
}
