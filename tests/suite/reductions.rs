//! Large spaces, as the command line searches them.

use serde_json::{Value, json};

use crate::{report, run};

fn check(arguments: &[&str]) -> Value {
    run(&[&["check", "--format", "json"], arguments].concat()).json()
}

fn verdicts(report: &Value) -> Vec<&str> {
    report["properties"].as_object().unwrap().values().map(|it| it["verdict"].as_str().unwrap()).collect()
}

#[test]
fn a_small_space_is_searched_state_by_state_and_a_large_one_by_groups() {
    let small = check(&["filter", "-n", "4", "-p", "mutual-exclusion"]);
    assert_eq!(small, check(&["filter", "-n", "4", "-p", "mutual-exclusion", "--reduction", "none"]));
    assert_eq!(small["reduction"], "none");
    let large = check(&["filter", "-n", "5", "-j", "1"]);
    assert_eq!(
        (&large["reduction"], verdicts(&large)),
        (&json!("groups"), vec!["holds", "holds", "holds", "holds", "violated"])
    );
    assert_eq!(large, check(&["filter", "-n", "5", "-j", "3"]));
    assert_eq!(check(&["filter", "-n", "5", "--reduction", "none", "--max-states", "400000"])["reduction"], "none");
}

#[test]
fn like_threads_are_searched_up_to_symmetry() {
    let queue = check(&["ticket", "-n", "9"]);
    assert_eq!((&queue["reduction"], verdicts(&queue)), (&json!("symmetry"), vec!["holds"; 5]));
    let buffer = check(&[concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/programs/Buffer.java")]);
    assert_eq!(
        (&buffer["reduction"], verdicts(&buffer)),
        (&json!("symmetry"), vec!["holds", "violated", "holds", "holds"])
    );
}

/// Two threads get past the last level only if nearly all compete.
#[test]
fn an_overlap_too_deep_for_the_plain_search_gets_a_trace_from_the_groups() {
    let short = run(&["show", "filter"]).stdout.replace("< n;", "< n - 1;");
    let found = &report(&short, &["-n", "6", "-p", "mutual-exclusion"])["properties"]["mutual-exclusion"];
    assert_eq!((&found["verdict"], &found["shortest"]), (&json!("violated"), &json!(false)));
    let schedule = found["trace"]["schedule"].as_str().unwrap();
    let replayed =
        crate::Ran::of(crate::doorway(&["replay", "-", "-n", "6", "--schedule", schedule]).write_stdin(short));
    assert!(replayed.status == 1 && replayed.stdout.contains("critical section together"), "{replayed:?}");
}
