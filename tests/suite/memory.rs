//! A check that is too large ends in `unknown`, within its limit on memory.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;

use crate::Ran;

const DOORWAY: &str = env!("CARGO_BIN_EXE_doorway");

/// The report, and the peak resident size in MB.
fn measured(arguments: &str, limit: u64) -> (Value, u64) {
    let mut report = tempfile::tempfile().unwrap();
    let mut command = Command::new(DOORWAY);
    command.args(["check", "--format=json", "-j2", &format!("--max-memory={limit}M")]).args(arguments.split(' '));
    let mut child = command.stdout(report.try_clone().unwrap()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
        peak = peak.max(kilobytes.unwrap_or(0));
        thread::sleep(Duration::from_millis(1));
    }
    std::io::Seek::rewind(&mut report).unwrap();
    (serde_json::from_reader(report).unwrap(), peak >> 10)
}

fn assert_out_of_memory(report: &Value, property: &str) {
    let finding = &report["properties"][property];
    assert!(finding["verdict"] == "unknown" && finding["budget"].as_str().unwrap().contains("memory"), "{finding}");
}

fn assert_near(peak: u64, limit: u64) {
    assert!((limit / 2..=limit * 115 / 100).contains(&peak), "{peak} MB at a limit of {limit}");
}

#[test]
fn the_search_keeps_to_the_limit() {
    for lock in ["filter -n6", "bakery -n6", "mcs -n12", "filter -n5 --memory=pso", "filter -n5 --registers=safe"] {
        let (report, peak) = measured(&format!("{lock} -pmutual-exclusion --reduction=none"), 48);
        assert_out_of_memory(&report, "mutual-exclusion");
        assert_near(peak, 48);
    }
}

#[test]
fn the_search_by_groups_keeps_to_the_limit() {
    for check in ["szymanski -n10 -pmutual-exclusion", "filter -n7"] {
        let (report, peak) = measured(check, 96);
        assert_out_of_memory(&report, "mutual-exclusion");
        assert_near(peak, 96);
    }
}

#[test]
fn the_searches_for_cycles_keep_to_the_limit() {
    for property in ["deadlock-freedom", "starvation-freedom", "first-come-first-served"] {
        let (report, peak) = measured(&format!("bakery -n4 --reduction=none -pmutual-exclusion -p{property}"), 104);
        assert_eq!(report["properties"]["mutual-exclusion"]["verdict"], "holds");
        assert_out_of_memory(&report, property);
        assert_near(peak, 104);
    }
}

#[test]
fn the_default_limit_is_within_that_of_the_shell() {
    let script =
        "ulimit -d 250000 && exec \"$0\" check filter -n6 -j2 --reduction=none -pmutual-exclusion --format=json";
    let ran = Ran::from(Command::new("sh").args(["-c", script, DOORWAY]).output().unwrap());
    assert_out_of_memory(&ran.json(), "mutual-exclusion");
}
