//! Fair cycles: deadlock, livelock and starvation.
//!
//! Fairness is a set of *duties*, a bit each: every thread steps or may rest, and every buffer
//! flushes its oldest write or is empty. A component has a fair cycle exactly when its states and
//! edges between them do every duty.

use fixedbitset::FixedBitSet;

use super::components::{Components, Survey, for_each_thread};
use super::paths::{self, Path};
use super::sieve::Sieve;
use super::{Places, Schedule, cycles};
use crate::explore::{Edge, Exhausted, Packed, Space, StateId};

/// The duty of thread `t`'s buffer is this far above its own, which is bit `t`.
const BUFFER_DUTIES: usize = 16;
/// Not a duty, but wanted of a cycle in the same way: some thread is inside.
const SOMEONE_INSIDE: u64 = 1 << 32;

/// A shortest way into a fair cycle with some thread inside and none in the critical section.
pub(crate) fn deadlock(space: &Space, places: &Places) -> Result<Option<Schedule>, Exhausted> {
    let stuck = Stuck { space: *space, places, who: None };
    let on_cycles = stuck.on_fair_cycles()?;
    way_into(space, &on_cycles)?.map(|way_in| stuck.lasso(&way_in)).transpose()
}

/// A shortest way into a fair cycle with one thread inside throughout, and that thread.
pub(crate) fn starvation(space: &Space, places: &Places) -> Result<Option<(usize, Schedule)>, Exhausted> {
    let sieve = Sieve::of(space, places);
    let starving = |thread| Stuck { space: *space, places, who: Some((thread, &sieve)) };
    let _bit_sets = space.budget.lease((places.thread_count() + 1) * space.id_limit() / 8)?;
    let on_cycles = for_each_thread(space, |thread| starving(thread).on_fair_cycles())?;
    let mut on_any = FixedBitSet::new();
    on_cycles.iter().for_each(|states| on_any.union_with(states));
    let Some(way_in) = way_into(space, &on_any)? else { return Ok(None) };
    let thread = on_cycles.iter().position(|states| states.contains(way_in.end() as usize)).unwrap_or_default();
    Ok(Some((thread, starving(thread).lasso(&way_in)?)))
}

fn way_into(space: &Space, states: &FixedBitSet) -> Result<Option<Path>, Exhausted> {
    if states.is_clear() { Ok(None) } else { paths::from_start(space, |id| states.contains(id as usize)) }
}

/// The part of the space in which one thread stays inside, or in which nobody gets in.
#[derive(Clone, Copy)]
struct Stuck<'a> {
    space: Space<'a>,
    places: &'a Places,
    who: Option<(usize, &'a Sieve)>,
}

impl Stuck<'_> {
    fn on_fair_cycles(&self) -> Result<FixedBitSet, Exhausted> {
        let survey = FairComponents { stuck: *self, members: FixedBitSet::new(), only_of: None };
        let mut components = Components::new(self.space, survey)?;
        for (id, _) in self.space.states().filter(|(_, state)| self.may_be_on_cycle(*state)) {
            components.explore(id)?;
        }
        Ok(components.survey.members)
    }

    fn lasso(&self, way_in: &Path) -> Result<Schedule, Exhausted> {
        let survey = FairComponents { stuck: *self, members: FixedBitSet::new(), only_of: Some(way_in.end()) };
        let members = {
            let mut components = Components::new(self.space, survey)?;
            components.explore(way_in.end())?;
            components.survey.members
        };
        let left_to_do = self.all_duties() & !self.done_at(self.space.state(way_in.end()));
        let label = |edge: Edge| self.done_by(edge) | self.done_at(self.space.state(edge.to));
        let cycle = cycles::covering(&self.space, way_in, &members, left_to_do, label)?;
        Ok(way_in.schedule(&self.space, Some(&cycle)))
    }

    fn may_be_on_cycle(&self, state: Packed) -> bool {
        match self.who {
            Some((thread, sieve)) => sieve.passes(state, thread),
            None => self.places.all(state).all(|place| place.phase.may_rest() || place.idle_loop.is_some()),
        }
    }

    fn all_duties(&self) -> u64 {
        let threads = (1 << self.places.thread_count()) - 1;
        threads | threads << BUFFER_DUTIES | SOMEONE_INSIDE
    }

    #[inline]
    fn done_at(&self, state: Packed) -> u64 {
        self.places.all(state).enumerate().fold(0, |done, (thread, place)| {
            let duties = u64::from(place.phase.may_rest()) | u64::from(!place.has_buffered_writes) << BUFFER_DUTIES;
            done | duties << thread | if place.phase.is_inside() { SOMEONE_INSIDE } else { 0 }
        })
    }

    #[inline]
    fn done_by(&self, edge: Edge) -> u64 {
        let actor = self.space.actors()[edge.actor as usize];
        match actor.flush {
            None => 1 << actor.thread,
            Some(0) => 1 << (actor.thread + BUFFER_DUTIES),
            Some(_) => 0,
        }
    }
}

struct FairComponents<'a> {
    stuck: Stuck<'a>,
    members: FixedBitSet,
    /// Keeps only the component of this state, which the search starts from.
    only_of: Option<StateId>,
}

impl Survey for FairComponents<'_> {
    type Summary = u64;

    #[inline]
    fn keeps(&self, from: Packed, actor: usize, to: Packed) -> bool {
        let Stuck { space, places, who } = self.stuck;
        let mover = space.actors()[actor].thread;
        let (before, after) = (places.at(from, mover), places.at(to, mover));
        match who {
            Some((thread, sieve)) => {
                (mover != thread || before.inner_loop == after.inner_loop) && sieve.passes(to, thread)
            }
            None => {
                before.idle_loop == after.idle_loop
                    && (after.idle_loop.is_some() || space.actors()[actor].flush.is_some())
            }
        }
    }

    #[inline]
    fn summarise(&self, state: Packed) -> u64 {
        self.stuck.done_at(state)
    }

    fn merge(&self, into: &mut u64, other: u64) {
        *into |= other;
    }

    #[inline]
    fn add_edge(&self, done: &mut u64, edge: Edge, leaves_to: Option<u32>) {
        if leaves_to.is_none() {
            *done |= self.stuck.done_by(edge);
        }
    }

    fn finish(&mut self, done: u64, members: &[StateId]) -> u32 {
        let is_wanted = self.only_of.is_none_or(|root| root == members[0]);
        if done == self.stuck.all_duties() && is_wanted {
            self.members.grow(self.stuck.space.id_limit());
            self.members.extend(members.iter().map(|&id| id as usize));
        }
        0
    }
}
