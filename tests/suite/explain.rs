//! `doorway explain`, and the cause of an overlap.

use serde_json::Value;

use crate::run;

fn explanation(arguments: &[&str]) -> Value {
    run(&[&["explain", "--format", "json"], arguments].concat()).json()
}

fn claims(lock: &str) -> Vec<String> {
    explanation(&[lock])["facts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fact| fact["claim"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn each_line_of_petersons_lock_has_its_purpose_and_a_command_that_shows_it() {
    let (explained, mut purposes) = (explanation(&["peterson"]), Vec::new());
    for line in explained["lines"].as_array().unwrap() {
        for failure in line["failures"].as_array().unwrap() {
            let property = failure["property"].as_str().unwrap();
            purposes.push(format!(
                "{} {} {property}",
                line["code"].as_str().unwrap(),
                failure["change"].as_str().unwrap()
            ));
            let words: Vec<&str> =
                failure["command"].as_str().unwrap().split(' ').skip(1).chain(["--format", "json"]).collect();
            assert_eq!(run(&words).json()["properties"][property]["verdict"], "violated", "{failure}");
        }
    }
    for wanted in [
        "flag[i] = true; without mutual-exclusion",
        "flag[i] = true; swapped mutual-exclusion",
        "victim = i; without mutual-exclusion",
        "flag[i] = false; without deadlock-freedom",
    ] {
        assert!(purposes.iter().any(|purpose| purpose == wanted), "{wanted} is not among {purposes:#?}");
    }
}

#[test]
fn facts_are_only_those_that_every_state_has() {
    // Thread i may well be the victim while it is inside.
    assert_eq!(claims("peterson"), ["`flag[i]` is true"]);
    assert_eq!(claims("filter"), ["`level[i]` is 2"]);
    assert_eq!(claims("lamport-bakery"), ["`entering[i]` is false", "`number[i]` is above 0"]);
}

#[test]
fn a_lock_that_fails_gets_its_cause_and_a_repair() {
    let ran = run(&["explain", "peterson-swapped"]);
    let text = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(ran.status == 1 && text.contains("Repair: swap the statements"), "{text}");
    assert!(text.contains("as false at step 4, before thread 0 raised it at step 5."), "{text}");
}

#[test]
fn every_built_in_overlap_has_a_cause_whose_steps_are_in_its_trace() {
    let (list, mut overlaps) = (run(&["list"]).stdout, 0);
    for name in list.lines().filter(|line| line.starts_with("  ")).filter_map(|line| line.split_whitespace().next()) {
        let text = run(&["show", name]).stdout;
        for expected in
            text.lines().filter(|line| line.starts_with("// Expect:") && line.contains("mutual-exclusion=violated"))
        {
            let options = expected.split_whitespace().skip(2).filter(|word| !word.contains('='));
            let words: Vec<&str> =
                ["check", name, "-p", "mutual-exclusion", "--format", "json"].into_iter().chain(options).collect();
            let found = &run(&words).json()["properties"]["mutual-exclusion"];
            let cause = found["cause"].as_str().unwrap_or_else(|| panic!("{name} has no cause"));
            let (reader, rest) = cause.split_once(" at step ").unwrap();
            let step: usize = rest.split(|c: char| !c.is_ascii_digit()).next().unwrap().parse().unwrap();
            let register = found["trace"]["steps"][step - 1]["register"].as_str().unwrap();
            assert!(reader.contains(&format!("read {register} as")), "{name}: {cause}");
            overlaps += 1;
        }
    }
    assert!(overlaps >= 10);
}

#[test]
fn a_line_with_no_statement_is_an_error() {
    let ran = run(&["explain", "peterson", "--without", "1"]);
    assert!(ran.status == 2 && ran.stderr.contains("no statement"), "{ran:?}");
}
