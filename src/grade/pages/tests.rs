use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::*;
use crate::check::{Options, Property, Source};
use crate::grade::{Check, Evidence, Grade, Rubric, Student, Visibility};
use crate::system::check;

fn rubric(visibilities: &[Visibility]) -> Rubric {
    let check = |(index, &visibility)| Check {
        name: format!("check {index}"),
        points: Points(2500),
        visibility,
        ..Check::default()
    };
    let checks = visibilities.iter().enumerate().map(check).collect();
    Rubric { title: "Homework 2".to_owned(), checks, parts: vec![Default::default()], ..Rubric::default() }
}

/// None is undecided.
fn mark(passed: Option<bool>, evidence: Option<usize>) -> Mark {
    let points = passed.map(|passed| Points(if passed { 2500 } else { 0 }));
    Mark { points, passed: passed == Some(true), reason: format!("It is `{passed:?}`."), evidence, ..Mark::default() }
}

fn grade(name: &str, marks: Vec<Mark>) -> Grade {
    let student = Student { name: name.to_owned(), id: "7".to_owned(), ..Student::default() };
    Grade { student, marks, feedback: "page".to_owned(), ..Grade::default() }
}

fn checked(lock: &str, property: Property) -> Evidence {
    let report = check(&Source::built_in(lock).unwrap(), &Options::default().threads(2).property(property));
    Evidence::Report(Box::new(report.unwrap()))
}

fn class(size: usize) -> Vec<Grade> {
    let marks = |index: usize| {
        vec![mark(Some(index % 4 != 1), None), mark((!index.is_multiple_of(5)).then_some(index % 2 < 1), None)]
    };
    (0..size).map(|index| grade(&format!("Student {index}"), marks(index))).collect()
}

#[test]
fn feedback_is_the_same_as_if_there_were_no_hidden_check() {
    let (open, secret) = (checked("hyman", Property::MutualExclusion), checked("polite", Property::DeadlockFreedom));
    let (plain, with_hidden) = (rubric(&[Visibility::Visible]), rubric(&[Visibility::Visible, Visibility::Hidden]));
    for hidden in [None, Some(true), Some(false)] {
        let mut both = grade("Ada", vec![mark(Some(false), Some(1)), mark(hidden, Some(0))]);
        both.remarks.push("check 1 ran out of states".to_owned());
        for render in [feedback_html, feedback_json] {
            let alone = render(&plain, &grade("Ada", vec![mark(Some(false), Some(0))]), std::slice::from_ref(&open));
            assert_eq!(render(&with_hidden, &both, &[secret.clone(), open.clone()]), alone);
        }
    }
}

#[test]
fn evidence_that_a_hidden_check_shares_is_withheld() {
    let rubric = rubric(&[Visibility::AfterPublished, Visibility::Hidden]);
    let grade = grade("Ada", vec![mark(Some(false), Some(0)); 2]);
    let page = feedback_html(&rubric, &grade, &[checked("hyman", Property::MutualExclusion)]);
    assert!(page.contains("check 0") && !page.contains("hyman"));
}

#[test]
fn a_trace_is_shown_once_and_only_behind_a_failed_check() {
    let evidence = ["hyman", "hyman", "check-then-set"].map(|lock| checked(lock, Property::MutualExclusion));
    let marks = vec![mark(Some(false), Some(0)), mark(Some(false), Some(1)), mark(Some(true), Some(2))];
    let page = feedback_html(&rubric(&[Visibility::Visible; 3]), &grade("Ada", marks), &evidence);
    assert_eq!((page.matches("<article").count(), page.matches("See why").count()), (1, 2));
    assert!(page.contains("<b>2.5</b> out of 7.5"));
}

#[test]
fn notes_are_shown_on_a_students_own_lock_only() {
    let (mut rubric, grade) = (rubric(&[Visibility::Visible]), grade("Ada", vec![mark(Some(true), Some(0))]));
    let evidence = [checked("ticket", Property::FirstComeFirstServed)];
    assert!(feedback_html(&rubric, &grade, &evidence).contains("the doorway is"));
    rubric.parts[0].breaks = Some(Source::built_in("ticket").unwrap());
    assert!(!feedback_html(&rubric, &grade, &evidence).contains("the doorway is"));
}

#[test]
fn a_refusal_has_its_place_marked_and_no_score() {
    let error = check(
        &Source::from_text("a.lock", "void lock(int i) { flag = 1 < 2; }\nvoid unlock(int i) {}"),
        &Options::default(),
    );
    let grade = grade("Ada", vec![mark(None, Some(0))]);
    let page = feedback_html(&rubric(&[Visibility::Visible]), &grade, &[Evidence::Refusal(error.unwrap_err())]);
    assert!(page.contains("<mark>flag</mark> = 1 &lt; 2") && page.contains("No score yet"), "{page}");
}

#[test]
fn a_name_stays_text_everywhere() {
    let (rubric, grades) = (rubric(&[Visibility::Visible]), [grade("<img>\u{202e}\x1b[2J", vec![mark(None, None)])]);
    for page in [feedback_html(&rubric, &grades[0], &[]), overview_html(&rubric, &grades, &["<img>".to_owned()])] {
        assert!(page.contains("&lt;img&gt;") && !page.contains("<img") && !page.contains(['\u{202e}', '\x1b']));
    }
    assert!(!summary(&rubric, &grades, 80).contains("\x1b[2J"));
}

#[test]
fn rates_and_averages_count_only_what_was_decided() {
    let overview: Value =
        serde_json::from_str(&overview_json(&rubric(&[Visibility::Visible; 2]), &class(10), &[])).unwrap();
    let figures = ["graded", "needs_review", "mean", "median"].map(|name| &overview[name]);
    assert_eq!(json!(figures), json!([8, 2, 3.13, 3.75]));
    assert_eq!(json!([overview["checks"][0]["pass_percent"], overview["checks"][1]["pass_percent"]]), json!([70, 50]));
    assert_eq!(overview["attention"][1]["student"], "Student 5");
}

#[test]
fn many_different_scores_are_counted_in_ranges_that_miss_nobody() {
    let scored =
        |points: u64| grade("Ada", vec![Mark { points: Some(Points(points * 100)), ..mark(Some(true), None) }]);
    let grades: Vec<Grade> = (0..=25).map(scored).collect();
    let bars = statistics::Statistics::of(&rubric(&[Visibility::Visible]), &grades).distribution(Points(2500));
    assert_eq!(bars.iter().map(|bar| bar.students).collect::<Vec<_>>(), [3, 2, 3, 2, 3, 2, 3, 2, 3, 3]);
}

#[test]
fn a_class_of_any_size_has_a_link_each_and_a_summary_that_fits_a_screen() {
    let rubric = rubric(&[Visibility::Visible; 2]);
    for size in [0, 1, 10_000] {
        let grades = class(size);
        assert_eq!(overview_html(&rubric, &grades, &[]).matches(".html\">Student").count(), size);
        let text = anstream::adapter::strip_str(&summary(&rubric, &grades, 50)).to_string();
        assert!(text.lines().count() <= 24 && text.lines().all(|line| line.width() <= 50), "{text}");
    }
}
