//! Plays one interleaving on the plain interpreter, an action at a time.

use super::Operation;
use super::naming::Names;
use super::outlook::as_searched;
use super::{Snapshot, Step};
use crate::machine::{Access, Action, Actor, Bound, Machine, Phase, State};
use crate::machine::{Deed, Facts};
use crate::property::Conduct;
use crate::property::Doorways;
use crate::source::Span;

#[derive(Clone)]
pub(crate) struct Player<'a> {
    pub(super) machine: Machine<'a>,
    pub(super) state: State,
    /// How many timestamps the steps so far have increased.
    pub(super) increases: usize,
    /// How many of the steps so far took a timestamp to be below a distant constant.
    pub(super) distant_comparisons: usize,
    /// What the threads have done since this was last cleared.
    pub(super) conduct: Conduct,
    doorways: &'a Doorways,
    names: Names<'a>,
    waiting: Vec<bool>,
    /// Where each buffered write was made, by thread.
    write_spans: Vec<Vec<Span>>,
}

/// Why an action cannot be played.
#[derive(Clone, Debug)]
pub(crate) enum Misfit {
    /// The actor has fewer alternatives here than that.
    Unavailable,
    /// The step does something that cannot be modelled.
    Refused,
}

impl<'a> Player<'a> {
    pub fn new(machine: Machine<'a>, doorways: &'a Doorways, initial: usize) -> Self {
        let machine = Machine { exact: true, ..machine };
        let mut names = Names::new(machine);
        names.add_new_objects(&machine.world.initial[initial]);
        Self {
            machine,
            state: machine.world.initial[initial].clone(),
            increases: 0,
            distant_comparisons: 0,
            conduct: Conduct::default(),
            doorways,
            names,
            waiting: vec![false; machine.thread_count()],
            write_spans: vec![Vec::new(); machine.thread_count()],
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let threads = self.state.parts.iter().zip(&self.waiting);
        let threads = threads.map(|(part, &waiting)| self.names.thread(&self.state, part.thread(), waiting)).collect();
        Snapshot { registers: self.names.registers(&self.state), threads }
    }

    /// In the order of the world's registers.
    pub fn register_names(&self) -> Vec<String> {
        self.machine.world.registers.iter().map(|&cell| self.names.cell(&self.state, cell)).collect()
    }

    pub fn fair_locks(&self) -> Vec<String> {
        self.names.fair_locks(&self.state)
    }

    /// Its state as a search keeps it.
    pub fn searched_state(&self) -> State {
        as_searched(Machine { exact: false, ..self.machine }, self.state.clone())
    }

    /// `other` is the player's state, apart from the values of its timestamps and counters.
    pub fn with_labels_of(mut self, other: &State) -> Self {
        let parts = self.state.parts.into_iter().zip(&other.parts);
        self.state.parts = parts.map(|(own, other)| own.with_marks(&other.clone().split().1)).collect();
        self
    }

    /// The step of each alternative that `actor` has.
    pub fn ways(&self, actor: Actor) -> Vec<Step> {
        (0..).map_while(|alternative| self.clone().play(Action { actor, alternative }).ok()).collect()
    }

    pub fn play(&mut self, action: Action) -> Result<Step, Misfit> {
        let thread = action.actor.thread;
        let moves = self.machine.moves(action.actor, &self.state).map_err(|_| Misfit::Refused)?;
        let taken = moves.moves.into_iter().nth(action.alternative).ok_or(Misfit::Unavailable)?;
        self.increases += moves.increased.len();
        self.distant_comparisons += usize::from(moves.bounds.iter().any(|bound| matches!(bound, Bound::Below(_))));
        let before = self.state.clone();
        self.state.apply(taken.changes);
        self.names.add_new_objects(&self.state);
        let operation = match action.actor.deed {
            Deed::Wake => Operation::Wake,
            _ => self.names.operation([&before, &self.state], &taken.event),
        };
        let Facts { gets_on, defers, loses_update, ref plain, .. } = taken.event.facts;
        let plain = plain.iter().map(|&(cell, writes)| (self.names.cell(&self.state, cell), writes)).collect();
        let late =
            taken.event.late.iter().map(|&(cell, value)| (self.names.cell(&self.state, cell), self.names.value(value)));
        let late: Vec<_> = late.collect();
        action.actor.is_step().then(|| self.conduct.add(thread, &taken.event.facts));
        self.names.follow(&self.machine.tidy(&mut self.state));

        let flushed = match action.actor.deed {
            Deed::Flush(position) => Some(self.write_spans[thread].remove(position)),
            _ => None,
        };
        let span = flushed.or(taken.event.span).unwrap_or_default();
        if let [Access::Write { buffered: true, .. }] = taken.event.accesses[..] {
            self.write_spans[thread].extend(vec![span; 1 + late.len()]);
        }
        let now = self.state.parts[thread].thread();
        let has_ended = self.waiting[thread] || self.doorways.has_ended(&self.machine, thread, now);
        self.waiting[thread] = has_ended && now.phase == Phase::Entering;
        Ok(Step {
            thread,
            span,
            operation,
            chosen: taken.event.chosen,
            plain,
            loses_update,
            gets_on,
            defers,
            orders: taken.event.orders,
            is_behind: taken.event.is_behind,
            late,
            after: self.snapshot(),
        })
    }
}
