//! A random walk that tells which counters grow. A breadth-first search would store millions of
//! states before any label was large, and one walk gets there in a few hundred steps.
//!
//! It only saves time: the search meets whatever the walk missed.

use crate::machine::{Bound, Dice, Machine, Stop};

const STEPS: usize = 3000;
const MOST_WORK: u64 = 1_000_000;

/// The first value that the walk sees pass its limit.
pub(super) fn growing_value(machine: Machine) -> Result<Option<Bound>, Stop> {
    let mut random = fastrand::Rng::with_seed(0);
    let actors = machine.actors();
    let mut state = machine.world.initial[0].clone();
    let mut work = 0;
    for _ in 0..STEPS {
        let mut next = machine.moves(actors[random.below(actors.len())], &state)?;
        work += next.work;
        let grown = next.bounds.into_iter().find(|bound| matches!(bound, Bound::Value { .. }));
        if grown.is_some() || work > MOST_WORK {
            return Ok(grown);
        }
        if !next.moves.is_empty() {
            state.apply(next.moves.swap_remove(random.below(next.moves.len())).changes);
            machine.tidy(&mut state);
        }
    }
    Ok(None)
}
