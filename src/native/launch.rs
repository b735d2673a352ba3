//! Plays the start of a whole program on the model, until only the threads that have a round are left.
//!
//! A `main` may still have threads to start when the set-up ends, or a gate to open. As a real
//! thread it would take a core from the others, and so make their races rarer.

use crate::check::Prepared;
use crate::machine::{Activity, Actor, Deed, Machine, Memory, Model, Move, Numbering, Phase, State};
use crate::program::Role;

/// How many steps a thread takes before the next has its turn, and how many turns each gets.
const STEPS_A_TURN: usize = 200;
const TURNS: usize = 20;

/// Moves each initial state on that far. Fails with a thread that is in the way.
pub(super) fn launch(prepared: &mut Prepared) -> Result<(), usize> {
    let numbering = Numbering::unlimited(&prepared.code, &prepared.world);
    let model = Model { memory: Memory::Sc, ..prepared.subject.model };
    let machine = Machine { exact: true, ..prepared.machine(model, &numbering) };
    let launched = prepared.world.initial.iter().map(|state| launched(machine, state.clone()));
    prepared.world.initial = launched.collect::<Result<_, _>>()?;
    Ok(())
}

fn launched(machine: Machine, mut state: State) -> Result<State, usize> {
    // `main` is the last thread, and goes first.
    for thread in (0..machine.thread_count()).rev().cycle().take(TURNS * machine.thread_count()) {
        if straggler(machine, &state).is_none() {
            break;
        }
        for _ in 0..STEPS_A_TURN {
            let Some(step) = next_step(machine, &state, thread) else { break };
            state.apply(step.changes);
        }
    }
    straggler(machine, &state).map_or(Ok(state), Err)
}

/// A thread with no round that has not ended, or else one that has not started.
fn straggler(machine: Machine, state: &State) -> Option<usize> {
    let phase = |thread: usize| state.parts[thread].thread().phase;
    let (threads, mut all) = (&machine.code.program.threads, 0..machine.thread_count());
    let driver = all.clone().find(|&it| threads[it].role == Role::Drives && phase(it) != Phase::Finished);
    driver.or_else(|| all.find(|&it| phase(it) == Phase::Unborn))
}

/// A step before the thread's first round. One that goes wrong is left for the real thread to take.
fn next_step(machine: Machine, state: &State, thread: usize) -> Option<Move> {
    if state.parts[thread].thread().phase != Phase::Starting {
        return None;
    }
    let goes_well = |step: &Move| {
        let after = step.changes.iter().find(|(part, _)| *part == thread);
        step.event.facts.blocked.is_none() && after.is_some_and(|(_, it)| it.thread().activity == Activity::Ready)
    };
    let mut steps = machine.moves(Actor { thread, deed: Deed::Step }, state).ok()?.moves;
    steps.retain(goes_well);
    fastrand::choice(steps)
}
