//! The smallest edit that mends a lock, for a rubric that gives it away.

use super::marks::Repair;
use super::rubric::{Check, Demand, Part};
use super::{Evidence, Mark, allowance};
use crate::check::{Options, Property, Report, Source, Unwatched};
use crate::java::strict::first_departure;
use crate::repair::repair;
use crate::source::FileId;

/// Checks that share a search share a repair, which the first of them that fails gets.
pub(super) fn add(part: &Part, source: &Source, checks: &[Check], marks: &mut [Mark], evidence: &[Evidence]) {
    for (index, evidence) in evidence.iter().enumerate().filter(|_| part.shows_repair) {
        let Evidence::Report(report) = evidence else { continue };
        let is_violated =
            |it: &Demand| matches!(it, Demand::Holds(property) if report.counterexample(*property).is_some());
        let fails = |check: &Check| {
            matches!(check.demands[0], Demand::Holds(_))
                && (check.demands.iter().any(is_violated) || report.has_crash())
        };
        let mut sharing = checks.iter().zip(marks.iter_mut()).filter(|(_, mark)| mark.evidence == Some(index));
        if let Some((check, mark)) = sharing.find(|(check, mark)| !mark.passed && fails(check)) {
            mark.repair = find(part, source, check, report);
        }
    }
}

/// One that changes only the student's files, and keeps to the rubric's rules.
fn find(part: &Part, source: &Source, check: &Check, report: &Report) -> Option<Repair> {
    let is_asked = |it: &Property| report.requires(*it) && !report.subject.leaves_unchecked(*it);
    let properties = report.findings.keys().copied().filter(is_asked).collect();
    // With no limit of ours, each candidate gets one that goes by the size of the lock.
    let options =
        Options { reading: report.subject.reading.clone(), properties, max_states: None, ..check.options.clone() };
    let is_within_budget = check.options.max_states.is_none_or(|most| report.states() < most);
    let repairs = is_within_budget.then(|| repair(source, &options, &Unwatched).ok())??;
    let sources = &repairs.report.subject.sources;
    let is_allowed = |found: &&crate::repair::Repair| {
        let Some(file) = sources.names().position(|name| name == found.file).map(|it| FileId(it as u32)) else {
            return false;
        };
        let edited = source.with_texts(sources, [(file, found.text.clone())]);
        let options = Options { max_states: check.options.max_states, ..options.clone() };
        crate::system::check(&edited, &options).is_ok_and(|after| {
            let is_java = found.file.to_lowercase().ends_with(".java");
            let departure = is_java.then(|| first_departure(&after.subject.sources, &[file], part.allows_notation));
            departure.flatten().is_none() && allowance::breach(part, &edited, &options, &after).is_none()
        })
    };
    let found = repairs.found.iter().filter(|it| !part.supplies(&it.file)).find(is_allowed)?;
    Some(Repair { description: found.description.clone(), diff: found.diff.clone() })
}
