//! Takes the steps by which a program starts in one order, where no other order could matter.
//!
//! A `main` that fills in each thread's argument and then starts it has nothing to do with the threads that it started
//! before, yet its every step multiplies their states. So does each thread's first look at its argument.
//!
//! # Why it is exact
//!
//! Say that a thread's next step conflicts with nothing that the others can do before it, and that no property can see it.
//! Then every fair run takes it some time, and is the same in effect as a run that takes it first.
//!
//! What the others can do is guessed from a random walk, and confirmed from the search that follows. If some run could
//! come to a conflicting step first, then the same run with our step put in front comes to a step that looks at the same
//! part. So that step is later in the start-up, or is in the search's tables.

use crate::source::Span;
use rustc_hash::FxHashSet;

use super::Steps;
use super::tables::Tables;
use crate::machine::{Access, Action, Activity, Actor, Dice, Facts, Machine, Memory, Move, Part, Phase, State};
use crate::program::{Ref, Value};

const WALK: usize = 2000;
const MOST_WORK: u64 = 5_000_000;
const MOST_STEPS: usize = 400;

/// Who looks at which part, and whether they change it. The first place of the pool stands for all.
#[derive(Clone, Default)]
pub(crate) struct Touches(FxHashSet<(usize, usize, bool)>);

impl Touches {
    pub fn of(steps: Steps) -> Self {
        let (mut touches, pool) = (Self::default(), steps.machine().world.pool_start());
        for (index, actor) in steps.actors().iter().enumerate() {
            steps.visit(index, |step| {
                let races = |part: usize| may_race_on(steps.machine(), step.facts, part);
                touches.0.extend(step.seen.iter().map(|&(part, _)| (actor.thread, part.min(pool), races(part))));
                let changed = step.left.iter().filter(|&&(part, code)| !step.seen.contains(&(part as usize, code)));
                touches.0.extend(changed.map(|&(part, _)| (actor.thread, (part as usize).min(pool), true)));
            });
        }
        touches
    }
}

/// A plain write races even if it leaves the value as it was, so it counts as a change of the memory that it looks at.
fn may_race_on(machine: Machine, facts: &Facts, part: usize) -> bool {
    part >= machine.thread_count() && facts.writes_plain_cell()
}

pub(crate) struct StartUp {
    pub actions: Vec<Action>,
    /// Where their accesses are.
    pub spans: Vec<Span>,
    pub end: State,
    steps: Vec<Step>,
}

struct Step {
    thread: usize,
    /// The parts that it looks at, and whether it changes each.
    parts: Vec<(usize, bool)>,
    /// The threads that cannot move before it, a bit each: its own, and those that it is yet to start.
    held: u16,
}

impl Step {
    fn conflicts_with(&self, others: &Touches) -> bool {
        let mut rivals = others.0.iter().filter(|touch| self.held >> touch.0 & 1 == 0);
        rivals.any(|&(_, part, writes)| self.parts.iter().any(|own| own.0 == part && (own.1 || writes)))
    }
}

impl StartUp {
    /// None if there is no such step.
    pub fn find(machine: Machine) -> Option<Self> {
        let ([first], Memory::Sc) = (&machine.world.initial[..], machine.model.memory) else { return None };
        let mut start_up = Self { actions: Vec::new(), spans: Vec::new(), end: first.clone(), steps: Vec::new() };
        let main = machine.code.program.main_thread();
        for threads in [Vec::from_iter(main), (0..machine.thread_count()).collect()] {
            let (others, mut tables) = (walk(machine, &start_up.end)?, Tables::new(&machine));
            for thread in threads {
                let mut passed = FxHashSet::default();
                while start_up.steps.len() < MOST_STEPS
                    && passed.insert(start_up.end.parts[thread].clone())
                    && let Some((step, taken)) = unseen_step(machine, &mut tables, &start_up.end, thread)
                    && !step.conflicts_with(&others)
                {
                    start_up.spans.extend(taken.event.span);
                    start_up.end.apply(taken.changes);
                    machine.tidy(&mut start_up.end);
                    start_up.actions.push(Action { actor: Actor::step(thread), alternative: 0 });
                    start_up.steps.push(step);
                }
            }
        }
        (!start_up.steps.is_empty()).then_some(start_up)
    }

    /// `later` is what a complete search from its end has met.
    pub fn is_confirmed(&self, machine: Machine, later: &Touches) -> bool {
        let (mut later, main) = (later.clone(), machine.code.program.main_thread());
        let is_sound = self.steps.iter().rev().all(|step| {
            later.0.extend(step.parts.iter().map(|&(part, writes)| (step.thread, part, writes)));
            !step.conflicts_with(&later)
        });
        let starts_thread =
            |&(thread, part, writes): &(usize, usize, bool)| writes && part != thread && part < machine.thread_count();
        is_sound && later.0.iter().all(|touch| Some(touch.0) == main || !starts_thread(touch))
    }
}

/// A thread's next step, if it goes one way and no property can tell whether it has been taken.
fn unseen_step(machine: Machine, tables: &mut Tables, state: &State, thread: usize) -> Option<(Step, Move)> {
    let actor = tables.actors.iter().position(|&it| it == Actor::step(thread))?;
    let codes = codes(machine, tables, state);
    let (seen, moves) = tables.interpret(&machine, actor, &codes);
    let moves = moves.ok().filter(|it| it.bounds.is_empty() && it.increased.is_empty())?;
    let [taken] = <[Move; 1]>::try_from(moves.moves).ok()?;
    let is_plain = |part: &Part| {
        (part.thread().phase, &part.thread().activity) == (Phase::Running, &Activity::Ready)
            && !part.thread().has_fault()
    };
    let facts = &taken.event.facts;
    if !is_plain(&state.parts[thread])
        || !is_plain(&taken.changes.last()?.1)
        || facts.blocked.is_some()
        || facts.loses_update
    {
        return None;
    }
    let (pool, changes) = (machine.world.pool_start(), |part: usize| taken.changes.iter().any(|it| it.0 == part));
    // To put a new object in the pool is to look for room, and no use of what is there.
    let is_pooled = |object: Value| matches!(object, Value::Ref(Ref::Pooled(_)));
    let changes_pool = (pool..state.parts.len()).any(changes);
    let uses_pool = changes_pool
        || taken.event.accesses.iter().any(|access| match *access {
            Access::Read { cell, .. } | Access::Write { cell, .. } | Access::PartOfWrite { cell, .. } => {
                is_pooled(cell.object)
            }
            Access::Whole(object) => is_pooled(object),
            Access::Flush { .. } | Access::Fence => false,
        })
        || (taken.changes.iter().all(|it| it.0 < pool) && seen.iter().any(|&part| part >= pool));
    let parts = seen
        .iter()
        .filter(|&&part| part < pool)
        .map(|&part| (part, changes(part)))
        .chain(uses_pool.then_some((pool, changes_pool)))
        .map(|(part, is_changed)| (part, is_changed || may_race_on(machine, facts, part)));
    let is_main = Some(thread) == machine.code.program.main_thread();
    let unborn = (0..machine.thread_count()).filter(|&it| is_main && state.parts[it].thread().phase == Phase::Unborn);
    let step = Step { thread, parts: parts.collect(), held: unborn.fold(1 << thread, |all, it| all | 1 << it) };
    Some((step, taken))
}

fn walk(machine: Machine, start: &State) -> Option<Touches> {
    let (mut random, mut tables) = (fastrand::Rng::with_seed(0), Tables::new(&machine));
    let mut state = start.clone();
    for _ in 0..WALK {
        let (actor, codes) = (random.below(tables.actors.len()), codes(machine, &mut tables, &state));
        let (seen, moves) = tables.interpret(&machine, actor, &codes);
        let moves = moves.ok()?;
        if let Some(taken) = random.one_of(&moves.moves) {
            state.apply(taken.changes.clone());
            machine.tidy(&mut state);
        }
        tables.remember(actor, &codes, &seen, moves);
        (tables.work < MOST_WORK).then_some(())?;
    }
    Some(Touches::of(Steps { machine, tables: &tables }))
}

fn codes(machine: Machine, tables: &mut Tables, state: &State) -> Vec<super::Code> {
    let mut codes: Vec<_> =
        state.parts.iter().enumerate().map(|(index, part)| tables.catalogue.intern(index, part.clone())).collect();
    codes.resize(machine.world.pool_start() + machine.world.pool_size(), 0);
    codes
}
