//! Whether the threads that are stuck on a cycle could still get on, tried on the plain interpreter.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::machine::{Deed, Machine, Phase, State};
use crate::program::Value;

const MOST_STATES: usize = 2000;

/// A replayed state, without what only a trace keeps.
pub(super) fn as_searched(machine: Machine, mut state: State) -> State {
    for part in &mut state.parts {
        part.visit_values(&mut |value| match value {
            Value::Untracked(number) => *number = None,
            Value::Residue(residue) => *residue %= machine.numbering.modulus,
            _ => {}
        });
    }
    machine.tidy(&mut state);
    state
}

/// Those of `stuck` that get on in no run from `state`. None if there are too many runs to tell.
pub(super) fn hopeless(machine: Machine, state: State, stuck: &[usize]) -> Option<Vec<usize>> {
    let (mut seen, mut left) = (IndexSet::<_, FxBuildHasher>::from_iter([state]), stuck.to_vec());
    let mut next = 0;
    while let Some(state) = seen.get_index(next).filter(|_| !left.is_empty()).cloned() {
        for actor in machine.actors().into_iter().filter(|actor| actor.deed != Deed::Wake) {
            if actor.is_step() && state.parts[actor.thread].thread().phase == Phase::Remainder {
                continue;
            }
            let moves =
                machine.moves(actor, &state).ok().filter(|it| it.bounds.is_empty() && seen.len() < MOST_STATES)?;
            for step in moves.moves {
                left.retain(|&thread| !(thread == actor.thread && step.event.facts.gets_on));
                let mut after = state.clone();
                after.apply(step.changes);
                machine.tidy(&mut after);
                seen.insert(after);
            }
        }
        next += 1;
    }
    Some(left)
}
