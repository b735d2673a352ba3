//! The classes in `tests/classes`, each of which is easy to grade wrongly.

use super::sheets::Desk;

pub(super) const CLASSES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/classes");

/// Grades `submissions` by the rubric of `class`, into `out`. Gives what was printed, on one line.
pub(super) fn grade_at(desk: &Desk, class: &str, submissions: &str, more: &[&str]) -> String {
    let (submissions, rubric) = (format!("{CLASSES}/{submissions}"), format!("{CLASSES}/{class}/rubric.toml"));
    let ran = desk.run(&[&["grade", &submissions, "--rubric", &rubric, "--out", "out"], more].concat());
    assert_eq!(ran.status, 0, "{ran:?}");
    ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn graded(class: &str) -> Desk {
    let desk = Desk::with(&[]);
    grade_at(&desk, class, &format!("{class}/class"), &[]);
    desk
}

/// The column that was filled, and what was printed.
fn filled(class: &str, submissions: &str, gradebook: &str, column: &str) -> (Vec<String>, String) {
    let (desk, gradebook) = (Desk::with(&[]), format!("{CLASSES}/{class}/{gradebook}"));
    let said = grade_at(&desk, class, &format!("{class}/{submissions}"), &["--gradebook", &gradebook]);
    (desk.column("out/filled-gradebook.csv", column), said)
}

#[test]
fn an_import_chooses_between_two_classes_of_one_name() {
    assert_eq!(graded("import").scores(), ["0", "10"]);
}

#[test]
fn a_moodle_groups_score_goes_to_its_members() {
    assert_eq!(filled("moodle-group", "download.zip", "worksheet.csv", "Grade").0, ["10", "0", "10", "0"]);
}

#[test]
fn the_method_that_the_courses_interface_declares_is_checked() {
    assert_eq!(graded("overload").scores(), ["0", "0"]);
}

#[test]
fn a_java_file_that_is_not_java_needs_review() {
    assert_eq!(graded("javac").column("out/grades.csv", "status"), ["needs-review"; 5]);
    assert_eq!(graded("javac2").column("out/grades.csv", "status"), ["needs-review"]);
}

#[test]
fn a_thread_constant_is_rewritten_alike_and_the_overview_says_so() {
    let desk = graded("constant");
    assert_eq!(desk.scores(), ["10"; 3]);
    let rewritten = "rewritten-constant volatile-array";
    assert_eq!(
        desk.column("out/grades.csv", "warnings"),
        [&format!("one-more-thread {rewritten}"), rewritten, rewritten]
    );
    let overview = desk.text("out/index.html");
    assert_eq!(overview.matches("is set to 3").count(), 3);
    assert!(overview.contains("With 4 threads it fails"));
}

#[test]
fn ids_may_be_handed_out_in_any_file() {
    assert_eq!(graded("ids").scores(), ["10", "10"]);
}

#[test]
fn a_lock_with_no_volatile_is_in_the_overview() {
    let desk = graded("volatile");
    let warning = &desk.json("out/class.json")["warnings"][0];
    assert_eq!([&warning["name"], &warning["students"][0]["student"]], ["no-volatile", "plain-ints"]);
    assert!(desk.text("out/index.html").contains("does not synchronise"));
}

#[test]
fn a_regrade_leaves_nothing_stale() {
    let desk = Desk::with(&[]);
    grade_at(&desk, "stale", "stale/v1", &["--gradebook", &format!("{CLASSES}/stale/export.csv")]);
    let said = grade_at(&desk, "stale", "stale/v2", &[]);
    assert_eq!(desk.scores(), ["0"]);
    for name in ["filled-gradebook.csv", "feedback/bo-birch.html"] {
        assert!(said.contains(name) && !desk.path(&format!("out/{name}")).exists(), "{name}: {said}");
    }
    assert!(!desk.path("out/feedback/bo-birch.json").exists());
}

#[test]
fn a_canvas_group_download_is_named_as_one() {
    let (cells, said) = filled("canvas-group", "submissions.zip", "export.csv", "HW (811)");
    assert_eq!(cells, ["10.00", "10", ""]);
    assert!(said.contains("group download") && !said.contains("has no submission"), "{said}");
}

#[test]
fn gradescopes_student_id_is_canvass_sis_user_id() {
    assert_eq!(filled("gradescope-sid", "export", "canvas.csv", "HW (811)").0, ["10.00", "10", "0", "10"]);
}

#[test]
fn a_report_does_not_hide_the_code_and_lateness_shows() {
    let desk = Desk::with(&[]);
    let said = grade_at(&desk, "canvas-names", "canvas-names/submissions.zip", &[]);
    assert_eq!([desk.scores(), desk.column("out/grades.csv", "late")], [["10", "10"], ["yes", ""]]);
    assert!(said.contains("late, with no penalty: ashann"), "{said}");
}

#[test]
fn prairielearn_shows_only_why_an_attempt_is_not_graded() {
    let desk = Desk::with(&[]);
    grade_at(&desk, "prairielearn", "prairielearn/student", &["--results", "prairielearn"]);
    let results = desk.json("out/results.json");
    assert_eq!(results["gradable"], false);
    assert_eq!(results["output"].as_str().unwrap().trim(), "No file is called `Q.java`.");
}

#[test]
fn a_rubric_in_a_code_page_gets_a_warning() {
    let said = grade_at(&Desk::with(&[]), "encoding", "stale/v1", &[]);
    assert!(said.contains("is not in UTF-8") && said.contains("line 1"), "{said}");
}
