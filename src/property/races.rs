//! Data races and lost updates, read off the step tables.

use smallvec::SmallVec;

use super::{Schedule, paths};
use crate::explore::{Exhausted, Packed, Space};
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

/// For each actor that can have a part in a race, by code of its thread, whether its next step may.
struct Suspects(Vec<(usize, Vec<bool>)>);

impl Suspects {
    fn of(space: &Space) -> Self {
        let steps = space.actors().iter().enumerate().filter(|(_, actor)| actor.is_step());
        let suspects = steps.map(|(index, actor)| {
            let mut is_suspect = vec![false; space.parts(actor.thread).len()];
            space.visit_steps(index, |step| {
                is_suspect[step.seen[0].1 as usize] |= step.facts.loses_update || !step.facts.plain.is_empty();
            });
            (index, is_suspect)
        });
        Self(suspects.filter(|(_, is_suspect)| is_suspect.contains(&true)).collect())
    }

    fn ending(&self, space: &Space, state: Packed) -> Option<Vec<Action>> {
        let mut earlier: SmallVec<[(Action, &Facts); 8]> = SmallVec::new();
        for (index, is_suspect) in &self.0 {
            let actor = space.actors()[*index];
            let ways = if is_suspect[state.code(actor.thread)] { space.all_facts(state, *index) } else { &[] };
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
