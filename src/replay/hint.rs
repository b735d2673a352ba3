//! The nearest violation from the end of a schedule.

use super::Stage;
use crate::check::{Property, Unwatched, with_workers};
use crate::explore::{Budget, Search};
use crate::machine::Machine;
use crate::property::{self, Places, Schedule};

const MOST_STATES: u64 = 1_000_000;
const MOST_BYTES: u64 = 500 << 20;

pub(super) enum Hint {
    /// The schedule so far, continued.
    Toward(Property, Schedule),
    NoneAtAll,
    NoneNearby,
}

pub(super) fn nearest(stage: &Stage, so_far: &Schedule) -> Hint {
    with_workers(None, || search(stage, so_far)).ok().flatten().unwrap_or(Hint::NoneNearby)
}

fn search(stage: &Stage, so_far: &Schedule) -> Option<Hint> {
    let player = stage.player_after(so_far.initial, &so_far.actions);
    let (mut state, mut world) = (player.state().clone(), stage.machine().world.clone());
    stage.machine().tidy(&mut state);
    world.initial = vec![state];
    let budget = Budget::new(MOST_STATES, MOST_BYTES, None, &Unwatched);
    let mut search = Search::new(Machine { world: &world, ..stage.machine() }, &budget).ok()?;
    while !search.progress.is_complete && search.advance().is_ok() {}

    let space = search.space();
    let places = Places::of(&space);
    let onward = [
        (Property::MutualExclusion, property::overlap(&space, stage.options().capacity).ok()?),
        (Property::NoFaults, property::fault(&space).ok()?),
        (Property::DeadlockFreedom, property::deadlock(&space, &places).ok()?),
        (Property::StarvationFreedom, property::starvation(&space, &places).ok()?.map(|found| found.1)),
    ];
    let wanted = onward.into_iter().filter(|(property, _)| stage.options().wants(*property, stage.subject()));
    let continued = |(property, onward): (Property, Option<Schedule>)| {
        let Schedule { actions, cycle_start, .. } = onward?;
        let cycle_start = cycle_start.map(|start| start + so_far.actions.len());
        Some((
            property,
            Schedule { initial: so_far.initial, actions: [&so_far.actions[..], &actions].concat(), cycle_start },
        ))
    };
    let found: Vec<_> = wanted.filter_map(continued).collect();
    let is_proof = found.is_empty() && search.progress.is_complete && space.bounds().is_empty();
    let is_real = |(property, schedule): &(Property, Schedule)| {
        stage.judge(schedule).is_some_and(|replayed| replayed.report.findings.contains_key(property))
    };
    let nearest = found.into_iter().filter(is_real).min_by_key(|(_, schedule)| schedule.actions.len());
    nearest.map(|(property, schedule)| Hint::Toward(property, schedule)).or(is_proof.then_some(Hint::NoneAtAll))
}
