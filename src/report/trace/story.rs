//! A counterexample in sentences.

use super::{cycle, reordering};
use crate::check::{Counterexample, Subject, Violation};
use crate::machine::Phase;
use crate::report::words;
use crate::trace::{Shown, Step, Trace};

/// The kind of failure, and what happens in it.
pub(in crate::report) fn headline(subject: &Subject, found: &Counterexample) -> (&'static str, String) {
    let who = |threads: &[usize]| words::threads(subject, threads);
    let verb =
        |threads: &[usize], verb: &str| format!("{} {verb}{}", who(threads), if threads.len() == 1 { "s" } else { "" });
    match &found.violation {
        Violation::Overlap { threads } => {
            let limit =
                if subject.capacity > 1 { format!(", and only {} may be", subject.capacity) } else { String::new() };
            ("No mutual exclusion", format!("{} are in the critical section together{limit}.", who(threads)))
        }
        Violation::Deadlock { threads } if subject.has_critical_section => {
            ("Deadlock", format!("{} for ever, though the critical section is free.", verb(threads, "wait")))
        }
        Violation::Deadlock { threads } => ("Deadlock", format!("{} for ever.", verb(threads, "wait"))),
        Violation::Livelock { threads } => {
            let goal = if subject.has_critical_section { "enters the critical section" } else { "finishes" };
            ("Livelock", format!("{} changing shared variables, but nobody {goal}.", verb(threads, "keep")))
        }
        Violation::Starvation { thread } => {
            let fate = match found.trace.steps.last().map(|step| step.after.threads[*thread].phase) {
                Some(Phase::Leaving) => "never finishes releasing the lock",
                Some(Phase::Running) => "never finishes",
                _ => "never gets into the critical section",
            };
            ("Starvation", format!("{} keeps taking steps, but {fate}.", who(&[*thread])))
        }
        Violation::Overtaking { thread, by, figure, .. } => {
            let (waiter, rival, often) = (who(&[*thread]), who(&[*by]), words::how_often(*figure));
            (
                "Overtaking",
                format!("{waiter} is past its doorway, yet {rival} starts later and gets in first, {often}."),
            )
        }
        Violation::Race { threads, register } => {
            ("Race", format!("{} access {register} with nothing to order them.", who(threads)))
        }
        Violation::LostUpdate { thread, other, register } => {
            ("Lost update", format!("{} writes over what {} has put in {register}.", who(&[*thread]), who(&[*other])))
        }
        Violation::Fault { thread, message, span } => {
            ("Fault", format!("{message}, in {} on {}.", who(&[*thread]), words::line(&subject.sources, *span)))
        }
    }
}

/// What each thread does on the cycle, and what else the steps alone do not show.
pub(in crate::report) fn remarks(subject: &Subject, trace: &Trace) -> Vec<String> {
    let mut remarks = reordering::remarks(subject, trace);
    remarks.extend(cycle::remarks(subject, trace));
    remarks.extend(overflow(subject, trace));
    if trace.numbers_grow {
        remarks.push("The numbers are larger on each lap, but the threads take the same steps.".to_owned());
    }
    if subject.starts > 1 {
        remarks.push(format!(
            "The source's `any(…)` gives {} ways to start. \"At first\" shows the one taken here.",
            subject.starts
        ));
    }
    remarks
}

/// The first write of a number that has wrapped round.
fn overflow(subject: &Subject, trace: &Trace) -> Option<String> {
    let bits = subject.model.int_bits?;
    let least = i64::MIN >> (64 - bits);
    let holds_least = |step: &Step| {
        step.after.registers.iter().find(|(_, value)| **value == Shown::Int(least)).map(|it| it.0.clone())
    };
    let (index, register) =
        trace.steps.iter().enumerate().find_map(|(index, step)| Some((index, holds_least(step)?)))?;
    let mut earlier = trace.steps[..index].iter().map(|step| &step.after).chain([&trace.initial]);
    let follows_greatest = earlier.any(|state| state.registers.values().any(|value| *value == Shown::Int(!least)));
    (follows_greatest && trace.initial.registers.get(&register) != Some(&Shown::Int(least))).then(|| {
        format!(
            "At step {}, {register} becomes {least}: in {bits} bits, that is what comes after {}.",
            index + 1,
            !least
        )
    })
}
