//! A search of a large space that stores groups or orbits in place of states, and what it shows of each property.

use indexmap::IndexSet;

use super::attempt::{Attempt, Enough, IsEnough, Outcome};
use super::verdicts::Verdicts;
use super::{Counterexample, Finding, Options, Property, Reduction, Violation, judge};
use crate::explore::{
    Exhausted, Graph, GroupGraph, Groups, Orbits, Progress, Purpose, Schedule, StartUp, Steps, ThreadGraph,
};
use crate::machine::{Bound, Machine};
use crate::property::orbits::{self, OrbitCycles, OrbitPath, Stuck};
use crate::property::{self, Doorways, GroupCycles, Overtaking, Places};
use crate::trace;

use Property::{DeadlockFreedom, FirstComeFirstServed, MutualExclusion, NoFaults, RaceFreedom, StarvationFreedom};

/// An orbit costs as much as this many states, so a few arrangements of like threads would save nothing.
const ORBIT_COST: u64 = 8;
const LEAST_ARRANGEMENTS: u64 = 24;
/// A search that can only end in `bounded` is not worth more groups than this.
const PATIENCE: u64 = 1_000_000;

/// Once all that was named is violated, a proof that there is no fault is worth this many.
const AFTER_ANSWER: u64 = 200_000;

/// What a search found. A property that is neither unrefuted nor among `found` is left open.
pub(super) struct Reduced {
    pub outcome: Outcome,
    pub found: Vec<(Property, Counterexample)>,
}

pub(super) struct Reducer<'a, 'b> {
    pub verdicts: &'a Verdicts<'b>,
    pub machine: Machine<'a>,
    pub is_enough: IsEnough<'a>,
}

impl Reducer<'_, '_> {
    /// None if no reduction suits the program, or gets to the end within the budgets.
    pub fn search(&self) -> Option<Reduced> {
        let Options { forced_reduction, is_started_up, .. } = *self.verdicts.options;
        let least_arrangements = if forced_reduction.is_some() { 2 } else { LEAST_ARRANGEMENTS };
        let all = [Reduction::StartUp, Reduction::Symmetry, Reduction::Groups];
        all.into_iter().filter(|&it| forced_reduction.is_none_or(|forced| forced == it)).find_map(|reduction| {
            match reduction {
                Reduction::StartUp if !is_started_up && self.machine.code.program.runs_as_written() => {
                    self.after_start_up()
                }
                Reduction::Symmetry => self.by_symmetry(least_arrangements).ok()?,
                Reduction::Groups => self.by_groups().ok()?,
                _ => None,
            }
        })
    }

    /// A whole attempt from the end of the start-up, which may use another reduction too.
    fn after_start_up(&self) -> Option<Reduced> {
        let start_up = StartUp::find(self.machine)?;
        let world = self.machine.world.starting_from(start_up.end.clone());
        let options = Options { is_started_up: true, ..self.verdicts.options.clone() };
        let mut draft = self.verdicts.draft(&options);
        let machine = Machine { world: &world, ..self.machine };
        let mut outcome = Attempt::run(&mut draft, machine, &IndexSet::new(), self.is_enough).ok()?;
        start_up.is_confirmed(self.machine, &outcome.touches).then_some(())?;
        let (doorways, mut found, mut proved) = (Doorways::default(), Vec::new(), Vec::new());
        for (property, finding) in draft.into_findings() {
            proved.extend(matches!(finding, Finding::Holds).then_some(property));
            let Finding::Violated(later) = finding else { continue };
            let Schedule { actions, cycle_start, .. } = &later.trace.schedule;
            let cycle_start = cycle_start.map(|start| start + start_up.actions.len());
            let whole = Schedule { initial: 0, actions: [&start_up.actions[..], actions].concat(), cycle_start };
            found.push((property, self.replayed(property, &doorways, &whole)?));
        }
        // A proof from another reduction is confirmed only if the search that followed it ended too.
        outcome.unrefuted.extend(proved);
        outcome.unrefuted.retain(|property| found.iter().all(|it| it.0 != *property) && outcome.places.is_some());
        outcome.skips_start_up = true;
        outcome.places.iter_mut().for_each(|places| places.spans.extend(&start_up.spans));
        if outcome.reduction == Reduction::None {
            outcome.reduction = Reduction::StartUp;
        }
        Some(Reduced { outcome, found })
    }

    fn is_open(&self, property: Property) -> bool {
        self.verdicts.is_open(property)
    }

    /// A bound on a value wants another numbering, which only the plain search can ask for.
    fn gives_up(&self, progress: &Progress, steps: Steps) -> bool {
        let bounds = steps.bounds();
        bounds.iter().any(|bound| *bound != Bound::Buffer)
            || (!bounds.is_empty() && progress.states > PATIENCE)
            || (!progress.is_complete && (self.is_enough)(self.verdicts, progress, bounds) != Enough::No)
    }

    /// Whether each property that was named is violated, or is seen to be, and the search has gone on long enough.
    fn has_answer(&self, progress: &Progress) -> bool {
        let Options { properties, capacity, stops_at_violation, max_states, .. } = self.verdicts.options;
        let fails = |&property: &Property| match property {
            MutualExclusion => progress.most_critical > *capacity,
            NoFaults => progress.has_fault,
            FirstComeFirstServed => false,
            _ => self.verdicts.is_violated(property),
        };
        let is_patient = max_states.is_some() || progress.states <= AFTER_ANSWER;
        (*stops_at_violation && properties.iter().any(fails))
            || (!is_patient && !properties.is_empty() && properties.iter().all(fails))
    }

    fn start(&self, reduction: Reduction, progress: Progress, steps: Steps) -> Reduced {
        let safety = [
            (MutualExclusion, progress.most_critical <= self.verdicts.options.capacity),
            (NoFaults, !progress.has_fault),
        ];
        let unrefuted = safety.into_iter().filter(|it| it.1).map(|it| it.0).collect();
        let outcome = Outcome { reduction, progress, bounds: steps.bounds().clone(), unrefuted, ..Outcome::default() };
        Reduced { outcome, found: Vec::new() }
    }

    fn replayed(&self, property: Property, doorways: &Doorways, schedule: &Schedule) -> Option<Counterexample> {
        let trace = trace::replay(self.machine, doorways, schedule)?;
        let is_dead_end = property == DeadlockFreedom && self.machine.code.program.runs_as_written();
        let found = judge(property, trace, self.verdicts.options.capacity, is_dead_end.then_some(0))?;
        Some(Counterexample { may_be_longer: true, ..found })
    }

    fn by_symmetry(&self, least_arrangements: u64) -> Result<Option<Reduced>, Exhausted> {
        let Some(mut orbits) = Orbits::new(self.machine, least_arrangements, self.verdicts.budget) else {
            return Ok(None);
        };
        while !orbits.progress.is_complete && !self.has_answer(&orbits.progress) {
            if !orbits.advance()?
                || self.gives_up(
                    &Progress { states: ORBIT_COST * orbits.progress.states, ..orbits.progress },
                    orbits.steps(),
                )
            {
                return Ok(None);
            }
        }
        let (mut reduced, mut places) =
            (self.start(Reduction::Symmetry, orbits.progress, orbits.steps()), Places::of(orbits.steps()));
        let is_program = self.machine.code.program.runs_as_written();
        for &property in Property::ALL.iter().filter(|&&it| self.is_open(it)) {
            let mut lasso = |kinds: &[Stuck]| -> Result<Option<OrbitPath>, Exhausted> {
                for &stuck in kinds {
                    let cycles = OrbitCycles::search(&orbits, &places, stuck)?;
                    reduced.outcome.servers |= if stuck == Stuck::DeadEnd { cycles.servers } else { 0 };
                    if let Some(lasso) = cycles.lasso()? {
                        return Ok(Some(lasso));
                    }
                }
                Ok(None)
            };
            let path = match property {
                MutualExclusion if orbits.progress.most_critical > self.verdicts.options.capacity => {
                    orbits::overlap(&orbits, self.verdicts.options.capacity)?
                }
                NoFaults if orbits.progress.has_fault => orbits::fault(&orbits)?,
                _ if !orbits.progress.is_complete => continue,
                RaceFreedom if orbits::has_race(&orbits) => continue,
                FirstComeFirstServed if orbits::may_overtake(&orbits, &places)? => continue,
                // Where a bound cut a step, what looks like a dead end may be none.
                DeadlockFreedom | StarvationFreedom if is_program && !orbits.steps().bounds().is_empty() => continue,
                DeadlockFreedom if is_program => lasso(&[Stuck::DeadEnd, Stuck::NoProgress])?,
                StarvationFreedom if is_program => lasso(&[Stuck::DeadEnd, Stuck::NoProgress, Stuck::Starving])?,
                DeadlockFreedom => lasso(&[Stuck::Everybody])?,
                StarvationFreedom => lasso(&[Stuck::One])?,
                _ => None,
            };
            let Some(OrbitPath { start, way_in, cycle }) = path else {
                reduced.outcome.unrefuted.push(property);
                continue;
            };
            let schedule = orbits.schedule(start, &way_in, cycle.as_deref());
            // The real run may pass places that a search which stopped early has not met.
            places = Places::of(orbits.steps());
            let found = schedule.and_then(|it| self.replayed(property, &places.doorways, &it));
            // Orbits have just the runs that the plain search has, so it would come to the same.
            reduced.outcome.was_spurious |= found.is_none() && self.machine.numbering.is_abstract();
            reduced.found.extend(found.map(|it| (property, it)));
        }
        reduced.outcome.take_places(places, orbits.steps());
        Ok(Some(reduced))
    }

    fn by_groups(&self) -> Result<Option<Reduced>, Exhausted> {
        let needs_graph =
            [DeadlockFreedom, StarvationFreedom, FirstComeFirstServed, RaceFreedom].map(|it| self.is_open(it));
        let purpose = if needs_graph.contains(&true) { Purpose::Graph } else { Purpose::Safety };
        let Some(groups) = self.groups(purpose, |progress| self.has_answer(progress))? else { return Ok(None) };
        let (mut reduced, places) =
            (self.start(Reduction::Groups, groups.progress, groups.steps()), Places::of(groups.steps()));
        let bad = [MutualExclusion, NoFaults]
            .into_iter()
            .filter(|&it| self.is_open(it) && !reduced.outcome.unrefuted.contains(&it));
        for property in bad.collect::<Vec<_>>() {
            reduced.found.extend(self.way_to_bad_group(property, &groups, &places)?.map(|it| (property, it)));
        }
        if let Some(graph) = groups.graph().filter(|_| groups.progress.is_complete) {
            self.survey(graph, &places, &mut reduced)?;
        }
        reduced.outcome.take_places(places, groups.steps());
        Ok(Some(reduced))
    }

    fn groups(&self, purpose: Purpose, is_found: impl Fn(&Progress) -> bool) -> Result<Option<Groups<'_>>, Exhausted> {
        let Some(mut groups) = Groups::new(self.machine, purpose, self.verdicts.budget) else { return Ok(None) };
        while !groups.progress.is_complete && !is_found(&groups.progress) {
            if !groups.advance()? || self.gives_up(&groups.progress, groups.steps()) {
                return Ok(None);
            }
        }
        Ok(Some(groups))
    }

    /// A search for safety keeps no edges, so it is made again as far as the first such group.
    fn way_to_bad_group(
        &self,
        property: Property,
        groups: &Groups,
        places: &Places,
    ) -> Result<Option<Counterexample>, Exhausted> {
        let capacity = self.verdicts.options.capacity;
        let is_found = |it: &Progress| if property == NoFaults { it.has_fault } else { it.most_critical > capacity };
        let again = if groups.graph().is_none() { self.groups(Purpose::Graph, is_found)? } else { None };
        let Some(graph) = again.as_ref().unwrap_or(groups).graph().filter(|it| !it.is_coarse()) else {
            return Ok(None);
        };
        let schedule =
            if property == NoFaults { property::fault(&graph)? } else { property::overlap(&graph, capacity)? };
        Ok(schedule.and_then(|schedule| self.replayed(property, &places.doorways, &schedule)))
    }

    fn survey(&self, graph: GroupGraph, places: &Places, reduced: &mut Reduced) -> Result<(), Exhausted> {
        let (regions, unrefuted) = (places.of_regions(&graph), &mut reduced.outcome.unrefuted);
        if self.is_open(DeadlockFreedom) || self.is_open(StarvationFreedom) {
            let cycles = GroupCycles::new(graph, places, &regions);
            let cannot_starve = self.is_open(StarvationFreedom) && !cycles.may_starve()?;
            let cannot_deadlock = (cannot_starve && !places.can_skip_critical)
                || (self.is_open(DeadlockFreedom) && !cycles.may_deadlock()?);
            unrefuted.extend(
                [(StarvationFreedom, cannot_starve), (DeadlockFreedom, cannot_deadlock)]
                    .iter()
                    .filter(|it| it.1)
                    .map(|it| it.0),
            );
        }
        if self.is_open(RaceFreedom)
            && !graph.states().any(|(id, _)| property::races::among(graph.steps(), |actor| graph.facts(id, actor)))
        {
            unrefuted.push(RaceFreedom);
        }
        if !self.is_open(FirstComeFirstServed) {
            return Ok(());
        }
        let Some((highest, schedule)) = property::overtaking(&graph, &regions)? else {
            unrefuted.push(FirstComeFirstServed);
            return Ok(());
        };
        // No run has a higher figure than the groups have, so one that has theirs is the worst.
        let found = self.replayed(FirstComeFirstServed, &places.doorways, &schedule).and_then(|mut found| {
            let Violation::Overtaking { figure, is_worst, .. } = &mut found.violation else { return None };
            *is_worst |= *figure == highest && highest != Overtaking::MOST_COUNTED && graph.steps().bounds().is_empty();
            (*figure == highest).then_some(found)
        });
        reduced.found.extend(found.map(|it| (FirstComeFirstServed, it)));
        Ok(())
    }
}
