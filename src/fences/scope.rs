//! Which sources can be given fences, and what a fence must leave as it is.

use crate::check::{Error, Prepared};
use crate::program::{Kind, Op};
use crate::source::Diagnostic;

/// How a source was read. A fence in the wrong place can change that: `main` no longer compiles, and the lock is
/// taken bare, or `--critical` names the fence's line and so makes a section of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    kind: Kind,
    has_driver: bool,
    threads: usize,
    sections: usize,
}

impl Shape {
    pub fn of(Prepared { code, subject, .. }: &Prepared) -> Self {
        let sections = code.program.instructions().filter(|(.., it)| matches!(it.op, Op::Critical(_))).count();
        Self { kind: subject.kind, has_driver: subject.has_driver, threads: subject.threads, sections }
    }

    /// A verdict on another reading would be no verdict on the fences.
    pub fn insist_on(self, fenced: &Prepared) -> Result<(), Error> {
        if Self::of(fenced) == self {
            return Ok(());
        }
        let error = Diagnostic::error("with the fences written in, the file has other threads or critical sections");
        Err(Error::unplaced(
            error.with_help("give each statement a line of its own, and mark the section with `--critical LINE`"),
        ))
    }
}

pub(super) fn refuse_unfit(Prepared { subject, alternatives, .. }: &Prepared) -> Result<(), Error> {
    let error = if subject.runs_as_written() {
        Diagnostic::error("this is a program, and fences are found only for a lock or a protocol").with_help(
            "`doorway check --memory tso` checks it with store buffers; `--driver none` takes its lock by itself",
        )
    } else if !alternatives.is_empty() {
        let readings = [&subject.reading].into_iter().chain(alternatives);
        let choices: Vec<String> = readings.filter_map(|it| Some(format!("`--group {}`", it.group?))).collect();
        Diagnostic::error("`main` runs several locks or protocols, and fences are found for one at a time")
            .with_help(format!("say which with {}", choices.join(" or ")))
    } else {
        return Ok(());
    };
    Err(Error::unplaced(error))
}
