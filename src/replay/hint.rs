//! The nearest violation from the end of a schedule.

use super::Stage;
use crate::check::{Property, Unwatched, with_workers};
use crate::explore::Graph;
use crate::explore::{Budget, Search, Space};
use crate::machine::{Machine, Model};
use crate::property::{self, Places, Schedule};

const MOST_STATES: u64 = 1_000_000;
const MOST_BYTES: u64 = 500 << 20;
/// A program may have far too many states, so its search pauses here and at each fourfold.
const FIRST_LOOK: u64 = 2000;
/// Of two violations that are as near, the hint is toward the earlier of these.
const PREFERRED: [Property; 5] = [
    Property::MutualExclusion,
    Property::NoFaults,
    Property::RaceFreedom,
    Property::DeadlockFreedom,
    Property::StarvationFreedom,
];

pub(super) enum Hint {
    /// The schedule so far, continued.
    Toward(Property, Schedule),
    NoneAtAll,
    NoneNearby,
}

/// A way with no spurious wake-up is the more convincing.
pub(super) fn nearest(stage: &Stage, so_far: &Schedule) -> Hint {
    let look = |wakes_spuriously: bool| {
        let is_found = |space: &Space, is_complete| match hint_in(stage, so_far, space, is_complete) {
            Some(Hint::NoneAtAll) if !wakes_spuriously && Places::of(space.steps()).has_wait_sets => Some(None),
            hint => hint.map(Some),
        };
        search(stage, so_far, wakes_spuriously, is_found).unwrap_or(Some(Hint::NoneNearby))
    };
    look(false).or_else(|| look(true)).unwrap_or(Hint::NoneNearby)
}

/// Whether some thread of a program can never get on again after `run`.
pub(super) fn ends_in_deadlock(stage: &Stage, run: &Schedule) -> bool {
    let is_here = |space: &Space, _| {
        let ending = property::deadlock_in_program(space, &Places::of(space.steps())).ok()?;
        ending.deadlock.filter(|deadlock| deadlock.cycle_start == Some(0))
    };
    search(stage, run, false, is_here).is_some()
}

/// Searches on from `so_far` until `look` finds something in the space, which it is told is complete or not.
fn search<T: Send>(
    stage: &Stage,
    so_far: &Schedule,
    wakes_spuriously: bool,
    look: impl Fn(&Space, bool) -> Option<T> + Sync,
) -> Option<T> {
    let found = with_workers(None, || {
        let (machine, mut world) = (stage.machine(), stage.machine().world.clone());
        world.initial = vec![stage.player_after(so_far.initial, &so_far.actions).searched_state()];
        let budget = Budget::new(MOST_STATES, MOST_BYTES, None, &Unwatched);
        let model = Model { wakes_spuriously, ..machine.model };
        let mut search = Search::new(Machine { world: &world, model, ..machine }, &budget).ok()?;
        let mut next_look = if stage.subject().runs_as_written() { FIRST_LOOK } else { u64::MAX };
        loop {
            let is_over = search.progress.is_complete || search.advance().is_err();
            if is_over || search.progress.states >= next_look {
                next_look = next_look.saturating_mul(4);
                let found = look(&search.space(), search.progress.is_complete);
                if is_over || found.is_some() {
                    return found;
                }
            }
        }
    });
    found.ok().flatten()
}

/// A way from the start of `space` to a violation of `property`. The outer None is for a budget that ran out.
fn way(stage: &Stage, space: &Space, places: &Places, property: Property) -> Option<Option<Schedule>> {
    let is_program = stage.subject().runs_as_written();
    let way = match property {
        Property::MutualExclusion => property::overlap(space, stage.options().capacity),
        Property::NoFaults => property::fault(space),
        Property::RaceFreedom => property::race(space),
        Property::DeadlockFreedom if is_program => property::deadlock_in_program(space, places).map(|it| it.deadlock),
        Property::DeadlockFreedom => property::deadlock(space, places),
        Property::StarvationFreedom if is_program => match property::starvation_in_program(space, places).ok()? {
            Some((_, way)) => Ok(Some(way)),
            None => property::deadlock_in_program(space, places).map(|it| it.deadlock),
        },
        Property::StarvationFreedom => property::starvation(space, places).map(|found| found.map(|it| it.1)),
        Property::FirstComeFirstServed | Property::BoundedWaiting => Ok(None),
    };
    way.ok()
}

fn hint_in(stage: &Stage, so_far: &Schedule, space: &Space, is_complete: bool) -> Option<Hint> {
    let (options, subject, places) = (stage.options(), stage.subject(), Places::of(space.steps()));
    let counts = |&it: &Property| options.wants(it, subject) && !options.descriptions(subject).contains(&it);
    let wanted = PREFERRED.into_iter().filter(counts);
    let onward: Vec<_> = wanted.map(|it| Some((it, way(stage, space, &places, it)?))).collect::<Option<_>>()?;
    let continued = |(property, onward): (Property, Option<Schedule>)| {
        let Schedule { actions, cycle_start, .. } = onward?;
        let cycle_start = cycle_start.map(|start| start + so_far.actions.len());
        Some((
            property,
            Schedule { initial: so_far.initial, actions: [&so_far.actions[..], &actions].concat(), cycle_start },
        ))
    };
    let found: Vec<_> = onward.into_iter().filter_map(continued).collect();
    let is_proof = found.is_empty() && is_complete && space.steps().bounds().is_empty();
    let is_real = |(property, schedule): &(Property, Schedule)| {
        stage.judge(schedule).is_some_and(|replayed| replayed.report.findings.contains_key(property))
    };
    let nearest = found.into_iter().filter(is_real).min_by_key(|(_, schedule)| schedule.actions.len());
    nearest.map(|(property, schedule)| Hint::Toward(property, schedule)).or(is_proof.then_some(Hint::NoneAtAll))
}
