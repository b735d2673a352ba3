//! A schedule or a saved trace, replayed on the reading of the source that it was made for.

use super::saved::read_saved;
use super::script::Script;
use super::{Replayed, Stage};
use crate::check::{Error, Options, Source};
use crate::program::Reading;
use crate::source::Diagnostic;

const BARE: &str = "the schedule is taken to be for the lock by itself, as with `--driver none`";
const DRIVEN: &str = "the trace does not fit the lock by itself, so `main` sets it up";
const SPINNING: &str = "the schedule is taken to be from a release in which a waiting thread woke whenever it stepped";

/// `text` is from the file or argument called `name`.
pub(crate) fn replay_written(source: &Source, mut options: Options, name: &str, text: &str) -> Result<Replayed, Error> {
    let is_open =
        !options.reading.ignores_driver && options.reading.kind.is_none() && !options.reading.is_of_whole_program();
    let saved = text.trim_start().starts_with('{').then(|| read_saved(text, &mut options));
    let saved = saved.transpose().map_err(Error::unplaced)?;
    let replay = |stage: &Stage| {
        let script = saved.clone().map_or_else(|| stage.read(name, text), Ok)?;
        stage.replay_leniently(&script).map_err(Error::unplaced)
    };
    let stage = Stage::new(source, &options);
    let is_bare = options.reading.ignores_driver;
    let has_other = is_open
        && saved.as_ref().is_none_or(|it| !it.is_exact)
        && (is_bare || stage.as_ref().map_or(true, |stage| stage.subject().has_driver));
    let other = || {
        let reading = Reading { ignores_driver: !is_bare, ..options.reading.clone() };
        replay(&has_other.then(|| Stage::new(source, &Options { reading, ..options.clone() }))?.ok()?).ok()
    };
    or_else(stage.and_then(|stage| replay(&stage)), other, if is_bare { DRIVEN } else { BARE })
}

impl Stage {
    /// As [`Self::replay`], but it takes the schedules of earlier releases too.
    pub fn replay_leniently(&self, script: &Script) -> Result<Replayed, Diagnostic> {
        or_else(self.replay(script), || self.replay_as_spinning(script), SPINNING)
    }
}

/// The `other` reading stands in if the first does not fit, or if only it makes the schedule a counterexample.
fn or_else<E>(first: Result<Replayed, E>, other: impl FnOnce() -> Option<Replayed>, how: &str) -> Result<Replayed, E> {
    if first.as_ref().is_ok_and(Replayed::is_violation) {
        return first;
    }
    let ends_in_violation = |run: &Replayed| {
        let mut violations = run.report.violations().filter(|(property, _)| run.report.requires(*property));
        violations.any(|(_, found)| found.trace.steps.len() == run.trace.steps.len())
    };
    let Some(mut other) = other().filter(|other| first.is_err() || ends_in_violation(other)) else { return first };
    let note = Diagnostic::note(how);
    other.report.notes.push(note.clone());
    other.assumptions.push(note);
    Ok(other)
}
