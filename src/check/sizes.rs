//! A program that runs as written may be too large to search to its end. These are the ways round that.
//!
//! `violated` only ever comes from the program as written. `holds` may also come from one whose threads make any
//! number of laps, since that has all of its runs. A smaller instance gives no more than `bounded`.

use super::searches::Answers;
use super::{Bounds, Checked, Error, Finding, Job, Options, Prepared, Property, Source, Unwatched};
use crate::harness;
use crate::source::Diagnostic;

/// How many states the first search may store, and that of a smaller instance.
const FIRST: u64 = 60_000;
const MOST_IN_SMALLER: u64 = 300_000;

/// The same for the other searches, unless the user sets a limit. A state costs more with each thread.
fn most_states(threads: usize) -> u64 {
    36_000_000 / threads.max(3).pow(2) as u64
}

pub(super) fn check(source: &Source, job: &Job, prepared: Prepared) -> Result<Checked, Error> {
    let most = most_states(prepared.subject.threads);
    let mut answers = Answers::search(job, &prepared, |_| true, FIRST)?;
    let descriptions = job.options.descriptions(&prepared.subject);
    let is_open =
        |answers: &Answers| Property::ALL.iter().any(|it| !answers.is_decided(*it) && !descriptions.contains(it));
    let has_failure = |answers: &Answers| {
        answers.findings.iter().any(|(it, finding)| finding.is_violated() && !descriptions.contains(it))
    };
    let options = Options { reduces: job.options.reduces && !has_failure(&answers), ..job.options.clone() };
    let (job, mut notes) = (&Job { options: &options, ..*job }, Vec::new());
    if is_open(&answers) {
        notes.extend(prove_for_any_laps(source, job, &prepared, &mut answers, most / 2));
    }
    if is_open(&answers) && !answers.is_last() {
        let most = job.options.max_states.map_or(most, |_| u64::MAX);
        let later = Answers::search(job, &prepared, |it| !answers.is_decided(it), most)?;
        answers.extend(later);
    }
    if is_open(&answers) && !has_failure(&answers) {
        notes.extend(try_smaller(source, job, &prepared, &mut answers));
    }
    let mut checked = answers.into_checked(job, prepared);
    checked.report.notes.extend(notes);
    Ok(checked)
}

fn prove_for_any_laps(
    source: &Source,
    job: &Job,
    written: &Prepared,
    answers: &mut Answers,
    most: u64,
) -> Option<Diagnostic> {
    let (ready, span) = harness::with_any_laps(&source.input, &written.subject.reading, job.options.model)?;
    let (quiet, prepared) = (Job { watcher: &Unwatched, ..*job }, Prepared::of(ready, job.options));
    let general = Answers::search(&quiet, &prepared, |it| !answers.is_decided(it), most).ok()?;
    let proved: Vec<_> = general.findings.into_iter().filter(|(_, it)| matches!(it, Finding::Holds)).collect();
    let note = Diagnostic::note("what holds is proved for any number of laps of this loop, and of those like it");
    let note = (!proved.is_empty()).then(|| note.at(span));
    answers.findings.extend(proved);
    note
}

fn try_smaller(source: &Source, job: &Job, written: &Prepared, answers: &mut Answers) -> Option<Diagnostic> {
    let settings = harness::smaller_sizes(&written.code.program, &written.subject.reading)?;
    let sizes: Vec<String> = settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let phrase = |(name, value): &(String, i64)| match name.parse::<i64>() {
        Ok(old) => format!("{value} in place of {old}"),
        Err(_) => format!("{name}={value}"),
    };
    let phrases: Vec<String> = settings.iter().map(phrase).collect();
    let mut options = Options { reading: written.subject.reading.clone(), ..job.options.clone() };
    options.reading.settings.extend(settings);
    let quiet = Job { options: &options, watcher: &Unwatched, ..*job };
    let prepared = Prepared::new(source, &options).ok()?;
    let smaller = Answers::search(&quiet, &prepared, |it| !answers.is_decided(it), MOST_IN_SMALLER).ok()?;
    let descriptions = options.descriptions(&prepared.subject);
    let mut warning = None;
    for (property, finding) in smaller.findings {
        let finding = match finding {
            Finding::Holds => Finding::Bounded(Bounds::with_sizes(phrases.join(", "))),
            Finding::Violated(_) if !descriptions.contains(&property) => {
                let message = format!("a smaller instance violates {}, and this one may too", property.name());
                let flags: Vec<String> = sizes.iter().map(|size| format!("--set {size}")).collect();
                warning
                    .get_or_insert(Diagnostic::warning(message).with_help(format!("`{}` shows it", flags.join(" "))));
                Finding::Unknown("the program is too large to search, and a smaller instance fails".to_owned())
            }
            _ => continue,
        };
        answers.findings.insert(property, finding);
    }
    warning
}
