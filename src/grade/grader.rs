//! Grades one submission.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::choice::{Choice, choose, source_among};
use super::intake::{Contents, Submission};
use super::rubric::{Check, Demand};
use super::rulings::{self, Ruling};
use super::{Evidence, Grade, HandedIn, Mark, Points, Rubric, Student, Visibility};
use crate::check::{Error, Options, check};
use crate::replay::Stage;
use crate::syntax;

pub(crate) struct Grader<'a> {
    pub rubric: &'a Rubric,
    /// For each check of a schedule, the lock that it is to break.
    stages: Vec<Option<Stage>>,
}

impl<'a> Grader<'a> {
    /// Fails if a lock that the rubric gives cannot be read.
    pub fn new(rubric: &'a Rubric) -> Result<Self, Error> {
        let stage = |check: &Check| {
            let options = check.options.clone().property(check.demands[0].property());
            rubric.parts[check.part].breaks.as_ref().map(|lock| Stage::new(lock, &options)).transpose()
        };
        Ok(Self { rubric, stages: rubric.checks.iter().map(stage).collect::<Result<_, _>>()? })
    }

    pub fn grade(&self, submission: &Submission, feedback: String) -> (Grade, Vec<Evidence>) {
        let sheet = catch_unwind(AssertUnwindSafe(|| self.mark(&submission.student, submission.read())));
        let sheet =
            sheet.unwrap_or_else(|_| self.all_doubtful("Doorway itself failed on this submission.", Vec::new()));
        let student = submission.student.clone();
        (Grade { student, marks: sheet.marks, remarks: sheet.remarks, feedback }, sheet.evidence)
    }

    fn all_doubtful(&self, reason: &str, remarks: Vec<String>) -> Sheet {
        let mark = |check| mark(check, (Ruling::Doubtful, reason.to_owned()), None);
        Sheet { marks: self.rubric.checks.iter().map(mark).collect(), evidence: Vec::new(), remarks }
    }

    fn mark(&self, student: &Student, Contents { files, problems, is_unreadable }: Contents) -> Sheet {
        if is_unreadable {
            return self.all_doubtful(&format!("The submission cannot be read. {}", problems.join(" ")), problems);
        }
        let mut sheet = Sheet { marks: Vec::new(), evidence: Vec::new(), remarks: problems };
        for checks in self.rubric.checks.chunk_by(|one, next| one.part == next.part) {
            let part = &self.rubric.parts[checks[0].part];
            let (reason, is_missing) = match choose(self.rubric, part, &checks[0].options, student, &files) {
                Choice::File(file) if part.breaks.is_some() => {
                    checks.iter().for_each(|check| self.mark_schedule(&mut sheet, check, file));
                    continue;
                }
                Choice::File(file) => {
                    self.mark_lock(&mut sheet, checks, file, &files);
                    continue;
                }
                Choice::Missing(reason) if sheet.remarks.is_empty() => (reason, true),
                Choice::Missing(_) => (sheet.remarks.join(" "), false),
                Choice::Unclear(reason) => (reason, false),
            };
            sheet.marks.extend(
                checks.iter().map(|it| Mark { is_missing, ..mark(it, (Ruling::Doubtful, reason.clone()), None) }),
            );
        }
        self.apply_requirements(&mut sheet.marks);
        sheet
    }

    /// Checks that differ only in what they demand share one search.
    fn mark_lock(&self, sheet: &mut Sheet, checks: &[Check], file: &HandedIn, files: &[HandedIn]) {
        let part = &self.rubric.parts[checks[0].part];
        let source = source_among(file, files, &part.supplied);
        let mut searches: Vec<(&Check, usize)> = Vec::new();
        for wanted in checks {
            let index = searches.iter().find(|(first, _)| first.shares_search(wanted)).map(|search| search.1);
            let index = index.unwrap_or_else(|| {
                let demands = checks.iter().filter(|other| other.shares_search(wanted)).flat_map(|it| &it.demands);
                let options =
                    Options { properties: demands.map(|it| it.property()).collect(), ..wanted.options.clone() };
                let found =
                    check(&source, &options).map_or_else(Evidence::Refusal, |it| Evidence::Report(Box::new(it)));
                searches.push((wanted, sheet.evidence.len()));
                sheet.evidence.push(found);
                sheet.evidence.len() - 1
            });
            let ruling = match &sheet.evidence[index] {
                Evidence::Report(report) => rulings::on_lock(report, wanted, part),
                Evidence::Refusal(error) => (Ruling::Doubtful, format!("Doorway cannot check this file: {error}")),
            };
            sheet.marks.push(mark(wanted, ruling, Some(index)));
        }
    }

    fn mark_schedule(&self, sheet: &mut Sheet, check: &Check, file: &HandedIn) {
        let stage = self.stages[sheet.marks.len()].as_ref().expect("each check of a schedule has a stage");
        let text = syntax::decode(&file.path, &file.bytes)
            .map_err(|error| Error::unplaced(syntax::Diagnostic { help: None, ..error }));
        let (ruling, evidence) = match text.and_then(|text| stage.read(&file.path, &text)).map(|it| stage.replay(&it)) {
            Err(error) => (
                (Ruling::Doubtful, format!("Doorway cannot read this schedule: {error}")),
                Some(Evidence::Refusal(error)),
            ),
            Ok(Err(misfit)) => {
                ((Ruling::Fails, format!("{}.", crate::report::words::capitalised(&misfit.message))), None)
            }
            Ok(Ok(replayed)) => {
                (rulings::on_schedule(&replayed.report, check), Some(Evidence::Report(Box::new(replayed.report))))
            }
        };
        sheet.marks.push(mark(check, ruling, evidence.as_ref().map(|_| sheet.evidence.len())));
        sheet.evidence.extend(evidence);
    }

    /// The rubric has no cycle of requirements, so this many passes carry each down its chain.
    fn apply_requirements(&self, marks: &mut [Mark]) {
        let checks = &self.rubric.checks;
        let links =
            || checks.iter().enumerate().flat_map(|(index, check)| check.requires.iter().map(move |&it| (index, it)));
        for (index, required) in links().flat_map(|_| links()) {
            let name = match checks[required].visibility == checks[index].visibility
                || checks[required].visibility == Visibility::Visible
            {
                true => format!("`{}`", checks[required].name),
                false => "another check".to_owned(),
            };
            let ruling = match (&marks[index], &marks[required]) {
                (Mark { is_missing: true, .. }, _) | (_, Mark { passed: true, .. }) => continue,
                (Mark { passed: false, points: Some(_), .. }, _) => continue,
                (_, Mark { points: Some(_), .. }) => (Ruling::Fails, format!("This check needs {name} to pass too.")),
                (Mark { passed: true, .. }, _) => {
                    (Ruling::Doubtful, format!("This check needs {name}, which is not decided."))
                }
                _ => continue,
            };
            marks[index] = mark(&checks[index], ruling, marks[index].evidence);
        }
    }
}

struct Sheet {
    marks: Vec<Mark>,
    evidence: Vec<Evidence>,
    remarks: Vec<String>,
}

impl Check {
    /// What students see of one must not give away another.
    fn shares_search(&self, other: &Check) -> bool {
        let key = |it: &Check| {
            (it.visibility, it.options.reading.threads, it.options.capacity, it.options.model, it.options.max_states)
        };
        // A violation that passes one check must not be shown as the reason that another fails.
        let tolerates_violation = |it: &Check| !matches!(it.demands[0], Demand::Holds(_));
        key(self) == key(other) && tolerates_violation(self) == tolerates_violation(other)
    }
}

fn mark(check: &Check, (ruling, reason): (Ruling, String), evidence: Option<usize>) -> Mark {
    let points = match ruling {
        Ruling::Passes => Some(check.points),
        Ruling::Fails => Some(Points(0)),
        Ruling::Doubtful => None,
    };
    Mark { points, passed: ruling == Ruling::Passes, is_missing: false, reason, evidence }
}
