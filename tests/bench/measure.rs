//! Times a command and takes its peak memory, with GNU time.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

pub struct Measured {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub output: String,
}

/// Runs the words of `command` in `folder`. A checker's exit status says what it found, so any will do.
pub fn once(folder: &Path, command: &[&str]) -> Measured {
    let figures = folder.join("peak-memory");
    let started = Instant::now();
    let done = Command::new("time")
        .args(["--quiet", "--format", "%M", "--output"])
        .arg(&figures)
        .args(command)
        .current_dir(folder)
        .output()
        .expect("GNU time is installed");
    let seconds = started.elapsed().as_secs_f64();
    let output = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    assert_ne!(done.status.code(), Some(127), "{command:?} could not start: {output}");
    let kilobytes: u64 = std::fs::read_to_string(figures).expect("time wrote").trim().parse().expect("a size");
    Measured { seconds, peak_bytes: kilobytes * 1024, output }
}

/// The run with the median time.
pub fn median(runs: usize, folder: &Path, command: &[&str]) -> Measured {
    let mut all: Vec<Measured> = (0..runs).map(|_| once(folder, command)).collect();
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    all.swap_remove(runs / 2)
}

impl Measured {
    /// The number on the first line with `label`, as in `190197 states, stored` or `"states": 8,`.
    pub fn count(&self, label: &str) -> u64 {
        let line = self.output.lines().rfind(|line| line.contains(label));
        let words = line.into_iter().flat_map(|line| line.split([' ', '\t', ',']));
        let number = words.filter_map(|word| word.parse::<f64>().ok()).next();
        number.unwrap_or_else(|| panic!("no {label:?} in:\n{}", self.output)) as u64
    }
}
