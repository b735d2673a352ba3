//! Feedback and the overview.

use super::sheets::{Desk, RUBRIC};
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

#[test]
fn feedback_gives_the_cause_and_the_repair_only_if_the_rubric_says_so() {
    let swapped = "class Mine { volatile boolean[] flag = new boolean[2]; volatile int victim;
        void lock(int i) {
            victim = i;
            flag[i] = true;
            while (flag[1 - i] && victim == i) {}
        }
        void unlock(int i) { flag[i] = false; } }";
    let desk = Desk::with(&[("in/a/Mine.java", swapped)]);
    for shows_repair in [false, true] {
        desk.put("rubric.toml", format!("repair = {shows_repair}\n{RUBRIC}"));
        desk.said(&[]);
        let check = &desk.json("out/feedback/a.json")["checks"][0];
        assert!(check["cause"].as_str().unwrap().contains("flag["), "{check}");
        assert_eq!(
            check["repair"]["diff"]
                .as_str()
                .map(|it| it.contains("+            victim = i;") || it.contains("+            flag[i] = true;")),
            shows_repair.then_some(true)
        );
        assert_eq!(desk.text("out/feedback/a.html").contains("A way to mend it"), shows_repair);
        assert_eq!(
            desk.run(&["grade", "in/a", "--rubric", "rubric.toml", "--out", "one", "--results", "gradescope"]).status,
            0
        );
        assert_eq!(desk.text("one/results.json").contains("A way to mend it"), shows_repair);
    }
}
