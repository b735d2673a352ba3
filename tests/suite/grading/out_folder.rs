//! What a second run does to the files of the first.

use std::fs;

use super::classes::{CLASSES, grade_at};
use super::sheets::{Desk, RACY, RIGHT};

#[test]
fn a_page_that_was_edited_or_is_someone_elses_is_overwritten_only_by_force() {
    let desk = Desk::with(&[("in/ada/Mine.java", RIGHT), ("in/bo/Mine.java", RACY), ("out/index.html", "mine")]);
    assert!(desk.grade(&[]).stderr.contains("index.html` was not written by Doorway"));
    desk.said(&["--force"]);
    let edited = desk.text("out/feedback/bo.html") + "Come and see me.";
    desk.put("out/feedback/bo.html", &edited);
    assert!(desk.grade(&[]).stderr.contains("bo.html` was edited"));
    fs::remove_dir_all(desk.path("in/bo")).unwrap();
    desk.put("out/feedback/notes.html", "mine");
    for more in [&[][..], &["--force"]] {
        assert!(desk.said(more).contains("kept only because it was edited: `feedback/bo.html`"));
    }
    assert_eq!([desk.text("out/feedback/bo.html"), desk.text("out/feedback/notes.html")], [&edited, "mine"]);
}

#[test]
fn a_ledger_never_leads_out_of_the_folder() {
    let desk = Desk::with(&[("in/ada/Mine.java", RIGHT), ("kept", "")]);
    desk.put("out/.doorway-sheets", format!("00000000 0 ../kept\n00000000 0 {}\n", desk.path("kept").display()));
    desk.said(&[]);
    assert!(desk.path("kept").exists());
}

#[test]
fn a_folder_of_the_first_release_is_regraded_with_the_same_columns_first() {
    let (desk, old) = (Desk::with(&[]), format!("{CLASSES}/stale/graded-by-first-release"));
    let pages =
        ["index.html", "class.json", "feedback/bo-birch.html", "feedback/ann-ash.html", "feedback/ann-ash.json"];
    for name in pages.iter().chain(&["grades.csv", "filled-gradebook.csv", ".doorway-sheets"]) {
        desk.put(&format!("out/{name}"), fs::read(format!("{old}/{name}")).unwrap());
    }
    let (grades, gradebook) = (desk.text("out/grades.csv"), desk.text("out/filled-gradebook.csv"));
    let edited = desk.text("out/feedback/bo-birch.html") + "Well done.";
    desk.put("out/feedback/bo-birch.html", &edited);
    for _ in 0..2 {
        grade_at(&desk, "stale", "stale/v1", &["--gradebook", &format!("{CLASSES}/stale/export.csv")]);
    }
    assert_eq!(desk.text("out/filled-gradebook.csv"), gradebook);
    let renewed = desk.text("out/grades.csv");
    assert_eq!(renewed.lines().zip(grades.lines()).filter(|(new, old)| new.starts_with(&format!("{old},"))).count(), 3);
    assert_eq!(desk.text("out/.doorway-earlier/feedback/bo-birch.html"), edited);
}
