//! Arguments, files and the terminal. Each command has a file of its own.

mod arguments;
mod check;
mod compare;
mod completions;
mod explain;
mod export;
mod fences;
mod grade;
mod graph;
mod list;
mod output;
mod output_file;
mod progress;
mod repair;
mod replay;
mod run;
mod show;
mod step;
mod values;

use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};

use self::output::Destination;
use crate::check::{BuiltIn, Error, Report, Verdict};
use crate::report::render_error;
use crate::source::Diagnostic;

/// Runs the `doorway` command on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let outcome = CommandLine::try_parse().map_or_else(|message| show_usage(&message), |line| line.command.run());
    let status = outcome.unwrap_or_else(|error: Error| {
        output::to_stderr(&render_error(&error, output::stderr_width()));
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

/// Help, the version or a mistake in the arguments. Clap's own `exit` would ignore a failure to write it.
fn show_usage(message: &clap::Error) -> Result<Status, Error> {
    if let Some(ContextValue::String(word)) = message.get(ContextKind::InvalidSubcommand)
        && (Path::new(word).is_file() || BuiltIn::find(word).is_some())
    {
        let error = Diagnostic::error(format!("`{word}` is not a command"));
        return Err(Error::unplaced(error.with_help(format!("to check it, run `doorway check {word}`"))));
    }
    let text = message.render().ansi().to_string();
    if message.use_stderr() {
        output::to_stderr(&text);
        return Ok(Status::BadInput);
    }
    Destination::Stdout.write(&text)?;
    Ok(Status::Success)
}

/// Checks a mutual exclusion algorithm by trying every interleaving of its threads.
#[derive(Parser)]
#[command(name = "doorway", bin_name = "doorway", version, max_term_width = 100, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  doorway check peterson            check a built-in algorithm
  doorway check MyLock.java -n 3    check your own, with three threads
  doorway show filter > my.lock     copy a built-in algorithm to change it";

#[derive(Subcommand)]
enum Command {
    /// Give a verdict on each property of a lock or a program, with counterexamples
    Check(Box<check::Check>),
    /// Say what each line of a correct lock is for, or why a wrong one fails
    Explain(Box<explain::Explain>),
    /// Find the smallest edit that makes a lock or a program correct
    Repair(Box<repair::Repair>),
    /// Play one interleaving that you give, and say whether it violates anything
    Replay(Box<replay::Replay>),
    /// Play the scheduler, a key a step
    Step(Box<step::Step>),
    /// Draw the state diagram of a small lock, as DOT or SVG
    Graph(Box<graph::Graph>),
    /// Write a lock or a program as Promela, for the Spin model checker
    Export(Box<export::Export>),
    /// Find the fewest fences that make a lock correct on weak memory
    Fences(Box<fences::Fences>),
    /// Run a lock on real threads, and count what goes wrong
    Run(Box<run::Run>),
    /// Put the verdicts of the model beside what the hardware does, a row a lock
    Compare(Box<compare::Compare>),
    /// Grade a class by a rubric, with feedback for each student
    Grade(Box<grade::Grade>),
    /// List the built-in algorithms
    List(list::List),
    /// Print the source of a built-in algorithm, to copy and change
    Show(show::Show),
    /// Print a script that completes doorway's commands in a shell
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<Status, Error> {
        match self {
            Self::Check(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Repair(command) => command.run(),
            Self::Replay(command) => command.run(),
            Self::Step(command) => command.run(),
            Self::Graph(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Fences(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Grade(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Show(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    Violated = 1,
    BadInput = 2,
    Undecided = 3,
}

impl Status {
    fn of(report: &Report) -> Self {
        match report.overall() {
            Verdict::Violated => Self::Violated,
            Verdict::Holds => Self::Success,
            Verdict::Bounded | Verdict::Unknown => Self::Undecided,
        }
    }
}
