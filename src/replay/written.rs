//! A schedule or a saved trace, replayed on the reading of the source that it was made for.

use super::saved::read_saved;
use super::script::Script;
use super::{Replayed, Stage};
use crate::check::{Error, Options, Source};
use crate::program::Reading;
use crate::source::Diagnostic;

const BARE: &str = "the schedule is taken to be for the lock by itself, as with `--driver none`";
const SPINNING: &str = "the schedule is taken to be from a release in which a waiting thread woke whenever it stepped";

/// `text` is from the file or argument called `name`.
pub(crate) fn replay_written(source: &Source, mut options: Options, name: &str, text: &str) -> Result<Replayed, Error> {
    let saved = text.trim_start().starts_with('{').then(|| read_saved(text, &mut options));
    let saved = saved.transpose().map_err(Error::unplaced)?;
    let replay = |stage: &Stage| {
        let script = saved.clone().map_or_else(|| stage.read(name, text), Ok)?;
        stage.replay_leniently(&script).map_err(Error::unplaced)
    };
    let stage = Stage::new(source, &options);
    let may_be_bare = saved.as_ref().is_none_or(|it| !it.is_exact)
        && stage.as_ref().map_or(true, |stage| stage.subject().has_driver)
        && !options.reading.ignores_driver
        && !options.reading.is_of_whole_program()
        && options.reading.kind.is_none();
    let bare = || {
        let options =
            Options { reading: Reading { ignores_driver: true, ..options.reading.clone() }, ..options.clone() };
        replay(&may_be_bare.then(|| Stage::new(source, &options))?.ok()?).ok()
    };
    or_else(stage.and_then(|stage| replay(&stage)), bare, BARE)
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
