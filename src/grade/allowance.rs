//! Whether a lock uses only what its rubric allows. Handing out thread ids is no part of a lock.

use super::Mark;
use super::rubric::{Check, Part};
use super::rulings::{Ruling, mark};
use crate::check::{Options, Report, Source};
use crate::java::outline::thread_local_initialisers;
use crate::program::Primitive;
use crate::replay::Stage;
use crate::report::words;
use crate::source::Span;
use crate::trace::Step;

/// Enough for one thread to go round a lock several times.
const SOLO_STEPS: usize = 400;
const SOLO_ROUNDS: usize = 3;

pub(super) struct Breach {
    ruling: Ruling,
    reason: String,
    what: &'static str,
}

impl Breach {
    /// None if the check's `own` mark stands.
    pub fn overruling(&self, check: &Check, own: &Mark) -> Option<Mark> {
        let mistake = (self.ruling == Ruling::Fails).then(|| format!("It uses {}, which is not allowed", self.what));
        (self.ruling == Ruling::Fails || own.passed)
            .then(|| Mark { mistake, ..mark(check, (self.ruling, self.reason.clone()), None) })
    }
}

/// What the course's own files do is not held against a student.
pub(super) fn breach(part: &Part, source: &Source, options: &Options, report: &Report) -> Option<Breach> {
    let (allowed, sources) = (part.allowed.as_ref()?, &report.subject.sources);
    let is_own = |span: Span| !words::other_file(sources, span).is_some_and(|path| part.supplies(path));
    let steps: Vec<_> = report.primitives.iter().filter(|it| is_own(it.0) && !allowed.contains(&it.1)).collect();
    if steps.is_empty() {
        return None;
    }
    let (initialisers, solo) = (thread_local_initialisers(sources), solo_run(source, options, report));
    let entries: Vec<usize> = (0..solo.len()).filter(|&at| solo[at].enters()).collect();
    let later_rounds = (entries.len() >= SOLO_ROUNDS).then(|| &solo[entries[1] + 1..]);
    let rulings = steps.into_iter().map(|&(span, primitive)| {
        let is_in = |steps: &[Step]| steps.iter().any(|step| step.span == span);
        let ruling = match later_rounds.map(is_in) {
            // A first value that is thrown away and made again could be a lock's whole work.
            Some(true) => Ruling::Fails,
            _ if initialisers.iter().any(|it| it.contains(span)) => Ruling::Passes,
            Some(false) if is_in(&solo) => Ruling::Doubtful,
            _ => Ruling::Fails,
        };
        (ruling, span, primitive)
    });
    let (ruling, span, primitive) = rulings.min_by_key(|it| it.0).filter(|it| it.0 != Ruling::Passes)?;
    let noun = if report.subject.has_driver { report.kind().name() } else { "lock" };
    let what = match primitive {
        Primitive::ReadModifyWrite => "a read-modify-write",
        Primitive::Monitor => "`synchronized`",
        Primitive::LibraryLock => "a lock from Java's library",
    };
    let mut reason =
        format!("The {noun} uses {what} on {}, which this assignment does not allow.", words::line(sources, span));
    if ruling == Ruling::Doubtful {
        reason += " A thread does so only in its first round, so it may only be getting its id.";
    }
    Some(Breach { ruling, reason, what })
}

/// The steps of the first thread, with the others resting. Empty if there is no such run.
fn solo_run(source: &Source, options: &Options, report: &Report) -> Vec<Step> {
    let subject = &report.subject;
    let run = || {
        let stage = Stage::new(source, &Options { reading: subject.reading.clone(), ..options.clone() }).ok()?;
        let schedule = vec![subject.id_of(0).to_string(); SOLO_STEPS].join(",");
        Some(stage.replay(&stage.read("", &schedule).ok()?).ok()?.trace.steps)
    };
    (!subject.runs_as_written()).then(run).flatten().unwrap_or_default()
}
