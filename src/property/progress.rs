//! Deadlock and starvation in a program that runs as written.
//!
//! All are components of a part of the space. A spurious wake-up is in none of them, and nor is the step by which a
//! sleeping `main` goes on to end the program: neither rescues anybody.

use fixedbitset::FixedBitSet;

use super::components::{Components, Survey};
use super::liveness::way_into;
use super::paths::Path;
use super::servers::{Conduct, Standstill, is_over};
use super::{Places, Schedule, cycles, duties};
use crate::explore::{Edge, Exhausted, Graph, Packed, PackedNodes, Space, StateId, ThreadGraph};
use crate::machine::{Actor, Deed, Facts, Phase};

/// What a search for deadlock found.
#[derive(Default)]
pub(crate) struct Ending {
    pub deadlock: Option<Schedule>,
    /// The threads that some run leaves waiting as servers, a bit each.
    pub servers: u16,
    /// Whether some thread can get on again and again.
    pub goes_on_for_ever: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// A component that nothing leads out of, in which some thread never gets on.
    DeadEnd,
    /// A fair cycle in which nobody gets on.
    NoProgress,
    /// A fair cycle in which others get on, and this thread does not.
    Starving(usize),
}

impl Goal {
    /// Whether a step from this phase may be on its cycles.
    #[inline]
    pub fn allows<'f>(self, actor: Actor, phase: Phase, facts: impl Fn() -> &'f Facts) -> bool {
        match (actor.deed, self) {
            (Deed::Wake, _) => false,
            (Deed::Flush(_), _) => true,
            _ if phase == Phase::Remainder => false,
            (_, Goal::DeadEnd) => true,
            (_, Goal::Starving(thread)) if thread != actor.thread => !facts().defers,
            // Chance does not hold a thread back for ever.
            _ => !matches!(
                facts(),
                Facts { gets_on: true, .. } | Facts { defers: true, .. } | Facts { is_chance: true, .. }
            ),
        }
    }
}

pub(crate) fn deadlock_in_program(space: &Space, places: &Places) -> Result<Ending, Exhausted> {
    let dead_ends = Finder::new(space, places, Goal::DeadEnd).run(space.states().map(|(id, _)| id))?;
    let (servers, goes_on_for_ever) = (dead_ends.servers, dead_ends.has_progress_on_cycle);
    let mut finders = vec![dead_ends];
    if finders[0].has_cycle {
        finders.push(Finder::new(space, places, Goal::NoProgress).run(space.states().map(|(id, _)| id))?);
    }
    let sets: Vec<FixedBitSet> = finders.iter_mut().map(|finder| std::mem::take(&mut finder.members)).collect();
    let deadlock = way_into(space, &sets)?.map(|way_in| {
        let first = sets.iter().position(|set| set.contains(way_in.end() as usize)).unwrap_or(0);
        finders[first].lasso(&way_in)
    });
    Ok(Ending { deadlock: deadlock.transpose()?, servers, goes_on_for_ever })
}

/// The first thread that can starve, and a shortest way into a cycle on which it does.
pub(crate) fn starvation_in_program(space: &Space, places: &Places) -> Result<Option<(usize, Schedule)>, Exhausted> {
    for thread in 0..places.thread_count() {
        let roots = space.states().filter(|&(_, state)| !places.at(state, thread).phase.may_rest());
        let finder = Finder::new(space, places, Goal::Starving(thread)).run(roots.map(|(id, _)| id))?;
        if let Some(way_in) = way_into(space, std::slice::from_ref(&finder.members))? {
            return Ok(Some((thread, finder.lasso(&way_in)?)));
        }
    }
    Ok(None)
}

/// Not a duty, but wanted of a cycle in the same way.
const SOMEONE_GETS_ON: u64 = 1 << 32;
/// From this bit on, that a thread takes a step in which it is not blocked.
const MOVES: usize = 33;

struct Finder<'a> {
    space: Space<'a>,
    places: &'a Places,
    goal: Goal,
    /// Keeps only the component of this state, which the search starts from.
    only_of: Option<StateId>,
    members: FixedBitSet,
    /// What the threads do in the last component that was kept.
    conduct: Conduct,
    servers: u16,
    /// Whether some component has an edge other than a blocked step.
    has_cycle: bool,
    has_progress_on_cycle: bool,
}

#[derive(Default)]
struct Summary {
    duties: u64,
    conduct: Conduct,
    has_way_out: bool,
}

impl<'a> Finder<'a> {
    fn new(space: &Space<'a>, places: &'a Places, goal: Goal) -> Self {
        let (members, conduct, servers, has_cycle, has_progress_on_cycle) = Default::default();
        Self { space: *space, places, goal, only_of: None, members, conduct, servers, has_cycle, has_progress_on_cycle }
    }

    fn run(self, roots: impl Iterator<Item = StateId>) -> Result<Self, Exhausted> {
        let mut components = Components::new(self.space, self)?;
        for root in roots {
            components.explore(root)?;
        }
        Ok(components.survey)
    }

    fn lasso(&self, way_in: &Path) -> Result<Schedule, Exhausted> {
        let finder = Self { only_of: Some(way_in.end()), ..Self::new(&self.space, self.places, self.goal) };
        let Self { members, conduct, .. } = finder.run([way_in.end()].into_iter())?;
        // The cycle shows each thread as the component has it: blocked throughout, spinning, or getting on.
        let progress = if conduct.gets_on == 0 { 0 } else { SOMEONE_GETS_ON };
        let wanted = duties::all(self.places) | progress | u64::from(conduct.moves & !conduct.gets_on) << MOVES;
        let label = |from, edge: Edge| {
            let (from, to, actor) = (self.space.state(from), self.space.state(edge.to), self.space.actor(edge));
            let facts = self.space.facts(from, edge);
            // In a dead end, a thread that can get on is shown to.
            let owes_lap = self.goal == Goal::DeadEnd && actor.is_step() && conduct.gets_on >> actor.thread & 1 != 0;
            let done = if owes_lap && !facts.gets_on { 0 } else { duties::done_by(actor) };
            let moves = u64::from(actor.is_step() && facts.blocked.is_none()) << (MOVES + actor.thread);
            let progress = if facts.gets_on { SOMEONE_GETS_ON } else { 0 };
            self.keeps(from, edge, to).then(|| done | moves | progress | self.summarise(to).duties)
        };
        let left = wanted & !self.summarise(self.space.state(way_in.end())).duties;
        Ok(way_in.schedule(&self.space, Some(&cycles::covering(&self.space, way_in, &members, left, label)?)))
    }

    /// The states of a component in which the goal's thread, or else any, is stuck and is no server.
    fn with_stuck_thread(&mut self, members: &[StateId], conduct: Conduct) -> Vec<StateId> {
        let (space, goal) = (self.space, self.goal);
        let standstill = |id: StateId| Standstill::of(&space.machine(), &space.unpacked(id), conduct);
        let is_found = |Standstill { stuck, .. }: &Standstill| match goal {
            Goal::Starving(thread) => stuck.contains(&thread),
            _ => !stuck.is_empty(),
        };
        let first = standstill(members[0]);
        self.servers |= first.servers.iter().fold(0, |all, thread| all | 1 << thread);
        if first.may_vary {
            members.iter().copied().filter(|&id| is_found(&standstill(id))).collect()
        } else if is_found(&first) {
            members.to_vec()
        } else {
            Vec::new()
        }
    }

    fn is_over(&self, state: Packed) -> bool {
        is_over((0..self.places.thread_count()).map(|thread| self.space.parts(thread)[state.code(thread)].thread()))
    }
}

impl Survey<PackedNodes> for Finder<'_> {
    type Summary = Summary;

    fn keeps(&self, from: Packed, edge: Edge, _: Packed) -> bool {
        let actor = self.space.actor(edge);
        self.goal.allows(actor, self.places.at(from, actor.thread).phase, || self.space.facts(from, edge))
    }

    fn summarise(&self, state: Packed) -> Summary {
        let places = self.places.all(state).enumerate();
        Summary { duties: places.fold(0, |done, (it, place)| done | duties::done_at(it, place)), ..Summary::default() }
    }

    fn merge(&self, into: &mut Summary, other: Summary) {
        into.duties |= other.duties;
        into.conduct.gets_on |= other.conduct.gets_on;
        into.conduct.moves |= other.conduct.moves;
        into.has_way_out |= other.has_way_out;
    }

    fn add_edge(&self, summary: &mut Summary, from: Packed, edge: Edge, leaves_to: Option<u32>) {
        let actor = self.space.actor(edge);
        summary.has_way_out |= leaves_to.is_some();
        if leaves_to.is_none() {
            summary.duties |= duties::done_by(actor);
            actor.is_step().then(|| summary.conduct.add(actor.thread, self.space.facts(from, edge)));
        }
    }

    fn finish(&mut self, Summary { duties, conduct, has_way_out }: Summary, members: &[StateId]) -> u32 {
        self.has_cycle |= conduct.moves != 0;
        self.has_progress_on_cycle |= conduct.gets_on != 0;
        let is_candidate = match self.goal {
            Goal::DeadEnd => !has_way_out,
            Goal::NoProgress => true,
            Goal::Starving(_) => conduct.gets_on != 0,
        };
        let kept = if let Some(root) = self.only_of {
            if root == members[0] { members.to_vec() } else { Vec::new() }
        } else if !is_candidate
            || duties != duties::all(self.places)
            || self.is_over(self.space.state(members[0]))
            || (self.goal == Goal::DeadEnd && !members.iter().all(|&id| self.space.has_all_edges(id)))
        {
            Vec::new()
        } else {
            self.with_stuck_thread(members, conduct)
        };
        if !kept.is_empty() {
            self.members.grow(self.space.id_limit());
            self.members.extend(kept.into_iter().map(|id| id as usize));
            self.conduct = conduct;
        }
        0
    }
}
