//! A path of orbits to a run, in which each thread keeps its number.

use super::{Arc, Orbits, Permutation};
use crate::explore::stepper::Codes;
use crate::explore::{Schedule, StateId};
use crate::machine::{Action, Actor};

/// A cycle of orbits may leave the threads in each other's places. It is taken up to this often to bring them back.
const MOST_LAPS: usize = 60;

/// A real state, and where its threads are in the stored one.
struct Position {
    codes: Codes,
    permutation: Permutation,
}

impl Orbits<'_> {
    /// `start` is the orbit of an initial state.
    pub fn schedule(&mut self, start: StateId, way_in: &[Arc], cycle: Option<&[Arc]>) -> Option<Schedule> {
        let initial = self.initial.iter().position(|it| it.0 == start)?;
        let codes = self.codes_of(&self.tables.machine.world.initial[initial]);
        let mut position = Position { codes, permutation: self.initial[initial].1 };
        let mut actions = way_in.iter().map(|arc| self.take(&mut position, arc)).collect::<Option<Vec<_>>>()?;
        let Some(cycle) = cycle else { return Some(Schedule { initial, actions, cycle_start: None }) };
        let first = position.codes.clone();
        for _ in 0..MOST_LAPS {
            for arc in cycle {
                actions.push(self.take(&mut position, arc)?);
            }
            if position.codes == first {
                return Some(Schedule { initial, actions, cycle_start: Some(way_in.len()) });
            }
        }
        None
    }

    fn take(&mut self, position: &mut Position, arc: &Arc) -> Option<Action> {
        let stored = self.tables.tables.actors[usize::from(arc.actor)];
        let actor = Actor { thread: position.permutation.source(stored.thread), ..stored };
        let index = self.tables.tables.actors.iter().position(|&it| it == actor)?;
        let permutation = position.permutation.then(arc.permutation);
        for (alternative, codes) in self.tables.successors(index, &position.codes).ok()? {
            let place = |thread| permutation.at(thread) as u64;
            let (arranged, _) = self.orderer.arranged(&mut self.tables, codes.clone(), place).ok()?;
            if arranged[..] == self.states[arc.to as usize][..] {
                *position = Position { codes, permutation };
                return Some(Action { actor, alternative });
            }
        }
        None
    }
}
