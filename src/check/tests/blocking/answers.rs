//! Every state of a sketch, and each property as it is defined.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::code::{self, Code, Lap, Op, is_written_by_rival};
use super::interpreter::{Step, steps};
use super::sketch::{Act, Shape, Sketch, is_plain};
use super::state::{Mode, State, Thread};
use crate::check::Property;
use crate::check::tests::oracle::components;

/// More than this many permits are taken to grow without end.
const MOST_PERMITS: u8 = 8;

/// Whether each property is violated. One that the manual's words leave open is left out.
/// None if there are too many states.
pub fn of(sketch: &Sketch, most_states: usize) -> Option<BTreeMap<Property, bool>> {
    let space = Space::of(sketch, most_states)?;
    let has_fault =
        space.states.iter().flat_map(|it| &it.threads).any(|it| it.mode == Mode::Unwinding { is_caught: false });
    let mut answers = BTreeMap::from([(Property::NoFaults, has_fault)]);
    if matches!(sketch.shape, Shape::Lock { .. }) {
        answers.extend(space.answers_for_lock());
    } else {
        answers.insert(Property::RaceFreedom, space.has_race());
        let [strict, lenient] = [false, true].map(|is_lenient| space.liveness_of_program(is_lenient));
        answers.extend(strict.into_iter().filter(|answer| lenient.contains(answer)));
    }
    Some(answers)
}

struct Space {
    code: Vec<Code>,
    states: IndexSet<State, FxBuildHasher>,
    steps: DiGraph<(), (usize, Step)>,
}

/// A strongly connected component.
#[derive(Default)]
struct Cycle {
    /// One of its states.
    state: usize,
    steps: Vec<(usize, Step)>,
    has_way_out: bool,
}

impl Space {
    fn of(sketch: &Sketch, most_states: usize) -> Option<Self> {
        let code = code::of_threads(&sketch.shape);
        let runs = |thread| thread + 1 == code.len() || matches!(sketch.shape, Shape::Lock { .. });
        let thread = |it| Thread { mode: if runs(it) { Mode::Running } else { Mode::Unborn }, ..Thread::default() };
        let threads = (0..code.len()).map(thread).collect();
        let start = State { threads, permits: sketch.permits, latch: sketch.latch, ..State::default() };
        let mut space = Self { code, states: IndexSet::from_iter([start]), steps: DiGraph::new() };
        for from in 0..most_states {
            let Some(state) = space.states.get_index(from).cloned() else { return Some(space) };
            if state.permits.iter().any(|&permits| permits > MOST_PERMITS) {
                break;
            }
            for thread in 0..space.code.len() {
                for (step, next) in steps(sketch, &space.code, thread, &state) {
                    let to = space.states.insert_full(next).0;
                    space.steps.extend_with_edges([(NodeIndex::new(from), NodeIndex::new(to), (thread, step))]);
                }
            }
        }
        None
    }

    /// What the thread is about to do.
    fn next(&self, state: &State, thread: usize) -> Option<Op> {
        let Thread { pc, mode, .. } = state.threads[thread];
        matches!(mode, Mode::Running | Mode::Cancelled).then(|| self.code[thread].ops[pc])
    }

    fn is_live(&self, state: &State, thread: usize) -> bool {
        !matches!(state.threads[thread].mode, Mode::Unborn | Mode::Finished)
            && !matches!(self.next(state, thread), Some(Op::Remainder))
    }

    fn threads(&self) -> std::ops::Range<usize> {
        0..self.code.len()
    }

    fn has_race(&self) -> bool {
        let access = |op| match op {
            Op::Load(variable) => Some((variable, false)),
            Op::Assert(test) | Op::JumpUnless(test, _) => Some((test.variable, false)),
            Op::Store { to, .. } | Op::Do(Act::Set(to, _)) => Some((to, true)),
            _ => None,
        };
        let races = |state| {
            let all: Vec<_> = self.threads().filter_map(|thread| access(self.next(state, thread)?)).collect();
            all.iter()
                .any(|&(it, writes)| writes && is_plain(it) && all.iter().filter(|other| other.0 == it).count() > 1)
        };
        self.states.iter().any(races) || self.steps.edge_weights().any(|step| step.1 == Step::LosesUpdate)
    }

    /// The largest fair cycles of the steps that are `allowed` from each state.
    fn fair_cycles(&self, allowed: impl Fn(&State, usize, Step) -> bool) -> Vec<Cycle> {
        let keep = |edge: petgraph::graph::EdgeIndex, &(thread, step): &(usize, Step)| {
            let from = &self.states[self.steps.raw_edges()[edge.index()].source().index()];
            (step != Step::Spurious && allowed(from, thread, step)).then_some((thread, step))
        };
        let part = self.steps.filter_map(|_, ()| Some(()), keep);
        let (component, mut cycles) = (components(&part), BTreeMap::<usize, Cycle>::new());
        for edge in part.raw_edges() {
            let cycle = cycles.entry(component[edge.source().index()]).or_default();
            cycle.state = edge.source().index();
            if component[edge.source().index()] != component[edge.target().index()] {
                cycle.has_way_out = true;
            } else if !cycle.steps.contains(&edge.weight) {
                cycle.steps.push(edge.weight);
            }
        }
        let is_fair = |cycle: &Cycle| {
            let steps = |thread| cycle.steps.iter().any(|step| step.0 == thread);
            self.threads().all(|thread| steps(thread) || !self.is_live(&self.states[cycle.state], thread))
        };
        cycles.into_values().filter(|cycle| !cycle.steps.is_empty() && is_fair(cycle)).collect()
    }

    fn answers_for_lock(&self) -> [(Property, bool); 3] {
        let is_critical = |state: &State, thread| matches!(self.next(state, thread), Some(Op::Critical));
        let critical = |state: &State| self.threads().filter(|&thread| is_critical(state, thread)).count();
        let is_inside = |state: &State, thread| self.is_live(state, thread) && !is_critical(state, thread);
        let starves = |thread| !self.fair_cycles(|state, _, _| is_inside(state, thread)).is_empty();
        [
            (Property::MutualExclusion, self.states.iter().any(|state| critical(state) > 1)),
            (Property::DeadlockFreedom, !self.fair_cycles(|state, _, _| critical(state) == 0).is_empty()),
            (Property::StarvationFreedom, self.threads().any(starves)),
        ]
    }

    /// The lenient reading counts every lap that may count, and takes every thread that may be a server for one.
    fn liveness_of_program(&self, is_lenient: bool) -> [(Property, bool); 2] {
        let gets_on = |step| step == Step::GetsOn || (is_lenient && step == Step::MayGetOn);
        let is_stuck = |cycle: &Cycle, thread| {
            let state = &self.states[cycle.state];
            self.threads().any(|it| self.is_live(state, it) && !self.code[it].is_daemon)
                && self.is_working(state, thread)
                && !cycle.steps.iter().any(|&(it, step)| it == thread && gets_on(step))
                && !self.is_server(cycle, thread, is_lenient)
        };
        let dead_ends = self.fair_cycles(|_, _, _| true).into_iter().filter(|cycle| !cycle.has_way_out);
        let mut hopeless = dead_ends.chain(self.fair_cycles(|_, _, step| !gets_on(step)));
        let deadlocks = hopeless.any(|cycle| self.threads().any(|thread| is_stuck(&cycle, thread)));
        let starves = |thread| {
            self.fair_cycles(|_, it, step| it != thread || !gets_on(step)).iter().any(|cycle| is_stuck(cycle, thread))
        };
        [
            (Property::DeadlockFreedom, deadlocks),
            (Property::StarvationFreedom, deadlocks || self.threads().any(starves)),
        ]
    }

    /// A joiner is stuck only if some other thread is.
    fn is_working(&self, state: &State, thread: usize) -> bool {
        self.is_live(state, thread) && !matches!(self.next(state, thread), Some(Op::Do(Act::Join(_))))
    }

    fn is_server(&self, cycle: &Cycle, thread: usize, is_lenient: bool) -> bool {
        let state = &self.states[cycle.state];
        let (pc, code) = (state.threads[thread].pc, &self.code[thread]);
        let is_endless = |it: usize| {
            let (pc, code) = (state.threads[it].pc, &self.code[it]);
            let waits_for_nobody =
                code.awaited(pc).is_some_and(|variable| !is_written_by_rival(&self.code, it, variable));
            code.endless.contains(&pc) || (is_lenient && (code.is_daemon || waits_for_nobody))
        };
        let is_still = cycle.steps.iter().all(|&(it, step)| it != thread || step == Step::Blocked);
        let has = |wanted| cycle.steps.iter().any(|step| step.1 == wanted);
        let is_shut_out = matches!(code.ops[pc], Op::Do(Act::Lock(_))) && (has(Step::GetsOn) || !has(Step::Plain));
        if (is_still && is_shut_out) || !self.threads().all(|it| is_endless(it) || !self.is_working(state, it)) {
            return false;
        }
        let is_work = |op: &Op| {
            matches!(op, Op::Load(_) | Op::Store { .. } | Op::Assert(_) | Op::Do(Act::Set(..) | Act::Lock(_)))
        };
        let has_client_ended = state.threads[..self.code.len() - 1].iter().any(|it| it.mode == Mode::Finished);
        let is_first_wait = |start: usize| code.ops[..start].iter().all(is_work);
        let is_idle = match (code.ops[pc], &code.ops[pc.saturating_sub(1)..]) {
            (Op::TakeItem | Op::Do(Act::Acquire(0) | Act::AwaitLatch), _) => is_first_wait(pc),
            (Op::Do(Act::Wait { .. }), [Op::JumpUnless(test, _), _, Op::Repeat { lap: Lap::Inner, .. }, ..]) => {
                let moves = |it: usize| cycle.steps.iter().any(|step| step.0 == it && step.1 != Step::Blocked);
                let is_constant = !self.threads().any(|it| moves(it) && self.code[it].writes(test.variable));
                is_first_wait(pc - 1) && is_constant && state.passes(*test)
            }
            _ => false,
        };
        is_lenient || (has_client_ended && is_still && is_idle)
    }
}
