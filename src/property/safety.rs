//! The shortest ways to a state that should not exist.

use super::{Schedule, paths};
use crate::explore::{Exhausted, StateId, ThreadGraph};
use crate::machine::{Crowd, Thread};

/// A way to more than `capacity` threads in the critical section.
pub(crate) fn overlap<'g>(space: &impl ThreadGraph<'g>, capacity: usize) -> Result<Option<Schedule>, Exhausted> {
    way_to(space, |id| Crowd::largest(threads(space, id).map(Thread::seat)).size > capacity)
}

pub(crate) fn fault<'g>(space: &impl ThreadGraph<'g>) -> Result<Option<Schedule>, Exhausted> {
    way_to(space, |id| threads(space, id).any(Thread::has_fault))
}

fn way_to<'g>(space: &impl ThreadGraph<'g>, is_bad: impl Fn(StateId) -> bool) -> Result<Option<Schedule>, Exhausted> {
    Ok(paths::from_start(space, is_bad)?.map(|path| path.schedule(space, None)))
}

fn threads<'g>(space: &impl ThreadGraph<'g>, id: StateId) -> impl Iterator<Item = &'g Thread> + Clone {
    let state = space.state(id);
    (0..space.steps().machine().thread_count()).map(move |thread| space.thread(state, thread))
}
