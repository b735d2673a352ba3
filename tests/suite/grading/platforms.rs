//! Gradescope and PrairieLearn.

use serde_json::{Value, json};

use super::sheets::{Desk, RACY, RIGHT, RUBRIC, UNREADABLE};

fn results(platform: &str, rubric: &str, lock: &str) -> Value {
    let desk = Desk::with(&[("rubric.toml", rubric), ("in/Mine.java", lock)]);
    let ran = desk.grade(&["--results", platform]);
    assert_eq!(ran.status, 0, "{ran:?}");
    serde_json::from_str(&desk.text("out/results.json")).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn gradescope_gets_scores_and_a_counterexample_in_plain_text() {
    let results = results("gradescope", &format!("{RUBRIC}visibility = \"after_due_date\""), RACY);
    assert_eq!(results["score"], 2.5);
    assert_eq!([&results["output_format"], &results["test_output_format"]], ["text", "text"]);
    let summary = |test: &Value| json!([test["name"], test["score"], test["status"], test["visibility"]]);
    assert_eq!(summary(&results["tests"][0]), json!(["Exclusion", 0.0, "failed", "visible"]));
    assert_eq!(summary(&results["tests"][1]), json!(["Progress", 2.5, "passed", "after_due_date"]));
    let output = text(&results["tests"][0]["output"]);
    assert!(output.contains("held") && !output.contains('\u{1b}'), "{output}");
}

#[test]
fn prairielearn_gets_a_fraction() {
    assert_eq!(results("prairielearn", RUBRIC, RIGHT)["score"], 1.0);
    let results = results("prairielearn", RUBRIC, RACY);
    assert_eq!((&results["gradable"], &results["score"]), (&json!(true), &json!(0.25)));
    assert_eq!(results["tests"][0]["max_points"], 7.5);
}

#[test]
fn a_hidden_check_does_not_show_in_a_visible_ones_counterexample() {
    let rubric = format!("{RUBRIC}visibility = \"hidden\"");
    for shown in [&results("prairielearn", &rubric, RACY), &results("gradescope", &rubric, RACY)["tests"][0]] {
        let shown = shown.to_string();
        assert!(shown.contains("held") && !shown.contains("deadlock") && !shown.contains("Progress"), "{shown}");
    }
}

#[test]
fn what_needs_review_is_neither_a_silent_zero_nor_a_pass() {
    let prairielearn = results("prairielearn", RUBRIC, UNREADABLE);
    assert_eq!((&prairielearn["gradable"], prairielearn.get("score")), (&json!(false), None));
    assert!(text(&prairielearn["output"]).contains("Mine.java:1"), "{prairielearn}");
    let gradescope = results("gradescope", RUBRIC, UNREADABLE);
    assert!(text(&gradescope["output"]).starts_with("NEEDS REVIEW"));
    let test = &gradescope["tests"][0];
    assert_eq!((text(&test["name"]), test.get("score")), ("NEEDS REVIEW: Exclusion", None));
}

#[test]
fn an_attempt_that_costs_nothing_is_told_the_same_whatever_its_verdicts() {
    let undecided = format!("{RUBRIC}[[check]]\nproperty = 'no-faults'\nthreads = 6\nmax_states = 5\npoints = 1");
    let [right, racy] = [RIGHT, RACY].map(|lock| results("prairielearn", &undecided, lock));
    assert_eq!((&right["gradable"], &right), (&json!(false), &racy));
    let [right, racy] = [RIGHT, RACY].map(|lock| results("prairielearn", RUBRIC, &format!("int stray;\n{lock}")));
    assert_eq!(
        (&right["gradable"], &right["output"].to_string()[..60]),
        (&json!(false), &racy["output"].to_string()[..60])
    );
    assert!(!racy.to_string().contains("earns") && !racy.to_string().contains("together"), "{racy}");
}

#[test]
fn a_penalty_reaches_both_platforms() {
    let rubric = format!("penalties = {{ no-volatile = 2 }}\n{RUBRIC}");
    let plain = "class Mine { boolean held; AtomicBoolean up = new AtomicBoolean();
        void lock() { while (held) {} while (up.getAndSet(true)) {} held = true; } void unlock() { held = false; up.set(false); } }";
    let (gradescope, prairielearn) = (results("gradescope", &rubric, plain), results("prairielearn", &rubric, plain));
    assert_eq!([&gradescope["score"], &prairielearn["score"]], [8.0, 0.8]);
    assert!([&gradescope["output"], &prairielearn["message"]].iter().all(|it| text(it).contains("Penalty of 2")));
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod autograder {
    use std::fs::{self, File};
    use std::process::Command;

    use super::*;

    #[test]
    fn the_bundle_grades_in_gradescopes_folders_and_always_leaves_results() {
        let rubric = RUBRIC.replacen("[[check]]", "supplied = [\"given/Base.java\"]\n[[check]]", 1);
        let lock = RACY.replace("{ volatile boolean held;", "extends Base {");
        let base = "class Base { volatile boolean held; }";
        let desk = Desk::with(&[("course/hw.toml", &rubric), ("course/given/Base.java", base)]);
        let bundled = desk.run(&["grade", "bundle", "--rubric", "course/hw.toml"]);
        if bundled.status != 0 {
            // This machine's own build may be too new for Gradescope.
            return assert!(bundled.stderr.contains("it needs glibc"), "{bundled:?}");
        }
        let mut archive = zip::ZipArchive::new(File::open(desk.path("autograder.zip")).unwrap()).unwrap();
        archive.extract(desk.path("autograder/source")).unwrap();
        fs::remove_dir_all(desk.path("course")).unwrap();
        fs::copy(desk.path("autograder/source/run_autograder"), desk.path("autograder/run_autograder")).unwrap();
        desk.put("autograder/submission/Mine.java", lock);
        let run = |script: &str| {
            let output = Command::new("bash").args(["-c", script]).current_dir(desk.path("autograder")).output();
            assert!(output.as_ref().unwrap().status.success(), "{output:?}");
        };
        let graded = || -> Value {
            run("./run_autograder");
            serde_json::from_str(&desk.text("autograder/results/results.json")).unwrap()
        };
        run("source/setup.sh");
        assert_eq!(graded()["score"], 2.5);
        fs::remove_file(desk.path("autograder/submission/Mine.java")).unwrap();
        assert_eq!(graded()["extra_data"]["status"], "missing");
        fs::remove_file(desk.path("autograder/source/doorway")).unwrap();
        assert!(text(&graded()["output"]).starts_with("NEEDS REVIEW"));
    }

    #[test]
    fn a_binary_that_would_not_run_there_is_refused_with_the_way_to_build_one() {
        let program = fs::read("/bin/sh").unwrap();
        let changed = |old: &[u8], new: &[u8]| {
            let start = program.windows(old.len()).position(|window| window == old).unwrap();
            [&program[..start], new, &program[start + old.len()..]].concat()
        };
        let for_arm = [&program[..18], &[183, 0], &program[20..]].concat();
        let desk = Desk::with(&[]);
        for (binary, reason) in [
            (b"MZ".to_vec(), "not a Linux program"),
            (for_arm, "not built for x86-64"),
            (changed(b"/lib64/ld", b"/other/ld"), "the loader /other/ld"),
            (changed(b"libc.so.6", b"libq.so.6"), "the library lib"),
        ] {
            desk.put("binary", binary);
            let ran = desk.run(&["grade", "bundle", "--rubric", "rubric.toml", "--binary", "binary"]);
            assert!(ran.stderr.contains(reason) && ran.stderr.contains("x86_64-unknown-linux-musl"), "{ran:?}");
            assert!(!desk.path("autograder.zip").exists());
        }
    }
}
