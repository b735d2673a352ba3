//! Grades a whole class, writing each student's feedback as it goes.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::intake::Submission;
use super::sheets::Reviews;
use super::{Grade, Grader, OutFolder, Student, pages};
use crate::check::{Error, with_workers};

/// In the order of `submissions`, whose feedback files are called `names`. `done` is called after each one.
pub(crate) fn grade_class(
    grader: &Grader,
    submissions: &[Submission],
    names: &[String],
    reviews: &Reviews,
    out: &OutFolder,
    jobs: Option<usize>,
    done: impl Fn() + Sync,
) -> Result<Vec<Grade>, Error> {
    let grade_one = |index: usize| {
        let (mut grade, evidence) = grader.grade(&submissions[index], names[index].clone());
        reviews.apply(index, &mut grade);
        let path = |extension| format!("feedback/{}.{extension}", grade.feedback);
        out.write_own(&path("html"), pages::feedback_html(grader.rubric, &grade, &evidence).as_bytes())?;
        out.write_own(&path("json"), pages::feedback_json(grader.rubric, &grade, &evidence).as_bytes())?;
        done();
        Ok((index, grade))
    };
    // With a parallel iterator, a worker that waits for its check would start on more submissions.
    let next = AtomicUsize::new(0);
    let indices =
        || std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&it| it < submissions.len());
    let shares =
        with_workers(jobs, || rayon::broadcast(|_| indices().map(grade_one).collect::<Result<Vec<_>, Error>>()));
    let mut grades = shares.map_err(Error::unplaced)?.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
    grades.sort_by_key(|graded| graded.0);
    Ok(grades.into_iter().map(|graded| graded.1).collect())
}

/// All different, even where case does not count, and made of letters, digits and hyphens.
pub(crate) fn feedback_names<'a>(students: impl Iterator<Item = &'a Student>) -> Vec<String> {
    let plain = |text: &str| {
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(28).collect::<String>()
    };
    let mut taken = HashSet::new();
    let name = |(student, position): (&Student, usize)| {
        let name = [plain(&student.name), plain(&student.id)].join("-").trim_matches('-').to_owned();
        if !name.is_empty() && taken.insert(name.clone()) { name } else { format!("{name}_{position}") }
    };
    students.zip(1..).map(name).collect()
}
