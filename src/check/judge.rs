//! Reads a violation off a replayed trace. It trusts nothing that the search said, so a wrong
//! search can cost an answer but cannot give a wrong `violated`.

use super::{Counterexample, Property, Violation};
use crate::machine::Phase;
use crate::trace::{Halt, Snapshot, Trace};

/// The counterexample to `property` that `trace` is, if it is one. `suspect` is the thread to
/// blame where several would do.
pub(crate) fn judge(
    property: Property,
    trace: Trace,
    capacity: usize,
    suspect: Option<usize>,
) -> Option<Counterexample> {
    let end = trace.steps.last().map_or(&trace.initial, |step| &step.after);
    let violation = match property {
        Property::MutualExclusion => {
            let threads = threads_where(end, |thread| end.threads[thread].phase == Phase::Critical);
            (threads.len() > capacity).then_some(Violation::Overlap { threads })
        }
        Property::NoFaults => end.threads.iter().enumerate().find_map(|(thread, view)| match (&view.halt, view.at) {
            (Some(Halt::Fault(message)), Some(span)) => {
                Some(Violation::Fault { thread, message: message.clone(), span })
            }
            _ => None,
        }),
        Property::DeadlockFreedom => FairCycle::of(&trace)?.deadlock(),
        Property::StarvationFreedom => FairCycle::of(&trace)?.starvation(suspect),
    }?;
    Some(Counterexample { violation, trace, follows_from: None })
}

/// The property whose violation is the real cause of a liveness counterexample.
pub(super) fn cause(counterexample: &Counterexample, is_violated: impl Fn(Property) -> bool) -> Option<Property> {
    let cycle = FairCycle::of(&counterexample.trace)?;
    let has_fault = cycle.states[0].threads.iter().any(|thread| matches!(thread.halt, Some(Halt::Fault(_))));
    let cause = match counterexample.violation {
        _ if has_fault => Property::NoFaults,
        Violation::Starvation { .. } if cycle.deadlock().is_some() => Property::DeadlockFreedom,
        _ => return None,
    };
    Some(cause).filter(|&cause| is_violated(cause))
}

struct FairCycle<'a> {
    /// From the cycle's start to its end.
    states: Vec<&'a Snapshot>,
}

impl<'a> FairCycle<'a> {
    fn of(trace: &'a Trace) -> Option<Self> {
        let start = trace.cycle_start?;
        let states: Vec<&Snapshot> =
            [&trace.initial].into_iter().chain(trace.steps.iter().map(|step| &step.after)).skip(start).collect();
        let acts = |thread, flush| {
            trace.schedule.actions[start..]
                .iter()
                .any(|action| (action.actor.thread, action.actor.flush) == (thread, flush))
        };
        let is_fair_to = |thread: usize| {
            (acts(thread, None) || states[0].threads[thread].phase.may_rest())
                && (acts(thread, Some(0)) || states.iter().any(|state| state.threads[thread].buffer.is_empty()))
        };
        let is_fair = (0..trace.initial.threads.len()).all(is_fair_to);
        (is_fair && states.len() > 1).then_some(Self { states })
    }

    fn deadlock(&self) -> Option<Violation> {
        let is_ever =
            |thread: usize, test: fn(Phase) -> bool| self.states.iter().any(|state| test(state.threads[thread].phase));
        let threads = threads_where(self.states[0], |thread| is_ever(thread, Phase::is_inside));
        let entrants = threads_where(self.states[0], |thread| is_ever(thread, |phase| phase == Phase::Critical));
        let is_still = self.states.iter().all(|state| state.registers == self.states[0].registers);
        match (threads.is_empty() || !entrants.is_empty(), is_still) {
            (true, _) => None,
            (false, true) => Some(Violation::Deadlock { threads }),
            (false, false) => Some(Violation::Livelock { threads }),
        }
    }

    fn starvation(&self, suspect: Option<usize>) -> Option<Violation> {
        let stays_inside = |thread: &usize| self.states.iter().all(|state| state.threads[*thread].phase.is_inside());
        let thread = suspect.into_iter().chain(0..self.states[0].threads.len()).find(stays_inside)?;
        Some(Violation::Starvation { thread })
    }
}

fn threads_where(state: &Snapshot, test: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..state.threads.len()).filter(|&thread| test(thread)).collect()
}
