//! Lateness, and feedback in the forms that Canvas and Moodle take back.

use std::fs::File;
use std::io::read_to_string;

use super::sheets::{Desk, RACY, RIGHT, RUBRIC};

/// Each name in the zip, with its page.
fn returned(desk: &Desk) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(File::open(desk.path("out/feedback.zip")).unwrap()).unwrap();
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap().into_owned()).collect();
    names.into_iter().map(|name| (name.clone(), read_to_string(archive.by_name(&name).unwrap()).unwrap())).collect()
}

#[test]
fn canvas_gets_a_page_for_each_upload_and_its_late_students_a_penalty() {
    let desk = Desk::with(&[
        ("rubric.toml", &format!("late_penalty = '30%'\n{RUBRIC}")),
        ("in/ada_LATE_101_900_Mine.java", RIGHT),
        ("in/bo_LATE_102_901_Mine.java", RACY),
        ("in/cy_103_text.html", "<p>Sorry</p>"),
        ("in/team_7_104_902_Mine.java", RIGHT),
    ]);
    assert!(desk.said(&[]).contains("`feedback/cy-103.html` is not in `feedback.zip`"));
    assert_eq!(
        [desk.scores(), desk.column("out/grades.csv", "penalty")],
        [["7", "0", "", "10"], ["3", "2.5", "", "0"]]
    );
    let pages = returned(&desk);
    let names: Vec<&str> = pages.iter().map(|it| &it.0[..]).collect();
    assert_eq!(names, ["ada_101_900_feedback.html", "bo_102_901_feedback.html", "team7_104_902_feedback.html"]);
    assert_eq!(pages[0].1, desk.text("out/feedback/ada-101.html"));
    assert!(pages[0].1.contains("<b>7</b> out of 10") && pages[0].1.contains("Penalty: late"));
}

#[test]
fn moodle_says_who_is_late_and_gets_pages_and_comments() {
    let desk = Desk::with(&[
        ("rubric.toml", &format!("late_penalty = 1\n{RUBRIC}visibility = 'hidden'")),
        ("in/Ada Late_11_assignsubmission_file/Mine.java", RIGHT),
        ("in/Bo_12_assignsubmission_file/Mine.java", RIGHT),
    ]);
    assert!(desk.said(&[]).contains("nothing says whether they were late"));
    let worksheet = "Identifier,Full name,Status,Grade,Maximum Grade,Feedback comments
Participant 11,Ada Late,Submitted for grading,,10,Nice work
Participant 12,Bo,Submitted for grading - 2 hours 5 mins late,,10,\n";
    let (filled, said) = desk.fill(worksheet, &[]);
    assert!(said.contains("has a feedback comment already"), "{said}");
    assert_eq!(desk.column("out/filled-gradebook.csv", "Grade"), ["10", "9"]);
    let comments = || desk.column("out/filled-gradebook.csv", "Feedback comments");
    assert_eq!(comments()[0], "Nice work");
    assert!(comments()[1].contains("Exclusion, 7.5 of 7.5") && !comments()[1].contains("Progress"), "{:?}", comments());
    assert_eq!(returned(&desk)[0].0, "Ada Late_11_assignsubmission_file_/feedback.html");

    desk.put("in/Bo_12_assignsubmission_file/Mine.java", RACY);
    desk.fill(filled, &[]);
    assert!(comments()[1].contains("Exclusion, 0 of 7.5"), "{:?}", comments());
}

#[test]
fn a_gradescope_submission_is_late_after_the_rubrics_due_time() {
    let student =
        |number, time| format!("submission_{number}:\n  :submitters:\n  - :name: S{number}\n  :created_at: {time}\n");
    let desk = Desk::with(&[
        ("rubric.toml", &format!("due = 2026-03-01T23:59:00-05:00\nlate_penalty = 2\n{RUBRIC}")),
        (
            "in/submission_metadata.yml",
            &(student(1, "2026-03-02 04:59:00.5 Z") + &student(2, "2026-03-01 21:00:00.0 -08:00")),
        ),
        ("in/submission_1/Mine.java", RIGHT),
        ("in/submission_2/Mine.java", RIGHT),
    ]);
    desk.said(&[]);
    assert_eq!(desk.scores(), ["10", "8"]);
    assert!(!desk.path("out/feedback.zip").exists());
}

#[test]
fn a_check_keeps_its_column_though_a_later_one_has_its_name() {
    let desk = Desk::with(&[("rubric.toml", &RUBRIC.replace("Progress", "late")), ("in/a/Mine.java", RIGHT)]);
    desk.said(&[]);
    assert!(desk.text("out/grades.csv").starts_with("student,id,score,max_score,status,Exclusion,late,late_,penalty"));
}
