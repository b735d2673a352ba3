//! Reads a violation off a replayed trace. It trusts nothing that the search said, so a wrong
//! search can cost an answer but cannot give a wrong `violated`.

use super::Finding;
use super::{Counterexample, Property, Violation};
use crate::machine::Phase;
use crate::machine::{Actor, Deed};
use crate::property::Overtaking;
use crate::trace::Operation;
use crate::trace::Step;
use crate::trace::{Snapshot, Trace};
use indexmap::IndexMap;

/// The counterexample to `property` that `trace` is, if it is one. `suspect` is the thread to
/// blame where several would do. For a deadlock, to give one says that a search found no way out of it.
pub(crate) fn judge(
    property: Property,
    trace: Trace,
    capacity: usize,
    suspect: Option<usize>,
) -> Option<Counterexample> {
    let end = trace.steps.last().map_or(&trace.initial, |step| &step.after);
    let violation = match property {
        Property::MutualExclusion => {
            let crowd = end.crowd();
            (crowd.size > capacity).then(|| Violation::Overlap { threads: crowd.members() })
        }
        Property::NoFaults => end.threads.iter().enumerate().find_map(|(thread, view)| {
            view.fault().map(|(span, message)| Violation::Fault { thread, message: message.to_owned(), span })
        }),
        Property::RaceFreedom => race(&trace),
        Property::DeadlockFreedom => FairCycle::of(&trace)?.deadlock(suspect.is_some()),
        Property::StarvationFreedom => FairCycle::of(&trace)?.starvation(suspect),
        Property::FirstComeFirstServed => worst_overtaking(&trace),
        Property::BoundedWaiting => worst_overtaking(&trace).filter(Violation::is_unbounded_overtaking),
    }?;
    Some(Counterexample { violation, trace, follows_from: None, may_be_longer: false })
}

/// Points each liveness counterexample that another violation explains to that one.
pub(super) fn link_causes(findings: &mut IndexMap<Property, Finding>) {
    let violated: Vec<Property> =
        findings.iter().filter(|it| matches!(it.1, Finding::Violated(_))).map(|it| *it.0).collect();
    for finding in findings.values_mut() {
        if let Finding::Violated(counterexample) = finding {
            counterexample.follows_from = cause(counterexample).filter(|cause| violated.contains(cause));
        }
    }
}

fn cause(counterexample: &Counterexample) -> Option<Property> {
    let cycle = FairCycle::of(&counterexample.trace)?;
    let has_fault = counterexample.trace.snapshots().flat_map(|state| &state.threads).any(|it| it.has_faulted());
    match counterexample.violation {
        Violation::Overtaking { .. } => None,
        _ if has_fault => Some(Property::NoFaults),
        Violation::Starvation { .. } => cycle.deadlock(false).map(|_| Property::DeadlockFreedom),
        _ => None,
    }
}

/// Two steps in a row that conflict were both about to happen in the state before them.
fn race(trace: &Trace) -> Option<Violation> {
    let (last, earlier) = trace.steps.split_last()?;
    if let (Operation::Write { register, .. }, true) = (&last.operation, last.loses_update) {
        let writes = |operation: &Operation| matches!(operation, Operation::Write { register: it, .. } | Operation::Update { register: it, .. } if it == register);
        let other = earlier.iter().rfind(|step| step.thread != last.thread && writes(&step.operation));
        let other = other.map_or(last.thread, |step| step.thread);
        return Some(Violation::LostUpdate { thread: last.thread, other, register: register.clone() });
    }
    let before = earlier.last().filter(|step| step.thread != last.thread)?;
    let clashes =
        |&(register, writes): &&(String, bool)| before.plain.iter().any(|it| it.0 == *register && (it.1 || *writes));
    let (register, _) = last.plain.iter().find(clashes)?;
    Some(Violation::Race { threads: [before.thread, last.thread], register: register.clone() })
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
    trace: &'a Trace,
    /// From the cycle's start to its end.
    states: Vec<&'a Snapshot>,
}

impl<'a> FairCycle<'a> {
    fn of(trace: &'a Trace) -> Option<Self> {
        let start = trace.cycle_start?;
        let states: Vec<&Snapshot> =
            [&trace.initial].into_iter().chain(trace.steps.iter().map(|step| &step.after)).skip(start).collect();
        let acts = |thread, deed| trace.schedule.actions[start..].iter().any(|it| it.actor == Actor { thread, deed });
        let is_fair_to = |thread: usize| {
            (acts(thread, Deed::Step) || states[0].threads[thread].phase.may_rest())
                && (acts(thread, Deed::Flush(0)) || states.iter().any(|state| state.threads[thread].buffer.is_empty()))
                && !acts(thread, Deed::Wake)
        };
        let is_fair = (0..trace.initial.threads.len()).all(is_fair_to);
        (is_fair && states.len() > 1).then_some(Self { trace, states })
    }

    fn steps(&self) -> &'a [Step] {
        &self.trace.steps[self.trace.steps.len() + 1 - self.states.len()..]
    }

    /// Where others get on, the cycle alone shows only starvation: that there is no way out takes a search.
    fn deadlock_in_program(&self, stuck: &[usize], is_dead_end: bool) -> Option<Violation> {
        let threads = match &self.trace.hopeless {
            _ if self.steps().iter().all(|step| !step.gets_on && !step.defers) => stuck.to_vec(),
            Some(hopeless) => hopeless.clone(),
            None => stuck.iter().copied().filter(|_| is_dead_end).collect(),
        };
        let is_still = |(step, before): (&Step, &&Snapshot)| {
            !threads.contains(&step.thread) || step.after.registers == before.registers
        };
        let is_still = self.steps().iter().zip(&self.states).all(is_still);
        (!threads.is_empty()).then_some(if is_still {
            Violation::Deadlock { threads }
        } else {
            Violation::Livelock { threads }
        })
    }

    fn deadlock(&self, is_dead_end: bool) -> Option<Violation> {
        if let Some(standstill) = &self.trace.standstill {
            return self.deadlock_in_program(&standstill.stuck, is_dead_end);
        } else if self.steps().iter().any(|step| step.defers) {
            return None;
        }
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
        let stays_inside = |thread: &usize| match &self.trace.standstill {
            _ if self.steps().iter().any(|step| step.thread == *thread && step.defers) => false,
            Some(standstill) => standstill.stuck.contains(thread),
            None => self.states.iter().all(|state| state.threads[*thread].phase.is_inside()),
        };
        let thread = suspect.into_iter().chain(0..self.states[0].threads.len()).find(stays_inside)?;
        Some(Violation::Starvation { thread })
    }
}

fn threads_where(state: &Snapshot, test: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..state.threads.len()).filter(|&thread| test(thread)).collect()
}
