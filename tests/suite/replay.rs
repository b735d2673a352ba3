//! `doorway replay` and `doorway step`.

use std::process::Command;

use serde_json::Value;

use crate::program_traces::{CASES, STARVES, WAKES_EARLY, among_cases, assert_says, program};
use crate::{Ran, algorithms, doorway, run};

/// Runs a command that a report printed, as a shell would.
fn in_shell(command: &str, folder: &std::path::Path) -> Ran {
    let command = command.replacen("replay", "replay --format json", 1);
    let script = format!("doorway() {{ \"$0\" \"$@\"; }}; {command}");
    Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_doorway")]).current_dir(folder).output().unwrap().into()
}

/// Replays each counterexample by its command and from the saved report, and gives how many there were.
fn assert_all_replay(arguments: &[&str], folder: &std::path::Path) -> usize {
    let checked = Ran::of(doorway(&["check", "--format", "json"]).args(arguments).current_dir(folder));
    let report = checked.json();
    let violated = report["properties"].as_object().unwrap().iter().filter(|(_, found)| found["verdict"] == "violated");
    let replays = violated.inspect(|(name, found)| {
        let mut saved = doorway(&["replay", arguments[0], "--trace", "-", "-p", name, "--format", "json"]);
        let from_saved = Ran::of(saved.current_dir(folder).write_stdin(checked.stdout.clone()));
        for ran in [in_shell(report["replay"][name].as_str().unwrap(), folder), from_saved] {
            let again: &Value = &ran.json()["properties"][name];
            assert_eq!((ran.status, &again["kind"]), (1, &found["kind"]), "{arguments:?} {name}");
            assert_eq!(again["trace"], found["trace"], "{arguments:?} {name}");
        }
    });
    replays.count()
}

#[test]
fn every_built_in_counterexample_replays_to_the_same_violation() {
    let mut replayed = 0;
    for (name, text) in algorithms::files() {
        for line in algorithms::expectations(&text, "Expect") {
            let arguments = [&name[..]].into_iter().chain(line.split(' ').filter(|word| !word.contains('=')));
            replayed += assert_all_replay(&arguments.collect::<Vec<_>>(), ".".as_ref());
        }
    }
    assert!(replayed > 60, "{replayed}");
}

#[test]
fn the_command_keeps_choices_ids_growing_labels_and_odd_file_names() {
    let folder = tempfile::tempdir().unwrap();
    let chooses = "int[] a = { any(0, 1), any(0..2) }; int b;
        void lock(int i) { b = any(3..5); assert !(i == 2 && b == 5 && a[0] + a[1] == 3); } void unlock(int i) {}";
    std::fs::write(folder.path().join("it's $(odd).lock"), chooses).unwrap();
    assert!(assert_all_replay(&["it's $(odd).lock", "--first-id", "1"], folder.path()) >= 2);
    let reversed = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/as-written/BakeryReversed.java");
    assert_eq!(assert_all_replay(&[reversed, "-n", "2"], folder.path()), 3);
    assert!(assert_all_replay(&["dekker", "--registers", "safe"], folder.path()) >= 2);
}

#[test]
fn the_counterexamples_of_whole_programs_replay() {
    let names = std::fs::read_dir(CASES).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = names.filter(|name| name.ends_with(".java"));
    let replays = |name: String| {
        let arguments = [&name[..], "--max-states", "5000"];
        let is_checked = among_cases(&format!("check {name} --max-states 1"), "").status != 2;
        if is_checked { assert_all_replay(&arguments, CASES.as_ref()) } else { 0 }
    };
    assert!(names.map(replays).sum::<usize>() > 50);
}

#[test]
fn the_command_and_the_report_keep_how_the_program_was_read() {
    let readings: [&[&str]; 7] = [
        &["ForgotStatic.java", "--as", "protocol"],
        &["LostSignal.java", "--fair-locks"],
        &["ImportedSwitch.java", "--driver", "none"],
        &["InlineOneClass.java", "--critical", "19", "-p", "race-freedom,mutual-exclusion"],
        &["PhilosophersNaive.java", "--set", "SEATS=2", "-p", "deadlock-freedom"],
        &["CounterVolatile.java", "--as", "program"],
        &["LeafNames.java", "-p", "first-come-first-served", "--max-states", "40000"],
    ];
    for arguments in readings {
        assert!(assert_all_replay(arguments, CASES.as_ref()) > 0, "{arguments:?}");
    }
    let folder = tempfile::tempdir().unwrap();
    let asks = r#"Scanner in = new Scanner(System.in); int a = in.nextInt(), b = in.nextInt(), c = Integer.parseInt(args[1]);
        new Thread(() -> { x = a + b + c; }, "w1").start(); new Thread(() -> { assert x != 10; }, "0").start();"#;
    for (name, [fields, body]) in
        [("Asks", ["static volatile int x;", asks]), ("Wakes", WAKES_EARLY), ("Starves", STARVES)]
    {
        std::fs::write(folder.path().join(format!("{name}.java")), program(fields, body)).unwrap();
    }
    assert_eq!(assert_all_replay(&["Asks.java", "--input=-4\n5\n", "--", "it's", "9"], folder.path()), 1);
    assert_eq!(assert_all_replay(&["Wakes.java"], folder.path()), 1);
    assert_eq!(assert_all_replay(&["Starves.java"], folder.path()), 1);
}

#[test]
fn a_deadlock_beside_a_busy_thread_replays() {
    let body = "new Thread(() -> { synchronized (a) { synchronized (b) { ink++; } } }).start();
        new Thread(() -> { synchronized (b) { synchronized (a) { ink++; } } }).start();
        new Thread(() -> { while (true) { x = (x + 1) % 1100; } }).start();";
    let fields = "static Object a = new Object(), b = new Object(); static int ink; static volatile int x;";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Main.java"), program(fields, body)).unwrap();
    assert_eq!(assert_all_replay(&["Main.java", "-p", "deadlock-freedom"], folder.path()), 1);
}

#[test]
fn a_saved_report_brings_the_property_that_was_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Main.java");
    std::fs::write(&path, program(STARVES[0], STARVES[1])).unwrap();
    let path = path.to_str().unwrap();
    for (named, status) in [(&["-p", "starvation-freedom"][..], 1), (&[], 0)] {
        let saved = run(&[&["check", path, "--format", "json"], named].concat()).stdout;
        assert_eq!(Ran::of(doorway(&["replay", path, "--trace", "-"]).write_stdin(saved)).status, status);
    }
}

#[test]
fn schedules_in_which_fair_locks_took_tickets_still_replay() {
    let mixed = "ReentrantLock g = new ReentrantLock(true), u = new ReentrantLock();
        Semaphore s = new Semaphore(2, true), t = new Semaphore(2); volatile boolean held;
        void lock() {
            s.acquire(); t.acquire();
            while (true) { g.lock(); u.lock(); boolean was = held; u.unlock(); g.unlock(); if (!was) break; }
            g.lock(); held = true; g.unlock();
        }
        void unlock() { g.lock(); held = false; g.unlock(); t.release(); s.release(); }";
    let crossed = "ReentrantLock[] g = { new ReentrantLock(true), new ReentrantLock(true) };
        void lock(int i) { g[i].lock(); g[1 - i].lock(); }
        void unlock(int i) { g[0].unlock(); g[1].unlock(); }";
    for (members, schedule, expected) in [
        (mixed, "1x13,0x19,1x6", "No mutual exclusion"),
        (mixed, "0x19,1x10,cycle,1x11,0x54,1x5", "Starvation"),
        (crossed, "1,1,1,1,0x6,1,1,cycle,1,0", "Deadlock"),
    ] {
        let text = format!("class Fair {{ {members} }}");
        assert_says(&Ran::of(doorway(&["replay", "-", "--schedule", schedule]).write_stdin(text)), &[expected]);
    }
}

#[test]
fn schedules_from_before_drivers_and_blocking_still_replay() {
    let woken = among_cases("replay IfForWhile.java --schedule 0,0,0,0,1x6", "");
    assert_says(&woken, &["No mutual exclusion", "wakes spuriously", "woke whenever it stepped"]);
    assert_eq!(among_cases("replay IfForWhile.java --schedule 0,0,0,0,1,1,1,1:0,1,1", "").status, 0);
    let ticket = r#"{ "steps": [{ "thread": 0, "op": "update", "register": "guard.nextTicket" },
        { "thread": 0, "op": "read", "register": "guard.serving" }, { "thread": 0, "register": "guard.owner" }] }"#;
    assert_eq!(among_cases("replay FairGate.java --trace - --format json", ticket).json()["trace"]["schedule"], "0");
    let saved = r#"{ "threads": 2, "properties": { "no-faults": { "trace": { "steps": [{ "thread": 1 }] } } } }"#;
    assert_says(&among_cases("replay SameId.java --trace -", saved), &["SameId.java · lock · 2 threads"]);
}

#[test]
fn a_schedule_is_judged_wherever_it_goes_wrong() {
    let replay = |schedule| run(&["replay", "check-then-set", "--schedule", schedule]);
    assert_eq!(replay("0,0,1").status, 0);
    let ran = replay("0 1 0 1 0");
    assert!(
        ran.status == 1 && ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ").contains("after step 4"),
        "{ran:?}"
    );
}

#[test]
fn a_schedule_that_does_not_fit_says_where_and_why() {
    let misfits = [
        ("peterson", "0,1,2", "step 3 of the schedule does not fit: there is no thread 2"),
        ("peterson", "0,f0", "step 2 of the schedule does not fit: thread 0 has no write"),
        ("peterson", "0,cycle,1", "from step 2 on are no cycle"),
        ("peterson", "victim=7,0", "`victim` cannot start as 7"),
        ("peterson", "0,one", "--schedule:1:3"),
        ("peterson", "{\"steps\": 3}", "not a trace"),
        ("racy-counter", "A,A,A", "thread A has finished"),
    ];
    for (source, schedule, words) in misfits {
        let ran = run(&["replay", source, "--schedule", schedule]);
        assert!(ran.status == 2 && ran.stderr.contains(words), "{ran:?}");
    }
}

fn stepped(source: &str, keys: &str) -> Ran {
    Ran::of(doorway(&["step", source]).write_stdin(keys))
}

#[test]
fn stepping_from_a_pipe_can_undo_and_restart_and_prints_the_schedule() {
    let ran = stepped("check-then-set", "111r\n0 0 undo 1\n01q1");
    assert!(ran.status == 1 && ran.stdout.ends_with("doorway replay check-then-set --schedule 0,1,0,1\n"), "{ran:?}");
    assert!(stepped("alternation", "a 1").stdout.ends_with("--schedule turn=1,1\n"));
    assert!(stepped("lock-one", "0101").stdout.ends_with("--schedule 0,1,cycle,0,1\n"));
}

#[test]
fn hints_lead_to_a_violation_where_there_is_one() {
    for source in ["hyman", "polite", "test-and-set", "racy-counter"] {
        assert_eq!(stepped(source, &format!("1 {}", "follow ".repeat(30))).status, 1, "{source}");
    }
    assert!(stepped("mcs", "0 1 h").stdout.starts_with("No violation can be reached"));
}

#[test]
fn hints_lead_to_races_deadlocks_and_wake_ups_in_programs() {
    let follow = "follow ".repeat(30);
    assert_says(&among_cases("step CounterVolatile.java", &follow), &["Lost update"]);
    assert_says(&among_cases("step Heartbeat.java", &format!("h {follow}")), &["(\"Thread-0\")", "Deadlock"]);
    assert_says(&among_cases("step TakingTurns.java", &follow), &["Deadlock"]);
    assert_says(&among_cases("step DaemonWaits.java", "h"), &["No violation can be reached"]);
    assert_says(&among_cases("step IfForWhile.java", "0000111 w1 111"), &["No mutual exclusion", "1,1,1,w1,1,1,1"]);
    let refused = among_cases("step Heartbeat.java -p mutual-exclusion", "");
    assert!(refused.status == 2 && refused.stderr.contains("`mutual-exclusion` is for locks"), "{refused:?}");
}

#[test]
fn a_report_can_be_a_page() {
    let page = run(&["check", "hyman", "--format", "html"]);
    assert!(page.status == 1 && page.stdout.to_lowercase().starts_with("<!doctype html>"));
    assert!(page.stdout.contains("doorway replay hyman --schedule"));
}
