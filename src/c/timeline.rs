//! Whether threads are running when a statement outside the lock does.

use rustc_hash::FxHashSet;

use super::effects::{BodyId, Effects, Event, EventKind};
use crate::c::syntax::tree::Type;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Time {
    /// In the set-up that the model runs.
    Modelled,
    /// With no threads, and the lock's init function still to come.
    Unbuilt,
    /// With no threads, before some start.
    Before,
    /// In a thread that has yet to use the lock.
    Arriving,
    During,
    /// When a function has waited for its threads.
    After,
}

impl Time {
    pub fn has_threads(self) -> bool {
        matches!(self, Time::Arriving | Time::During)
    }
}

pub(super) struct Timeline<'e> {
    effects: &'e Effects<'e>,
    /// The entry and exit functions.
    pair: [BodyId; 2],
    /// For each body, whether it may come to each of these.
    uses_lock: Vec<bool>,
    starts_threads: Vec<bool>,
    joins_threads: Vec<bool>,
}

impl<'e> Timeline<'e> {
    pub fn new(effects: &'e Effects<'e>, pair: [BodyId; 2]) -> Self {
        let is_start = |event: &Event| matches!(event.kind, EventKind::StartThread | EventKind::StartTeam);
        Self {
            effects,
            pair,
            uses_lock: effects.leading_to_call_of(pair[0]),
            starts_threads: effects.leading_to(is_start, Event::is_call),
            joins_threads: effects.leading_to(|event| matches!(event.kind, EventKind::JoinThread), Event::is_call),
        }
    }

    pub fn is_lock(&self, body: BodyId) -> bool {
        self.pair.contains(&body)
    }

    pub fn uses_lock(&self, body: BodyId) -> bool {
        self.uses_lock[body]
    }

    /// The first statement of `body` that leads to the lock, or failing that to a new thread.
    pub fn first_use(&self, body: BodyId) -> Option<usize> {
        let events = &self.effects.bodies[body].events;
        let enters = |event: &&Event| self.locks(event) && event.callee() != Some(self.pair[1]);
        events.iter().find(enters).or_else(|| events.iter().find(|event| self.starts(event))).map(|event| event.piece)
    }

    /// The functions that use the lock and that nothing here calls, as another file may, with when they begin.
    pub fn uncalled_users(&self, builders: &FxHashSet<BodyId>) -> Vec<(BodyId, Time)> {
        let bodies = &self.effects.bodies;
        let callees = |id: BodyId| bodies[id].events.iter().filter_map(Event::callee).filter(move |it| *it != id);
        let called: FxHashSet<_> = (0..bodies.len()).flat_map(callees).collect();
        let time = |id: BodyId| {
            let is_for_pthreads = bodies[id].function.is_some_and(|it| matches!(it.result, Type::Pointer(_)));
            let is_driver =
                self.starts_threads[id] || (callees(id).any(|it| builders.contains(&it)) && !is_for_pthreads);
            if is_driver { Time::Before } else { Time::Arriving }
        };
        (0..bodies.len()).filter(|id| self.uses_lock[*id] && !called.contains(id)).map(|id| (id, time(id))).collect()
    }

    /// When each event of `body` happens, if the body begins at `entry`.
    pub fn times(&self, body: BodyId, entry: Time, builders: &FxHashSet<BodyId>) -> Vec<Time> {
        let events = &self.effects.bodies[body].events;
        match entry {
            Time::Modelled | Time::During => vec![entry; events.len()],
            Time::Arriving => {
                let first = self.first_use(body).unwrap_or(usize::MAX);
                events.iter().map(|event| if event.piece < first { entry } else { Time::During }).collect()
            }
            Time::Unbuilt | Time::Before | Time::After => self.times_in_driver(events, entry, builders),
        }
    }

    /// For a function that begins with no threads, and may start some and wait for them.
    fn times_in_driver(&self, events: &[Event], entry: Time, builders: &FxHashSet<BodyId>) -> Vec<Time> {
        let last_build = events.iter().rposition(|event| event.callee().is_some_and(|it| builders.contains(&it)));
        let (last_use, is_join_next) = (self.last_use(events), self.is_join_next(events));
        let (mut is_running, mut has_run) = (false, false);
        let time_of = |(index, event): (usize, &Event)| {
            let time = if last_use.is_some_and(|last| event.piece > last) {
                Time::After
            } else if is_running || (has_run && is_join_next[index] && !self.joins(event)) {
                Time::During
            } else if Some(index) < last_build && !has_run {
                Time::Unbuilt
            } else {
                entry
            };
            let holds_lock = event.callee().is_some_and(|it| self.is_lock(it));
            is_running = (is_running || holds_lock || self.starts(event)) && !self.joins(event);
            has_run |= self.starts(event);
            time
        };
        events.iter().enumerate().map(time_of).collect()
    }

    /// The last statement in which the lock may be in use. None if there are threads that nothing waits for.
    fn last_use(&self, events: &[Event]) -> Option<usize> {
        let needs_join = |event: &Event| self.starts(event) && !matches!(event.kind, EventKind::StartTeam);
        let are_joined = events.iter().rposition(needs_join) <= events.iter().rposition(|event| self.joins(event));
        let last = events.iter().rfind(|event| self.locks(event) || self.joins(event));
        last.filter(|_| are_joined).map(|event| event.piece)
    }

    /// For each event, whether a wait comes before any more threads start. If so, some are still running.
    fn is_join_next(&self, events: &[Event]) -> Vec<bool> {
        let mut is_next = vec![false; events.len() + 1];
        for (index, event) in events.iter().enumerate().rev() {
            is_next[index] = !self.starts(event) && (self.joins(event) || is_next[index + 1]);
        }
        is_next
    }

    fn locks(&self, event: &Event) -> bool {
        event.callee().is_some_and(|callee| self.is_lock(callee) || self.uses_lock[callee])
    }

    fn starts(&self, event: &Event) -> bool {
        match event.kind {
            EventKind::Call(callee) => self.starts_threads[callee],
            EventKind::Hand(_) => self.locks(event),
            EventKind::StartThread | EventKind::StartTeam => true,
            EventKind::Write(_) | EventKind::JoinThread => false,
        }
    }

    fn joins(&self, event: &Event) -> bool {
        match event.kind {
            EventKind::Call(callee) => self.joins_threads[callee],
            _ => matches!(event.kind, EventKind::JoinThread),
        }
    }
}
