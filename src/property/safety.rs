//! The shortest ways to a state that should not exist.

use super::{Schedule, paths};
use crate::explore::{Exhausted, Space, StateId};
use crate::machine::{Activity, Phase, Thread};

/// A way to more than `capacity` threads in the critical section.
pub(crate) fn overlap(space: &Space, capacity: usize) -> Result<Option<Schedule>, Exhausted> {
    way_to(space, |id| occupants(threads(space, id).map(|it| (it.phase, it.shares_section))) > capacity)
}

/// How many are in the critical section, given each thread's phase and whether it shares. Sharers count as one.
pub(crate) fn occupants(threads: impl Iterator<Item = (Phase, bool)>) -> usize {
    let inside = threads.filter(|(phase, _)| *phase == Phase::Critical);
    let (alone, is_shared) =
        inside.fold((0, false), |(alone, any), (_, shares)| (alone + usize::from(!shares), any || shares));
    alone + usize::from(is_shared)
}

pub(crate) fn fault(space: &Space) -> Result<Option<Schedule>, Exhausted> {
    way_to(space, |id| threads(space, id).any(|thread| matches!(thread.activity, Activity::Faulted(..))))
}

fn way_to(space: &Space, is_bad: impl Fn(StateId) -> bool) -> Result<Option<Schedule>, Exhausted> {
    Ok(paths::from_start(space, is_bad)?.map(|path| path.schedule(space, None)))
}

fn threads<'a>(space: &Space<'a>, id: StateId) -> impl Iterator<Item = &'a Thread> {
    let state = space.state(id);
    (0..space.machine().thread_count()).map(move |thread| space.parts(thread)[state.code(thread)].thread())
}
