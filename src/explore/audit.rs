//! Holds a finished search against the plain interpreter and the machine's own renaming. Unlike
//! the oracle of `check`, it also covers timestamps.

use super::Graph;
use rustc_hash::FxHashSet;

use super::{Search, Space, StateId};
use crate::machine::{Actor, Machine, Part, State};

impl Search<'_> {
    /// Panics unless the edges of each state are the interpreter's, and add up to what the search counted.
    pub fn audit(&self) {
        let space = self.space();
        let mut seen: FxHashSet<StateId> = space.initial().into_iter().collect();
        let (mut level, mut depth, mut transitions) = (space.initial(), 0, 0);
        while !level.is_empty() {
            let mut edges = Vec::new();
            for from in level {
                let first = edges.len();
                space.edges(from, |_, _| true, &mut edges);
                let found = edges[first..].iter().map(|edge| (space.actor(*edge), unpacked(&space, edge.to)));
                let state = unpacked(&space, from);
                let by = |&actor| plain_successors(&space, actor, &state).into_iter().map(move |next| (actor, next));
                assert_eq!(found.collect::<Vec<_>>(), space.steps().actors().iter().flat_map(by).collect::<Vec<_>>());
            }
            level = edges.iter().map(|edge| edge.to).filter(|&to| seen.insert(to)).collect();
            (depth, transitions) = (depth + 1, transitions + edges.len() as u64);
        }
        let progress = self.progress;
        assert_eq!((progress.states, progress.transitions, progress.depth), (seen.len() as u64, transitions, depth));
    }
}

fn unpacked(space: &Space, id: StateId) -> State {
    let parts = (0..space.stepper.layout.fields.len()).map(|index| &space.parts(index)[space.state(id).code(index)]);
    State { parts: parts.take_while(|part| **part != Part::Vacant).cloned().collect() }
}

fn plain_successors(space: &Space, actor: Actor, state: &State) -> Vec<State> {
    let machine = space.machine();
    let moves = machine.moves(actor, state).expect("the search took this step");
    let mut successors = Vec::new();
    for each in moves.moves {
        let mut next = state.clone();
        next.apply(each.changes);
        machine.tidy(&mut next);
        successors.push(next);
    }
    let unchanged = Machine { exact: true, ..machine }.tidy(&mut state.clone());
    for widening in unchanged.widenings(&moves.increased, machine.numbering) {
        let widened = |part: &Part| part.clone().with_marks(&widening.apply(&part.clone().split().1));
        successors.extend(plain_successors(space, actor, &State { parts: state.parts.iter().map(widened).collect() }));
    }
    successors
}
