//! The fewest fences that restore mutual exclusion on weak memory.
//!
//! A fence is tried by writing it into the source, so what is checked is what the user is shown.
//! Each counterexample gives the set of places at which a fence would have stopped it, and any cure
//! must have one of them. So the smallest set that meets all those so far is a lower bound, and the
//! first such set that has no counterexample is a smallest cure.

mod hitting;
mod patch;

use rayon::prelude::*;

pub(crate) use self::patch::{Patch, Place};
use crate::check::{Error, Finding, Options, Prepared, Property, Report, Source, Watcher, check_watched, with_workers};
use crate::compile::Op;
use crate::machine::{Memory, Numbering, Phase};
use crate::property::{Doorways, Schedule};
use crate::trace::{Misfit, Operation, Player};

/// A fence in a loop with no access in it is passed again and again.
const MOST_FENCES_IN_A_ROW: usize = 1000;

pub(crate) struct Advice {
    /// The property that the fences are to restore.
    pub goal: Property,
    pub outcome: Outcome,
    pub patch: Patch,
    /// On the source with the fences, or as it is where there is no cure.
    pub report: Report,
}

pub(crate) enum Outcome {
    /// In source order.
    Cured(Vec<Place>),
    BrokenWithoutBuffers,
    /// No fence between two statements stops the report's counterexample.
    Incurable,
    /// A budget ran out.
    Undecided,
}

pub(crate) fn advise(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Advice, Error> {
    let prepared = with_workers(options.jobs, || Prepared::new(source, options)).map_err(Error::unplaced)??;
    let patch = Patch::new(source, &prepared.code.program);
    // A lock without a critical section, such as a litmus test, is held to its assertions.
    let goal = if prepared.subject.has_critical_section { Property::MutualExclusion } else { Property::NoFaults };
    let quick = Options { properties: vec![goal], stops_at_violation: true, ..options.clone() };
    let mut plain = quick.clone();
    plain.model.memory = Memory::Sc;
    let report = check_watched(source, &plain, watcher)?;
    if matches!(report.findings[&goal], Finding::Violated(_)) {
        plain.stops_at_violation = false;
        return Ok(Advice {
            goal,
            outcome: Outcome::BrokenWithoutBuffers,
            patch,
            report: check_watched(source, &plain, watcher)?,
        });
    }
    let mut demands: Vec<Vec<Place>> = Vec::new();
    let (outcome, fenced) = loop {
        let chosen = hitting::smallest(&demands);
        let fenced = patch.source_with(&chosen);
        let report = check_watched(&fenced, &quick, watcher)?;
        let schedule = match &report.findings[&goal] {
            Finding::Violated(found) => &found.trace.schedule,
            Finding::Unknown(_) => return Ok(Advice { goal, outcome: Outcome::Undecided, patch, report }),
            Finding::Holds | Finding::Bounded(_) => break (Outcome::Cured(chosen), fenced),
        };
        let others = patch.places.par_iter().copied().filter(|place| !chosen.contains(place));
        let stoppers = others.filter(|&place| might_stop(&patch, &chosen, place, schedule, options) == Some(true));
        let stoppers: Vec<Place> = with_workers(options.jobs, || stoppers.collect()).map_err(Error::unplaced)?;
        if stoppers.is_empty() {
            break (Outcome::Incurable, fenced);
        }
        demands.push(stoppers);
    };
    Ok(Advice { goal, outcome, patch, report: check_watched(&fenced, options, watcher)? })
}

/// Whether `schedule`, a counterexample with fences at `chosen`, goes wrong with one at `place` too.
/// None if no fence can stand there.
fn might_stop(patch: &Patch, chosen: &[Place], place: Place, schedule: &Schedule, options: &Options) -> Option<bool> {
    let places = [chosen, &[place]].concat();
    let prepared = Prepared::new(&patch.source_with(&places), options).ok()?;
    let is_new = |span| patch.is_fence_at(&places, place, span);
    let mut code = prepared.code.program.functions.iter().flat_map(|function| &function.code);
    code.find(|instruction| matches!(instruction.op, Op::Fence) && is_new(instruction.span))?;

    let (numbering, doorways) = (Numbering::unlimited(&prepared.code, &prepared.world), Doorways::default());
    let mut player = Player::new(prepared.machine(options.model, &numbering), &doorways, schedule.initial);
    for &action in &schedule.actions {
        let mut steps = std::iter::repeat_with(|| player.play(action)).take(MOST_FENCES_IN_A_ROW);
        match steps.find(|step| !matches!(step, Ok(step) if step.operation == Operation::Fence && is_new(step.span))) {
            Some(Ok(_)) => {}
            Some(Err(Misfit::Refused)) => return None,
            Some(Err(Misfit::Unavailable)) | None => return Some(true),
        }
    }
    // A thread that is left at the new fence may have been kept from its last move.
    let threads = player.snapshot().threads;
    Some(threads.iter().any(|thread| thread.phase != Phase::Critical && thread.at.is_some_and(is_new)))
}
