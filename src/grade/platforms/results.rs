//! One submission's `results.json`.

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::grade::marks::Repair;
use crate::grade::{Evidence, Grade, Mark, Points, Rubric, Standing, Visibility};
use crate::report::json::to_text;
use crate::report::{DEFAULT_WIDTH, harmless, render_error, without_colour};

const NEEDS_REVIEW: &str = "NEEDS REVIEW: Doorway could not decide every check";
const UNDECIDED: &str = "The files were read, but a search was too large, or its result needs a person.";
const MISSING: &str = "NOTHING TO GRADE: the submission does not have the file that the assignment asks for.";

pub(crate) fn gradescope_results(rubric: &Rubric, grade: &Grade, evidence: &[Evidence]) -> String {
    let tests = rubric.checks.iter().zip(&grade.marks).map(|(check, mark)| {
        let needs_review = mark.points.is_none() && !mark.is_missing;
        let output = format!("{}\n\n{}", harmless(&mark.reason), details(mark, evidence));
        let mut test = json!({
            "name": format!("{}{}", if needs_review { "NEEDS REVIEW: " } else { "" }, check.name),
            "max_score": check.points.as_number(),
            "status": if mark.passed { "passed" } else { "failed" },
            "visibility": visibility_name(check.visibility),
            "output": output.trim_end(),
        });
        if let Some(points) = mark.points {
            test["score"] = points.as_number().into();
        }
        test
    });
    let output = match grade.standing() {
        Standing::Graded => "Doorway decided every check.".to_owned(),
        Standing::Missing => MISSING.to_owned(),
        Standing::NeedsReview => format!(
            "{NEEDS_REVIEW}, so this score is not final. It counts only the checks that were decided. \
             Submit again, or ask the course staff to grade the rest by hand."
        ),
    };
    // Gradescope takes results without a score for a broken autograder, and would show the student no reason.
    let decided = Points(grade.points_so_far().0 - grade.penalty().0);
    let output = [output].into_iter().chain(penalties(grade)).collect::<Vec<_>>().join("\n");
    to_text(&json!({
        "score": decided.as_number(),
        "output": output,
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "extra_data": { "status": grade.standing().name(), "remarks": grade.remarks },
        "tests": tests.collect::<Vec<_>>(),
    }))
}

/// PrairieLearn shows a student all of it at once, so a check that is not visible counts but is left out.
pub(crate) fn prairielearn_results(rubric: &Rubric, grade: &Grade, evidence: &[Evidence]) -> String {
    let visible = rubric.checks.iter().zip(&grade.marks).filter(|(check, _)| check.visibility == Visibility::Visible);
    let Some(score) = grade.score().filter(|_| grade.standing() == Standing::Graded) else {
        let message = match grade.standing() {
            Standing::Missing => MISSING.to_owned(),
            _ => format!("{NEEDS_REVIEW}, so there is no score. Submit again, or ask the course staff."),
        };
        // This attempt costs nothing, so it must give away no verdict. Even which checks were decided would.
        let obstacles = visible.filter(|(_, mark)| mark.points.is_none() || mark.is_missing).filter_map(|(_, mark)| {
            let is_searched = mark.evidence.is_some_and(|index| matches!(evidence[index], Evidence::Report(_)));
            (!is_searched).then(|| format!("{}\n\n{}", harmless(&mark.reason), details(mark, evidence)))
        });
        let obstacles = Vec::from_iter(obstacles.collect::<IndexSet<_>>());
        let output = if obstacles.is_empty() { UNDECIDED.to_owned() } else { obstacles.join("\n") };
        return to_text(
            &json!({ "gradable": false, "message": message, "format_errors": [message], "output": output }),
        );
    };
    let tests = visible.map(|(check, mark)| {
        json!({
            "name": check.name,
            "points": mark.points.map(Points::as_number),
            "max_points": check.points.as_number(),
            "message": harmless(&mark.reason),
            "output": details(mark, evidence),
        })
    });
    let tests: Vec<Value> = tests.collect();
    let fraction = match rubric.max_score() {
        Points(0) => f64::from(grade.marks.iter().all(|mark| mark.passed)),
        total => score.as_number() / total.as_number(),
    };
    let mut results = json!({ "gradable": true, "score": fraction, "tests": tests });
    let unseen =
        (tests.len() < rubric.checks.len()).then(|| "The score also counts checks that are not shown.".to_owned());
    let messages: Vec<String> = unseen.into_iter().chain(penalties(grade)).collect();
    if !messages.is_empty() {
        results["message"] = messages.join("\n").into();
    }
    to_text(&results)
}

fn penalties(grade: &Grade) -> impl Iterator<Item = String> {
    let penalties = grade.penalties(Visibility::Visible).into_iter();
    penalties.map(|it| format!("Penalty of {} for {}: {}", it.points, it.name, harmless(it.reason)))
}

/// What a check that did not pass rests on, as plain text. Only checks of one visibility share evidence.
fn details(mark: &Mark, evidence: &[Evidence]) -> String {
    match mark.evidence.filter(|_| !mark.passed).map(|index| &evidence[index]) {
        Some(Evidence::Refusal(error)) => without_colour(&render_error(error, DEFAULT_WIDTH)),
        Some(Evidence::Report(report)) => report.to_text() + &mark.repair.as_ref().map(repair_text).unwrap_or_default(),
        None => String::new(),
    }
}

fn repair_text(repair: &Repair) -> String {
    let diff: Vec<String> = repair.diff.lines().map(harmless).collect();
    format!("\nA way to mend it: {}\n\n{}\n", harmless(&repair.description), diff.join("\n"))
}

fn visibility_name(visibility: Visibility) -> &'static str {
    match visibility {
        Visibility::Visible => "visible",
        Visibility::AfterDueDate => "after_due_date",
        Visibility::AfterPublished => "after_published",
        Visibility::Hidden => "hidden",
    }
}
