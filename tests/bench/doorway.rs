//! Times `doorway check` and reads its report.

use std::path::Path;

use serde_json::Value;

use crate::measure::{self, Measured};
use crate::models::Model;
use crate::{DOORWAY, ROOT};

pub struct Checked {
    pub run: Measured,
    pub states: u64,
    pub report: Value,
}

/// The median of `runs` checks, or Doorway's message if it gave no report.
pub fn check(runs: usize, folder: &Path, source: &str, options: &[&str]) -> Result<Checked, String> {
    let run = measure::median(runs, folder, &[&[DOORWAY, "check", source, "--format=json"], options].concat());
    let report = serde_json::Deserializer::from_str(&run.output).into_iter::<Value>().next();
    let report = report.and_then(Result::ok).unwrap_or_default();
    match report["states"].as_u64() {
        Some(states) => Ok(Checked { run, states, report }),
        None => Err(run.output),
    }
}

/// With every state stored, as the peers store them.
pub fn check_model(folder: &Path, model: &Model, options: &[&str]) -> Checked {
    check_to_end(folder, model, &[options, &["--reduction=none"]].concat())
}

pub fn check_by_default(folder: &Path, model: &Model) -> Checked {
    check_to_end(folder, model, &["-pmutual-exclusion", "-j2"])
}

/// The median of three checks.
fn check_to_end(folder: &Path, model: &Model, options: &[&str]) -> Checked {
    let (source, threads) = (format!("{ROOT}/{}", model.lock), model.threads.to_string());
    let options = [&["-n", &threads, "--memory", model.memory], options].concat();
    let checked = check(3, folder, &source, &options).unwrap_or_else(|message| panic!("{message}"));
    assert!(!checked.has_verdict("unknown") && !checked.has_verdict("bounded"), "{}", checked.run.output);
    checked
}

impl Checked {
    pub fn verdict(&self, property: &str) -> &Value {
        &self.report["properties"][property]["verdict"]
    }

    pub fn has_verdict(&self, verdict: &str) -> bool {
        let properties = self.report["properties"].as_object();
        properties.is_some_and(|all| all.values().any(|property| property["verdict"] == verdict))
    }
}
