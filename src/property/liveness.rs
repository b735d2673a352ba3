//! The fair cycles of a lock or a protocol: deadlock, livelock and starvation.

use super::duties;
use crate::machine::Deed;
use fixedbitset::FixedBitSet;

use super::components::{Components, Survey, side_by_side};
use super::paths::{self, Path};
use super::sieve::Sieve;
use super::{FEW_THREADS, Places, Schedule, cycles};
use crate::explore::{Edge, Exhausted, Graph, Packed, PackedNodes, Space, StateId, ThreadGraph};

/// Not a duty, but wanted of a cycle in the same way: some thread is inside.
const SOMEONE_INSIDE: u64 = 1 << 32;

/// The search for deadlock is shared among a few workers, each with its own marks, in a space larger than this.
const WORTH_SHARING: usize = 10_000;
const MOST_SHARES: usize = 4;

/// A shortest way into a fair cycle with some thread inside and none in the critical section.
pub(crate) fn deadlock(space: &Space, places: &Places) -> Result<Option<Schedule>, Exhausted> {
    let stuck = Stuck { space: *space, places, who: None, active: places.thread_count() };
    // No thread changes loops on such a cycle, so the loops divide the states among the workers.
    let shares = if space.state_count() > WORTH_SHARING { rayon::current_num_threads().min(MOST_SHARES) } else { 1 };
    let share_of =
        |state: Packed| places.all(state).map(|place| place.idle_loop.unwrap_or(0) as usize).sum::<usize>() % shares;
    let _bit_sets = space.budget.lease((MOST_SHARES + 1) * space.id_limit() / 8)?;
    let on_cycles = side_by_side(space, shares, |share| {
        stuck.on_fair_cycles(
            space.states().filter(|&(_, state)| stuck.may_be_on_cycle(state) && share_of(state) == share),
        )
    })?;
    way_into(space, &on_cycles)?.map(|way_in| stuck.lasso(&way_in)).transpose()
}

/// A shortest way into a fair cycle with one thread inside throughout, and that thread.
pub(crate) fn starvation(space: &Space, places: &Places) -> Result<Option<(usize, Schedule)>, Exhausted> {
    let (sieve, threads) = (Sieve::of(space, places), places.thread_count());
    let starving = |thread, active| Stuck { space: *space, places, who: Some((thread, &sieve)), active };
    let _bit_sets = space.budget.lease((threads + 2) * space.id_limit() / 8)?;
    let nearest = |active: usize, among: Option<&FixedBitSet>| {
        let on_cycles = side_by_side(space, active, |thread| starving(thread, active).on_fair_cycles_among(among))?;
        Ok(way_into(space, &on_cycles)?.map(|way_in| {
            let thread = on_cycles.iter().position(|states| states.contains(way_in.end() as usize));
            (thread.unwrap_or_default(), active, way_in)
        }))
    };
    // Once a few threads show a cycle, the full search is needed only from the states nearer the start.
    let with_few = match threads > FEW_THREADS {
        true => nearest(FEW_THREADS, Some(&paths::reached(space, usize::MAX, FEW_THREADS)?))?,
        false => None,
    };
    let nearer =
        with_few.as_ref().map(|(.., way_in)| paths::reached(space, way_in.edges.len(), threads)).transpose()?;
    let Some((thread, active, way_in)) = nearest(threads, nearer.as_ref())?.or(with_few) else { return Ok(None) };
    Ok(Some((thread, starving(thread, active).lasso(&way_in)?)))
}

/// A shortest way to a state of any of the sets.
pub(super) fn way_into(space: &Space, sets: &[FixedBitSet]) -> Result<Option<Path>, Exhausted> {
    let mut states = FixedBitSet::new();
    sets.iter().for_each(|set| states.union_with(set));
    if states.is_clear() { Ok(None) } else { paths::from_start(space, |id| states.contains(id as usize)) }
}

/// The part of the space in which one thread stays inside, or in which nobody gets in.
#[derive(Clone, Copy)]
struct Stuck<'a> {
    space: Space<'a>,
    places: &'a Places,
    who: Option<(usize, &'a Sieve)>,
    /// Only the threads below this take steps.
    active: usize,
}

impl Stuck<'_> {
    /// The states on fair cycles, of `roots` and of some that they lead to.
    fn on_fair_cycles<'a>(&self, roots: impl Iterator<Item = (StateId, Packed<'a>)>) -> Result<FixedBitSet, Exhausted> {
        let survey = FairComponents { stuck: *self, members: FixedBitSet::new(), only_of: None };
        let mut components = Components::new(self.space, survey)?;
        for (id, _) in roots {
            components.explore(id)?;
        }
        Ok(components.survey.members)
    }

    /// The states on fair cycles, of those given or else of all.
    fn on_fair_cycles_among(&self, states: Option<&FixedBitSet>) -> Result<FixedBitSet, Exhausted> {
        let is_root = |&(_, state): &(StateId, Packed)| self.may_be_on_cycle(state);
        let Some(states) = states else { return self.on_fair_cycles(self.space.states().filter(is_root)) };
        let mut on_cycles = self.on_fair_cycles(self.space.states_in(states).filter(is_root))?;
        on_cycles.intersect_with(states);
        Ok(on_cycles)
    }

    fn lasso(&self, way_in: &Path) -> Result<Schedule, Exhausted> {
        let survey = FairComponents { stuck: *self, members: FixedBitSet::new(), only_of: Some(way_in.end()) };
        let members = {
            let mut components = Components::new(self.space, survey)?;
            components.explore(way_in.end())?;
            components.survey.members
        };
        let left_to_do = self.all_duties() & !self.done_at(self.space.state(way_in.end()));
        let label = |from, edge: Edge| {
            let done = duties::done_by(self.space.actor(edge)) | self.done_at(self.space.state(edge.to));
            self.may_repeat(self.space.state(from), edge).then_some(done)
        };
        let cycle = cycles::covering(&self.space, way_in, &members, left_to_do, label)?;
        Ok(way_in.schedule(&self.space, Some(&cycle)))
    }

    #[inline(always)]
    fn may_be_on_cycle(&self, state: Packed) -> bool {
        match self.who {
            Some((thread, sieve)) => sieve.passes(state, thread),
            None => self.places.all(state).all(|place| place.phase.may_rest() || place.idle_loop.is_some()),
        }
    }

    /// No cycle has a spurious wake-up, and a stuck thread's deadline does pass in the end.
    #[inline(always)]
    fn may_repeat(&self, from: Packed, edge: Edge) -> bool {
        let actor = self.space.actor(edge);
        let is_stuck = self.who.is_none_or(|(thread, _)| thread == actor.thread);
        actor.deed != Deed::Wake && !(self.places.has_deadlines && is_stuck && self.space.facts(from, edge).defers)
    }

    fn all_duties(&self) -> u64 {
        duties::all(self.places) | SOMEONE_INSIDE
    }

    #[inline]
    fn done_at(&self, state: Packed) -> u64 {
        self.places.all(state).enumerate().fold(0, |done, (thread, place)| {
            done | duties::done_at(thread, place) | if place.phase.is_inside() { SOMEONE_INSIDE } else { 0 }
        })
    }
}

struct FairComponents<'a> {
    stuck: Stuck<'a>,
    members: FixedBitSet,
    /// Keeps only the component of this state, which the search starts from.
    only_of: Option<StateId>,
}

impl Survey<PackedNodes> for FairComponents<'_> {
    type Summary = u64;

    #[inline]
    fn keeps(&self, from: Packed, edge: Edge, to: Packed) -> bool {
        let Stuck { space, places, who, active } = self.stuck;
        let mover = space.actor(edge).thread;
        let (before, after) = (places.at(from, mover), places.at(to, mover));
        match who {
            _ if mover >= active || !self.stuck.may_repeat(from, edge) => false,
            Some((thread, sieve)) => {
                (mover != thread || before.inner_loop == after.inner_loop) && sieve.passes(to, thread)
            }
            None => before.idle_loop == after.idle_loop && (after.idle_loop.is_some() || !space.actor(edge).is_step()),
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
    fn add_edge(&self, done: &mut u64, _: Packed, edge: Edge, leaves_to: Option<u32>) {
        if leaves_to.is_none() {
            *done |= duties::done_by(self.stuck.space.actor(edge));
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
