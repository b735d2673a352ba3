//! Whether a report meets what a check demands, and the sentence that says so.

use super::mistakes::{self, root_cause};
use super::rubric::{Check, Demand};
use super::{Mark, Points};
use crate::check::{Finding, Property, Report, Violation};
use crate::property::Overtaking;
use crate::report::{cause, headline, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ruling {
    /// A sure failure outweighs any doubt.
    Fails,
    Doubtful,
    Passes,
}

pub(super) fn mark(check: &Check, (ruling, reason): (Ruling, String), evidence: Option<usize>) -> Mark {
    let points = match ruling {
        Ruling::Passes => Some(check.points),
        Ruling::Fails => Some(Points(0)),
        Ruling::Doubtful => None,
    };
    Mark { points, passed: ruling == Ruling::Passes, reason, evidence, ..Mark::default() }
}

/// The mark has no evidence yet.
pub(super) fn on_lock(report: &Report, check: &Check) -> Mark {
    let expects_violation = matches!(check.demands[0], Demand::Violated(_));
    // A thread that has faulted goes no further, so what holds after that says nothing of the lock.
    let runs = (!expects_violation).then_some(Demand::Holds(Property::NoFaults));
    let rulings = check.demands.iter().copied().chain(runs).enumerate().map(|(index, demand)| {
        let (ruling, reason) = on_demand(report, demand, check.accepts_bounded);
        let title = words::title(demand.property());
        (ruling, if index == 0 { reason } else { format!("This check also needs {title}. {reason}") }, demand)
    });
    let (ruling, reason, demand) = rulings.min_by_key(|ruling| ruling.0).expect("a check demands something");
    let mistake = (ruling == Ruling::Fails).then(|| mistakes::describe(report, demand));
    let found = report.counterexample(demand.property()).filter(|_| ruling == Ruling::Fails);
    let cause =
        found.map(|found| cause(&report.subject, root_cause(report, found)).join(" ")).filter(|it| !it.is_empty());
    Mark { mistake, cause, ..mark(check, (ruling, reason), None) }
}

pub(super) fn on_schedule(report: &Report, check: &Check) -> (Ruling, String) {
    let property = check.demands[0].property();
    match report.counterexample(property) {
        Some(found) => (Ruling::Passes, format!("The schedule works. {}", headline(&report.subject, found))),
        None => {
            (Ruling::Fails, format!("The schedule can be played, but it does not violate {}.", words::title(property)))
        }
    }
}

fn on_demand(report: &Report, demand: Demand, accepts_bounded: bool) -> (Ruling, String) {
    let expects_violation = matches!(demand, Demand::Violated(_));
    let if_it_holds = if expects_violation { Ruling::Fails } else { Ruling::Passes };
    let threads = report.subject.threads;
    let finding =
        report.findings.get(&demand.property()).filter(|_| !report.subject.leaves_unchecked(demand.property()));
    let Some(finding) = finding else { return lacking(report, demand.property()) };
    match (finding, demand) {
        (Finding::Holds, _) if expects_violation => {
            (Ruling::Fails, format!("It holds with {threads} threads, and was meant to be violated."))
        }
        (Finding::Holds, _) => match report.overtaking().filter(|_| demand.property() == Property::BoundedWaiting) {
            Some(Overtaking::Times(times)) => {
                (Ruling::Passes, format!("Proved for every run of {threads} threads: {times}-bounded waiting."))
            }
            _ => (Ruling::Passes, format!("Proved for every run of {threads} threads.")),
        },
        (Finding::Bounded(bound), _) if accepts_bounded => (if_it_holds, format!("No violation with {bound}.")),
        (Finding::Bounded(bound), _) => (Ruling::Doubtful, format!("Not proved: no violation with {bound}.")),
        (Finding::Unknown(budget), _) => (Ruling::Doubtful, format!("Not decided: {budget}.")),
        (Finding::Violated(found), Demand::OvertakingAtMost(most)) => match found.violation {
            Violation::Overtaking { figure, is_worst, .. } if figure <= Overtaking::Times(most) => match is_worst {
                true => {
                    (Ruling::Passes, format!("One thread can overtake another at most {}.", words::how_often(figure)))
                }
                false => (Ruling::Doubtful, "Not decided: the search did not finish.".to_owned()),
            },
            _ => (Ruling::Fails, format!("{} The most allowed is {most}.", headline(&report.subject, found))),
        },
        (Finding::Violated(found), _) if expects_violation => {
            (Ruling::Passes, format!("As intended. {}", headline(&report.subject, found)))
        }
        (Finding::Violated(found), _) => (Ruling::Fails, headline(&report.subject, root_cause(report, found))),
    }
}

/// Unless the rubric asks for a program, this may be a lock that Doorway did not recognise.
fn lacking(report: &Report, property: Property) -> (Ruling, String) {
    let ruling = if report.subject.reading.kind.is_some() { Ruling::Fails } else { Ruling::Doubtful };
    let lack = if report.subject.has_critical_section { "no lock" } else { "no lock or critical section" };
    (ruling, format!("This is a program with {lack}, so {} cannot be checked.", words::title(property)))
}
