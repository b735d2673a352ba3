//! Grades one submission.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::choice::{Choice, choose};
use super::compiler::Compilers;
use super::intake::{Contents, Submission};
use super::objections::{self, Objection};
use super::reading::{bare_first, check_submission};
use super::rubric::{Check, Demand};
use super::rulings::{self, Ruling, mark};
use super::{
    Evidence, Grade, HandedIn, Mark, Points, Rubric, Student, Warning, allowance, repairs, requirements, warnings,
};
use crate::check::{Error, Options, with_workers};
use crate::replay::Stage;
use crate::report::words::capitalised;
use crate::source::{Diagnostic, decode};

pub(crate) struct Grader<'a> {
    pub rubric: &'a Rubric,
    /// For each check of a schedule, the lock that it is to break.
    stages: Vec<Option<Stage>>,
    compilers: Compilers,
}

impl<'a> Grader<'a> {
    /// Fails if a lock that the rubric gives cannot be read.
    pub fn new(rubric: &'a Rubric) -> Result<Self, Error> {
        let stage = |check: &Check| {
            let options = check.options.clone().property(check.demands[0].property());
            let lock = rubric.parts[check.part].breaks.as_ref();
            lock.map(|lock| bare_first(&options, |options| Stage::new(lock, options))).transpose()
        };
        let stages = rubric.checks.iter().map(stage).collect::<Result<_, _>>()?;
        Ok(Self { rubric, stages, compilers: Compilers::default() })
    }

    /// Fails if the rubric needs a compiler for these submissions, and it does not run.
    pub fn find_compilers(&mut self, submissions: &[Submission]) -> Result<(), Error> {
        self.compilers = Compilers::find(self.rubric, submissions)?;
        Ok(())
    }

    /// As [`Self::grade`], on a worker of its own.
    pub fn grade_alone(&self, submission: &Submission) -> Result<(Grade, Vec<Evidence>), Error> {
        with_workers(Some(1), || self.grade(submission, String::new())).map_err(Error::unplaced)
    }

    /// It parses, so it needs the stack of a check's worker.
    pub fn grade(&self, submission: &Submission, feedback: String) -> (Grade, Vec<Evidence>) {
        let (student, contents) = (submission.student.clone(), submission.read());
        let version = contents.checksum();
        let marking = catch_unwind(AssertUnwindSafe(|| self.mark(&student, contents)));
        let Marking { marks, evidence, remarks, warnings } =
            marking.unwrap_or_else(|_| self.all_doubtful("Doorway itself failed on this submission.", Vec::new()));
        let late_penalty = if student.is_late { self.rubric.late_penalty } else { Points(0) };
        (Grade { student, marks, remarks, feedback, warnings, late_penalty, version, ..Grade::default() }, evidence)
    }

    fn all_doubtful(&self, reason: &str, remarks: Vec<String>) -> Marking {
        let mark = |check| mark(check, (Ruling::Doubtful, reason.to_owned()), None);
        Marking { marks: self.rubric.checks.iter().map(mark).collect(), remarks, ..Marking::default() }
    }

    fn mark(&self, student: &Student, Contents { files, problems, is_unreadable }: Contents) -> Marking {
        if is_unreadable {
            return self.all_doubtful(&format!("The submission cannot be read. {}", problems.join(" ")), problems);
        }
        let mut marking = Marking { remarks: problems, ..Marking::default() };
        let (mut locks, mut objected) = (Vec::new(), Vec::new());
        for checks in self.rubric.checks.chunk_by(|one, next| one.part == next.part) {
            let (part, first) = (&self.rubric.parts[checks[0].part], marking.marks.len());
            let (reason, is_missing) = match choose(self.rubric, part, &checks[0].options, student, &files) {
                Choice::File(file) if part.breaks.is_some() => {
                    checks.iter().for_each(|check| self.mark_schedule(&mut marking, check, file));
                    continue;
                }
                Choice::File(file) => {
                    let known = marking.evidence.len();
                    self.mark_lock(&mut marking, checks, file, &files);
                    let work = objections::Work { part, student, file, files: &files };
                    match objections::find(&work, &marking.evidence[known..], &self.compilers) {
                        Some(objection) => objected.push((checks[0].part, objection)),
                        None => locks.push((first..first + checks.len(), file.as_source(&files, &part.supplied))),
                    }
                    continue;
                }
                Choice::Missing(reason) if marking.remarks.is_empty() => (reason, true),
                Choice::Missing(_) => (marking.remarks.join(" "), false),
                Choice::Unclear(reason) => (reason, false),
            };
            let ruling = if is_missing && part.is_zero_if_missing { Ruling::Fails } else { Ruling::Doubtful };
            marking
                .marks
                .extend(checks.iter().map(|it| Mark { is_missing, ..mark(it, (ruling, reason.clone()), None) }));
        }
        self.set_aside(&mut marking, objected);
        requirements::apply(&self.rubric.checks, &mut marking.marks);
        for (range, source) in locks {
            let (checks, marks) = (&self.rubric.checks[range.clone()], &mut marking.marks[range]);
            repairs::add(&self.rubric.parts[checks[0].part], &source, checks, marks, &marking.evidence);
            marking.warnings.extend(warnings::gather(self.rubric, &source, checks, marks, &marking.evidence));
        }
        marking.warnings = warnings::one_of_each(marking.warnings);
        marking
    }

    /// Leaves these parts to a person, and tells them what the marks would have been.
    fn set_aside(&self, marking: &mut Marking, objected: Vec<(usize, Objection)>) {
        let mut as_read = marking.marks.clone();
        requirements::apply(&self.rubric.checks, &mut as_read);
        let as_read: Option<Points> = as_read.iter().map(|mark| mark.points).sum();
        if let Some(points) = as_read.filter(|_| !objected.is_empty()) {
            marking
                .remarks
                .push(format!("Taken as Doorway reads it, it earns {points} of {}.", self.rubric.max_score()));
        }
        for (part, Objection { reason, error }) in objected {
            for (check, old) in self.rubric.checks.iter().zip(&mut marking.marks).filter(|it| it.0.part == part) {
                *old = mark(check, (Ruling::Doubtful, reason.clone()), Some(marking.evidence.len()));
                // Checks that students see at different times never share evidence.
                marking.evidence.push(Evidence::Refusal(error.clone()));
            }
        }
    }

    /// Checks that differ only in what they demand share one search.
    fn mark_lock(&self, marking: &mut Marking, checks: &[Check], file: &HandedIn, files: &[HandedIn]) {
        let part = &self.rubric.parts[checks[0].part];
        let source = file.as_source(files, &part.supplied);
        let mut searches: Vec<(&Check, usize, Option<allowance::Breach>)> = Vec::new();
        for wanted in checks {
            let search = searches.iter().position(|search| search.0.shares_search(wanted)).unwrap_or_else(|| {
                let demands = checks.iter().filter(|other| other.shares_search(wanted)).flat_map(|it| &it.demands);
                let options =
                    Options { properties: demands.map(|it| it.property()).collect(), ..wanted.options.clone() };
                let found = check_submission(&source, &options);
                let breach = found.as_ref().ok().and_then(|report| allowance::breach(part, &source, &options, report));
                searches.push((wanted, marking.evidence.len(), breach));
                marking.evidence.push(found.map_or_else(Evidence::Refusal, |it| Evidence::Report(Box::new(it))));
                searches.len() - 1
            });
            let (_, index, breach) = &searches[search];
            let own = match &marking.evidence[*index] {
                Evidence::Report(report) => rulings::on_lock(report, wanted),
                Evidence::Refusal(error) => {
                    mark(wanted, (Ruling::Doubtful, format!("Doorway cannot check this file: {error}")), None)
                }
            };
            let overruled = breach.as_ref().and_then(|breach| breach.overruling(wanted, &own));
            marking.marks.push(Mark { evidence: Some(*index), ..overruled.unwrap_or(own) });
        }
    }

    fn mark_schedule(&self, marking: &mut Marking, check: &Check, file: &HandedIn) {
        let stage = self.stages[marking.marks.len()].as_ref().expect("each check of a schedule has a stage");
        // The help would be about source files.
        let text = decode(&file.path, &file.bytes).map_err(|it| Error::unplaced(Diagnostic { help: None, ..it }));
        let (ruling, evidence) =
            match text.and_then(|text| stage.read(&file.path, &text)).map(|it| stage.replay_leniently(&it)) {
                Err(error) => {
                    let reason = format!("Doorway cannot read this schedule: {error}");
                    ((Ruling::Doubtful, reason), Some(Evidence::Refusal(error)))
                }
                Ok(Err(misfit)) => ((Ruling::Fails, format!("{}.", capitalised(&misfit.message))), None),
                Ok(Ok(replayed)) => {
                    (rulings::on_schedule(&replayed.report, check), Some(Evidence::Report(Box::new(replayed.report))))
                }
            };
        let mistake = (ruling.0 == Ruling::Fails).then(|| match evidence {
            Some(_) => "The schedule can be played, and breaks nothing".to_owned(),
            None => "The schedule cannot be played".to_owned(),
        });
        marking.marks.push(Mark { mistake, ..mark(check, ruling, evidence.as_ref().map(|_| marking.evidence.len())) });
        marking.evidence.extend(evidence);
    }
}

/// One submission's marks as they are given.
#[derive(Default)]
struct Marking {
    marks: Vec<Mark>,
    evidence: Vec<Evidence>,
    remarks: Vec<String>,
    warnings: Vec<Warning>,
}

impl Check {
    /// What students see of one must not give away another.
    fn shares_search(&self, other: &Check) -> bool {
        let key = |it: &Check| {
            let Options { reading, capacity, model, max_states, heeds_orders, .. } = &it.options;
            let given = (reading.input.clone(), reading.arguments.clone());
            let reading = (reading.threads, reading.reads, reading.fair_locks, reading.invariants.clone());
            (it.visibility, reading, given, *capacity, *model, *max_states, *heeds_orders)
        };
        // A violation that passes one check must not be shown as the reason that another fails.
        let tolerates_violation = |it: &Check| !matches!(it.demands[0], Demand::Holds(_));
        key(self) == key(other) && tolerates_violation(self) == tolerates_violation(other)
    }
}
