//! What a reader should know beside the verdicts.

use super::Prepared;
use super::attempt::Outcome;
use crate::compile::Role;
use crate::syntax::Diagnostic;

pub(super) fn gather(prepared: &Prepared, outcome: &Outcome) -> Vec<Diagnostic> {
    let program = &prepared.code.program;
    let mut notes = program.notes.clone();
    notes.extend(prepared.code.dropped.iter().map(|&span| {
        let text = program.sources.text(span);
        Diagnostic::note(format!("`{text}` writes a value that decides nothing, so the model leaves it out")).at(span)
    }));
    notes.extend(shut_out(prepared, outcome));
    notes.extend(outcome.warning.clone());
    notes
}

/// Mutual exclusion is easy for a lock that lets nobody in, so that must not go unsaid.
fn shut_out(prepared: &Prepared, outcome: &Outcome) -> Option<Diagnostic> {
    let places = outcome.places.as_ref().filter(|_| outcome.progress.is_complete && outcome.bounds.is_empty())?;
    let threads = prepared.code.program.threads.iter().enumerate();
    let names: Vec<String> = threads
        .filter(|(index, thread)| thread.role == Role::Repeats && !places.reaches_critical_section(*index))
        .map(|(index, _)| prepared.subject.thread_names[index].clone().unwrap_or_else(|| index.to_string()))
        .collect();
    let who = match names.split_last()? {
        (only, []) => format!("thread {only}"),
        (last, others) => format!("threads {} and {last}", others.join(", ")),
    };
    Some(Diagnostic::note(format!("{who} can never reach the critical section")))
}
