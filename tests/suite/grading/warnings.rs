//! Passes that deserve a look, their penalties, and the mistakes that a class has in common.

use std::fs;

use serde_json::Value;

use super::sheets::{Desk, RACY, RIGHT, RUBRIC};
use crate::algorithms;
use crate::program_traces::CASES;

const PETERSON: &str = "class Mine { volatile boolean[] flag = new boolean[2]; volatile int victim;
    void lock(int i) { flag[i] = true; victim = i; while (flag[1 - i] && victim == i) {} }
    void unlock(int i) { flag[i] = false; } }";

fn case(name: &str) -> String {
    fs::read_to_string(format!("{CASES}/{name}.java")).unwrap()
}

#[test]
fn a_named_warning_costs_its_points_once() {
    let desk = Desk::with(&[
        ("rubric.toml", &format!("penalties = {{ no-volatile = 1.5, driver-fault = '20%' }}\n{RUBRIC}")),
        ("in/a/Mine.java", RIGHT),
        ("in/b/Mine.java", PETERSON),
        ("in/c/Mine.java", &PETERSON.replace("volatile", "")),
        ("in/d/SameId.java", &case("SameId")),
        ("in/e/InlineTwoClasses.java", &case("InlineTwoClasses")),
    ]);
    desk.said(&[]);
    let warnings = desk.column("out/grades.csv", "warnings");
    assert_eq!(warnings[..3], ["", "volatile-array", "no-volatile"]);
    assert!(warnings[3].contains("driver-fault") && warnings[4].contains("inferred-section"), "{warnings:?}");
    assert_eq!(desk.scores()[..4], ["10", "10", "8.5", "8"]);
    assert!(desk.text("out/feedback/c.html").contains("Penalty: no-volatile"));
}

#[test]
fn a_constant_of_a_c_lock_or_of_a_protocol_is_named_when_it_is_rewritten() {
    let read = |name| fs::read_to_string(format!("{CASES}/../c/{name}")).unwrap();
    let desk = Desk::with(&[("in/a/mine.c", &read("bakery_eight_threads.c"))]);
    for settings in ["", "input = ''"] {
        desk.put("rubric.toml", RUBRIC.replace("file = \"*.java\"", settings));
        desk.said(&[]);
        assert!(desk.column("out/grades.csv", "warnings")[0].contains("rewritten-constant"), "{settings}");
    }
}

#[test]
fn submissions_that_fail_in_one_way_are_one_group_whatever_their_names() {
    let swapped = PETERSON.replace("flag[i] = true; victim = i;", "victim = i; flag[i] = true;");
    let renamed = swapped.replace("flag", "wants").replace("victim", "last").replace("; ", ";\n");
    let desk = Desk::with(&[
        ("rubric.toml", &RUBRIC.replace("file = \"*.java\"", "")),
        ("in/a/Mine.java", &swapped),
        ("in/b/Mine.java", RACY),
        ("in/c/Mine.java", &renamed),
        ("in/d/Mine.java", RIGHT),
        ("in/e/mine.lock", &algorithms::files()["lock-one"]),
        ("in/f/mine.lock", &algorithms::files()["check-then-set"]),
        ("in/g/Mine.java", &renamed.replace("wants[1 - i] && last == i", "last == i && wants[1 - i]")),
        ("in/h/mine.lock", &algorithms::files()["lock-two"]),
    ]);
    assert!(desk.said(&[]).contains("Common mistakes 3 No mutual exclusion: a thread writes the variable"));
    let names = |group: &Value| {
        group["students"].as_array().unwrap().iter().map(|it| it["student"].as_str().unwrap()).collect::<String>()
    };
    let groups: Vec<String> = desk.json("out/class.json")["mistakes"].as_array().unwrap().iter().map(names).collect();
    assert_eq!(groups, ["acg", "bf", "e", "h"]);
}
