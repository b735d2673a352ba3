//! A source that names a memory order weaker than `seq_cst` has asked to be checked under C11 too.

use super::searches::Answers;
use super::{Checked, Finding, Job, Options, Prepared, Property, Source, Unwatched};
use crate::machine::{Memory, Model};
use crate::program::{Language, Op, Order, Place, Program};
use crate::source::{Diagnostic, Span};

/// How far that search goes, unless the user sets a limit. A wrong order shows within a few steps.
const STATES: u64 = 50_000;

/// An overlap or a fault that is found takes the place of the verdict under sequential consistency.
pub(super) fn search_too(source: &Source, job: &Job, Checked { report, prepared, .. }: &mut Checked) {
    let is_open = |it: &Property| report.findings.get(it).is_some_and(|it| !it.is_violated());
    let properties: Vec<Property> =
        [Property::MutualExclusion, Property::NoFaults].into_iter().filter(is_open).collect();
    let is_asked = job.options.heeds_orders && job.options.model.memory == Memory::Sc && !properties.is_empty();
    let Some(span) = is_asked.then(|| first_weak_order(&prepared.code.program)).flatten() else { return };
    let (model, reading) = (Model { memory: Memory::C11, ..job.options.model }, report.subject.reading.clone());
    let named = properties
        .iter()
        .copied()
        .filter(|&it| it == Property::NoFaults || report.subject.has_critical_section)
        .collect();
    let options = Options { model, reading, properties: named, stops_at_violation: true, ..job.options.clone() };
    let job = Job { options: &options, watcher: &Unwatched, ..*job };
    let answers = Prepared::new(source, &options).and_then(|weak| {
        Answers::search(&job, &weak, |it| properties.contains(&it), options.max_states.unwrap_or(STATES))
    });
    let extent = match answers {
        Ok(answers) if answers.findings.values().any(Finding::is_violated) => {
            report.findings.extend(answers.findings.into_iter().filter(|it| it.1.is_violated()));
            "and that is where it fails; the other verdicts are for sequential consistency".to_owned()
        }
        Ok(answers) if answers.findings.values().all(|it| matches!(it, Finding::Holds)) => {
            "where there is no overlap or fault either".to_owned()
        }
        Ok(answers) => format!("with no overlap or fault in {} states, which is no proof", answers.states()),
        Err(error) => {
            let warning =
                Diagnostic::warning("this order is weaker than `seq_cst`, and the verdicts take no account of that");
            return report.notes.push(warning.at(span).with_help(format!("`--memory c11` fails here: {error}")));
        }
    };
    let note =
        Diagnostic::note(format!("an order is weaker than `seq_cst`, so C11's memory was searched too, {extent}"));
    report.notes.push(note.at(span).with_help("`doorway fences --memory c11` gives the weakest orders that pass"));
}

/// Not counting what a function such as `__sync_lock_release` implies.
fn first_weak_order(program: &Program) -> Option<Span> {
    let is_weak = |op: &Op| match op {
        Op::Load { place: Place::Monitor { .. }, .. } | Op::Store { place: Place::Monitor { .. }, .. } => false,
        Op::Load { order, .. } | Op::Store { order, .. } => !matches!(order, Order::Plain | Order::SeqCst),
        Op::ReleaseFence | Op::AcquireFence => program.language == Language::C,
        _ => false,
    };
    let is_implied =
        |span: &Span| ["__sync", "atomic_init", "sfence"].iter().any(|word| program.sources.text(*span).contains(word));
    program.instructions().filter(|(.., it)| is_weak(&it.op)).map(|(.., it)| it.span).filter(|it| !is_implied(it)).min()
}
