//! Fairness as a set of *duties*, a bit each: every thread steps or may rest, and every buffer flushes its oldest
//! write or is empty. A component has a fair cycle exactly when its states and edges between them do every duty.

use super::Places;
use super::places::Place;
use crate::machine::{Actor, Deed};

/// The duty of thread `t`'s buffer is this far above its own, which is bit `t`.
const BUFFER_DUTIES: usize = 16;

pub(super) fn all(places: &Places) -> u64 {
    let threads = (1 << places.thread_count()) - 1;
    threads | threads << BUFFER_DUTIES
}

#[inline(always)]
pub(super) fn done_at(thread: usize, place: &Place) -> u64 {
    (u64::from(place.phase.may_rest()) | u64::from(!place.has_buffered_writes) << BUFFER_DUTIES) << thread
}

#[inline(always)]
pub(super) fn done_by(actor: Actor) -> u64 {
    match actor.deed {
        Deed::Step => 1 << actor.thread,
        Deed::Flush(0) => 1 << (actor.thread + BUFFER_DUTIES),
        Deed::Flush(_) | Deed::Wake => 0,
    }
}
