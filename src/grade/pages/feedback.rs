//! What one student is told. It is the same as if the rubric had no hidden checks.

use serde_json::{Value, json};

use super::{TEMPLATES, number, outcome};
use crate::grade::{Check, Evidence, Grade, Mark, Points, Rubric, Visibility};
use crate::report::html::Exhibits;
use crate::report::json::{self, SCHEMA};

pub(crate) fn feedback_html(rubric: &Rubric, grade: &Grade, evidence: &[Evidence]) -> String {
    let seen = Seen::of(rubric, grade, evidence);
    let mut exhibits = Exhibits::default();
    let mut links = Vec::new();
    for (index, evidence) in seen.evidence.iter().enumerate() {
        let marks = || seen.checks.iter().zip(&seen.grade.marks).filter(|(_, mark)| mark.evidence == Some(index));
        let explains = marks().any(|(_, mark)| !mark.passed);
        let is_about_own_lock = marks().any(|(check, _)| rubric.parts[check.part].breaks.is_none());
        links.push(match evidence {
            Evidence::Report(report) if explains => Some(exhibits.add_report(report)),
            Evidence::Refusal(error) if explains => Some(exhibits.add_refusal(error)),
            Evidence::Report(report) if is_about_own_lock => {
                exhibits.add_notes(report);
                None
            }
            Evidence::Report(_) | Evidence::Refusal(_) => None,
        });
    }
    let mut page = seen.document();
    page["links"] = links.into();
    page["exhibits"] = exhibits.finish();
    TEMPLATES.render("feedback.html", &page)
}

pub(crate) fn feedback_json(rubric: &Rubric, grade: &Grade, evidence: &[Evidence]) -> String {
    let seen = Seen::of(rubric, grade, evidence);
    let piece = |evidence: &&Evidence| match evidence {
        Evidence::Report(report) => json!({ "report": json::document(report) }),
        Evidence::Refusal(error) => json!({ "error": error.to_string() }),
    };
    let mut document = seen.document();
    document["evidence"] = seen.evidence.iter().map(piece).collect();
    json::to_text(&document)
}

/// The part of a grade that its student may see.
pub(super) struct Seen<'a> {
    title: &'a str,
    pub checks: Vec<&'a Check>,
    /// A mark that a person gave is out of all the points.
    pub max_score: Points,
    /// A mark for each of `checks`, which points into `evidence`.
    pub grade: Grade,
    evidence: Vec<&'a Evidence>,
}

impl<'a> Seen<'a> {
    pub fn of(rubric: &'a Rubric, grade: &Grade, evidence: &'a [Evidence]) -> Self {
        let (hidden, shown): (Vec<_>, Vec<_>) =
            rubric.checks.iter().zip(&grade.marks).partition(|(check, _)| check.visibility == Visibility::Hidden);
        let is_open =
            |&index: &usize| index < evidence.len() && hidden.iter().all(|(_, it)| it.evidence != Some(index));
        let mut used = indexmap::IndexSet::new();
        let renumbered = |(_, mark): &(_, &Mark)| Mark {
            evidence: mark.evidence.filter(is_open).map(|index| used.insert_full(index).0),
            ..(*mark).clone()
        };
        let marks = shown.iter().map(renumbered).collect();
        let warnings = grade.warnings.iter().filter(|it| it.visibility != Visibility::Hidden).cloned().collect();
        Self {
            max_score: match grade.decision.mark {
                Some(_) => rubric.max_score(),
                None => shown.iter().map(|(check, _)| check.points).sum(),
            },
            title: &rubric.title,
            checks: shown.iter().map(|(check, _)| *check).collect(),
            // Remarks are for the grader, and may speak of any check.
            grade: Grade { marks, warnings, remarks: Vec::new(), feedback: String::new(), ..grade.clone() },
            evidence: used.iter().map(|&index| &evidence[index]).collect(),
        }
    }

    fn document(&self) -> Value {
        let checks = self.checks.iter().zip(&self.grade.marks).map(|(check, mark)| {
            json!({
                "name": check.name,
                "outcome": outcome(mark),
                "points": mark.points.map(number),
                "max_points": number(check.points),
                "reason": mark.reason,
                "evidence": mark.evidence,
                "cause": mark.cause,
                "repair": mark.repair.as_ref().map(|it| json!({ "description": it.description, "diff": it.diff })),
            })
        });
        let penalties = self.grade.penalties(Visibility::AfterPublished).into_iter();
        let penalties =
            penalties.map(|it| json!({ "name": it.name, "points": number(it.points), "reason": it.reason }));
        json!({
            "schema": SCHEMA,
            "title": self.title,
            "student": self.grade.student.name,
            "id": self.grade.student.id,
            "late": self.grade.student.is_late,
            "status": self.grade.standing().name(),
            "score": self.grade.score().map(number),
            "max_score": number(self.max_score),
            "checks": checks.collect::<Value>(),
            "penalties": penalties.collect::<Value>(),
            "reviewed": self.grade.decision.mark.is_some(),
            "comment": self.grade.decision.comment,
        })
    }
}
