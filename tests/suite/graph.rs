//! `doorway graph`.

use crate::program_traces::{among_cases, assert_says};
use crate::{Ran, doorway, run};

fn boxes(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| line.contains("fillcolor")).collect()
}

#[test]
fn there_is_a_box_for_each_state_that_check_counts() {
    let cases: [&[&str]; 8] = [
        &["lock-one"],
        &["peterson"],
        &["mcs"],
        &["bakery"],
        &["lamport-bakery"],
        &["ticket"],
        &["peterson", "--memory", "tso"],
        &["lock-two", "--registers", "safe"],
    ];
    for case in cases {
        let states = run(&[&["check", "-n", "2", "--format", "json"], case].concat()).json()["states"].clone();
        let dot = run(&[&["graph", "-n", "2", "--max-states", "20000"], case].concat());
        assert_eq!(boxes(&dot.stdout).len(), states, "{case:?}: {}", dot.stderr);
    }
}

#[test]
fn a_step_that_needs_other_gaps_between_labels_is_marked() {
    let dot = run(&["graph", "bakery", "-n", "2", "--max-states", "1000"]).stdout;
    assert!(dot.contains("how far numbers have grown") && dot.contains("A step marked [G]"));
    // With the labels that a box shows, each of the two threads has just one step.
    let count = |text: &str| dot.lines().skip(2).map(|line| line.matches(text).count()).sum::<usize>();
    assert!(count("[G]") > 0);
    assert_eq!(count(" -> ") + count("↻") - count("[G]"), 2 * boxes(&dot).len());
    assert!(!run(&["graph", "peterson"]).stdout.contains("[G]"));
}

#[test]
fn only_what_is_wrong_is_marked() {
    let overlap = run(&["graph", "check-then-set", "-n", "2"]).stdout;
    assert!(overlap.contains("EXCLUSION VIOLATED"));
    for state in boxes(&overlap) {
        assert_eq!(state.contains("EXCLUSION VIOLATED"), state.matches("CRITICAL").count() == 2, "{state}");
    }
    let deadlock = run(&["graph", "lock-one"]).stdout;
    let stuck: Vec<_> = boxes(&deadlock).into_iter().filter(|state| state.contains("[D]")).collect();
    assert!(stuck.len() == 1 && stuck[0].contains("flag = [true, true]"), "{deadlock}");
    let correct = run(&["graph", "peterson"]).stdout;
    assert!(["[D]", "[S]", "✗"].iter().all(|mark| !correct.contains(mark)));
    // `victim` may start as either thread.
    assert_eq!(boxes(&correct).iter().filter(|state| state.contains("START")).count(), 2);
}

#[test]
fn protocols_programs_and_monitors_are_drawn() {
    for name in ["TakingTurns", "Heartbeat", "CounterVolatile", "GoodMonitor", "SameId", "BufferSemaphores"] {
        let states = among_cases(&format!("check {name}.java --format json"), "").json()["states"].clone();
        let dot = among_cases(&format!("graph {name}.java --max-states 2000"), "");
        assert_eq!(boxes(&dot.stdout).len(), states, "{name}: {}", dot.stderr);
    }
    let phrases = ["Checked as a program", "Thread-0: locks pen", "waits for paper, which Thread-1 holds [D]"];
    assert_says(&among_cases("graph Heartbeat.java", ""), &phrases);
    assert_says(&among_cases("graph CounterVolatile.java", ""), &["✗ RACE"]);
}

#[test]
fn a_large_graph_is_refused_with_its_size_and_a_way_round() {
    let states = run(&["check", "filter", "-n", "3", "--format", "json"]).json()["states"].clone();
    let ran = run(&["graph", "filter", "-n", "3"]);
    assert_eq!((ran.status, ran.stdout.as_str()), (2, ""));
    assert!(ran.stderr.contains("-n 2") && ran.stderr.contains(&states.to_string()), "{ran:?}");
}

#[test]
fn the_format_follows_the_name_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("a.svg", "<svg"), ("a.gv", "digraph")] {
        let path = folder.path().join(name);
        assert_eq!(run(&["graph", "lock-one", "-o", path.to_str().unwrap()]).status, 0);
        assert!(std::fs::read_to_string(path).unwrap().starts_with(start));
    }
}

#[test]
fn the_users_text_stays_text_and_a_fault_is_marked() {
    let source = r#"String s = "<b>&\\N"; int[] a = new int[1];
        void lock(int i) { if (s != null) { s = null; a[i] = 1; } while (a[0] == 1) {} }
        void unlock(int i) { a[0] = 0; }"#;
    let drawn = |format| Ran::of(doorway(&["graph", "-", "-n", "2", "--format", format]).write_stdin(source));
    let (svg, dot) = (drawn("svg"), drawn("dot"));
    assert!(svg.stdout.contains("&lt;b&gt;&amp;") && !svg.stdout.contains("<b>"), "{svg:?}");
    assert!(dot.stdout.contains(r#"\"<b>&amp;\\N\""#) && dot.stdout.contains("✗ FAULT"), "{dot:?}");
}
