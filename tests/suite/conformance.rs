//! The rows of `tests/cases/expected.tsv`, a test for each group.
//!
//! A row is a group, a file, arguments, three verdicts (`-` is not judged), and extras:
//!
//! | extra | meaning |
//! |---|---|
//! | `shortest=N` | the mutual exclusion trace makes at most N accesses |
//! | `kind=K` | the counterexample to deadlock freedom is a `deadlock` or a `livelock` |
//! | `overtaking=V` | the overtaking figure |
//! | `fault=yes` | `no-faults` is violated; in every other row it must hold |
//! | `refused=WORD` | the status is 2, and the message contains WORD |

use std::collections::BTreeMap;

use serde_json::Value;

use crate::{Ran, run};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
const PROPERTIES: [&str; 3] = ["mutual-exclusion", "deadlock-freedom", "starvation-freedom"];

#[test]
fn core_cases_get_their_expected_answers() {
    check_group("core");
}

#[test]
fn timestamp_cases_get_their_expected_answers() {
    check_group("timestamps");
}

#[test]
fn fairness_cases_get_their_expected_answers() {
    check_group("fairness");
}

#[test]
fn handed_in_cases_get_their_expected_answers() {
    check_group("as-written");
}

#[test]
fn memory_cases_get_their_expected_answers() {
    check_group("memory");
}

#[test]
fn register_cases_get_their_expected_answers() {
    check_group("registers");
}

fn check_group(group: &str) {
    let table = std::fs::read_to_string(format!("{CASES}/expected.tsv")).unwrap();
    let rows: Vec<Row> = table.lines().skip(1).map(Row::parse).filter(|row| row.group == group).collect();
    assert!(!rows.is_empty(), "no rows in the group {group}");
    let complain = |row: &Row| Some(format!("{} {}: {}", row.file, row.arguments.join(" "), row.judge().err()?));
    let complaints: Vec<String> = rows.iter().filter_map(complain).collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
}

struct Row<'a> {
    group: &'a str,
    file: &'a str,
    arguments: Vec<&'a str>,
    /// Only those that are judged.
    verdicts: BTreeMap<&'a str, &'a str>,
    extras: BTreeMap<&'a str, &'a str>,
}

type Judgement = Result<(), String>;

fn require(condition: bool, complaint: impl FnOnce() -> String) -> Judgement {
    if condition { Ok(()) } else { Err(complaint()) }
}

impl<'a> Row<'a> {
    fn parse(line: &'a str) -> Self {
        let fields: Vec<&str> = line.split('\t').collect();
        let [group, file, arguments, ref verdicts @ .., extras] = fields[..] else { panic!("a short row: {line}") };
        Self {
            group,
            file,
            arguments: arguments.split_whitespace().collect(),
            verdicts: PROPERTIES.into_iter().zip(verdicts.iter().copied()).filter(|(_, each)| *each != "-").collect(),
            extras: extras.split(' ').filter_map(|pair| pair.split_once('=')).collect(),
        }
    }

    fn judge(&self) -> Judgement {
        let path = format!("{CASES}/{}", self.file);
        let ran = run(&[&["check", &path, "--format", "json"], &self.arguments[..]].concat());
        if let Some(word) = self.extras.get("refused") {
            return require(ran.status == 2 && ran.stderr.contains(word), || format!("not refused: {ran:?}"));
        }
        require(!ran.stdout.is_empty(), || format!("status {}: {}", ran.status, ran.stderr))?;
        let properties = &ran.json()["properties"];
        self.judge_verdicts(&ran, properties)?;
        for (name, _) in self.verdicts.iter().filter(|(_, verdict)| **verdict == "violated") {
            self.judge_trace(name, &properties[name]["trace"])?;
        }
        self.judge_extras(properties)
    }

    fn judge_verdicts(&self, ran: &Ran, properties: &Value) -> Judgement {
        let mut wanted = self.verdicts.clone();
        let has_fault = self.extras.contains_key("fault");
        let is_violated = has_fault || wanted.values().any(|verdict| *verdict == "violated");
        // A full store buffer may leave `no-faults` bounded.
        if has_fault || !is_violated || !self.arguments.contains(&"--memory") {
            wanted.insert("no-faults", if has_fault { "violated" } else { "holds" });
        }
        for (name, verdict) in wanted {
            let found = &properties[name]["verdict"];
            require(found == verdict, || format!("{name} is {found}, not {verdict}"))?;
        }
        let is_status_known = is_violated || self.verdicts.len() == PROPERTIES.len();
        require(!is_status_known || ran.status == i32::from(is_violated), || format!("status {}", ran.status))
    }

    fn judge_trace(&self, name: &str, trace: &Value) -> Judgement {
        let steps =
            trace["steps"].as_array().filter(|steps| !steps.is_empty()).ok_or(format!("{name} has no trace"))?;
        let is_well_shaped = match trace["cycle_start"].as_u64() {
            None => name == "mutual-exclusion",
            Some(start) => name != "mutual-exclusion" && start < steps.len() as u64,
        };
        require(is_well_shaped, || format!("{name}: cycle_start is {}", trace["cycle_start"]))?;
        let is_plain = !self.arguments.iter().any(|argument| ["--memory", "--registers"].contains(argument));
        if is_plain { replay_on_plain_memory(trace["initial"].clone(), steps) } else { Ok(()) }
    }

    fn judge_extras(&self, properties: &Value) -> Judgement {
        if let Some(most) = self.extras.get("shortest") {
            let steps = properties["mutual-exclusion"]["trace"]["steps"].as_array().into_iter().flatten();
            let accesses =
                steps.filter(|step| matches!(step["op"].as_str(), Some("read" | "write" | "update"))).count();
            require(accesses <= most.parse().unwrap(), || format!("{accesses} accesses, where {most} are enough"))?;
        }
        for (key, name) in [("kind", "deadlock-freedom"), ("overtaking", "first-come-first-served")] {
            let Some(wanted) = self.extras.get(key) else { continue };
            let found = properties[name][key].to_string();
            require(found.trim_matches('"') == *wanted, || format!("{key} is {found}, not {wanted}"))?;
        }
        Ok(())
    }
}

/// Every read must see the latest write.
fn replay_on_plain_memory(mut memory: Value, steps: &[Value]) -> Judgement {
    for step in steps {
        let (Some(op), Some(register)) = (step["op"].as_str(), step["register"].as_str()) else { continue };
        if let ("read" | "update", Some(held)) = (op, memory.get(register)) {
            require(*held == step["value"], || format!("{step}, but it holds {held}"))?;
        }
        match op {
            "write" => memory[register] = step["value"].clone(),
            "update" => memory[register] = step["stored"].clone(),
            _ => {}
        }
    }
    Ok(())
}
