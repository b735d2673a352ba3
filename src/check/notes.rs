//! What a reader should know beside the verdicts.

use std::collections::BTreeSet;

use super::attempt::Outcome;
use super::{Finding, Prepared};
use crate::machine::Activity;
use crate::program::{Op, Reads, Role};
use crate::source::{Diagnostic, Span};
use crate::trace::Operation;

pub(super) fn gather(prepared: &Prepared, outcome: &Outcome, is_bounded: bool) -> Vec<Diagnostic> {
    let program = &prepared.code.program;
    let mut notes = program.notes.clone();
    notes.extend(prepared.code.dropped.iter().map(|&span| {
        let text = program.sources.text(span);
        Diagnostic::note(format!("`{text}` writes a value that decides nothing, so the model leaves it out")).at(span)
    }));
    notes.extend(note_on_shut_out(prepared, outcome));
    notes.extend(note_on_spare_room(prepared, outcome));
    if prepared.subject.reading.reads == Reads::AnyOrder
        && !program.instructions().any(|it| matches!(it.2.op, Op::Pick { .. }))
    {
        notes.push(Diagnostic::note(
            "no `∃`, `∀`, `max` or `min` reads several registers, so `--reads` changes nothing",
        ));
    }
    let servers: Vec<usize> =
        (0..program.threads.len()).filter(|it| outcome.servers >> it & 1 != 0 && !outcome.progress.has_fault).collect();
    notes.extend(listed(prepared, &servers).map(|who| {
        Diagnostic::note(format!("{who} may be left waiting for work when all else has ended, which is no deadlock"))
    }));
    notes.extend(warning_of_early_exit(prepared));
    notes.extend(note_on_skipped_section(prepared, outcome));
    let stopped = outcome.exhausted.filter(|_| is_bounded);
    notes.extend(stopped.map(|budget| Diagnostic::note(format!("a search past the bound did not finish: {budget}"))));
    notes.extend(outcome.warning.clone());
    notes
}

/// A lock that lets in one at a time passes with any capacity, so that must not go unsaid.
fn note_on_spare_room(prepared: &Prepared, outcome: &Outcome) -> Option<Diagnostic> {
    let (most, capacity) = (outcome.progress.most_critical, prepared.subject.capacity);
    let is_proved = outcome.progress.is_complete && outcome.bounds.is_empty();
    let crowd = if most == 1 { "1 thread is".to_owned() } else { format!("{most} threads are") };
    (is_proved && (1..capacity).contains(&most)).then(|| {
        Diagnostic::note(format!("at most {crowd} ever in the critical section at once, though {capacity} may be"))
    })
}

/// Books spell an instruction out as a function, and say only in prose that it is one step.
pub(super) fn on_spelt_out_instructions<'a>(
    prepared: &Prepared,
    failures: impl Iterator<Item = &'a Finding>,
) -> Vec<Diagnostic> {
    let traces = failures.filter_map(|it| if let Finding::Violated(found) = it { Some(&found.trace) } else { None });
    let accesses = traces
        .flat_map(|trace| &trace.steps)
        .filter(|it| matches!(it.operation, Operation::Read { .. } | Operation::Write { .. }));
    let spans: BTreeSet<Span> = accesses.map(|step| step.span).collect();
    let functions = prepared
        .code
        .program
        .spelt_out
        .iter()
        .filter(|it| it.accesses.iter().any(|text| spans.iter().any(|&span| text.contains(span))));
    let names: BTreeSet<&str> = functions.map(|function| function.name.as_str()).collect();
    let note = |name| {
        let message = format!(
            "`{name}` is checked as it is written, with a step for each access; if it stands for one instruction, give `--atomic {name}`"
        );
        Diagnostic::note(message)
    };
    names.into_iter().map(note).collect()
}

/// A block that tests and gives up in one step is never seen to wait, so nothing can be said to keep it out.
fn note_on_skipped_section(prepared: &Prepared, outcome: &Outcome) -> Option<Diagnostic> {
    let gives_up = outcome.places.as_ref().is_some_and(|places| places.gives_up_at_once);
    (gives_up && !prepared.subject.runs_as_written()).then(|| {
        let note =
            Diagnostic::note("a thread can give up a round in its first step, and that does not count as waiting");
        note.with_help(
            "so it may never get in, whatever the verdicts on deadlock and starvation; make it try again in a loop",
        )
    })
}

/// Threads that are cut off cannot deadlock, and that must not go unsaid.
fn warning_of_early_exit(prepared: &Prepared) -> Option<Diagnostic> {
    let main = prepared.code.program.main_thread().filter(|_| prepared.code.program.runs_as_written())?;
    prepared.world.initial.iter().all(|state| state.parts[main].thread().activity == Activity::Exited).then(|| {
        let warning =
            Diagnostic::warning("`main` ends the program without waiting for its threads, so they may never run");
        warning.with_help("join them: until then, no deadlock among them is looked for")
    })
}

pub(super) fn lets_nobody_in(prepared: &Prepared, outcome: &Outcome) -> bool {
    shut_out(prepared, outcome).len() == prepared.subject.threads
}

/// The threads that are proved never to reach the critical section that they try for.
pub(super) fn shut_out(prepared: &Prepared, outcome: &Outcome) -> Vec<usize> {
    let places = outcome.places.as_ref().filter(|_| outcome.progress.is_complete && outcome.bounds.is_empty());
    let threads = &prepared.code.program.threads;
    let is_shut_out = |&index: &usize| {
        threads[index].role == Role::Repeats && places.is_some_and(|it| !it.reaches_critical_section(index))
    };
    (0..threads.len()).filter(is_shut_out).collect()
}

/// Mutual exclusion is easy for a lock that lets nobody in, so that must not go unsaid.
fn note_on_shut_out(prepared: &Prepared, outcome: &Outcome) -> Option<Diagnostic> {
    let who = listed(prepared, &shut_out(prepared, outcome))?;
    Some(Diagnostic::note(format!("{who} can never reach the critical section")))
}

fn listed(prepared: &Prepared, threads: &[usize]) -> Option<String> {
    let name = |&index: &usize| prepared.subject.thread_names[index].clone().unwrap_or_else(|| index.to_string());
    let names: Vec<String> = threads.iter().map(name).collect();
    let [one, many] = if prepared.subject.has_driver { ["", ""] } else { ["thread ", "threads "] };
    Some(match names.split_last()? {
        (only, []) => format!("{one}{only}"),
        (last, others) => format!("{many}{} and {last}", others.join(", ")),
    })
}
