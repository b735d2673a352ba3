//! What a rubric can say, and the marks that it gives.

use std::fs;

use crate::program_traces::{CASES, program};
use crate::{Ran, algorithms, doorway};

/// Grades `files`, by their paths beside the rubric. Gives the run, and each row of `grades.csv` from its
/// score to its last check.
fn grade(rubric: &str, files: &[(&str, &str)]) -> (Ran, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files.iter().chain(&[("rubric.toml", rubric)]) {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let ran = Ran::of(doorway(&["grade", "class", "--rubric", "rubric.toml", "--out", "out"]).current_dir(&folder));
    let sheet = fs::read_to_string(folder.path().join("out/grades.csv")).unwrap_or_default();
    let marks = |row: &str| row.splitn(3, ',').last().unwrap().rsplitn(6, ',').last().unwrap().to_owned();
    (ran, sheet.lines().skip(1).map(marks).collect())
}

/// One student for each built-in algorithm.
fn rows_for(rubric: &str, names: &[&str]) -> Vec<String> {
    let texts = algorithms::files();
    let paths: Vec<String> = (0..names.len()).map(|student| format!("class/s{student}/mine.lock")).collect();
    let files: Vec<_> = paths.iter().zip(names).map(|(path, name)| (&path[..], &texts[*name][..])).collect();
    let (ran, rows) = grade(rubric, &files);
    assert_eq!(ran.status, 0, "{ran:?}");
    rows
}

fn check(property: &str, settings: &str) -> String {
    format!("[[check]]\nproperty = '{property}'\npoints = 2\n{settings}\n")
}

const FLAG: &str =
    "class Flag { final AtomicBoolean up = new AtomicBoolean(); boolean take() { return !up.getAndSet(true); } }";
const USES_FLAG: &str =
    "class Mine { Flag f = new Flag(); void lock() { while (!f.take()) {} } void unlock() { f.up.set(false); } }";

#[test]
fn a_lock_that_lets_nobody_in_fails_what_requires_it_to() {
    let by_property = check("mutual-exclusion", "requires = 'deadlock-freedom'");
    assert_eq!(rows_for(&by_property, &["lock-one", "peterson"]), ["0,2,graded,0", "2,2,graded,2"]);
    let chain = check("mutual-exclusion", "requires = ['b']") + &check("no-faults", "name = 'b'\nrequires = 'c'");
    assert_eq!(rows_for(&(chain + &check("deadlock-freedom", "name = 'c'")), &["lock-one"]), ["0,6,graded,0,0,0"]);
}

#[test]
fn a_check_can_set_the_model_the_overtaking_and_the_expected_verdict() {
    let rubric = check("first-come-first-served", "threads = 2\nmax_overtaking = 1")
        + &check("mutual-exclusion", "threads = 2\nmemory = 'tso'\nexpect = 'violated'");
    assert_eq!(
        rows_for(&rubric, &["knuth", "dekker", "ticket"]),
        ["4,4,graded,2,2", "2,4,graded,0,2", "2,4,graded,2,0"]
    );
}

#[test]
fn what_is_not_decided_has_no_score() {
    assert_eq!(rows_for(&check("mutual-exclusion", "max_states = 100"), &["filter"]), [",2,needs-review,"]);
    let safe = |more: &str| check("mutual-exclusion", &format!("threads = 2\nregisters = 'safe'\n{more}"));
    assert_eq!(rows_for(&(safe("") + &safe("accept_bounded = true")), &["lamport-bakery"]), [",4,needs-review,,2"]);
}

#[test]
fn only_what_is_allowed_may_be_used() {
    let monitor =
        "class M { boolean b; synchronized void lock() { while (b) wait(); b = true; } void unlock() { b = false; } }";
    let library =
        "class L { Semaphore s = new Semaphore(1); void lock() { s.acquire(); } void unlock() { s.release(); } }";
    let files = [
        ("class/a/Flag.java", FLAG),
        ("class/a/Mine.java", USES_FLAG),
        ("class/b/M.java", monitor),
        ("class/c/L.java", library),
    ];
    for (passing, allowed) in ["read-modify-write", "synchronized", "library-locks", "registers"].iter().enumerate() {
        let (_, rows) = grade(&format!("allow = ['{allowed}']\n{}", check("mutual-exclusion", "")), &files);
        let expected = (0..3).map(|student| if student == passing { "2,2,graded,2" } else { "0,2,graded,0" });
        assert_eq!(rows, expected.collect::<Vec<_>>(), "{allowed}");
    }
}

#[test]
fn classes_come_from_the_course_and_never_from_another_student() {
    let broken = FLAG.replace("!up.getAndSet(true)", "true");
    let files = [
        ("class/a/Mine.java", USES_FLAG),
        ("class/b/Mine.java", USES_FLAG),
        ("class/b/Flag.java", &broken),
        ("given/Flag.java", FLAG),
    ];
    let exclusion = check("mutual-exclusion", "");
    assert_eq!(grade(&exclusion, &files).1, [",2,needs-review,", "0,2,graded,0"]);
    assert_eq!(
        grade(&format!("supplied = ['given/Flag.java']\nallow = []\n{exclusion}"), &files).1,
        ["2,2,graded,2"; 2]
    );
}

#[test]
fn a_file_is_never_guessed_at() {
    let texts = algorithms::files();
    let files = [
        ("class/a/one.lock", &texts["peterson"][..]),
        ("class/a/two.lock", &texts["hyman"]),
        ("class/b/one.lock", &texts["peterson"]),
        ("class/b/Main.java", "class Main { public static void main(String[] a) {} }"),
        ("class/c/answer.pdf", "%PDF-1.4"),
    ];
    assert_eq!(
        grade(&check("mutual-exclusion", ""), &files).1,
        [",2,needs-review,", "2,2,graded,2", ",2,needs-review,"]
    );
}

#[test]
fn a_source_that_was_saved_as_text_is_named_for_review() {
    let rubric = format!("file = 'Filter.java'\n{}", check("mutual-exclusion", ""));
    let (ran, rows) = grade(&rubric, &[("class/a/Filter.java.txt", "class A {}"), ("class/b/notes.txt", "sorry")]);
    assert_eq!(rows, [",2,needs-review,", ",2,missing,"]);
    assert!(ran.stdout.contains("`Filter.java.txt`"), "{ran:?}");
}

#[test]
fn endless_work_in_one_submission_affects_no_other() {
    let constructor = "long a; { while (a >= 0) a++; } void lock() {} void unlock() { a = 0; }";
    let steps = "int x; void lock() { int s = 0; for (int k = 0; k < 90000; k++) s = (s + x) % 7; x = any(0..900) + s; } void unlock() {}"
        .replace("(s + x)", "(s + y)")
        .replace("int s = 0;", "int s = 0, y = x;");
    let files =
        [("class/a.lock", constructor), ("class/b.lock", &steps), ("class/c.lock", &algorithms::files()["peterson"])];
    let (_, rows) = grade(&check("starvation-freedom", "max_states = 5000"), &files);
    assert_eq!(rows, [",2,needs-review,", ",2,needs-review,", "2,2,graded,2"]);
}

/// One student for each of the Java cases.
fn rows_for_cases(rubric: &str, names: &[&str]) -> Vec<String> {
    let file = |(student, name)| {
        (format!("class/s{student}/{name}.java"), fs::read_to_string(format!("{CASES}/{name}.java")).unwrap())
    };
    let files: Vec<(String, String)> = names.iter().enumerate().map(file).collect();
    grade(rubric, &files.iter().map(|(path, text)| (&path[..], &text[..])).collect::<Vec<_>>()).1
}

#[test]
fn a_lock_is_graded_without_its_driver_and_a_protocol_with_it() {
    let rubric = format!("allow = 'registers'\n{}", check("mutual-exclusion", "threads = 2"));
    let rows = rows_for_cases(&rubric, &["SameId", "InlineTwoClasses", "InlineOneClass"]);
    assert_eq!(rows, ["2,2,graded,2", "2,2,graded,2", "0,2,graded,0"]);
    assert_eq!(rows_for_cases(&check("mutual-exclusion", ""), &["DaemonWaits"]), [",2,needs-review,"]);
}

#[test]
fn a_program_is_graded_on_the_properties_that_it_has() {
    let checks = check("deadlock-freedom", "") + &check("race-freedom", "") + &check("mutual-exclusion", "");
    let rows =
        rows_for_cases(&format!("as = 'program'\n{checks}"), &["BufferSemaphores", "BufferSwapped", "CounterVolatile"]);
    assert_eq!(rows, ["4,6,graded,2,2,0", "2,6,graded,0,2,0", "0,6,graded,0,0,0"]);
    let smaller = format!("set = {{ SEATS = 2 }}\n{}", check("deadlock-freedom", "max_states = 5000"));
    assert_eq!(rows_for_cases(&smaller, &["PhilosophersNaive"]), ["0,2,graded,0"]);
    let marked = format!("critical = '19'\n{}", check("mutual-exclusion", ""));
    assert_eq!(rows_for_cases(&marked, &["InlineOneClass"]), ["0,2,graded,0"]);
}

#[test]
fn starting_parking_and_joining_threads_is_always_allowed() {
    let main = "Thread t = new Thread(() -> { synchronized (pen) { ink++; } }); t.start(); synchronized (pen) { ink++; }
        Thread u = new Thread(() -> { synchronized (pen) { ink++; } }); u.start(); t.join(); u.join(); assert ink == 3;";
    let source = program("static Object pen = new Object(); static int ink;", main);
    let rubric = format!("allow = 'synchronized'\n{}", check("race-freedom", ""));
    let (ran, rows) = grade(&rubric, &[("class/a/Main.java", &source)]);
    assert_eq!(rows, ["2,2,graded,2"], "{ran:?}");
    let parks = format!("allow = 'read-modify-write'\n{}", check("mutual-exclusion", ""));
    assert_eq!(rows_for_cases(&parks, &["ForgottenUnpark"]), ["2,2,graded,2"]);
}

#[test]
fn a_program_of_several_files_is_graded_from_its_main() {
    let main =
        program("", "Box box = new Box(); new Thread(new Filler(box)).start(); new Thread(new Filler(box)).start();");
    let files = [
        ("class/a/Main.java", &main[..]),
        ("class/a/Box.java", "class Box { int n; synchronized void add() { n++; } }"),
        (
            "class/a/Filler.java",
            "class Filler implements Runnable { Box b; Filler(Box b) { this.b = b; } public void run() { b.add(); } }",
        ),
    ];
    for kind in ["", "as = 'program'\n"] {
        let (ran, rows) = grade(&format!("{kind}{}", check("race-freedom", "")), &files);
        assert_eq!(rows, ["2,2,graded,2"], "{ran:?}");
    }
}

#[test]
fn a_program_gets_the_input_and_the_arguments_that_the_rubric_gives() {
    let main = "import java.util.Scanner; public class Main { static int sum;
        public static void main(String[] args) throws Exception {
            int count = new Scanner(System.in).nextInt() + Integer.parseInt(args[0]);
            for (int k = 0; k < count; k++) new Thread(() -> { sum++; }).start(); } }";
    let checks =
        check("race-freedom", "") + &check("race-freedom", "input = '2'") + &check("race-freedom", "arguments = ['1']");
    let (ran, rows) =
        grade(&format!("as = 'program'\ninput = '1'\narguments = '0'\n{checks}"), &[("class/a/Main.java", main)]);
    assert_eq!(rows, ["2,6,graded,2,0,0"], "{ran:?}");
}

#[test]
fn pseudo_code_is_found_beside_a_report_and_an_invariant_is_checked() {
    let listing = fs::read_to_string(format!("{CASES}/../notation/numbered-lines.txt")).unwrap();
    let files = [("class/a/answer.txt", &listing[..]), ("class/a/report.txt", "I think that it works.")];
    assert_eq!(grade(&check("mutual-exclusion", ""), &files).1, ["2,2,graded,2"]);
    let blocks = |room| {
        format!(
            "semaphore room = {room}; int items; thread [2] {{ wait(room); atomic {{ items++; }} atomic {{ items--; }} signal(room); }}"
        )
    };
    let files = [("class/a.lock", &blocks(1)[..]), ("class/b.lock", &blocks(2))];
    assert_eq!(grade(&check("no-faults", "invariant = 'items <= 1'"), &files).1, ["2,2,graded,2", "0,2,graded,0"]);
}

#[test]
fn a_missing_part_scores_0_only_if_the_rubric_says_so() {
    let part =
        |name| format!("[[part]]\nfile = '{name}.lock'\n[[part.check]]\nproperty = 'mutual-exclusion'\npoints = 2\n");
    let lock = &algorithms::files()["peterson"][..];
    let files = [
        ("class/a/p.lock", lock),
        ("class/b/notes.txt", "sorry"),
        ("class/c/p.lock", lock),
        ("class/c/other.lock", lock),
    ];
    let rubric = part("p") + &part("q");
    assert_eq!(grade(&rubric, &files).1, [",4,needs-review,2,", ",4,missing,,", ",4,needs-review,2,"]);
    // A file of another name may be the part.
    assert_eq!(
        grade(&format!("missing = 'zero'\n{rubric}"), &files).1,
        ["2,4,graded,2,0", "0,4,missing,0,0", ",4,needs-review,2,"]
    );
}

#[test]
fn a_helper_of_one_part_is_not_taken_for_another_that_is_missing() {
    let part = |name| format!("[[part]]\nfile = '{name}.java'\n[[part.check]]\nproperty = 'no-faults'\npoints = 2\n");
    let files = [("class/a/Mine.java", USES_FLAG), ("class/a/Flag.java", FLAG)];
    assert_eq!(grade(&format!("missing = 'zero'\n{}{}", part("Mine"), part("Other")), &files).1, ["2,4,graded,2,0"]);
}

#[test]
fn a_schedule_is_replayed() {
    let rubric = "[[part]]\nbreaks = 'given.lock'\n[[part.check]]\nproperty = 'deadlock-freedom'\npoints = 1.5";
    let schedules = ["0, 1, cycle, 0, 1", "0 1 (1 0)", "0, 1, cycle, 0", "0, 2", "first both raise their flags"];
    let paths: Vec<String> = (0..schedules.len()).map(|student| format!("class/s{student}/answer.txt")).collect();
    let lock = algorithms::files().remove("lock-one").unwrap();
    let files: Vec<_> = paths.iter().map(String::as_str).zip(schedules).chain([("given.lock", &lock[..])]).collect();
    let (works, fails) = ("1.5,1.5,graded,1.5", "0,1.5,graded,0");
    assert_eq!(grade(rubric, &files).1, [works, works, fails, fails, ",1.5,needs-review,"]);
}

#[test]
fn a_mistake_is_reported_with_its_line_before_any_grading() {
    let mistakes = [
        (check("mutual-exlusion", ""), ":2:", "did you mean `mutual-exclusion`"),
        (check("no-faults", "thread = 3"), ":4:", "unknown field `thread`"),
        (check("no-faults", "memroy = 'sc'"), ":4:", "did you mean `memory`"),
        (check("no-faults", "threads = 'two'"), ":4:", "expected a whole number"),
        (check("no-faults", "").replace('2', "'2'"), ":3:", "expected a number"),
        (check("no-faults", "points = 1"), ":4:", "its own `[[check]]`"),
        (check("no-faults", "").replace("[[check]]", "[check]"), ":1:", "double brackets"),
        (check("no-faults", "threads = 99"), ":4:", "from 1 to 15"),
        (check("no-faults", "memory = 'arm'"), ":4:", "sc, tso, pso"),
        (check("no-faults", "requires = 'other'"), ":4:", "no check called `other`"),
        (check("no-faults", "name = 'a'\nrequires = 'a'"), ":5:", "require one another"),
        (check("no-faults", "max_overtaking = 1"), ":4:", "first-come-first-served"),
        (check("no-faults", "").replace('2', "-1"), ":3:", "points"),
        (format!("supplied = 'Gone.java'\n{}", check("no-faults", "")), ":1:", "cannot read"),
        (format!("as = 'monitor'\n{}", check("no-faults", "")), ":1:", "lock, protocol, program"),
        (format!("critical = '9-3'\n{}", check("no-faults", "")), ":1:", "a range"),
        (format!("missing = 'none'\n{}", check("no-faults", "")), ":1:", "review, zero"),
        (format!("[penalties]\nno-volatil = 1\n{}", check("no-faults", "")), ":2:", "did you mean `no-volatile`"),
        (format!("late_penalty = 3\n{}", check("no-faults", "")), ":1:", "from 0 to 2"),
        (format!("late_penalty = 'half'\n{}", check("no-faults", "")), ":1:", "10%"),
        (format!("due = 2026-03-01\n{}", check("no-faults", "")), ":1:", "a time zone"),
        (format!("notation = true\ncompiles = true\n{}", check("no-faults", "")), ":1:", "no compiler"),
        (
            "[[part]]\nlate_penalty = 1\n[[part.check]]\nproperty = 'no-faults'\npoints = 1".to_owned(),
            ":2:",
            "whole submission",
        ),
        ("title = 'open".to_owned(), ":1:", "error"),
        ("title = 'empty'".to_owned(), ":1:", "no checks"),
    ];
    for (rubric, line, words) in mistakes {
        let (ran, rows) = grade(&rubric, &[("class/a.lock", "")]);
        let is_told = ran.stderr.contains(&format!("rubric.toml{line}")) && ran.stderr.contains(words);
        assert!(ran.status == 2 && is_told && rows.is_empty(), "{rubric}: {ran:?}");
    }
}

#[test]
fn the_starter_rubric_grades_and_is_never_written_over_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let init = || Ran::of(doorway(&["grade", "init"]).current_dir(&folder)).status;
    assert_eq!([init(), init()], [0, 2]);
    let starter = fs::read_to_string(folder.path().join("rubric.toml")).unwrap();
    assert_eq!(rows_for(&starter, &["filter", "burns"]), ["10,10,graded,5,3,2", "8,10,graded,5,3,0"]);
}
