//! The overtaking figure: how often one thread can overtake another in one wait.
//!
//! A thread's *wait* is the part of the space from where its doorway has ended to where it leaves
//! `lock()`. For each state of it, the search finds the most times that each other thread can still
//! enter. A state counts for a thread that is not yet in `lock()` there, since only a round that
//! begins during the wait overtakes. An entry that lies on a cycle can happen any number of times.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::components::{Components, Survey, side_by_side};
use super::paths::{self, Route, Stage};
use super::{FEW_THREADS, Places, Schedule, cycles};
use crate::explore::{Edge, Exhausted, Packed, PackedNodes, StateId, ThreadGraph};
use crate::machine::Phase;

/// The most times that one thread can overtake another in one wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Overtaking {
    /// This often and no more. A first-come-first-served lock has 0.
    Times(u32),
    /// Any number of times.
    Unbounded,
}

impl Overtaking {
    /// Counting stops here, so this figure stands for any larger one too.
    pub(crate) const MOST_COUNTED: Self = Self::Times(u8::MAX as u32);
}

/// In a space larger than this, runs of the first few threads are tried first. Unbounded overtaking
/// usually needs no more, and nothing can exceed it.
const LARGE: usize = 150_000;

/// The figure and a run that has it, unless it is 0.
pub(crate) fn overtaking<'a>(
    space: &impl ThreadGraph<'a>,
    places: &'a Places,
) -> Result<Option<(Overtaking, Schedule)>, Exhausted> {
    let threads = places.thread_count();
    let _bit_sets = space.budget().lease((threads + 2) * space.id_limit() / 8)?;
    let few = (space.state_count() > LARGE && threads > FEW_THREADS).then_some(FEW_THREADS);
    let mut waits = Vec::new();
    for active in few.into_iter().chain([threads]) {
        let among = (active < threads).then(|| paths::reached(space, usize::MAX, active)).transpose()?;
        let wait = |waiter| Wait { active, ..Wait::new(*space, places, waiter) };
        waits = side_by_side(space, active, |waiter| wait(waiter).surveyed_among(among.as_ref()))?;
        if waits.iter().any(|wait| !wait.on_cycles.is_clear()) {
            return Ok(Some((Overtaking::Unbounded, lasso(space, places, &waits)?)));
        }
    }
    let pairs = waits.iter().flat_map(|wait| (0..places.thread_count()).map(move |rival| (wait, rival)));
    match pairs.min_by_key(|&(wait, rival)| std::cmp::Reverse(wait.most[rival])) {
        Some((wait, rival)) if wait.most[rival] > 0 => {
            Ok(Some((Overtaking::Times(wait.most[rival].into()), wait.worst_run(rival)?)))
        }
        _ => Ok(None),
    }
}

/// A shortest way to a cycle on which one thread waits and another enters, and that cycle.
fn lasso<'a, G: ThreadGraph<'a>>(space: &G, places: &'a Places, waits: &[Wait<'a, G>]) -> Result<Schedule, Exhausted> {
    // The stage has a bit for each thread that is waiting.
    let is_waiting = |stage: Stage, wait: &Wait<G>| stage & (1 << wait.waiter) != 0;
    let advance = |stage: Stage, _, edge: Edge| {
        let waiting = waits.iter().filter(|wait| wait.goes_on(is_waiting(stage, wait), space.state(edge.to)));
        Some(waiting.fold(0, |stage, wait| stage | 1 << wait.waiter))
    };
    let overtaken =
        |stage, id: StateId| waits.iter().find(|wait| is_waiting(stage, wait) && wait.on_cycles.contains(id as usize));
    let is_goal = |stage, id| overtaken(stage, id).is_some();
    let route = Route { starts: &space.initial(), running: None, advance: &advance, is_goal: &is_goal };
    let way_in = route.shortest(space)?.expect("a wait was explored from reachable states");
    let stage = way_in.edges.iter().try_fold(0, |stage, edge| advance(stage, edge.to, *edge)).unwrap_or_default();
    let &Wait { waiter, active, .. } = overtaken(stage, way_in.end()).expect("the way ends at a goal");

    let survey = Wait { only_of: Some(way_in.end()), active, ..Wait::new(*space, places, waiter) };
    let wait = survey.surveyed_from([way_in.end()])?;
    let cycle =
        cycles::covering(space, &way_in, &wait.on_cycles, 1, |_, edge| Some(wait.entrant(edge).is_some().into()))?;
    Ok(way_in.schedule(space, Some(&cycle)))
}

/// A count for each thread.
type Entries = [u8; 16];

struct Wait<'a, G> {
    space: G,
    places: &'a Places,
    waiter: usize,
    /// Only the threads below this take steps.
    active: usize,
    /// Keeps only the component of this state, which the search starts from.
    only_of: Option<StateId>,
    /// The states of the components within which another thread enters.
    on_cycles: FixedBitSet,
    /// How often each thread can overtake the waiter, cycles aside.
    most: Entries,
    /// A component's result is an index into this. The first is all zeros.
    results: IndexSet<Entries, FxBuildHasher>,
}

struct Outlook {
    /// The most entries on a path that leaves the component.
    entries: Entries,
    /// A bit for each thread that is outside `lock()` somewhere in the component.
    outside: u16,
    has_entry_on_cycle: bool,
}

impl<'a, G: ThreadGraph<'a>> Wait<'a, G> {
    fn new(space: G, places: &'a Places, waiter: usize) -> Self {
        let active = places.thread_count();
        let results = [Entries::default()].into_iter().collect();
        Self {
            space,
            places,
            waiter,
            active,
            only_of: None,
            on_cycles: FixedBitSet::new(),
            most: Entries::default(),
            results,
        }
    }

    /// Starts from the states given, or else from all.
    fn surveyed_among(self, states: Option<&FixedBitSet>) -> Result<Self, Exhausted> {
        let Self { space, places, waiter, .. } = self;
        let root = |(id, state)| places.at(state, waiter).ends_doorway.then_some(id);
        match states {
            Some(states) => self.surveyed_from(space.states_in(states).filter_map(root)),
            None => self.surveyed_from(space.states().filter_map(root)),
        }
    }

    fn surveyed_from(self, roots: impl IntoIterator<Item = StateId>) -> Result<Self, Exhausted> {
        let mut components = Components::new(self.space, self)?;
        for root in roots {
            components.explore(root)?;
        }
        Ok(components.survey)
    }

    /// Whether the waiter waits in `state`, given whether it did just before.
    fn goes_on(&self, was_waiting: bool, state: Packed) -> bool {
        let place = self.places.at(state, self.waiter);
        place.phase == Phase::Entering && (was_waiting || place.ends_doorway)
    }

    /// The thread that `edge` takes into the critical section.
    #[inline]
    fn entrant(&self, edge: Edge) -> Option<usize> {
        let actor = self.space.actor(edge);
        let is_in = self.places.at(self.space.state(edge.to), actor.thread).has_just_entered;
        (is_in && actor.is_step()).then_some(actor.thread)
    }

    /// A shortest run in which `rival` overtakes as often as it can.
    fn worst_run(&self, rival: usize) -> Result<Schedule, Exhausted> {
        const WAITING: Stage = 1 << 15;
        const RIVAL_CAME_LATER: Stage = 1 << 14;
        let times = |stage: Stage| stage as u8;
        let advance = |stage: Stage, _, edge: Edge| {
            let state = self.space.state(edge.to);
            if !self.goes_on(stage & WAITING != 0, state) {
                return Some(0);
            }
            let overtakes = stage & RIVAL_CAME_LATER != 0 && self.entrant(edge) == Some(rival);
            let is_outside = self.places.at(state, rival).phase != Phase::Entering;
            Some((stage + Stage::from(overtakes)) | WAITING | if is_outside { RIVAL_CAME_LATER } else { 0 })
        };
        let is_goal = |stage, _| times(stage) == self.most[rival];
        let route = Route { starts: &self.space.initial(), running: None, advance: &advance, is_goal: &is_goal };
        Ok(route.shortest(&self.space)?.expect("the figure is that of some path").schedule(&self.space, None))
    }
}

impl<'a, G: ThreadGraph<'a>> Survey<PackedNodes> for Wait<'a, G> {
    type Summary = Outlook;

    #[inline]
    fn keeps(&self, _: Packed, edge: Edge, to: Packed) -> bool {
        self.space.actor(edge).thread < self.active && self.places.at(to, self.waiter).phase == Phase::Entering
    }

    #[inline]
    fn summarise(&self, state: Packed) -> Outlook {
        let is_outside = self.places.all(state).map(|place| u16::from(place.phase != Phase::Entering));
        let outside = is_outside.enumerate().fold(0, |all, (thread, bit)| all | bit << thread);
        Outlook { entries: Entries::default(), outside, has_entry_on_cycle: false }
    }

    fn merge(&self, into: &mut Outlook, other: Outlook) {
        raise(&mut into.entries, other.entries);
        into.outside |= other.outside;
        into.has_entry_on_cycle |= other.has_entry_on_cycle;
    }

    #[inline]
    fn add_edge(&self, outlook: &mut Outlook, _: Packed, edge: Edge, leaves_to: Option<u32>) {
        let entrant = self.entrant(edge);
        let Some(result) = leaves_to else { return outlook.has_entry_on_cycle |= entrant.is_some() };
        let mut entries = self.results[result as usize];
        if let Some(thread) = entrant {
            entries[thread] = entries[thread].saturating_add(1);
        }
        raise(&mut outlook.entries, entries);
    }

    fn finish(&mut self, outlook: Outlook, members: &[StateId]) -> u32 {
        if outlook.has_entry_on_cycle && self.only_of.is_none_or(|root| root == members[0]) {
            self.on_cycles.grow(self.space.id_limit());
            self.on_cycles.extend(members.iter().map(|&id| id as usize));
        }
        let counted = std::array::from_fn(|thread| outlook.entries[thread] * (outlook.outside >> thread & 1) as u8);
        raise(&mut self.most, counted);
        self.results.insert_full(outlook.entries).0 as u32
    }
}

#[inline]
fn raise(entries: &mut Entries, to: Entries) {
    entries.iter_mut().zip(to).for_each(|(count, other)| *count = other.max(*count));
}
