//! The integration tests, as modules of one binary so that it is linked once.

mod algorithms;
mod as_written;
mod cli;
mod conformance;
mod docs;
mod explain;
mod export;
mod fences;
#[cfg(target_os = "linux")]
mod gcc;
mod grading;
mod graph;
mod growth;
mod hardware;
mod jvm;
mod language;
#[cfg(target_os = "linux")]
mod lost_output;
#[cfg(target_os = "linux")]
mod memory;
mod notation;
mod orders;
mod program_traces;
mod reductions;
mod repair;
mod replay;
#[path = "../../src/check/tests/slips.rs"]
#[allow(dead_code)]
mod slips;
mod traces;

use std::process::Output;

use assert_cmd::Command;

/// The binary, with nothing in its environment that changes what it prints.
fn doorway(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_doorway"));
    command.args(arguments).env_remove("COLUMNS").env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

/// How a command ended, and what it printed.
#[derive(Debug, PartialEq)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        command.output().expect("the binary starts").into()
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// A text report without its timing line.
    fn untimed(&self) -> &str {
        self.stdout.rsplit_once("\nChecked in ").unwrap_or_else(|| panic!("no report in {self:?}")).0
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("output is UTF-8");
        let status = output.status.code().expect("no signal ended it");
        Self { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

fn run(arguments: &[&str]) -> Ran {
    Ran::of(&mut doorway(arguments))
}

/// Checks `text`, with JSON as the format.
fn check_text(text: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["check", "-", "--format", "json"]).args(arguments).write_stdin(text))
}

fn report(text: &str, arguments: &[&str]) -> serde_json::Value {
    check_text(text, arguments).json()
}
