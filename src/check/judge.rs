//! Reads a violation off a replayed trace. It trusts nothing that the search said, so a wrong
//! search can cost an answer but cannot give a wrong `violated`.

use super::{Counterexample, Property, Violation};
use crate::machine::Phase;
use crate::property::Overtaking;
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
        Property::FirstComeFirstServed => worst_overtaking(&trace),
    }?;
    Some(Counterexample { violation, trace, follows_from: None })
}

/// The property whose violation is the real cause of a liveness counterexample.
pub(super) fn cause(counterexample: &Counterexample, is_violated: impl Fn(Property) -> bool) -> Option<Property> {
    let cycle = FairCycle::of(&counterexample.trace)?;
    let has_fault = cycle.states[0].threads.iter().any(|thread| matches!(thread.halt, Some(Halt::Fault(_))));
    let cause = match counterexample.violation {
        Violation::Overtaking { .. } => return None,
        _ if has_fault => Property::NoFaults,
        Violation::Starvation { .. } if cycle.deadlock().is_some() => Property::DeadlockFreedom,
        _ => return None,
    };
    Some(cause).filter(|&cause| is_violated(cause))
}

fn worst_overtaking(trace: &Trace) -> Option<Violation> {
    let threads = 0..trace.initial.threads.len();
    let pairs = threads.clone().flat_map(|thread| threads.clone().map(move |by| (thread, by)));
    let figures = pairs.map(|(thread, by)| (overtaking(trace, thread, by), thread, by));
    let (figure, thread, by) = figures.min_by_key(|found| std::cmp::Reverse(found.0))?;
    let is_worst = figure == Overtaking::Unbounded;
    (figure > Overtaking::Times(0)).then_some(Violation::Overtaking { thread, by, figure, is_worst })
}

/// The most times that `by` overtakes `thread` in one wait of the trace.
fn overtaking(trace: &Trace, thread: usize, by: usize) -> Overtaking {
    if let Some(cycle) = trace.cycle_start.map(|start| &trace.steps[start..])
        && cycle.iter().all(|step| step.after.threads[thread].waiting)
        && cycle.iter().any(|step| step.thread == by && step.enters())
    {
        return Overtaking::Unbounded;
    }
    let (mut most, mut times, mut came_later) = (0, 0, false);
    for step in &trace.steps {
        let is_waiting = step.after.threads[thread].waiting;
        times = if is_waiting { times + u32::from(came_later && step.thread == by && step.enters()) } else { 0 };
        came_later = is_waiting && (came_later || step.after.threads[by].phase != Phase::Entering);
        most = most.max(times);
    }
    Overtaking::Times(most)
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
