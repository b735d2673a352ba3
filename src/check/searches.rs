//! The searches of one prepared program, and the report that they add up to.

use indexmap::IndexMap;

use super::attempt::Outcome;
use super::plan::Plan;
use super::verdicts::Verdicts;
use super::{
    Bounds, Checked, Counterexample, Error, Finding, Job, Options, Prepared, Property, Report, Verdict, Violation,
    judge, notes, refine,
};
use crate::machine::{Model, Numbering};
use crate::source::Span;

/// The verdicts on some of the properties.
pub(super) struct Answers {
    pub findings: IndexMap<Property, Finding>,
    outcome: Outcome,
    numbering: Numbering,
}

impl Answers {
    /// Searches for the properties that are `open`: first with no spurious wake-up, since a counterexample without
    /// one is the more convincing, and then with them for what still stands.
    pub fn search(
        job: &Job,
        prepared: &Prepared,
        open: impl Fn(Property) -> bool,
        most_states: u64,
    ) -> Result<Self, Error> {
        let settle = |model: Model, open: &dyn Fn(Property) -> bool| {
            let mut verdicts = Verdicts::new(job.options, job.budget, &prepared.subject, job.watcher);
            Property::ALL.iter().filter(|&&it| !open(it)).for_each(|&it| verdicts.close(it));
            let mut plan = Plan::new(prepared, model);
            let outcome = refine::settle(&mut verdicts, &mut plan, most_states).map_err(|it| prepared.error(it))?;
            Ok(Self { findings: verdicts.into_findings(), outcome, numbering: plan.numbering })
        };
        let mut first = settle(prepared.subject.model, &open)?;
        let wants_bound = job.options.wants(Property::BoundedWaiting, &prepared.subject);
        let stands = |property| match first.findings.get(&property) {
            Some(Finding::Holds | Finding::Bounded(_)) => true,
            // Bounded waiting stands on a finite figure.
            Some(Finding::Violated(found)) if wants_bound && property == Property::FirstComeFirstServed => {
                !found.violation.is_unbounded_overtaking()
            }
            _ => false,
        };
        let is_enough = job.options.stops_at_violation && !job.options.properties.iter().all(|&it| stands(it));
        if first.outcome.places.as_ref().is_some_and(|places| places.has_wait_sets) && !is_enough {
            let second = settle(Model { wakes_spuriously: true, ..prepared.subject.model }, &stands)?;
            // A wake-up can lead to new places to wait at, and an overtaking replays only with its own doorways.
            if second.findings.get(&Property::FirstComeFirstServed).is_some_and(Finding::is_violated) {
                first.outcome.places = second.outcome.places;
            }
            first.findings.extend(second.findings);
            first.outcome.reduction = second.outcome.reduction;
            first.outcome.progress = second.outcome.progress;
            first.outcome.exhausted = second.outcome.exhausted;
            if first.findings.values().any(has_spurious_wake_up) {
                first.numbering = second.numbering;
            }
        }
        Ok(first)
    }

    pub fn states(&self) -> u64 {
        self.outcome.progress.states
    }

    pub fn is_decided(&self, property: Property) -> bool {
        self.findings.get(&property).is_none_or(|it| matches!(it, Finding::Holds | Finding::Violated(_)))
    }

    /// Whether a budget of the user's has run out, or the search saw all that its bounds let it.
    pub fn is_last(&self) -> bool {
        self.outcome.exhausted.is_some() || self.outcome.progress.is_complete
    }

    /// Takes in those of a longer search of the same program.
    pub fn extend(&mut self, later: Self) {
        self.findings.extend(later.findings);
        (self.outcome, self.numbering) = (later.outcome, later.numbering);
    }

    pub fn into_checked(self, job: &Job, prepared: Prepared) -> Checked {
        let Self { mut findings, outcome, numbering } = self;
        judge::link_causes(&mut findings);
        if job.options.wants(Property::BoundedWaiting, &prepared.subject) {
            let finding = bounded_waiting(&findings[&Property::FirstComeFirstServed], job.options, &outcome, &prepared);
            findings.insert(Property::BoundedWaiting, finding);
        }
        let has = |verdict: Verdict| findings.values().any(|finding| finding.verdict() == verdict);
        let is_taken = |span: &Span| outcome.places.as_ref().is_some_and(|places| places.spans.contains(span));
        let descriptions = job.options.descriptions(&prepared.subject);
        let is_failure = |(property, _): &(&Property, &Finding)| !descriptions.contains(property);
        let report = Report {
            reduction: outcome.reduction,
            states: outcome.progress.states,
            transitions: outcome.progress.transitions,
            notes: [
                notes::gather(&prepared, &outcome, has(Verdict::Bounded) && !has(Verdict::Unknown)),
                notes::on_spelt_out_instructions(&prepared, findings.iter().filter(is_failure).map(|it| it.1)),
            ]
            .concat(),
            doorway: outcome.places.iter().flat_map(|places| places.doorway_spans.iter().copied()).collect(),
            primitives: prepared.code.primitives().filter(|(span, _)| is_taken(span)).collect(),
            lets_nobody_in: notes::lets_nobody_in(&prepared, &outcome),
            shuts_someone_out: !notes::shut_out(&prepared, &outcome).is_empty(),
            accesses: outcome.places.as_ref().map_or(0, |places| places.spans.len()),
            descriptions,
            findings,
            subject: prepared.subject.clone(),
        };
        let doorways = outcome.places.map(|places| places.doorways).unwrap_or_default();
        Checked { report, numbering, doorways, prepared }
    }
}

/// What the verdict on first-come-first-served says of it. A finite figure counts only if it is proved the worst.
fn bounded_waiting(overtaking: &Finding, options: &Options, outcome: &Outcome, prepared: &Prepared) -> Finding {
    let Finding::Violated(found) = overtaking else { return overtaking.clone() };
    let bounds = Bounds::of(outcome, &prepared.subject);
    match (&found.violation, outcome.exhausted) {
        (violation, _) if violation.is_unbounded_overtaking() => {
            let follows_from = Some(Property::FirstComeFirstServed).filter(|it| options.properties.contains(it));
            Finding::Violated(Box::new(Counterexample { follows_from, ..(**found).clone() }))
        }
        (Violation::Overtaking { is_worst: true, .. }, _) => Finding::Holds,
        (_, Some(exhausted)) => Finding::Unknown(exhausted.to_string()),
        _ if !bounds.is_empty() => Finding::Bounded(bounds),
        _ => Finding::Unknown("the most that one thread can overtake another was not established".to_owned()),
    }
}

fn has_spurious_wake_up(finding: &Finding) -> bool {
    matches!(finding, Finding::Violated(found) if found.trace.steps.iter().any(|it| it.operation == crate::trace::Operation::Wake))
}
