//! How a reduction takes over from a plain search that has proved large, and what it hands back.

use super::{Attempt, Enough, LARGE, Outcome, needs_cycles};
use crate::check::reduced::{Reduced, Reducer};
use crate::check::verdicts::Verdicts;
use crate::check::{Finding, Property};
use crate::explore::{Graph, Search};
use crate::machine::{Bound, Machine, Stop};
use crate::property::FEW_THREADS;

/// How many states a shorter trace is worth, and a search in which only some threads take steps.
const WORTH_A_TRACE: u64 = 4_000_000;

impl Attempt<'_, '_> {
    /// The outcome of a search by groups or by symmetry, if it leaves the plain search nothing to decide.
    pub(super) fn reduce(&mut self, search: &mut Search) -> Result<Option<Outcome>, Stop> {
        let (machine, is_forced) = (search.machine(), self.verdicts.options.forced_reduction.is_some());
        // What else holds of a program that fails is not worth a second search.
        let has_failed = machine.code.program.runs_as_written() && self.verdicts.has_failure();
        if has_failed || search.space().steps().bounds().iter().any(|bound| *bound != Bound::Buffer) {
            return Ok(None);
        } else if !is_forced {
            self.look_among_first(machine, FEW_THREADS, LARGE);
        }
        let reducer = Reducer { verdicts: self.verdicts, machine, is_enough: self.is_enough };
        let Some(Reduced { mut outcome, found }) = reducer.search() else { return Ok(None) };
        outcome.bounds.extend(self.inherited.iter().cloned());
        // One that stopped at its answer says nothing of the rest.
        let has_stopped = !outcome.progress.is_complete && !outcome.skips_start_up;
        if has_stopped {
            outcome.unrefuted.clear();
        }
        self.verdicts.take_in(&outcome);
        let mut answered = outcome.unrefuted.clone();
        for (property, found) in found {
            self.verdicts.record(property, Finding::Violated(Box::new(found)), false);
            answered.push(property);
        }
        if !has_stopped && (outcome.was_spurious || !outcome.progress.is_complete) {
            return Ok(Some(outcome));
        }
        let is_answered = |verdicts: &Verdicts| {
            let has_trace = |it: Property| verdicts.is_violated(it) && it != Property::FirstComeFirstServed;
            Property::ALL.iter().all(|&it| answered.contains(&it) || !verdicts.is_open(it) || has_trace(it))
        };
        for active in FEW_THREADS + 1..machine.thread_count() {
            if is_forced
                || has_stopped
                || is_answered(self.verdicts)
                || !self.look_among_first(machine, active, WORTH_A_TRACE)
            {
                break;
            }
        }
        if !is_answered(self.verdicts) && !has_stopped {
            return Ok(None);
        } else if !is_forced && !self.verdicts.options.stops_at_violation {
            self.look_for_shorter(search)?;
        }
        Property::ALL.iter().for_each(|&it| self.verdicts.make_do(it));
        Ok(Some(outcome).filter(|_| !has_stopped))
    }

    /// Goes on with the plain search for a while, in case it comes to what a reduction has found.
    fn look_for_shorter(&mut self, search: &mut Search) -> Result<(), Stop> {
        let is_wanted = |verdicts: &Verdicts, it: &Property| {
            verdicts.is_open(*it) && verdicts.requires(*it) && verdicts.is_violated(*it)
        };
        let mut enough = Enough::No;
        while enough == Enough::No && !search.progress.is_complete && search.progress.states < WORTH_A_TRACE {
            if !Property::ALL.iter().any(|it| is_wanted(self.verdicts, it)) {
                return Ok(());
            }
            enough = self.search_up_to(search, search.progress.states)?;
        }
        // In part of a space, a cycle that is found first need not be the nearest.
        if search.progress.is_complete {
            self.finish(search, enough);
        }
        Ok(())
    }

    /// Looks for cycles in the runs of the first few threads, while the others rest. False if there are too many.
    fn look_among_first(&mut self, machine: Machine, active: usize, most_states: u64) -> bool {
        let wants_cycles = Property::ALL.iter().any(|&it| needs_cycles(it) && self.verdicts.is_open(it));
        if !wants_cycles || active >= machine.thread_count() || machine.code.program.runs_as_written() {
            return false;
        }
        let Ok(mut search) = Search::new(machine, self.verdicts.budget).map(|it| it.of_first_threads(active)) else {
            return false;
        };
        while !search.progress.is_complete && search.progress.states <= most_states && search.advance().is_ok() {}
        search.retire();
        let is_looked = self.look_early(&search.space()).is_ok();
        Property::ALL.iter().for_each(|&it| self.verdicts.make_do(it));
        is_looked && search.progress.is_complete
    }
}
