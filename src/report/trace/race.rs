//! The steps that make a race or a lost update.

use super::registers::written;
use crate::check::{Counterexample, Subject, Violation};
use crate::report::words;
use crate::trace::{Operation, Step};

/// The steps by index, each with what to say beside it.
pub(super) fn culprits(found: &Counterexample) -> Vec<(usize, String)> {
    let steps = &found.trace.steps;
    let Some(last) = steps.len().checked_sub(1) else { return Vec::new() };
    match &found.violation {
        Violation::Race { .. } => {
            vec![(last - 1, format!("races with step {}", last + 1)), (last, format!("races with step {last}"))]
        }
        Violation::LostUpdate { thread, other, register } => {
            let writes = |step: &Step| written(&step.operation).contains(&register.as_str());
            let reads = |step: &Step| {
                matches!(step.operation, Operation::Read { .. }) && step.operation.registers() == [register.as_str()]
            };
            let read = steps[..last].iter().rposition(|step| step.thread == *thread && reads(step));
            let lost = steps[..last].iter().rposition(|step| step.thread == *other && writes(step));
            let ending = read.map_or("writes over it".to_owned(), |read| {
                format!("still uses the value that step {} read", read + 1)
            });
            lost.map(|lost| (lost, "this write is lost".to_owned())).into_iter().chain([(last, ending)]).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn sentence(subject: &Subject, found: &Counterexample, register: &str) -> String {
    let steps: Vec<&Step> = culprits(found).iter().map(|(index, _)| &found.trace.steps[*index]).collect();
    let who = |step: &Step| words::threads(subject, &[step.thread]);
    let line = |step: &Step| words::line(&subject.sources, step.span);
    let verb = |step: &Step| if step.plain.iter().any(|it| it.0 == register && it.1) { "writes" } else { "reads" };
    match (&found.violation, &steps[..]) {
        (Violation::Race { .. }, [first, second]) => format!(
            "{} {} {register} on {} and {} {} it on {}, with nothing to order them.",
            who(first),
            verb(first),
            line(first),
            who(second),
            verb(second),
            line(second),
        ),
        (_, [lost, last]) => format!(
            "{} reads {register}, {} writes it on {}, and {0} writes over that on {}.",
            who(last),
            who(lost),
            line(lost),
            line(last),
        ),
        _ => format!("a value of {register} is written over before it is read."),
    }
}
