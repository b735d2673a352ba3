//! What counterexamples look like. `INSTA_UPDATE=always cargo test traces` renews the snapshots.

use unicode_width::UnicodeWidthStr;

use crate::{Ran, algorithms, doorway};

/// The text report of `check`, with `input` on standard input.
fn report(arguments: &str, input: &str, columns: usize) -> String {
    let mut command = doorway(&["check"]);
    command.args(arguments.split(' ')).env("COLUMNS", columns.to_string()).write_stdin(input);
    Ran::of(&mut command).untimed().to_owned()
}

/// Holds a report to the snapshot that is named after the running test.
fn assert_looks_the_same(arguments: &str, input: &str, columns: usize) {
    let thread = std::thread::current();
    let name = thread.name().and_then(|name| name.rsplit("::").next()).unwrap();
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, report(arguments, input, columns));
    });
}

#[test]
fn an_overlap_has_a_lane_a_thread_and_the_registers_beside() {
    assert_looks_the_same("peterson-swapped", "", 140);
}

#[test]
fn a_narrow_terminal_gets_one_lane() {
    assert_looks_the_same("peterson-swapped", "", 56);
}

#[test]
fn a_deadlock_says_who_waits_where_for_what() {
    assert_looks_the_same("opposite-order", "", 80);
}

#[test]
fn a_thread_that_rests_is_explained() {
    assert_looks_the_same("alternation", "", 80);
}

#[test]
fn a_livelock_shows_its_cycle_once() {
    assert_looks_the_same("polite", "", 80);
}

#[test]
fn starvation_shows_the_other_thread_getting_in() {
    assert_looks_the_same("test-and-set", "", 80);
}

#[test]
fn a_lost_update_ends_in_the_failed_assertion() {
    assert_looks_the_same("racy-counter", "", 80);
}

#[test]
fn what_follows_from_a_fault_points_to_it() {
    let source =
        "int[] slot = new int[2];\nvoid lock(int i) {\n  slot[i] = 1;\n  slot[i + 1] = 1;\n}\nvoid unlock(int i) {}\n";
    assert_looks_the_same("- -p deadlock-freedom", source, 80);
}

#[test]
fn a_loop_without_an_access_is_a_halt() {
    let source = "boolean busy;\nvoid lock(int i) {\n  boolean seen = busy;\n  while (seen) {}\n  busy = true;\n}\n\
                  void unlock(int i) { busy = false; }\n";
    assert_looks_the_same("- -p deadlock-freedom", source, 80);
}

#[test]
fn no_report_is_wider_than_its_terminal() {
    let wide = "boolean[] 非常に長い名前の旗の配列です = new boolean[n];\n\
                void lock(int i) { while (非常に長い名前の旗の配列です[(i + 1) % n]) {} 非常に長い名前の旗の配列です[i] = true; }\n\
                void unlock(int i) { 非常に長い名前の旗の配列です[i] = false; }\n";
    let built_in = algorithms::files().into_keys().map(|name| (name, ""));
    for (arguments, input) in built_in.chain([("- -n 6 --capacity 5".to_owned(), wide)]) {
        for columns in [40, 80] {
            let report = report(&arguments, input, columns);
            assert!(
                report.lines().all(|line| line.width() <= columns || line.contains("doorway replay")),
                "at {columns} columns:\n{report}"
            );
        }
    }
}

#[test]
fn overtaking_marks_the_end_of_the_doorway() {
    assert_looks_the_same("filter -p first-come-first-served", "", 140);
}

#[test]
fn an_overflow_is_pointed_out() {
    assert_looks_the_same("lamport-bakery -n 2 --int-bits 3 -p mutual-exclusion", "", 140);
}

#[test]
fn a_store_buffer_failure_says_which_read_overtook_which_write() {
    assert_looks_the_same("peterson --memory tso -p mutual-exclusion", "", 100);
}

#[test]
fn a_write_that_passes_another_is_pointed_out() {
    assert_looks_the_same("message-passing --memory pso -p no-faults", "", 100);
}
