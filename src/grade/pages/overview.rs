//! The whole class, for its teachers. Hidden checks are here too.

use serde_json::{Value, json};

use super::glance;
use super::statistics::Statistics;
use super::{TEMPLATES, number, outcome};
use crate::grade::{Grade, Rubric, Student, Visibility};
use crate::report::json::{self, SCHEMA};

pub(crate) fn overview_html(rubric: &Rubric, grades: &[Grade], notes: &[String]) -> String {
    let row = |grade: &Grade| student(grade, grade.marks.iter().map(outcome).collect());
    TEMPLATES.render("overview.html", &document(rubric, grades, notes, grades.iter().map(row).collect()))
}

pub(crate) fn overview_json(rubric: &Rubric, grades: &[Grade], notes: &[String]) -> String {
    let row = |grade: &Grade| {
        let marks = grade.marks.iter();
        let marks =
            marks.map(|it| json!({ "outcome": outcome(it), "points": it.points.map(number), "reason": it.reason }));
        student(grade, marks.collect())
    };
    json::to_text(&document(rubric, grades, notes, grades.iter().map(row).collect()))
}

fn document(rubric: &Rubric, grades: &[Grade], notes: &[String], students: Value) -> Value {
    let statistics = Statistics::of(rubric, grades);
    let checks = rubric.checks.iter().zip(&statistics.tallies).map(|(check, tally)| {
        json!({
            "name": check.name,
            "max_points": number(check.points),
            "hidden": check.visibility == Visibility::Hidden,
            "passed": tally.passed,
            "failed": tally.failed,
            "undecided": tally.undecided,
            "pass_percent": tally.rate(),
        })
    });
    let bars = statistics.distribution(rubric.max_score()).into_iter();
    let bars = bars.map(|bar| json!({ "from": number(bar.from), "to": number(bar.to), "students": bar.students }));
    let attention = statistics.attention.iter().map(|(grade, reasons)| {
        json!({
            "student": grade.student.name,
            "id": grade.student.id,
            "status": grade.standing().name(),
            "feedback": link(grade),
            "reasons": reasons,
        })
    });
    let mention = |grade: &Grade, text: &str| {
        let Student { name, id, .. } = &grade.student;
        json!({ "student": name, "id": id, "score": grade.score().map(number), "feedback": link(grade), "text": text })
    };
    let mistakes = glance::mistakes(rubric, grades).into_iter().map(|group| {
        let students: Value = group.members.iter().map(|(grade, mark)| mention(grade, &mark.explanation())).collect();
        json!({ "mistake": group.mistake, "check": group.check.name, "students": students })
    });
    let warnings = glance::warnings(grades).into_iter().map(|(concern, members)| {
        json!({
            "name": concern.name(),
            "title": concern.title(),
            "penalty": number(rubric.penalty_for(concern)),
            "students": members.iter().map(|(grade, warning)| mention(grade, &warning.text)).collect::<Value>(),
        })
    });
    let mut document = json!({
        "schema": SCHEMA,
        "title": rubric.title,
        "max_score": number(rubric.max_score()),
        "graded": statistics.graded,
        "needs_review": statistics.needs_review,
        "missing": statistics.missing,
        "mean": statistics.mean().map(number),
        "median": statistics.median().map(number),
        "notes": notes,
        "checks": checks.collect::<Value>(),
        "distribution": bars.collect::<Value>(),
        "attention": attention.collect::<Value>(),
        "mistakes": mistakes.collect::<Value>(),
        "warnings": warnings.collect::<Value>(),
    });
    // `json!` would copy them.
    document["students"] = students;
    document
}

fn student(grade: &Grade, checks: Value) -> Value {
    let mut student = json!({
        "student": grade.student.name,
        "id": grade.student.id,
        "late": grade.student.is_late,
        "status": grade.standing().name(),
        "score": grade.score().map(number),
        "feedback": link(grade),
        "penalty": number(grade.penalty()),
        "warnings": grade.warnings.iter().map(|it| it.concern.name()).collect::<Value>(),
        "reviewed": grade.decision.mark.is_some(),
        "comment": grade.decision.comment,
    });
    student["checks"] = checks;
    student
}

fn link(grade: &Grade) -> String {
    format!("feedback/{}.html", grade.feedback)
}
