//! Whether a thread that no longer gets on has nothing to do, or is kept from what it has to do.

use std::collections::BTreeSet;

use crate::machine::{Actor, Deed, Facts, Machine, Part, State};
use crate::program::{ThreadList, Value, Wait};

/// How many steps a thread that is woken may take to be back at its wait.
const STEPS_BACK_TO_WAIT: usize = 200;

/// What a blocked thread waits for.
#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub wait: Wait,
    pub object: Value,
    holder: Option<usize>,
}

impl Obstacle {
    pub fn of(machine: &Machine, state: &State, thread: usize) -> Option<Self> {
        let event = machine.moves(Actor::step(thread), state).ok()?.moves.into_iter().next()?.event;
        let (wait, (object, holders)) = event.facts.blocked.zip(event.obstacle)?;
        Some(Self { wait, object, holder: ThreadList::of(holders).and_then(|holders| holders.iter().next()) })
    }
}

/// Whether the semaphore that a thread waits for is a mutex that is held. It is a signal instead, if whoever took its
/// one permit has come back for another, from a client that has ended.
pub(super) fn is_shut_out(obstacles: &[Option<Obstacle>], thread: usize, has_client_ended: bool) -> bool {
    let Some(Obstacle { object, holder: Some(holder), .. }) = obstacles[thread] else { return false };
    !has_client_ended || obstacles.get(holder).copied().flatten().is_none_or(|it| it.object != object)
}

/// Whether the thread, woken and left to run alone, comes back to the same wait with nothing changed. If it does
/// not, it has missed a signal.
pub(super) fn wakes_in_vain(machine: &Machine, state: &State, thread: usize) -> bool {
    let mut now = state.clone();
    let deeds = [Deed::Wake].into_iter().chain([Deed::Step; STEPS_BACK_TO_WAIT]);
    for deed in deeds {
        let Some(facts) = play(machine, &mut now, Actor { thread, deed }) else { return false };
        match facts.blocked.filter(|_| deed == Deed::Step) {
            // It gets no look at anything from here. A state in which the lock is free will tell.
            Some(Wait::Lock) => return true,
            Some(_) => break,
            None => {}
        }
    }
    shared_parts(machine, &now) == shared_parts(machine, state)
}

/// Whether the thread, given each lock that it asks for, only comes to its first wait, or keeps looking for work.
pub(super) fn polls_in_vain(machine: &Machine, state: &State, thread: usize) -> bool {
    let (mut now, mut last_move) = (state.clone(), 0);
    for turn in 0..STEPS_BACK_TO_WAIT {
        let mover = match Obstacle::of(machine, &now, thread) {
            None => thread,
            Some(Obstacle { wait: Wait::Lock, holder, .. }) => holder.unwrap_or(thread),
            Some(_) => return true,
        };
        let Some(facts) = play(machine, &mut now, Actor::step(mover)) else { return false };
        let lap = now.parts[thread].thread().lap;
        if facts.gets_on || lap.has_changed || lap.has_waited || facts.blocked.is_some() {
            return false;
        } else if mover == thread {
            last_move = turn;
        }
    }
    last_move > STEPS_BACK_TO_WAIT / 2
}

/// Takes the first of an actor's moves.
fn play(machine: &Machine, state: &mut State, actor: Actor) -> Option<Facts> {
    let step = machine.moves(actor, state).ok()?.moves.into_iter().next()?;
    state.apply(step.changes);
    machine.tidy(state);
    Some(step.event.facts)
}

/// Without the order of the waiters, since one that is woken goes to the back.
fn shared_parts(machine: &Machine, state: &State) -> Vec<Part> {
    let mut parts = state.parts[machine.thread_count()..].to_vec();
    for part in &mut parts {
        part.visit_values(&mut |value| {
            if let Value::Threads(list) = *value {
                *value = ThreadList::value(list.iter().collect::<BTreeSet<_>>());
            }
        });
    }
    parts
}
