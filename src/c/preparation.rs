//! What `main` does to the lock before it starts threads.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::effects::{BodyId, Cell, Effects, Event, Footprint, Manner};
use super::harness::Instance;
use super::lowering::Lowering;
use super::outline::{declared, main};
use super::pair::Pair;
use super::timeline::{Time, Timeline};
use crate::c::syntax::tree::{Function, Piece, StmtKind, Variable};
use crate::program::FunctionId;
use crate::source::Diagnostic;
use crate::source::Lowered;

pub(super) type Names = IndexSet<Rc<str>>;

const INIT_HELP: &str = "give the lock's variables their first values in their declarations, or in a `lock_init()`";

/// The cells of what the harness passes to the lock.
pub(super) struct Objects {
    pub lock: Option<Cell>,
    /// Whether the lock is the harness's own, and not a variable of the file's.
    pub is_lock_made: bool,
    pub node: Option<Cell>,
}

impl Objects {
    pub fn all(&self) -> Vec<Cell> {
        self.lock.into_iter().chain(self.node).collect()
    }

    pub fn made(&self) -> Vec<Cell> {
        self.lock.filter(|_| self.is_lock_made).into_iter().chain(self.node).collect()
    }
}

/// How much of the file's set-up the model runs.
pub(super) struct Preparation {
    pub main: Option<BodyId>,
    /// The init function or the constructor, with its overloads.
    pub builders: FxHashSet<BodyId>,
    /// How many statements of `main` come before it uses the lock.
    before: usize,
    /// Those of them that are lowered, and the locals that they need.
    pub run: FxHashSet<usize>,
    locals: Names,
}

impl Preparation {
    pub fn events<'e>(&self, effects: &'e Effects) -> impl Iterator<Item = &'e Event> + use<'e> {
        self.main.map_or(&[][..], |main| &effects.bodies[main].events).iter()
    }

    /// Corrects the time of an event of `main`. None once the lock is done with.
    pub fn time_in_main(&self, event: &Event, time: Time) -> Option<Time> {
        match time {
            _ if self.run.contains(&event.piece) => Some(Time::Modelled),
            Time::During | Time::After if event.piece < self.before => Some(Time::Before),
            Time::After => None,
            _ => Some(time),
        }
    }
}

impl<'a> Lowering<'a> {
    /// Gives the function that runs after the globals' initialisers.
    pub fn prepare(
        &mut self,
        pair: &Pair,
        timeline: &Timeline,
        instance: Option<&Instance<'a>>,
        objects: &Objects,
    ) -> Lowered<(FunctionId, Preparation)> {
        let builder = instance.and_then(|instance| instance.builder).or_else(|| self.builder_of_globals(pair));
        let functions = || self.unit.functions.iter().enumerate();
        let is_builder =
            |it: &Function| builder.is_some_and(|one| one.name.text == it.name.text && one.owner == it.owner);
        let main_body = functions().find(|(_, function)| &*function.name.text == "main").map(|(body, _)| body);
        let mut preparation = Preparation {
            main: main_body,
            builders: functions().filter(|(_, function)| is_builder(function)).map(|(body, _)| body).collect(),
            before: main_body.and_then(|body| timeline.first_use(body)).unwrap_or(main(self.unit).len()),
            run: FxHashSet::default(),
            locals: Names::new(),
        };
        // What is run may use more variables, and what sets those must then run too.
        loop {
            let size = |this: &Self, it: &Preparation| (this.globals.used.len(), it.locals.len(), it.run.len());
            let (known, known_functions) = (size(self, &preparation), self.run_by_set_up.len());
            let needed = self.needed_pieces(&preparation, objects);
            let function = self.function(&pair.enter.name, 0, |this| {
                this.set_up(&mut preparation, &needed, builder, instance)?;
                this.check_labels().map(|()| None)
            })?;
            if (known, known_functions) == (size(self, &preparation), self.run_by_set_up.len()) {
                return Ok((function, preparation));
            }
            self.functions.pop();
        }
    }

    /// The cells that can be got to from `roots`, and that lowered code uses.
    pub fn footprint(&self, roots: &[Cell], preparation: &Preparation) -> Footprint<'a> {
        let effects = self.effects;
        let lowered = effects.bodies_named(&self.run_by_threads).chain(effects.bodies_named(&self.run_by_set_up));
        let in_main = preparation.main.iter().flat_map(|&main| &effects.bodies[main].uses);
        let in_main = in_main.filter(|it| preparation.run.contains(&it.piece));
        effects.footprint(roots, lowered.flat_map(|body| &body.uses).chain(in_main))
    }

    /// The statements of `main` that may write to a variable of the model, or to a local that sets one.
    fn needed_pieces(&self, preparation: &Preparation, objects: &Objects) -> FxHashSet<usize> {
        let (effects, names) = (self.effects, self.state_names());
        let locals = main(self.unit).iter().flat_map(declared).filter(|it| preparation.locals.contains(&it.name.text));
        let roots: Vec<_> =
            locals.filter_map(|local| effects.variable(&local.name)).chain(self.state_cells()).collect();
        let (wanted, made) = (self.footprint(&roots, preparation), self.footprint(&objects.made(), preparation));
        // To run a write to the file's own lock would not change the one that the harness makes.
        let writes = |event: &Event| {
            let write = event.write().filter(|it| it.manner != Manner::Initialises && wanted.hit_by(it).is_some());
            write.is_some_and(|it| names.contains(&it.root) || made.hit_by(it).is_none())
        };
        let writers = effects.leading_to(writes, Event::is_call);
        let calls_writer = |event: &Event| event.is_call() && event.callee().is_some_and(|callee| writers[callee]);
        preparation.events(effects).filter(|it| writes(it) || calls_writer(it)).map(|event| event.piece).collect()
    }

    /// Lowers the builder, and round it the statements of `main` that are needed.
    fn set_up(
        &mut self,
        preparation: &mut Preparation,
        needed: &FxHashSet<usize>,
        builder: Option<&Function>,
        instance: Option<&Instance>,
    ) -> Lowered<()> {
        let before = &main(self.unit)[..preparation.before];
        let calls_builder = |piece: &Piece| {
            builder.is_some_and(|it| {
                if it.is_constructor() { &piece.words } else { &piece.called }.contains(&it.name.text)
            })
        };
        let position = before.iter().position(calls_builder).unwrap_or(0);
        let known_locals = preparation.locals.len();
        let mut run = |this: &mut Self, indices: std::ops::Range<usize>| {
            for index in indices.filter(|&index| !calls_builder(&before[index])) {
                let (piece, is_needed) = (&before[index], needed.contains(&index));
                let Some(lowered) = this.lower_piece(piece, is_needed, &preparation.locals) else { continue };
                let mentioned = main(this.unit).iter().flat_map(declared).map(|variable| &variable.name.text);
                preparation.locals.extend(mentioned.filter(|name| piece.words.contains(*name)).cloned());
                preparation.run.insert(index);
                let note = Diagnostic::note("what `main` writes to the lock's variables runs before any thread starts");
                this.note(note.at(piece.span));
                // With more locals to declare, this is lowered again.
                if preparation.locals.len() == known_locals {
                    lowered.map_err(|error| error.with_help(INIT_HELP))?;
                }
            }
            Lowered::Ok(())
        };
        run(self, 0..position)?;
        builder.map_or(Ok(()), |builder| self.build(builder, instance))?;
        run(self, position..before.len())
    }

    /// None if the statement is not needed and declares none of `locals`.
    fn lower_piece(&mut self, piece: &Piece, is_needed: bool, locals: &Names) -> Option<Lowered<()>> {
        let is_hoisted = |it: &Variable| {
            self.globals.declared.get(&it.name.text).is_some_and(|global| global.name.span == it.name.span)
        };
        let is_wanted = |it: &&Variable| !is_hoisted(it) && (is_needed || locals.contains(&it.name.text));
        let variables: Vec<_> = declared(piece).iter().filter(is_wanted).collect();
        match &piece.statement {
            Ok(statement) if matches!(statement.kind, StmtKind::Declare(_)) => (!variables.is_empty())
                .then(|| self.within(piece.span, |this| variables.iter().try_for_each(|it| this.declare(it)))),
            Ok(statement) => is_needed.then(|| self.statement(statement)),
            Err(error) => is_needed.then(|| Err(error.clone())),
        }
    }
}
