//! The benchmark: `cargo bench` prints Markdown tables, and `USAGE` says how to ask for only some.

mod checks;
mod comparison;
mod doorway;
mod grading;
mod measure;
mod models;
mod mutants;
mod peers;
mod programs;
mod reach;
mod reductions;
mod repairs;
#[path = "../../src/check/tests/slips.rs"]
mod slips;
mod targets;

use std::path::Path;
use std::process::ExitCode;

use models::{FILTER, MODELS, Model};
use peers::PEERS;

const DOORWAY: &str = env!("CARGO_BIN_EXE_doorway");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

const USAGE: &str = "usage: cargo bench [-- WORD...], which runs every part unless some are named
  peers          Doorway beside Spin and Rumur, on every model
  MODEL          the same on one: filter, szymanski, lamport-fast, bakery, lamport-bakery or szymanski-fenced;
                 with filter come the checks that need a reduction
  checks         a whole small check, and the bakeries
  programs       the whole programs among the test cases
  mutants        every built-in lock with one slip in it, for two threads
  repairs        a hundred such locks that fail, mended
  grading        classes of 1,000 and 10,000
  reach [LOCK]   the most threads that built-in locks reach in a minute; the locks' names come last
  quick          on the Filter lock, run no peer but Spin's parallel search
  small          run the models with three threads, to see that the state counts agree";

const PARTS: [&str; 7] = ["peers", "checks", "programs", "mutants", "repairs", "grading", "reach"];
const MODIFIERS: [&str; 2] = ["quick", "small"];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let (words, locks) =
        arguments.split_at(arguments.iter().position(|&word| word == "reach").map_or(arguments.len(), |at| at + 1));
    let is_part = |word: &&str| PARTS.contains(word) || MODELS.iter().any(|model| model.name == *word);
    if let Some(word) = words.iter().find(|word| !is_part(word) && !MODIFIERS.contains(word)) {
        eprintln!("the benchmark has no part {word:?}\n{USAGE}");
        return ExitCode::FAILURE;
    }
    if !measure::is_installed("time") {
        eprintln!("the benchmark needs GNU time: install Debian's `time`");
        return ExitCode::FAILURE;
    }
    let wants = |part| words.contains(&part) || !words.iter().any(is_part);
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();

    let mut all_agree = true;
    for model in MODELS.into_iter().filter(|model| wants("peers") || wants(model.name)) {
        let model = if words.contains(&"small") { Model { threads: 3, ..model } } else { model };
        all_agree &= compare(folder, &model, words.contains(&"quick"));
    }
    if wants("checks") {
        checks::run(folder);
    }
    if wants("programs") {
        programs::run(folder);
    }
    if wants("mutants") {
        mutants::run(folder);
    }
    if wants("repairs") {
        repairs::run(folder);
    }
    if wants("grading") {
        grading::run(folder);
    }
    if wants("reach") {
        reach::run(folder, locks);
    }
    if all_agree { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints the model's tables, and says whether every peer that is installed agreed with Doorway.
fn compare(folder: &Path, model: &Model, quick: bool) -> bool {
    let is_filter = model.name == FILTER.name;
    let peers = if quick && is_filter { &PEERS[..1] } else { &PEERS };
    let comparison = comparison::run(folder, model, peers);
    if is_filter {
        targets::filter(folder, model, &comparison);
        if model.threads == FILTER.threads {
            reductions::run(folder, comparison.spin_seconds);
        }
    } else {
        targets::other(&comparison);
    }
    comparison.all_agree
}
