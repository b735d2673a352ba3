//! The verdicts of one check as they come in.

use indexmap::IndexMap;

use super::attempt::Outcome;
use super::{Bounds, Finding, Options, Property, Subject, Violation, Watcher};
use crate::explore::Budget;

pub(super) struct Verdicts<'a> {
    pub options: &'a Options,
    pub budget: &'a Budget<'a>,
    subject: &'a Subject,
    watcher: &'a dyn Watcher,
    /// The best answer so far, and whether it is the last word.
    findings: IndexMap<Property, (Finding, bool)>,
}

impl<'a> Verdicts<'a> {
    pub fn new(options: &'a Options, budget: &'a Budget<'a>, subject: &'a Subject, watcher: &'a dyn Watcher) -> Self {
        let unanswered = Finding::Unknown("a counterexample that the search found did not replay".to_owned());
        let searched = Property::ALL.iter().filter(|&&property| property != Property::BoundedWaiting);
        let wanted = searched.filter(|&&property| options.wants(property, subject));
        let findings = wanted.map(|&property| (property, (unanswered.clone(), false))).collect();
        Self { options, budget, subject, watcher, findings }
    }

    /// Blank verdicts on what is still open, for a search whose counterexamples are not yet to be shown.
    pub fn draft(&self, options: &'a Options) -> Self {
        let mut draft = Self::new(options, self.budget, self.subject, &super::Unwatched);
        draft.findings.retain(|&property, _| self.is_open(property));
        draft
    }

    pub fn is_open(&self, property: Property) -> bool {
        self.findings.get(&property).is_some_and(|(_, is_final)| !is_final)
    }

    /// Keeps the counterexample that a property has, though it may not be a shortest one.
    pub fn make_do(&mut self, property: Property) {
        if let Some((Finding::Violated(found), is_final @ false)) = self.findings.get_mut(&property) {
            let has_figure = !matches!(found.violation, Violation::Overtaking { is_worst: false, .. });
            (found.may_be_longer, *is_final) = (true, has_figure);
        }
    }

    /// Whether a violation of `property` is a failure, and not only a description.
    pub fn requires(&self, property: Property) -> bool {
        !self.options.descriptions(self.subject).contains(&property)
    }

    /// Takes no more interest in a property.
    pub fn close(&mut self, property: Property) {
        self.findings.shift_remove(&property);
    }

    /// Whether something is violated that is more than a description.
    pub fn has_failure(&self) -> bool {
        let descriptions = self.options.descriptions(self.subject);
        self.findings.keys().any(|it| self.is_violated(*it) && !descriptions.contains(it))
    }

    pub fn is_settled(&self) -> bool {
        self.findings.values().all(|(_, is_final)| *is_final) || self.has_its_violation()
    }

    pub fn is_violated(&self, property: Property) -> bool {
        matches!(self.findings.get(&property), Some((Finding::Violated(_), _)))
    }

    /// Whether one counterexample was all that was wanted, and there is one.
    pub fn has_its_violation(&self) -> bool {
        self.options.stops_at_violation && self.options.properties.iter().any(|&property| self.is_violated(property))
    }

    /// Whether properties were named, and each has its counterexample. Overtaking needs the whole space for its figure.
    pub fn are_named_violated(&self) -> bool {
        let is_done =
            |&it: &Property| it != Property::FirstComeFirstServed && self.is_violated(it) && !self.is_open(it);
        !self.options.properties.is_empty() && self.options.properties.iter().all(is_done)
    }

    pub fn record(&mut self, property: Property, finding: Finding, is_final: bool) {
        let Some(entry) = self.findings.get_mut(&property).filter(|(_, is_final)| !is_final) else { return };
        match (&entry.0, &finding) {
            (Finding::Violated(_), Finding::Violated(_)) => {}
            (Finding::Violated(_), _) => return,
            // A description can wait for the report.
            _ if self.options.descriptions(self.subject).contains(&property) => {}
            (_, Finding::Violated(counterexample)) => self.watcher.found(self.subject, counterexample),
            _ => {}
        }
        *entry = (finding, is_final);
    }

    /// Records what an attempt shows about the properties that it found no violation of.
    pub fn take_in(&mut self, outcome: &Outcome) {
        let bounds = Bounds::of(outcome, self.subject);
        for &property in Property::ALL {
            let is_finished = outcome.unrefuted.contains(&property) && outcome.progress.is_complete;
            // An earlier search that reached its bound says more than one that stopped short.
            if !is_finished && matches!(self.findings.get(&property), Some((Finding::Bounded(_), _))) {
                continue;
            }
            match outcome.exhausted {
                Some(exhausted) if !is_finished => {
                    self.record(property, Finding::Unknown(exhausted.to_string()), false)
                }
                _ if !outcome.unrefuted.contains(&property) => {}
                _ if bounds.is_empty() => self.record(property, Finding::Holds, true),
                _ => self.record(property, Finding::Bounded(bounds.clone()), false),
            }
        }
    }

    pub fn into_findings(self) -> IndexMap<Property, Finding> {
        self.findings.into_iter().map(|(property, (finding, _))| (property, finding)).collect()
    }
}
