//! Feedback and the overview.

use crate::run;

#[test]
fn the_sample_class_gets_a_page_a_student_and_the_same_files_from_any_number_of_workers() {
    let class = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/sample-class");
    let graded = |jobs| {
        let out = tempfile::tempdir().unwrap();
        let (submissions, rubric) = (format!("{class}/submissions"), format!("{class}/rubric.toml"));
        let ran = run(&["grade", &submissions, "--rubric", &rubric, "--out", out.path().to_str().unwrap(), "-j", jobs]);
        assert_eq!(ran.status, 0, "{ran:?}");
        let names = ["index.html", "class.json", "feedback/swapped-writes.html", "feedback/missing-semicolon.json"];
        names.map(|name| std::fs::read_to_string(out.path().join(name)).unwrap())
    };
    let files = graded("1");
    assert!(files[0].contains("swapped-writes.html"));
    assert!(files[2].contains("in the critical section together") && files[2].contains("victim.set(l, me)"));
    assert!(files[3].contains("expected `;`"));
    assert!(files == graded("2"));
}
