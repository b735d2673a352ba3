//! The command line: sources, options, exit statuses, and where output goes.

use std::fs;
use std::process::{Command, Stdio};

use doorway::{Options, Source, check};
use serde_json::json;

use crate::{Ran, doorway, run};

const NO_LOCK: &str = "int x;\nvoid lock(int i) { x = i; }\nvoid unlock(int i) { x = 0; }\n";

fn run_on(input: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["check", "-"]).args(arguments).write_stdin(input))
}

fn assert_refused(ran: &Ran, message: &str) {
    assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(message), "no `{message}` in {ran:#?}");
}

/// For the tests that hold the process's pipes themselves.
fn process(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_doorway"));
    command.args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn the_exit_status_sums_up_the_verdicts() {
    assert_eq!(run(&["check", "peterson"]).status, 0);
    assert_eq!(run(&["check", "lock-one"]).status, 1);
    assert_eq!(run(&["check", "lock-one", "-p", "mutual-exclusion"]).status, 0);
    assert_eq!(run(&["check", "filter", "-n", "4", "--max-states", "100"]).status, 3);
}

#[test]
fn an_unknown_verdict_names_its_budget_and_the_way_out() {
    let arguments = ["check", "filter", "-n", "4", "--max-states", "123"];
    let report = run(&[&arguments[..], &["--format", "json"]].concat()).json();
    let finding = &report["properties"]["mutual-exclusion"];
    assert_eq!(finding["verdict"], "unknown");
    assert!(finding["budget"].as_str().unwrap().contains("123"), "{finding}");
    assert!(run(&arguments).stdout.contains("--max-states"));
}

#[test]
fn json_has_a_trace_even_for_what_follows_from_another() {
    let report = run(&["check", "lock-one", "--format", "json"]).json();
    for (key, value) in [("schema", json!(1)), ("threads", json!(2)), ("memory", json!("sc")), ("notes", json!([]))] {
        assert_eq!(report[key], value);
    }
    let starvation = &report["properties"]["starvation-freedom"];
    assert_eq!(starvation["follows_from"], "deadlock-freedom");
    assert_eq!(starvation["trace"]["initial"], json!({ "flag[0]": false, "flag[1]": false }));
    assert_eq!(starvation["trace"]["cycle_start"], 2);
}

#[test]
fn json_places_a_fault() {
    let report = run_on("int x;\nthread { x = 1;\n assert x == 2; }", &["--format", "json"]).json();
    let fault = &report["properties"]["no-faults"];
    assert_eq!((&fault["line"], &fault["message"]), (&json!(3), &json!("an assertion fails")));
}

#[test]
fn capacity_is_how_many_may_be_in_together() {
    let status = |capacity| run_on(NO_LOCK, &["-n", "3", "--capacity", capacity]).status;
    assert_eq!((status("2"), status("3")), (1, 0));
}

#[test]
fn methods_and_ids_can_be_named() {
    let source = "int x;\nvoid knock(int id) { x = id; assert id > 0; }\nvoid wave(int id) { x = 0; }\n";
    let faults = |first| {
        let ran = run_on(source, &["--lock", "knock", "--unlock", "wave", "--first-id", first, "--format", "json"]);
        ran.json()["properties"]["no-faults"]["verdict"].clone()
    };
    assert_eq!((faults("0"), faults("1")), (json!("violated"), json!("holds")));
}

#[test]
fn the_library_and_the_command_give_the_same_report() {
    let report = check(&Source::built_in("hyman").unwrap(), &Options::default()).unwrap();
    assert_eq!(report.to_json(), run(&["check", "hyman", "--format", "json"]).stdout);
    assert_eq!(report.to_text(), run(&["check", "hyman"]).untimed());
}

#[test]
fn a_file_hides_a_built_in_algorithm_but_a_folder_does_not() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("peterson"), NO_LOCK).unwrap();
    fs::create_dir(folder.path().join("dekker")).unwrap();
    let status = |name| Ran::of(doorway(&["check", name]).current_dir(&folder)).status;
    assert_eq!((status("peterson"), status("dekker")), (1, 0));
}

#[test]
fn a_near_name_is_suggested() {
    assert_refused(&run(&["check", "petersen"]), "did you mean `peterson`?");
    assert_refused(&run(&["show", "deker"]), "did you mean `dekker`?");
    assert_refused(&run(&["check", "filter.lock"]), "is called `filter`");
    assert_refused(&run(&["check", "algorithms/hymen.lock"]), "hyman.lock`?");
    assert_refused(&run(&["check", "nothing-like-it"]), "doorway list");
    assert_eq!(run(&["show", "LockOne"]), run(&["show", "lock-one"]));
}

#[test]
fn bad_values_are_refused_by_name() {
    let bad = [
        ["-n", "0"],
        ["-n", "99"],
        ["-j", "0"],
        ["--capacity", "0"],
        ["--max-memory", "512"],
        ["--timeout", "nan"],
        ["--max-states", "many"],
        ["-p", "safety"],
        ["--format", "xml"],
    ];
    for [option, value] in bad {
        assert_refused(&run(&["check", "peterson", option, value]), &format!("invalid value '{value}'"));
    }
    assert_refused(&run(&["check", "algorithms"]), "is a folder");
}

#[test]
fn an_error_gives_its_place_and_marks_the_line() {
    let source = NO_LOCK.replace("x = i", "x = nobody");
    let ran = run_on(&source, &[]);
    assert_refused(&ran, "<stdin>:2:24");
    assert_refused(&ran, "x = nobody; }\n  |                        ^^^^^^\n");
    let error = check(&Source::from_text("mine.lock", &source), &Options::default()).unwrap_err();
    assert!(error.to_string().starts_with("mine.lock:2:24: "), "{error}");
}

#[test]
fn an_error_in_a_very_long_line_stays_short() {
    let padding = format!("/* {} */", "é".repeat(20_000));
    let ran = run_on(&NO_LOCK.replace("x = i;", &format!("{padding} x = nobody; {padding}")), &[]);
    assert_refused(&ran, "<stdin>:2:20031");
    assert!(ran.stderr.contains("x = nobody") && ran.stderr.len() < 1000, "{}", ran.stderr);
}

#[cfg(unix)]
#[test]
fn control_characters_in_a_file_or_its_name_are_never_printed() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "a\x1b[2J\u{202e}.lock");
    for (value, format) in [("i", "text"), ("i", "json"), ("nobody", "text")] {
        let source = NO_LOCK.replace("x = i", &format!("/* \x1b[2J \u{9b} \u{202e} \x07 */ x = {value}"));
        fs::write(folder.path().join(name), source).unwrap();
        // Without colour, escapes would be stripped whoever wrote them.
        let ran =
            Ran::of(doorway(&["check", name, "--format", format]).current_dir(&folder).env("CLICOLOR_FORCE", "1"));
        let printed = ran.stdout + &ran.stderr;
        assert!(printed.contains("[2J"), "{printed}");
        assert!(!printed.contains("\x1b[2J") && !printed.contains(['\u{9b}', '\u{202e}', '\x07']), "{printed:?}");
    }
}

#[test]
fn colour_is_off_in_a_pipe_and_no_color_wins() {
    let is_coloured = |variables: &[&str]| {
        let mut command = doorway(&["check", "hyman"]);
        Ran::of(command.envs(variables.iter().map(|name| (name, "1")))).stdout.contains('\x1b')
    };
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&[]) && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_report_goes_to_a_file_but_never_over_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("my lock.lock"), NO_LOCK).unwrap();
    let write_to = |output| Ran::of(doorway(&["check", "my lock.lock", "-o", output]).current_dir(&folder));

    assert_eq!(write_to("report.txt"), Ran { status: 1, stdout: String::new(), stderr: String::new() });
    assert!(read("report.txt").contains("in the critical section together"));
    assert_refused(&write_to("./my lock.lock"), "it is the source");
    assert_eq!(read("my lock.lock"), NO_LOCK);
    assert_refused(&write_to("missing/report.txt"), "its folder does not exist");
}

#[cfg(unix)]
#[test]
fn a_long_search_shows_a_violation_early_and_keeps_it_after_ctrl_c() {
    use std::io::{BufRead, BufReader};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vast.lock");
    let source =
        "int[] a = new int[n];\nvoid lock(int i) { a[i] = any(0..9); }\nvoid unlock(int i) { assert a[i] < 10; }";
    fs::write(&path, source).unwrap();
    let arguments = ["check", path.to_str().unwrap(), "-n", "12", "--format", "json", "--timeout", "60"];
    let mut child = process(&arguments).spawn().unwrap();
    let mut early = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(early.any(|line| line.unwrap().contains("in the critical section together")));

    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let ran = Ran::from(child.wait_with_output().unwrap());
    let properties = &ran.json()["properties"];
    assert_eq!((ran.status, &properties["mutual-exclusion"]["verdict"]), (1, &json!("violated")));
    assert!(properties["no-faults"]["budget"].as_str().unwrap().contains("interrupted"), "{properties}");
}

#[test]
fn completions_know_the_options_and_the_algorithms() {
    for shell in ["bash", "zsh"] {
        let script = run(&["completions", shell]).stdout;
        assert!(script.contains("--max-memory") && script.contains("szymanski"), "{shell}");
    }
}

#[test]
fn more_room_in_the_buffers_is_advised_only_when_one_filled_up() {
    let advises = |body: &str| {
        let source = format!("int x;\nthread {{ {body} }}\nthread {{ assert x >= 0; }}");
        let ran = run_on(&source, &["--memory", "tso", "-p", "no-faults"]);
        assert_eq!(ran.status, 3, "{ran:?}");
        ran.stdout.contains("`--buffer`")
    };
    assert!(advises("x = 1; x = 2; x = 3; x = 4; x = 5;"));
    assert!(!advises("while (true) { x = 3 * x + 1; fence(); }"));
}

#[test]
fn the_output_file_names_the_format_unless_one_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, more: &[&str]| {
        let ran = Ran::of(doorway(&["check", "peterson", "-o", name]).args(more).current_dir(&folder));
        assert_eq!(ran.status, 0);
        fs::read_to_string(folder.path().join(name)).unwrap()
    };
    assert!(written("a.json", &[]).starts_with('{'));
    assert!(written("a.HTML", &[]).to_lowercase().starts_with("<!doctype html"));
    assert!(written("a.txt", &[]).starts_with("peterson"));
    assert!(written("b.json", &["--format", "text"]).starts_with("peterson"));
    assert_refused(&Ran::of(doorway(&["graph", "peterson", "-o", "a.png"]).current_dir(&folder)), "dot -Tpng");
    assert!(!folder.path().join("a.png").exists());
}

#[test]
fn a_source_with_no_command_is_pointed_to_check() {
    assert_refused(&run(&["peterson"]), "`doorway check peterson`");
    assert_refused(&run(&["algorithms/filter.lock"]), "`doorway check algorithms/filter.lock`");
    assert_refused(&run(&["chekc"]), "similar subcommand");
}

#[test]
fn exclusion_by_letting_nobody_in_says_so() {
    let says_so = |lock: &str| {
        let text = format!("boolean open; void lock(int i) {{ {lock} }} void unlock(int i) {{}}");
        run_on(&text, &[]).stdout.contains("holds: no thread ever gets in")
    };
    assert_eq!(["while (!open) {}", "while (!open && i == 1) {}"].map(says_so), [true, false]);
}

#[test]
fn a_table_is_split_to_fit_a_narrow_terminal() {
    let table = Ran::of(doorway(&["list", "--verdicts"]).env("COLUMNS", "80")).stdout;
    assert!(table.lines().all(|line| line.chars().count() <= 80), "{table}");
    assert_eq!(table.lines().filter(|line| line.starts_with("peterson ")).count(), 2);
    assert!(table.contains("exclusion") && table.contains("states"));
}
