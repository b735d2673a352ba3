//! The most threads with which each built-in lock is checked, for every property, in a minute.

use std::path::Path;

use crate::doorway::{self, Checked};
use crate::{DOORWAY, measure};

/// The groups of `doorway list` whose locks take any number of threads.
pub const GROUPS: [&str; 3] =
    ["Locks for any number of threads", "Locks that serve threads in order", "Locks that read and write in one step"];

const SECONDS: f64 = 60.0;

/// A count is not tried if it is expected to take this long. The margin is for noise.
const HOPELESS_SECONDS: f64 = 1.25 * SECONDS;

/// Measures the `chosen` locks, or if there are none, all that take any number of threads.
pub fn run(folder: &Path, chosen: &[&str]) {
    let list = measure::once(folder, &[DOORWAY, "list"]).output;
    let locks = match chosen {
        [] => GROUPS.iter().flat_map(|heading| group(&list, heading)).collect(),
        _ => chosen.to_vec(),
    };
    println!("\n| every property | threads | states | seconds | MB |\n|---|--:|--:|--:|--:|");
    let summary: Vec<String> = locks.iter().map(|lock| climb(folder, lock)).collect();
    println!("\n| lock | most threads in a minute | one more |\n|---|--:|---|\n{}", summary.join("\n"));
}

pub fn group<'a>(list: &'a str, heading: &str) -> impl Iterator<Item = &'a str> {
    let (_, below) = list.split_once(heading).unwrap_or_else(|| panic!("`doorway list` has no group {heading:?}"));
    below.lines().skip(1).map_while(|line| line.split_whitespace().next())
}

/// Prints a row for each count that finishes, and gives the lock's row of the summary.
fn climb(folder: &Path, lock: &str) -> String {
    let mut finished: Vec<Checked> = Vec::new();
    let obstacle = loop {
        if let Some(seconds) = expected_seconds(&finished).filter(|&seconds| seconds > HOPELESS_SECONDS) {
            break format!("not tried: about {seconds:.0} s at this growth");
        }
        let threads = finished.len() + 2;
        let checked = match doorway::check(1, folder, lock, &[&format!("-n{threads}"), &format!("--timeout={SECONDS}")])
        {
            Ok(checked) => checked,
            Err(message) => break format!("refused: {}", message.lines().next().unwrap_or_default()),
        };
        let Checked { run, states, .. } = &checked;
        if checked.has_verdict("bounded") {
            break format!("`bounded` at {states} states");
        }
        if checked.has_verdict("unknown") || run.seconds > SECONDS {
            break format!("unfinished after {:.0} s, {states} states and {} MB", run.seconds, run.megabytes());
        }
        println!("| `{lock}` | {threads} | {states} | {:.2} | {} |", run.seconds, run.megabytes());
        finished.push(checked);
    };
    let most = if finished.is_empty() { "–".to_owned() } else { (finished.len() + 1).to_string() };
    format!("| `{lock}` | {most} | {obstacle} |")
}

/// The time for one thread more, if it grows as it last did. Below a second, that is mostly the cost of starting.
fn expected_seconds(finished: &[Checked]) -> Option<f64> {
    let [.., before, last] = finished else { return None };
    (last.run.seconds > 1.0).then(|| {
        last.run.seconds * (last.run.seconds / before.run.seconds).max(last.states as f64 / before.states as f64)
    })
}
