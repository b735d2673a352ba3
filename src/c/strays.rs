//! Writes to the lock from outside it: each is part of the model, changes nothing, or is refused.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::effects::{BodyId, Event, EventKind, Footprint, Manner, Write};
use super::lowering::Lowering;
use super::preparation::{Names, Objects, Preparation};
use super::timeline::{Time, Timeline};
use super::types::Ty;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// The cells that the model has.
struct Modelled<'e> {
    /// The globals among them.
    names: Names,
    /// What threads use.
    shared: Footprint<'e>,
    /// That, and what the set-up uses.
    used: Footprint<'e>,
    /// What the set-up may leave other than zero.
    non_zero: Footprint<'e>,
    /// What the harness makes for itself, in place of the file's own objects.
    made: Footprint<'e>,
    /// The struct that each thread passes.
    node: Footprint<'e>,
}

/// A body to look through.
#[derive(Clone, Copy)]
struct Visit {
    body: BodyId,
    time: Time,
    /// The call that leads to it from a function that uses the lock.
    call: Option<Span>,
}

impl<'a> Lowering<'a> {
    pub fn check_strays(&mut self, timeline: &Timeline, preparation: &Preparation, objects: &Objects) -> Lowered<()> {
        let modelled = self.modelled(preparation, objects);
        self.check_code_that_runs(timeline, preparation, &modelled)?;
        self.check_other_functions(&modelled)?;
        for (error, words) in &self.unit.skipped {
            if let Some(name) = modelled.names.iter().find(|name| words.contains(*name)) {
                let message = format!("code that uses `{name}` is left out of the model: {}", error.message);
                self.note(Diagnostic { span: error.span, ..Diagnostic::warning(message) });
            }
        }
        Ok(())
    }

    fn modelled(&self, preparation: &Preparation, objects: &Objects) -> Modelled<'a> {
        let effects = self.effects;
        let roots = [self.state_cells(), objects.all()].concat();
        let in_threads = || effects.bodies_named(&self.run_by_threads).flat_map(|body| &body.uses);
        let initialisers = [effects.globals, effects.defaults].map(|body| &effects.bodies[body]);
        let events = effects.bodies_named(&self.run_by_set_up).chain(initialisers).flat_map(|body| &body.events);
        let events = events.chain(preparation.events(effects).filter(|event| preparation.run.contains(&event.piece)));
        let non_zero = events.filter_map(Event::write).filter(|write| !write.is_zero);
        Modelled {
            names: self.state_names(),
            shared: effects.footprint(&roots, in_threads()),
            used: self.footprint(&roots, preparation),
            non_zero: effects.footprint_of(non_zero.map(|write| (write.cell, &write.root))),
            made: self.footprint(&objects.made(), preparation),
            node: effects.footprint(objects.node.as_slice(), in_threads()),
        }
    }

    /// Follows `main`, the threads that it starts, and whatever else uses the lock.
    fn check_code_that_runs(
        &mut self,
        timeline: &Timeline,
        preparation: &Preparation,
        modelled: &Modelled,
    ) -> Lowered<()> {
        let (effects, builders) = (self.effects, &preparation.builders);
        let drivers = [effects.globals].into_iter().chain(preparation.main).map(|body| (body, Time::Before));
        let users = timeline.uncalled_users(builders).into_iter().filter(|(body, _)| Some(*body) != preparation.main);
        let mut pending: VecDeque<_> =
            drivers.chain(users).map(|(body, time)| Visit { body, time, call: None }).collect();
        let mut seen = FxHashSet::default();
        while let Some(Visit { body, time, call }) = pending.pop_front() {
            if timeline.is_lock(body) || self.is_modelled_constructor(body) || !seen.insert((body, time)) {
                continue;
            }
            for (event, time) in effects.bodies[body].events.iter().zip(timeline.times(body, time, builders)) {
                let time =
                    if Some(body) == preparation.main { preparation.time_in_main(event, time) } else { Some(time) };
                // The model runs the init function once, wherever the file does.
                let builds = |callee: BodyId| builders.contains(&callee) && !time.is_some_and(Time::has_threads);
                match (&event.kind, time) {
                    (&EventKind::Hand(body), _) => pending.push_back(Visit { body, time: Time::Arriving, call: None }),
                    (&EventKind::Call(body), Some(time)) if !builds(body) => {
                        let call = call.or(Some(event.span)).filter(|_| !timeline.uses_lock(body));
                        pending.push_back(Visit { body, time, call });
                    }
                    (EventKind::Write(write), Some(time)) if !write.result_of.is_some_and(builds) => {
                        modelled.judge(write, time, event.span, call)?.into_iter().for_each(|it| self.note(it));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Whether the model runs this for each new object, as the file does.
    fn is_modelled_constructor(&self, body: BodyId) -> bool {
        self.effects.bodies[body].function.is_some_and(|it| it.is_constructor() && self.is_lowered(it))
    }

    /// Nothing may ever call these, but their writes are worth a warning.
    fn check_other_functions(&mut self, modelled: &Modelled) -> Lowered<()> {
        for (function, body) in self.unit.functions.iter().zip(&self.effects.bodies) {
            if &*function.name.text == "main" || self.is_lowered(function) {
                continue;
            }
            for event in &body.events {
                let is_stray = |write: &&Write| {
                    write.manner == Manner::Assigns
                        && modelled.names.contains(&write.root)
                        && modelled.used.hit_by(write).is_some()
                };
                let Some(write) = event.write().filter(is_stray) else { continue };
                let what = describe(write, &write.root, false);
                let index = self.globals.declared.get_index_of(&write.root).unwrap_or_default();
                let is_pointer = matches!(self.globals.used.get(&index), Some(Ty::Pointer(_)));
                if is_pointer && !self.globals.assigned.contains(&index) {
                    return Err(Diagnostic::unsupported(&what, event.span, SET_UP_HELP));
                }
                self.note(left_out(&what, event.span));
            }
        }
        Ok(())
    }
}

const SET_UP_HELP: &str = "do it in the lock's constructor, or in a `lock_init()`";

impl Modelled<'_> {
    /// Gives a warning for a write that is left out and is taken to change nothing.
    fn judge(&self, write: &Write, time: Time, span: Span, call: Option<Span>) -> Lowered<Option<Diagnostic>> {
        let footprint = if time.has_threads() { &self.shared } else { &self.used };
        let Some(name) = footprint.hit_by(write) else { return Ok(None) };
        let is_named = self.names.contains(&write.root);
        let is_made = !is_named && self.made.hit_by(write).is_some();
        if !is_made && (time == Time::Modelled || write.manner == Manner::Initialises) {
            return Ok(None);
        }
        let changes_nothing = write.is_zero && self.non_zero.hit_by(write).is_none();
        let is_harmless = match time {
            Time::Modelled | Time::Before => changes_nothing,
            Time::Unbuilt | Time::After => write.is_zero,
            Time::Arriving => changes_nothing && self.node.hit_by(write).is_some(),
            Time::During => false,
        };
        let what = describe(write, if is_named { &write.root } else { name }, call.is_some());
        let span = call.unwrap_or(span);
        if is_harmless {
            return Ok((!is_made).then(|| left_out(&what, span)));
        }
        let help = if time.has_threads() { "move it into one of them, or into a `lock_init()`" } else { SET_UP_HELP };
        Err(Diagnostic::unsupported(&what, span, help))
    }
}

fn left_out(what: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(format!("{what} is left out of the model")).at(span)
}

/// `name` is what the lock calls the cell.
fn describe(write: &Write, name: &Rc<str>, is_in_call: bool) -> String {
    let subject = match (write.manner, is_in_call) {
        (Manner::Exposes, _) => "what unknown code may write",
        (_, true) => "this call's write",
        (_, false) => "this write",
    };
    let is_alias = !is_in_call && !write.root.is_empty() && write.root != *name;
    let alias = if is_alias { format!(" through `{}`", write.root) } else { String::new() };
    format!("{subject} to `{name}`{alias} outside the entry and exit functions")
}
