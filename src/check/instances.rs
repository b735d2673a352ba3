//! A whole program may have to be checked several times: for each number that it asks for, and each group of
//! threads that it starts. The report is that of the first check that fails, or else of the least conclusive.

use super::searches::Answers;
use super::{
    Checked, Error, Job, Options, Prepared, Property, Source, Unwatched, Verdict, as_written, sizes, weak_orders,
};
use crate::program::{Kind, Reading};
use crate::source::{Diagnostic, Topic};

/// How far a lock is searched without its driver, to tell whether the driver is to blame.
const BARE_STATES: u64 = 500_000;

pub(super) fn check_all(source: &Source, job: &Job) -> Result<Checked, Error> {
    let mut first = Prepared::new(source, job.options)?;
    let (alternatives, notes) = (std::mem::take(&mut first.alternatives), first.code.program.notes.clone());
    let mut worst = check_one(source, job, first)?;
    for reading in alternatives {
        if matches!(worst.report.overall(), Verdict::Violated | Verdict::Unknown) {
            break;
        }
        let options = Options { reading, ..job.options.clone() };
        // Some numbers start no threads, or make `main` give up.
        let Ok(prepared) = Prepared::new(source, &options) else { continue };
        let mut next = check_one(source, &Job { options: &options, ..*job }, prepared)?;
        if (next.report.overall(), worst.report.overall()) != (Verdict::Holds, Verdict::Bounded) {
            let about_all = notes.iter().filter(|note| note.span.is_none() && !next.report.notes.contains(note));
            next.report.notes.extend(about_all.cloned().collect::<Vec<_>>());
            worst = next;
        }
    }
    as_written::confirm(source, job, &mut worst.report);
    let blame = blame_driver(source, job, &worst);
    worst.report.notes.splice(0..0, blame);
    weak_orders::search_too(source, job, &mut worst);
    Ok(worst)
}

fn check_one(source: &Source, job: &Job, prepared: Prepared) -> Result<Checked, Error> {
    if prepared.subject.runs_as_written() {
        return sizes::check(source, job, prepared);
    }
    Ok(Answers::search(job, &prepared, |_| true, u64::MAX)?.into_checked(job, prepared))
}

/// A warning if what is violated holds of the lock by itself.
fn blame_driver(source: &Source, job: &Job, Checked { report, .. }: &Checked) -> Option<Diagnostic> {
    let failed = report.violations().filter(|(it, found)| report.requires(*it) && found.follows_from.is_none());
    let properties: Vec<Property> = failed.map(|(property, _)| property).collect();
    if report.kind() != Kind::Lock || !report.subject.has_driver || properties.is_empty() {
        return None;
    }
    let threads = Some(report.subject.threads);
    let reading = Reading { ignores_driver: true, threads, ..job.options.reading.clone() };
    let options = Options { reading, properties, stops_at_violation: true, ..job.options.clone() };
    let bare = Prepared::new(source, &options).ok()?;
    let job = Job { options: &options, watcher: &Unwatched, ..*job };
    let findings = Answers::search(&job, &bare, |_| true, BARE_STATES).ok()?.findings;
    findings.values().all(|finding| finding.verdict() == Verdict::Holds).then(|| {
        let warning = Diagnostic::warning("the driver is the cause: the lock by itself does not fail in this way");
        warning
            .about(Topic::DriverFault)
            .with_help("look at the ids and objects that the threads are given; `--driver none` checks only the lock")
    })
}
