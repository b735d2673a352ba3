//! The options, and their way through replays, rubrics, exports and runs.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::{PETERSON, assert_refused, assert_rejected, assert_says, on_file, said, verdicts};
use crate::{Ran, doorway, report, run};

const TWO_AT_A_TIME: &str =
    "int inside; void lock() { atomic { await inside < 2; inside++; } } void unlock() { atomic { inside--; } }";
const SCAN: &str =
    "int[] a = {1, 0}; thread { a[1] = any(1, 2); a[0] = 0; } thread { int x = any(0, 1); assert max(a) > x - x; }";
const SPELT_OUT: &str = "boolean busy; boolean tas() { boolean was = busy; busy = true; return was; }
    void lock() { while (tas()) {} } void unlock() { busy = false; }";

#[test]
fn a_thread_that_halts_keeps_its_place_and_is_no_progress() {
    let with = |halts| verdicts(TWO_AT_A_TIME, &["-n", "3", "--capacity", "2", "--halts", halts]);
    assert_eq!(["0", "1", "2"].map(with), ["hhvh", "hhvh", "hvvh"]);
    assert_says(PETERSON, &["--halts", "1"], "stops for ever in the critical section");
    assert!(!said(PETERSON, &["--halts", "1"]).contains("is free"));
    assert_rejected("thread {}", &["--halts", "1"], "`--halts` is for locks and protocols");
}

#[test]
fn room_that_is_never_used_gets_a_note() {
    assert_says(PETERSON, &["--capacity", "2"], "at most 1 thread is ever in the critical section at once");
    assert!(!said(TWO_AT_A_TIME, &["-n", "3", "--capacity", "2"]).contains("at once"));
}

#[test]
fn the_books_names_for_the_properties_are_taken() {
    let properties = &report(PETERSON, &["-p", "progress,bounded-waiting"])["properties"];
    assert_eq!([&properties["deadlock-freedom"]["verdict"], &properties["bounded-waiting"]["verdict"]], ["holds"; 2]);
    assert!(report(PETERSON, &[])["properties"].get("bounded-waiting").is_none());
    let once = run(&["check", "eisenberg-mcguire", "-n", "2", "-p", "bounded-waiting"]);
    assert!(once.status == 0 && once.stdout.contains("holds: 1-bounded waiting"), "{once:?}");
    let unbounded = run(&["check", "filter", "-n", "3", "-p", "bounded-waiting"]);
    assert!(unbounded.status == 1 && unbounded.stdout.contains("Overtaking: "), "{unbounded:?}");
    let cut_short = run(&["check", "eisenberg-mcguire", "-n", "3", "-p", "bounded-waiting", "--max-states", "500"]);
    assert_eq!(cut_short.status, 3, "{cut_short:?}");
}

#[test]
fn a_counterexample_replays_by_its_command_and_from_its_report() {
    for (text, arguments) in [
        (PETERSON, &["--halts", "1"][..]),
        (SCAN, &["--reads", "any-order"]),
        (PETERSON, &["--invariant", "-victim == 0 || !flag[0]", "--invariant", "true"]),
        (SPELT_OUT, &["--atomic", "tas"]),
        (SPELT_OUT, &["--atomic", "tas", "-p", "bounded-waiting"]),
        ("safe int x; thread { x = 2; } thread { assert x != any(1, 5); }", &[]),
        ("semaphore s = 1; thread [2] A { while (true) wait(s); }", &["--fair-locks"]),
        ("thread 1 { critical(0); } thread 2 { reading(0); }", &[]),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("test.lock"), text).unwrap();
        let here = |arguments: &[&str]| Ran::of(doorway(arguments).current_dir(&folder));
        let checked = here(&[&["check", "test.lock", "--format", "json"], arguments].concat());
        assert_eq!(checked.status, 1, "{checked:?}");
        fs::write(folder.path().join("saved.json"), &checked.stdout).unwrap();
        let saved = here(&["replay", "test.lock", "--trace", "saved.json"]);
        assert_eq!(saved.status, 1, "{text}: {saved:?}");
        let commands = &checked.json()["replay"];
        let named = if arguments.contains(&"bounded-waiting") { commands.get("bounded-waiting") } else { None };
        let command = named.or(commands.as_object().unwrap().values().next()).unwrap().as_str().unwrap();
        let command = command.replacen("doorway", env!("CARGO_BIN_EXE_doorway"), 1);
        let replayed = Ran::from(Command::new("sh").args(["-c", &command]).current_dir(&folder).output().unwrap());
        assert_eq!(replayed.status, 1, "{command}: {replayed:?}");
    }
}

#[test]
fn a_diagram_and_a_set_of_fences_take_the_options() {
    let diagram = on_file("graph", "test.lock", PETERSON, &["--halts", "1"]).stdout;
    assert!(diagram.contains("STOPPED") && diagram.contains("Halts: 1."), "{diagram}");
    let publish = "boolean data, ready;\nthread {\n  data = true;\n  ready = true;\n}\n";
    let fenced = on_file(
        "fences",
        "test.lock",
        publish,
        &["--memory", "pso", "--invariant", "data || !ready", "--format", "json"],
    );
    assert_eq!(fenced.json()["fences"], serde_json::json!([{ "after_line": 3 }]));
}

#[test]
fn what_cannot_be_exported_or_run_is_refused_by_name() {
    for (text, arguments, name) in [
        (PETERSON, &["--invariant", "victim < 2"][..], "an invariant"),
        ("thread [2] { critical(i); }", &[], "names its resources"),
        ("regular int x; thread { x = 1; }", &[], "a regular register"),
    ] {
        assert_refused(on_file("export", "test.lock", text, arguments), name);
        assert_refused(on_file("run", "test.lock", text, arguments), name);
    }
    assert_refused(run(&["run", "peterson", "--invariant", "true"]), "an invariant");
    assert_refused(on_file("export", "test.lock", PETERSON, &["--halts", "1"]), "threads that halt");
    assert_refused(on_file("export", "test.lock", SCAN, &["--reads", "any-order"]), "reads in any order");
    assert_refused(on_file("run", "test.lock", "int x; thread { while (true) x = 1; }", &[]), "loops for ever");
}

#[test]
fn semaphores_and_atomic_functions_run_on_real_threads() {
    let semaphore = "semaphore s = 1; void lock() { wait(s); } void unlock() { signal(s); }";
    for (text, arguments) in [(semaphore, &[][..]), (SPELT_OUT, &["--atomic", "tas"])] {
        let ran = on_file("run", "test.lock", text, &[&["--seconds", "0.2", "--format", "json"], arguments].concat());
        assert!(ran.json()["overlaps"] == 0 && ran.json()["entries"].as_u64() > Some(0), "{ran:?}");
    }
}

/// The row of `grades.csv`, as far as the last check.
fn grades(folder: &Path, rubric: &str, submission: &str) -> String {
    fs::create_dir_all(folder.join("class")).unwrap();
    fs::write(folder.join("class/ada.lock"), submission).unwrap();
    fs::write(folder.join("rubric.toml"), rubric).unwrap();
    let ran =
        Ran::of(doorway(&["grade", "class", "--rubric", "rubric.toml", "--out", "out", "--force"]).current_dir(folder));
    assert_eq!(ran.status, 0, "{ran:?}");
    let sheet = fs::read_to_string(folder.join("out/grades.csv")).unwrap();
    let cells = sheet.lines().nth(1).unwrap().split(',');
    cells.take(5 + rubric.matches("[[check]]").count()).collect::<Vec<_>>().join(",")
}

#[test]
fn a_rubric_asks_for_all_of_it() {
    let check = |(property, more): (&str, &str)| format!("[[check]]\nproperty = \"{property}\"\npoints = 1\n{more}\n");
    let rubric = |checks: &[(&str, &str)]| checks.iter().copied().map(check).collect::<String>();
    let folder = tempfile::tempdir().unwrap();
    let books = rubric(&[
        ("mutual-exclusion", "requires = \"progress\""),
        ("progress", ""),
        ("bounded-waiting", ""),
        ("progress", "halts = 1"),
        ("no-faults", "invariant = \"victim == 0\""),
    ]);
    assert_eq!(grades(folder.path(), &books, PETERSON), "ada,,3,5,graded,1,1,1,0,0");
    let atomic = format!("atomic = \"tas\"\n{}", rubric(&[("mutual-exclusion", ""), ("bounded-waiting", "")]));
    assert_eq!(grades(folder.path(), &atomic, SPELT_OUT), "ada,,1,2,graded,1,0");
    let reads = rubric(&[("no-faults", ""), ("no-faults", "reads = \"any-order\"")]);
    assert_eq!(grades(folder.path(), &reads, SCAN), "ada,,1,2,graded,1,0");
    let fair = rubric(&[("starvation-freedom", ""), ("starvation-freedom", "fair_locks = true")]);
    let semaphore = "semaphore s = 1; thread [2] { wait(s); critical(); signal(s); }";
    assert_eq!(grades(folder.path(), &fair, semaphore), "ada,,1,2,graded,0,1");
    assert_eq!(grades(folder.path(), &rubric(&[("mutual-exclusion", "")]), SCAN), "ada,,,1,needs-review,");
}
