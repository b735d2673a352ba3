//! One search under one numbering, and the verdicts that it settles.

mod takeover;

use indexmap::IndexSet;

use super::verdicts::Verdicts;
use super::{Counterexample, Finding, Property, Reduction, Violation, judge, unsynchronised};
use crate::explore::{Exhausted, Graph, Interruption, Progress, Search, Space, Steps, Touches};
use crate::machine::{Bound, Machine, Stop};
use crate::property::{self, Overtaking, Places, Schedule};
use crate::source::Diagnostic;
use crate::trace;

/// At this many states a search pauses to look for cycles, so that an early one is reported even
/// if the search never ends. A whole program's does so again each time that it has grown fourfold.
const EARLY_LOOK: u64 = 30_000;
/// A search of more states than this is a long one.
const LONG: u64 = 100_000;

/// A space of more states than this is searched by groups or by symmetry, where it can be. A program's states cost more.
const LARGE: u64 = 250_000;
const LARGE_PROGRAM: u64 = 25_000;

/// How an attempt ended.
#[derive(Default)]
pub(super) struct Outcome {
    pub reduction: Reduction,
    pub progress: Progress,
    pub bounds: IndexSet<Bound>,
    /// The budget that cut it short.
    pub exhausted: Option<Exhausted>,
    /// The properties for which it looked at all that it found, and saw no violation.
    pub unrefuted: Vec<Property>,
    /// Whether a counterexample failed to replay, which means that the numbering is too coarse.
    pub was_spurious: bool,
    pub places: Option<Places>,
    /// On waiting for memory that the language does not synchronise.
    pub warning: Option<Diagnostic>,
    /// The threads that may be left waiting as servers, a bit each.
    pub servers: u16,
    /// Whether it began where one order of the start-up ends.
    pub skips_start_up: bool,
    /// Only of a program.
    pub touches: Touches,
}

impl Outcome {
    pub fn take_places(&mut self, places: Places, steps: Steps) {
        let program = &steps.machine().code.program;
        if program.runs_as_written() {
            self.touches = Touches::of(steps);
        } else {
            self.warning = unsynchronised::warning(program, &places.waiting_on_others(steps));
        }
        self.places = Some(places);
    }
}

pub(super) type IsEnough<'a> = &'a dyn Fn(&Verdicts, &Progress, &IndexSet<Bound>) -> Enough;

pub(super) struct Attempt<'a, 'b> {
    verdicts: &'a mut Verdicts<'b>,
    outcome: Outcome,
    /// Whether the search was long, and stopped short of its end.
    is_unfinished: bool,
    /// The bounds that the numbering already rests on.
    inherited: &'a IndexSet<Bound>,
    is_enough: IsEnough<'a>,
}

impl<'a, 'b> Attempt<'a, 'b> {
    /// Searches until the space is complete, a budget runs out, or `is_enough`.
    pub fn run(
        verdicts: &'a mut Verdicts<'b>,
        machine: Machine,
        inherited: &'a IndexSet<Bound>,
        is_enough: IsEnough<'a>,
    ) -> Result<Outcome, Stop> {
        let (budget, options) = (verdicts.budget, verdicts.options);
        let mut attempt = Self { verdicts, outcome: Outcome::default(), is_unfinished: false, inherited, is_enough };
        let mut search = match Search::new(machine, budget) {
            Ok(search) => search,
            Err(exhausted) => return Ok(Outcome { exhausted: Some(exhausted), ..Outcome::default() }),
        };
        let small = match options.forced_reduction {
            Some(_) => 0,
            // Two threads' reads multiply the states too little.
            None if !options.reduces || machine.thread_count() < 3 => u64::MAX,
            None if machine.code.program.runs_as_written() => LARGE_PROGRAM,
            None => LARGE,
        };
        let mut enough = attempt.search_up_to(&mut search, small)?;
        let is_large = search.progress.states > small && !search.progress.is_complete;
        if is_large
            && enough != Enough::StartAgain
            && attempt.outcome.exhausted.is_none()
            && let Some(outcome) = attempt.reduce(&mut search)?
        {
            return Ok(outcome);
        } else if enough == Enough::No {
            enough = attempt.search_up_to(&mut search, u64::MAX)?;
        }
        attempt.finish(&mut search, enough);
        let bounds = search.space().steps().bounds().iter().chain(inherited).cloned().collect();
        Ok(Outcome { progress: search.progress, bounds, ..attempt.outcome })
    }

    fn search_up_to(&mut self, search: &mut Search, states: u64) -> Result<Enough, Stop> {
        let mut enough = Enough::No;
        while !search.progress.is_complete && enough == Enough::No && search.progress.states <= states {
            match self.advance(search) {
                Ok(()) if self.outcome.was_spurious || self.verdicts.has_its_violation() => enough = Enough::StartAgain,
                Ok(()) => enough = (self.is_enough)(self.verdicts, &search.progress, search.space().steps().bounds()),
                Err(Interruption::Stop(stop)) => return Err(stop),
                Err(Interruption::Exhausted(exhausted)) => {
                    (self.outcome.exhausted, enough) = (Some(exhausted), Enough::Yes)
                }
            }
        }
        Ok(enough)
    }

    fn finish(&mut self, search: &mut Search, enough: Enough) {
        search.retire();
        self.is_unfinished = !search.progress.is_complete && search.progress.states > LONG;
        if enough != Enough::StartAgain {
            if Property::ALL.iter().any(|&it| needs_cycles(it) && self.verdicts.is_open(it)) {
                search.prepare_for_cycles();
            }
            self.conclude(search);
        }
    }

    /// What it finds in part of a space is kept until there is better, and finding nothing shows nothing.
    fn look_early(&mut self, space: &Space) -> Result<(), Exhausted> {
        // What fails to replay here is met again at the end.
        let (was_spurious, places) = (self.outcome.was_spurious, Places::of(space.steps()));
        let looked =
            self.look_for_cycles(space, &places, false).and_then(|()| self.measure_overtaking(space, &places, false));
        self.outcome.was_spurious = was_spurious;
        self.outcome.unrefuted.clear();
        looked
    }

    fn advance(&mut self, search: &mut Search) -> Result<(), Interruption> {
        let states_before = search.progress.states;
        let advanced = search.advance();
        self.look_for_bad_states(search)?;
        advanced?;
        let passes = |count: u64| (states_before..search.progress.states).contains(&count);
        if (0..40).any(|doublings| passes(1000 << doublings)) {
            self.look_for_races(&search.space(), false)?;
        }
        let looks = if search.space().machine().code.program.runs_as_written() { 12 } else { 1 };
        if (0..looks).any(|look| passes(EARLY_LOOK << (2 * look))) {
            self.look_early(&search.space())?;
        }
        Ok(())
    }

    fn look_for_bad_states(&mut self, search: &Search) -> Result<(), Exhausted> {
        let (space, capacity) = (search.space(), self.verdicts.options.capacity);
        if search.progress.most_critical > capacity && self.verdicts.is_open(Property::MutualExclusion) {
            let schedule = property::overlap(&space, capacity)?;
            self.confirm(&space, &Places::of(space.steps()), Property::MutualExclusion, schedule, None, true);
        }
        if search.progress.has_fault && self.verdicts.is_open(Property::NoFaults) {
            self.confirm(&space, &Places::of(space.steps()), Property::NoFaults, property::fault(&space)?, None, true);
        }
        Ok(())
    }

    fn look_for_races(&mut self, space: &Space, is_last: bool) -> Result<(), Exhausted> {
        if self.verdicts.is_open(Property::RaceFreedom) {
            let schedule = property::race(space)?;
            if schedule.is_some() || is_last {
                self.confirm(space, &Places::of(space.steps()), Property::RaceFreedom, schedule, None, true);
            }
        }
        Ok(())
    }

    fn conclude(&mut self, search: &Search) {
        let (space, progress) = (search.space(), search.progress);
        let safety = [
            (Property::MutualExclusion, progress.most_critical <= self.verdicts.options.capacity),
            (Property::NoFaults, !progress.has_fault),
        ];
        self.outcome.unrefuted.extend(safety.iter().filter(|(_, is_clean)| *is_clean).map(|(property, _)| property));
        if matches!(self.outcome.exhausted, Some(Exhausted::Time(_) | Exhausted::Interrupted)) {
            return;
        }
        let places = Places::of(space.steps());
        let is_whole = progress.is_complete && space.steps().bounds().is_empty();
        let looked = self.look_for_races(&space, true).and_then(|()| self.look_for_cycles(&space, &places, true));
        if let Err(exhausted) = looked.and_then(|()| self.measure_overtaking(&space, &places, is_whole)) {
            self.outcome.exhausted.get_or_insert(exhausted);
        }
        self.outcome.take_places(places, space.steps());
    }

    fn look_for_cycles(&mut self, space: &Space, places: &Places, is_final: bool) -> Result<(), Exhausted> {
        if space.machine().code.program.runs_as_written() {
            return self.look_for_standstills(space, places, is_final);
        }
        let mut may_deadlock = true;
        if self.verdicts.is_open(Property::StarvationFreedom) {
            let (thread, schedule) = property::starvation(space, places)?.unzip();
            // A thread that is inside on a cycle without a critical section is inside throughout.
            may_deadlock = schedule.is_some() || places.can_skip_critical;
            self.confirm(space, places, Property::StarvationFreedom, schedule, thread, is_final);
        }
        if self.verdicts.is_open(Property::DeadlockFreedom) {
            let schedule = if may_deadlock { property::deadlock(space, places)? } else { None };
            self.confirm(space, places, Property::DeadlockFreedom, schedule, None, is_final);
        }
        Ok(())
    }

    fn look_for_standstills(&mut self, space: &Space, places: &Places, is_final: bool) -> Result<(), Exhausted> {
        let [deadlock, starvation] = [Property::DeadlockFreedom, Property::StarvationFreedom];
        if !self.verdicts.is_open(deadlock) && !self.verdicts.is_open(starvation) {
            return Ok(());
        }
        let ending = property::deadlock_in_program(space, places)?;
        self.outcome.servers = ending.servers;
        self.confirm(space, places, deadlock, ending.deadlock.clone(), Some(0), is_final);
        if ending.deadlock.is_some() || !ending.goes_on_for_ever {
            self.confirm(space, places, starvation, ending.deadlock, None, is_final);
        } else if is_final && self.verdicts.is_open(starvation) {
            // It takes a pass for each thread, which a description is not worth in a large part of a larger space.
            if self.is_unfinished && !self.verdicts.options.properties.contains(&starvation) {
                self.outcome.unrefuted.push(starvation);
                return Ok(());
            }
            let (thread, schedule) = property::starvation_in_program(space, places)?.unzip();
            self.confirm(space, places, starvation, schedule, thread, true);
        }
        Ok(())
    }

    /// A figure from part of the space is only a lower bound, unless it is already `Unbounded`.
    fn measure_overtaking(&mut self, space: &Space, places: &Places, is_whole: bool) -> Result<(), Exhausted> {
        const PROPERTY: Property = Property::FirstComeFirstServed;
        if !self.verdicts.is_open(PROPERTY) {
            return Ok(());
        }
        let Some((highest, schedule)) = property::overtaking(space, places)? else {
            self.outcome.unrefuted.push(PROPERTY);
            return Ok(());
        };
        let mut found = self.replayed(space, places, PROPERTY, &schedule, None);
        let (mut is_final, is_partial) = (false, space.has_resting_threads());
        found.iter_mut().for_each(|found| found.may_be_longer = is_partial);
        if let Some(Violation::Overtaking { figure, is_worst, .. }) = found.as_mut().map(|it| &mut it.violation) {
            *is_worst |= is_whole && *figure == highest && highest != Overtaking::MOST_COUNTED;
            self.outcome.was_spurious |= *figure < highest;
            is_final = *is_worst;
        }
        found.into_iter().for_each(|found| self.verdicts.record(PROPERTY, Finding::Violated(found), is_final));
        Ok(())
    }

    /// Replays what a search found, and records it if it stands.
    fn confirm(
        &mut self,
        space: &Space,
        places: &Places,
        property: Property,
        schedule: Option<Schedule>,
        suspect: Option<usize>,
        is_final: bool,
    ) {
        let Some(schedule) = schedule else { return self.outcome.unrefuted.push(property) };
        if let Some(found) = self.replayed(space, places, property, &schedule, suspect) {
            self.verdicts.record(property, Finding::Violated(found), is_final);
        }
    }

    fn replayed(
        &mut self,
        space: &Space,
        places: &Places,
        property: Property,
        schedule: &Schedule,
        suspect: Option<usize>,
    ) -> Option<Box<Counterexample>> {
        let trace = trace::replay(space.machine(), &places.doorways, schedule);
        let found = trace.and_then(|trace| judge::judge(property, trace, self.verdicts.options.capacity, suspect));
        self.outcome.was_spurious |= found.is_none();
        found.map(Box::new)
    }
}

fn needs_cycles(property: Property) -> bool {
    !matches!(property, Property::MutualExclusion | Property::NoFaults | Property::RaceFreedom)
}

/// Whether a search that could go on should.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Enough {
    No,
    /// Stop, and say what can be said.
    Yes,
    /// Stop with no more to say, as when another numbering will do better.
    StartAgain,
}
