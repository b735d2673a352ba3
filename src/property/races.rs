//! Data races and lost updates, read off the step tables.

use smallvec::SmallVec;

use super::{Schedule, paths};
use crate::explore::{Code, Exhausted, Graph, Packed, Space, Steps, ThreadGraph};
use crate::machine::{Action, Facts};

/// A shortest way to a state in which two threads are about to race, and then both their accesses; or to a lost
/// update, and then the write that loses it.
pub(crate) fn race(space: &Space) -> Result<Option<Schedule>, Exhausted> {
    let suspects = Suspects::of(space);
    if suspects.0.is_empty() || !space.states().any(|(_, state)| suspects.ending(space, state).is_some()) {
        return Ok(None);
    }
    let path = paths::from_start(space, |id| suspects.ending(space, space.state(id)).is_some())?;
    Ok(path.map(|path| {
        let mut ending = suspects.ending(space, space.state(path.end())).unwrap_or_default();
        ending.sort_by_key(|action| Some(action.actor.thread) != path.last_thread(space));
        let mut schedule = path.schedule(space, None);
        schedule.actions.extend(ending);
        schedule
    }))
}

/// Whether an update is lost, or two threads race, among the steps that `facts` gives for each actor.
pub(crate) fn among<'a, I: Iterator<Item = &'a Facts>>(steps: Steps, facts: impl Fn(usize) -> I) -> bool {
    let mut earlier: SmallVec<[(usize, &Facts); 8]> = SmallVec::new();
    let actors = (0..steps.actors().len()).filter(|&actor| steps.actors()[actor].is_step());
    actors.flat_map(|actor| facts(actor).map(move |facts| (actor, facts))).any(|(actor, facts)| {
        let races = earlier.iter().any(|&(rival, theirs)| rival != actor && facts.conflict(theirs).is_some());
        earlier.extend((!facts.plain.is_empty()).then_some((actor, facts)));
        races || facts.loses_update
    })
}

/// For each actor that can have a part in a race, by code of its thread, whether its next step may.
struct Suspects(Vec<(usize, Vec<bool>)>);

impl Suspects {
    fn of(space: &Space) -> Self {
        let steps = space.steps().actors().iter().enumerate().filter(|(_, actor)| actor.is_step());
        let suspects = steps.map(|(index, actor)| {
            let mut is_suspect = vec![false; space.parts(actor.thread).len()];
            space.steps().visit(index, |step| {
                is_suspect[step.seen[0].1 as usize] |= step.facts.loses_update || !step.facts.plain.is_empty();
            });
            (index, is_suspect)
        });
        Self(suspects.filter(|(_, is_suspect)| is_suspect.contains(&true)).collect())
    }

    fn ending(&self, space: &Space, state: Packed) -> Option<Vec<Action>> {
        let mut earlier: SmallVec<[(Action, &Facts); 8]> = SmallVec::new();
        for (index, is_suspect) in &self.0 {
            let actor = space.steps().actors()[*index];
            let ways = if is_suspect[state.code(actor.thread)] {
                space.steps().all_facts(*index, |part| state.code(part) as Code)
            } else {
                &[]
            };
            for (alternative, facts) in ways.iter().enumerate() {
                let action = Action { actor, alternative };
                if facts.loses_update {
                    return Some(vec![action]);
                }
                let mut rivals = earlier.iter().filter(|(rival, _)| rival.actor != actor);
                if let Some(&(rival, _)) = rivals.find(|(_, theirs)| facts.conflict(theirs).is_some()) {
                    return Some(vec![rival, action]);
                }
                earlier.push((action, facts));
            }
        }
        None
    }
}
