//! Finds the places at which one more fence might stop a counterexample.

use rayon::prelude::*;

use super::{Patch, Place, Shape};
use crate::check::{Options, Prepared};
use crate::machine::{Model, Numbering, Phase};
use crate::program::Op;
use crate::property::{Doorways, Schedule};
use crate::source::Span;
use crate::trace::{Misfit, Operation, Player};

/// A fence in a loop with no access in it is passed again and again.
const MOST_FENCES_IN_A_ROW: usize = 1000;

pub(super) struct Candidates<'a> {
    patch: &'a Patch,
    /// That of the source with no fence.
    shape: Shape,
    /// In the patch's order, without those at which it turned out that no fence can stand.
    places: Vec<Place>,
}

impl<'a> Candidates<'a> {
    pub fn new(patch: &'a Patch, shape: Shape) -> Self {
        Self { patch, shape, places: patch.places.clone() }
    }

    /// `schedule` is a counterexample with fences at `chosen`. Needs a deep stack, since it compiles.
    pub fn that_might_stop(&mut self, schedule: &Schedule, chosen: &[Place], options: &Options) -> Vec<Place> {
        let try_out = |&place: &Place| {
            if chosen.contains(&place) {
                return Some((place, false));
            }
            let trial =
                Trial::new(self.patch, chosen, place, options).filter(|it| Shape::of(&it.prepared) == self.shape)?;
            Some((place, trial.might_stop(schedule, options.model)))
        };
        let tried: Vec<(Place, bool)> = self.places.par_iter().filter_map(try_out).collect();
        self.places = tried.iter().map(|&(place, _)| place).collect();
        tried.into_iter().filter_map(|(place, might_stop)| might_stop.then_some(place)).collect()
    }
}

/// The program with the chosen fences, and a new one.
struct Trial {
    prepared: Prepared,
    new_fence: Span,
}

impl Trial {
    /// None if no fence can stand at `place`.
    fn new(patch: &Patch, chosen: &[Place], place: Place, options: &Options) -> Option<Self> {
        let places = [chosen, &[place]].concat();
        let prepared = Prepared::new(&patch.source_with(&places), options).ok()?;
        let trial = Self { prepared, new_fence: patch.fence_at(place, &places) };
        let mut code = trial.prepared.code.program.functions.iter().flat_map(|function| &function.code);
        code.any(|instruction| matches!(instruction.op, Op::Fence) && trial.is_new(instruction.span)).then_some(trial)
    }

    /// Whether `schedule`, which has no steps for the new fence, goes wrong with it.
    fn might_stop(&self, schedule: &Schedule, model: Model) -> bool {
        let (numbering, doorways) =
            (Numbering::unlimited(&self.prepared.code, &self.prepared.world), Doorways::default());
        let mut player = Player::new(self.prepared.machine(model, &numbering), &doorways, schedule.initial);
        for &action in &schedule.actions {
            let mut steps = std::iter::repeat_with(|| player.play(action)).take(MOST_FENCES_IN_A_ROW);
            match steps
                .find(|step| !matches!(step, Ok(step) if step.operation == Operation::Fence && self.is_new(step.span)))
            {
                Some(Ok(_)) => {}
                Some(Err(Misfit::Refused)) => return false,
                Some(Err(Misfit::Unavailable)) | None => return true,
            }
        }
        // A thread that is left at the new fence may have been kept from its last move.
        let threads = player.snapshot().threads;
        threads.iter().any(|thread| thread.phase != Phase::Critical && thread.at.is_some_and(|span| self.is_new(span)))
    }

    fn is_new(&self, span: Span) -> bool {
        span.file == self.new_fence.file && (self.new_fence.start..self.new_fence.end).contains(&span.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{Property, Source};
    use crate::machine::Memory;
    use crate::system::check;

    #[test]
    fn a_place_where_no_fence_can_stand_is_tried_only_once() {
        let text = "boolean[] up = new boolean[2];
            void lock(int i) { up[i] = true; for (int k = 0; k < 2; k++) { while (k != i && up[k]) {} } }
            void unlock(int i) { up[i] = false; }";
        let (source, mut options) = (Source::from_text("flags.lock", text), Options::default());
        options.model.memory = Memory::Tso;
        let prepared = Prepared::new(&source, &options).unwrap();
        let patch = Patch::new(&source, &prepared.code.program);
        let after = |code: &str| Place { offset: (text.find(code).unwrap() + code.len()) as u32, ..patch.places[0] };
        let report = check(&source, &options).unwrap();
        let schedule = &report.counterexample(Property::MutualExclusion).unwrap().trace.schedule;

        let mut candidates = Candidates::new(&patch, Shape::of(&prepared));
        assert!(candidates.places.contains(&after("int k = 0;")));
        let stoppers = candidates.that_might_stop(schedule, &[], &options);
        assert!(stoppers.contains(&after("up[i] = true;")) && !stoppers.contains(&after("up[i] = false;")));
        assert!(
            candidates.places.contains(&after("up[i] = false;")) && !candidates.places.contains(&after("int k = 0;"))
        );
    }
}
