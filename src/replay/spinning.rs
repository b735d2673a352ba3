//! Schedules from releases in which nothing blocked.
//!
//! There a thread left its wait whenever it stepped, and `park` and `unpark` were no steps, and a fair lock took
//! tickets. Such a schedule is still a run, once the wake-ups and the missing steps are put in, and the tickets left out.

use super::script::{Choice, Cue, Script};
use super::tickets::Tickets;
use super::{Replayed, Stage};
use crate::machine::{Action, Actor, Deed};
use crate::program::Wait;
use crate::property::Schedule;
use crate::trace::{Operation, Player, Shown, Snapshot};

/// The most steps that are put in before one of the schedule's own.
const MOST_ADDED: usize = 8;

impl Stage {
    /// None if it does not fit in this way either.
    pub(super) fn replay_as_spinning(&self, script: &Script) -> Option<Replayed> {
        if script.is_exact || self.subject().has_driver {
            return None;
        }
        let registers = self.player(0).snapshot().registers;
        let start: Vec<_> = script.start.iter().filter(|(name, _)| registers.contains_key(name)).cloned().collect();
        let initial = self.start_with(&start, script.nth_start).ok()?;
        let (way_in, cycle) = script.cues.split_at(script.cycle_start.unwrap_or(script.cues.len()));
        let (mut player, mut schedule) = (self.player(initial), Schedule { initial, ..Schedule::default() });
        let mut tickets = Tickets::new(player.fair_locks());
        let mut follow = |cues: &[Cue], actions: &mut Vec<Action>| {
            cues.iter().try_for_each(|cue| self.follow_as_spinning(&mut player, &mut tickets, cue, actions))
        };
        follow(way_in, &mut schedule.actions)?;
        // The wait sets may take a lap to settle.
        (0..2).find_map(|_| {
            schedule.cycle_start = script.cycle_start.map(|_| schedule.actions.len());
            follow(cycle, &mut schedule.actions)?;
            self.judge(&schedule)
        })
    }

    fn follow_as_spinning(
        &self,
        player: &mut Player,
        tickets: &mut Tickets,
        cue: &Cue,
        actions: &mut Vec<Action>,
    ) -> Option<()> {
        let mut is_library = false;
        if let Some(thread) = self.thread_called(&cue.actor) {
            let [step, wake] =
                [Deed::Step, Deed::Wake].map(|deed| Action { actor: Actor { thread, deed }, alternative: 0 });
            // A saved step says what it did, and the others have to be counted.
            let is_counted = !matches!(cue.choice, Choice::AsSaved(_));
            if is_counted && tickets.is_ahead(thread) {
                tickets.advance(thread, None);
                return Some(());
            }
            for _ in 0..MOST_ADDED {
                let next = player.clone().play(step).ok()?.operation;
                if is_obsolete(cue, &next, &player.snapshot()) {
                    return Some(());
                }
                is_library = is_of_library(&next);
                let added = match next {
                    Operation::Blocked { wait: Wait::Signal, .. } => wake,
                    Operation::Write { register, .. } | Operation::Update { register, .. }
                        if register.ends_with("(permit)") =>
                    {
                        step
                    }
                    _ => {
                        is_counted.then(|| tickets.advance(thread, Some(&next)));
                        break;
                    }
                };
                actions.push(player.play(added).ok().map(|_| added)?);
            }
        }
        // The library's registers have changed their names, so its steps cannot be compared with saved ones.
        let choice = if is_library { Choice::Nth(0) } else { cue.choice.clone() };
        actions.push(self.follow(player, &Cue { actor: cue.actor.clone(), choice }).ok()?);
        Some(())
    }
}

/// Whether `cue` is a saved step that has no counterpart in `next`.
fn is_obsolete(cue: &Cue, next: &Operation, state: &Snapshot) -> bool {
    let Choice::AsSaved(saved) = &cue.choice else { return false };
    let field = saved["register"].as_str().and_then(|register| register.rsplit_once('.')).map(|parts| parts.1);
    let is_gone = !saved["register"].as_str().is_some_and(|register| state.registers.contains_key(register));
    match (field.filter(|_| is_gone), next) {
        (Some("nextTicket"), Operation::Update { register, .. }) => !register.ends_with("(queue)"),
        (Some("nextTicket" | "serving"), Operation::Blocked { wait, .. }) => *wait == Wait::Signal,
        (Some("nextTicket" | "serving"), _) => true,
        _ => saved["op"] == "none" && matches!(next, Operation::Read { .. } | Operation::Write { .. }),
    }
}

fn is_of_library(operation: &Operation) -> bool {
    let is_threads = |value: &Shown| matches!(value, Shown::Threads(..));
    match operation {
        Operation::Blocked { .. } => true,
        Operation::Atomic(parts) => parts.iter().any(is_of_library),
        Operation::Read { register, value, .. } | Operation::Write { register, value, .. } => {
            register.ends_with(')') || register.ends_with("owner") || is_threads(value)
        }
        Operation::Update { register, found, stored } => {
            register.ends_with(')') || is_threads(found) || is_threads(stored)
        }
        _ => false,
    }
}
