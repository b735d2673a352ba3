//! One run of a whole program, to see what it does: which threads it starts, and what code each comes to.
//!
//! No verdict rests on it. So it cuts corners: it guesses at what cannot be modelled, shortens a thread's long
//! loops, and lets `main` past a wait for threads that show no sign of ending.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::choices::Choices;
use super::interpret::SETUP_FUEL;
use super::loops::LoopWatch;
use super::run::{Break, Run};
use super::state::Frame;
use super::{Dice, Machine, Model, Numbering, Phase, Thread, World};
use crate::program::graph::Graph;
use crate::program::{Analysed, CellGroup, FunctionId, MAX_THREADS, Mark, Op, Pc, Place, Question, Value, Wait};
use crate::source::Diagnostic;

/// How many instructions a thread runs at a time.
const TURN: u64 = 400;
/// How many turns the threads get while `main` sleeps, and how many it waits for them.
const SLEEP: usize = 6;
const PATIENCE: usize = 40;
/// A `main` that asks more often than this whether threads have ended is waiting for them.
const MOST_POLLS: usize = 3;
const MOST_TURNS: usize = 600;
/// The most laps that a thread makes of a counted loop.
const MOST_LAPS: u32 = 40;
/// Past this many, threads are not even counted.
const MOST_STARTS: usize = 20_000;
const MAIN: usize = MAX_THREADS - 1;

pub(crate) type Site = (FunctionId, Pc);

/// What is seen of one group of threads: those that `main` starts before it has joined them all.
#[derive(Default)]
pub(crate) struct Rehearsal {
    /// The first few of the group, in the order in which they start.
    pub threads: Vec<Performance>,
    /// How many the group has.
    pub count: usize,
    /// Whether another group starts after it.
    pub has_successor: bool,
    /// What `main` does between the group's first start and its first join.
    pub main: Performance,
    /// Whether `main` waits for one of the group before it has started them all.
    pub joins_midway: bool,
    /// Whether a thread met an exception that nothing catches.
    pub has_fault: bool,
    /// The threads that touched each object's cells of a group, a bit each.
    pub users: FxHashMap<(CellGroup, Value), u16>,
    /// Likewise those that read and that wrote each cell, by its index.
    pub readers_and_writers: FxHashMap<(CellGroup, Value, Value), [u16; 2]>,
    /// What `main` runs after the last start, in order and each with the time.
    pub afterwards: IndexMap<Site, u64, FxBuildHasher>,
    /// Why `main` did not get to its end.
    pub failure: Option<Diagnostic>,
}

#[derive(Default)]
pub(crate) struct Performance {
    pub name: Option<String>,
    /// The class of the object whose code it runs.
    pub task: Option<String>,
    pub body: Option<FunctionId>,
    pub is_daemon: bool,
    /// Each instruction that it came to, with the time at which it first did.
    pub visits: FxHashMap<Site, u64>,
    /// The ways that it went at each branch.
    pub ways: FxHashSet<(Site, Pc)>,
    /// The objects seen at each `Receiver` mark.
    pub receivers: FxHashMap<Site, IndexSet<Value>>,
}

struct Stage<'a> {
    run: Run<'a>,
    /// The threads that are not running now, `main` last. Their heap is the run's.
    waiting: Vec<Thread>,
    seen: Rehearsal,
    /// How many threads are started, and not run, before the group.
    skipped: usize,
    time: u64,
    turns_since_start: usize,
    /// Whether `main` has come to a join since the last start, and whether it has given up waiting.
    has_joined: bool,
    has_given_up: bool,
    /// How often it has asked in this turn whether threads have ended.
    polls: usize,
    /// From the last `Thread` mark.
    next: Performance,
    laps: FxHashMap<(usize, Site), u32>,
    random: fastrand::Rng,
}

#[derive(PartialEq)]
enum Pause {
    TurnOver,
    Sleeps,
    Blocked,
    Ended,
}

impl Rehearsal {
    /// Rehearses the group that starts after `skipped` other threads, which are not run.
    pub fn of(code: &Analysed, skipped: usize) -> Self {
        let (world, mut choices) = (World::default(), Choices::default());
        let numbering = Numbering::plain(code, &world);
        let machine = Machine { code, world: &world, model: Model::default(), numbering: &numbering, exact: true };
        let mut run = Run::new(machine, None, Thread::new(Phase::Running), &mut choices);
        run.make_globals();
        run.enter(code.program.setup, Vec::new());
        let mut waiting = vec![Thread::new(Phase::Unborn); MAX_THREADS];
        waiting[MAIN].frames = std::mem::take(&mut run.thread.frames);
        let mut stage = Stage {
            run,
            waiting,
            seen: Self::default(),
            skipped,
            time: 0,
            turns_since_start: 0,
            has_joined: false,
            has_given_up: false,
            polls: 0,
            next: Performance::default(),
            laps: FxHashMap::default(),
            random: fastrand::Rng::with_seed(0),
        };
        stage.perform();
        stage.seen
    }

    /// None while what `main` does is not beside the group.
    fn performance(&mut self, thread: usize, has_joined: bool) -> Option<&mut Performance> {
        let is_beside = self.count > 0 && !has_joined;
        self.threads.get_mut(thread).or(is_beside.then_some(&mut self.main))
    }
}

impl Stage<'_> {
    fn perform(&mut self) {
        let (mut turns, forks) = (0, self.run.machine.code.program.driver.as_ref().is_some_and(|it| it.forks));
        while turns < MOST_TURNS && self.time < SETUP_FUEL && !self.seen.has_successor && self.seen.count < MOST_STARTS
        {
            let pause = self.take_turn(MAIN, 50 * TURN);
            let is_alive = |thread: &Thread| !thread.frames.is_empty();
            if !self.waiting[..MAIN].iter().any(is_alive) && matches!(pause, Pause::Ended) {
                return;
            }
            let mut moves = false;
            for _ in 0..if pause == Pause::Sleeps { SLEEP } else { 1 } {
                for thread in 0..self.seen.threads.len() {
                    moves |= matches!(self.take_turn(thread, TURN), Pause::TurnOver | Pause::Sleeps);
                }
                turns += usize::from(self.seen.count > 0 || pause == Pause::Blocked);
                self.turns_since_start += 1;
            }
            if self.turns_since_start > PATIENCE && (self.seen.count > 0 || pause == Pause::Blocked) {
                match pause {
                    Pause::Blocked | Pause::Sleeps
                        if !self.has_given_up && (pause == Pause::Blocked || self.has_joined) =>
                    {
                        self.has_given_up = true
                    }
                    Pause::Blocked | Pause::Ended => return,
                    // A parent that goes round a loop of its own is as its children are.
                    Pause::TurnOver if forks => return,
                    _ if !moves && pause != Pause::Sleeps => turns += PATIENCE,
                    _ => {}
                }
            }
        }
        if self.seen.count == 0 && self.seen.failure.is_none() && !self.waiting[MAIN].frames.is_empty() {
            self.run.thread.frames = self.waiting[MAIN].frames.clone();
            self.seen.failure = Some(self.run.failure_in_set_up(Break::Wait));
        }
    }

    fn take_turn(&mut self, me: usize, instructions: u64) -> Pause {
        let swap = |stage: &mut Self| {
            let (running, waiting) = (&mut stage.run.thread, &mut stage.waiting[me]);
            std::mem::swap(&mut running.frames, &mut waiting.frames);
            std::mem::swap(&mut running.own, &mut waiting.own);
        };
        swap(self);
        (self.run.me, self.run.thread.open_brackets) = (Some(me), 0);
        let (end, mut at_bracket) = (self.time + instructions, Vec::new());
        let mut pause = Pause::Ended;
        while !self.run.thread.frames.is_empty() {
            let is_atomic = self.run.thread.open_brackets > 0;
            if self.time >= end + if is_atomic { 100 * TURN } else { 0 } {
                pause = Pause::TurnOver;
                break;
            } else if !is_atomic && me == MAIN && self.polls > MOST_POLLS && !self.has_given_up && !self.only_skips() {
                (pause, self.polls) = (Pause::Blocked, 0);
                break;
            } else if !is_atomic && matches!(self.run.instruction().op, Op::BeginAtomic(_)) {
                at_bracket.clone_from(&self.run.thread.frames);
            }
            if let Some(early) = self.run_one(me, &at_bracket) {
                pause = early;
                break;
            }
        }
        if pause == Pause::Ended {
            self.run.thread.frames.clear();
        }
        swap(self);
        pause
    }

    /// `at_bracket` is where the thread goes back to if it blocks.
    fn run_one(&mut self, me: usize, at_bracket: &[Frame]) -> Option<Pause> {
        self.observe(me);
        let op = &self.run.instruction().op;
        let value = match *op {
            Op::Spawn { function, argument, is_daemon, .. } => {
                let thread = self.run.machine.newborn(function, self.run.get(argument), self.run.get(is_daemon));
                self.start(me, thread)
            }
            Op::Block { wait, .. } if me == MAIN && wait != Wait::Lock && (self.has_given_up || self.only_skips()) => {
                None
            }
            Op::Block { .. } => {
                self.run.thread.frames = at_bracket.to_vec();
                return Some(Pause::Blocked);
            }
            Op::Mark(Mark::Sleep) if self.run.thread.open_brackets == 0 && self.seen.count > 0 => {
                self.run.frame_mut().pc += 1;
                return (me == MAIN).then_some(Pause::Sleeps);
            }
            Op::Ask { question: Question::AreLeftOut, .. } if me == MAIN => {
                self.polls += 1;
                Some(Value::Bool(self.has_given_up || self.only_skips()))
            }
            Op::Exit => return Some(Pause::Ended),
            Op::Critical(_) => None,
            Op::Unmodelled { .. } => Some(Value::Untracked(None)),
            // A `main` that watches the clock lets the threads run, as one that sleeps does.
            Op::Deadline { to, passed } if me == MAIN && self.seen.count > 0 && self.run.thread.open_brackets == 0 => {
                self.run.set(to, Value::Bool(passed));
                self.run.frame_mut().pc += 1;
                return Some(Pause::Sleeps);
            }
            Op::Deadline { passed, .. } => Some(Value::Bool(passed == (self.random.u8(..4) == 0))),
            Op::Choose { low, high, .. } => {
                let range = self.run.get(low).integer().zip(self.run.get(high).integer()).filter(|it| it.0 <= it.1);
                Some(range.map_or(Value::Untracked(None), |(low, high)| Value::Int(self.random.i64(low..=high))))
            }
            Op::Branch { condition, if_true, if_false } => {
                let condition = self.run.get(condition);
                let plain = if let Value::Bool(holds) = condition {
                    Some(if holds { if_true } else { if_false })
                } else {
                    None
                };
                let Some(target) = self.forced_way(me, condition, [if_true, if_false]).or(plain) else {
                    return self.interpret(me);
                };
                let site = self.run.site();
                self.seen
                    .performance(me, self.has_joined)
                    .into_iter()
                    .for_each(|it| _ = it.ways.insert((site, target)));
                self.run.frame_mut().pc = target;
                return None;
            }
            _ => return self.interpret(me),
        };
        op.result().zip(value).into_iter().for_each(|(slot, value)| self.run.set(slot, value));
        self.run.frame_mut().pc += 1;
        self.seen.has_successor.then_some(Pause::Ended)
    }

    fn interpret(&mut self, me: usize) -> Option<Pause> {
        let op = &self.run.instruction().op;
        match self.run.run_instruction(&mut LoopWatch::default()) {
            Ok(()) => return None,
            Err(Break::Return(_)) => {}
            Err(Break::Stop(_) | Break::Cut(_)) if !matches!(op, Op::Refuse(_) | Op::Call { .. }) => {
                op.result().into_iter().for_each(|slot| self.run.set(slot, Value::Untracked(None)));
                self.run.frame_mut().pc += 1;
                return None;
            }
            Err(failure) if me == MAIN => self.seen.failure = Some(self.run.failure_in_set_up(failure)),
            Err(failure) => self.seen.has_fault |= matches!(failure, Break::Fault(_)),
        }
        Some(Pause::Ended)
    }

    /// The way that a branch is sent, where its condition is unknown or ends a loop that has gone on long enough.
    fn forced_way(&mut self, me: usize, condition: Value, ways: [Pc; 2]) -> Option<Pc> {
        let site = self.run.site();
        let function = self.run.machine.code.program.function(site.0);
        if let Value::Untracked(_) = condition {
            let way = self.random.below(2);
            let stops = matches!(function.op(ways[way]), Op::Throw(_) | Op::Refuse(_));
            return Some(ways[way ^ usize::from(stops)]);
        }
        let laps = self.laps.entry((me, site)).or_default();
        *laps += u32::from(me != MAIN && !function.is_library);
        if *laps != MOST_LAPS {
            return None;
        }
        let graph = Graph::of(function);
        let count = graph.loops_round(site.1).next_back()?.count(function, &graph)?;
        let is_long = |bound: i64| bound.unsigned_abs() >= MOST_LAPS.into();
        let exit = (count.branch == site.1 && self.run.get(count.bound).integer().is_none_or(is_long))
            .then_some(count.exit)?;
        self.laps.insert((me, site), 0);
        Some(exit)
    }

    fn observe(&mut self, me: usize) {
        self.time += 1;
        let (site, op) = (self.run.site(), &self.run.instruction().op);
        let text = |value| if let Value::Text(text) = value { Some(text.get().to_string()) } else { None };
        match *op {
            // A pool says what its worker runs before `start` does.
            Op::Mark(Mark::Thread { name, task: function }) if self.next.task.is_none() => {
                let class = self.run.object(self.run.get(function)).ok().and_then(|object| object.class);
                let task = class.map(|class| self.run.machine.code.program.class(class).name.clone());
                let task = task.or_else(|| text(self.run.get(function)));
                self.next = Performance { name: text(self.run.get(name)), task, ..Performance::default() };
            }
            Op::Mark(Mark::Join) if me == MAIN => self.has_joined = true,
            _ => {}
        }
        if me == MAIN && self.seen.count > 0 {
            self.seen.afterwards.entry(site).or_insert(self.time);
        }
        let Some(performance) = self.seen.performance(me, self.has_joined) else { return };
        performance.visits.entry(site).or_insert(self.time);
        if let Op::Mark(Mark::Receiver(object)) = *op {
            let receivers = performance.receivers.entry(site).or_default();
            receivers.extend((receivers.len() < 4).then(|| self.run.get(object)));
        }
        if let (Some(group), Some(&object)) =
            (self.run.machine.code.aliases().accessed(site.0, site.1), op.operands().first())
        {
            let (object, offset) = self.run.get(object).without_offset();
            *self.seen.users.entry((group, object)).or_default() |= 1 << me;
            let index = match *op {
                Op::Load { place: Place::Element { index, .. }, .. }
                | Op::Store { place: Place::Element { index, .. }, .. } => {
                    self.run.get(index).integer().map_or(Value::Null, |it| Value::Int(it.saturating_add(offset)))
                }
                _ => Value::Null,
            };
            let users = self.seen.readers_and_writers.entry((group, object, index)).or_default();
            users[usize::from(matches!(op, Op::Store { .. } | Op::Insert { .. } | Op::Remove { .. }))] |= 1 << me;
        }
    }

    fn start(&mut self, starter: usize, thread: Thread) -> Option<Value> {
        let are_over = self.has_given_up || self.waiting[..MAIN].iter().all(|thread| thread.frames.is_empty());
        let next = std::mem::take(&mut self.next);
        if self.skipped > 0 {
            self.skipped -= 1;
        } else if self.seen.count > 0 && starter == MAIN && self.has_joined && are_over {
            self.seen.has_successor = true;
        } else {
            if self.seen.threads.len() < MAIN {
                let (body, is_daemon) = (Some(thread.frames[0].function), thread.is_daemon);
                self.waiting[self.seen.threads.len()] = thread;
                self.seen.threads.push(Performance { body, is_daemon, ..next });
            }
            self.seen.joins_midway |= self.seen.count > 0 && self.has_joined && starter == MAIN;
            self.seen.count += 1;
            self.seen.afterwards.clear();
            (self.turns_since_start, self.has_joined, self.has_given_up) = (0, false, false);
        }
        None
    }

    /// Whether all the threads so far are of earlier groups, so that nothing will end a wait.
    fn only_skips(&self) -> bool {
        self.seen.count == 0 && self.time < SETUP_FUEL / 10
    }
}
