//! Times a command and takes its peak memory, with GNU time.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Measured {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub succeeded: bool,
    /// Standard output, then standard error.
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
    Measured { seconds, peak_bytes: kilobytes * 1024, succeeded: done.status.success(), output }
}

/// Whether `program` can be started at all.
pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").stdin(Stdio::null()).output().is_ok()
}

/// The run with the median time.
pub fn median(runs: usize, folder: &Path, command: &[&str]) -> Measured {
    let mut all: Vec<Measured> = (0..runs).map(|_| once(folder, command)).collect();
    all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    all.swap_remove(runs / 2)
}

impl Measured {
    pub fn megabytes(&self) -> u64 {
        self.peak_bytes / 1_000_000
    }

    pub fn bytes_for_each(&self, states: u64) -> f64 {
        self.peak_bytes as f64 / states as f64
    }
}
