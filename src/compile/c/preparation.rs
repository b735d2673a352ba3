//! What `main` does to the lock before it starts threads, and writes to it that the model would miss.

use std::rc::Rc;

use indexmap::IndexSet;

use super::harness::Instance;
use super::lowering::Lowering;
use super::outline::{callees, declared, global_writes, main, runs_lock};
use super::pair::Pair;
use super::types::Ty;
use crate::compile::{FunctionId, Lowered};
use crate::syntax::Diagnostic;
use crate::syntax::c::tree::{Function, Piece, StmtKind, Variable, Write};
use crate::syntax::c::unsupported;

type Names = IndexSet<Rc<str>>;

const INIT_HELP: &str = "give the lock's variables their first values in their declarations, or in a `lock_init()`";

impl<'a> Lowering<'a> {
    /// The function that runs after the globals' initialisers.
    pub fn preparation(
        &mut self,
        pair: &Pair,
        instance: Option<&Instance>,
        builder: Option<&'a Function>,
    ) -> Lowered<FunctionId> {
        let main = main(self.unit);
        let start = main.iter().position(|piece| runs_lock(self.unit, pair, std::slice::from_ref(piece)));
        let before = &main[..start.unwrap_or(main.len())];
        let builder = builder.or_else(|| self.builder_of_globals(pair));
        let mut locals = Names::new();
        // What is run may use more variables, and what sets those must then run too.
        loop {
            let known = (self.globals.used.len(), locals.len());
            let function = self.function(&pair.enter.name, 0, |this| {
                let calls_builder = |piece: &Piece| builder.is_some_and(|it| piece.words.contains(&it.name.text));
                let position = before.iter().position(calls_builder).unwrap_or(0);
                let run = |this: &mut Self, pieces: &[Piece], locals: &mut Names| {
                    let mut pieces = pieces.iter().filter(|piece| !calls_builder(piece));
                    pieces.try_for_each(|piece| this.within(piece.span, |this| this.run_if_needed(piece, locals)))
                };
                run(this, &before[..position], &mut locals)?;
                builder.map_or(Ok(()), |builder| this.build(builder, instance))?;
                run(this, &before[position..], &mut locals)?;
                this.check_labels().map(|()| None)
            })?;
            if known == (self.globals.used.len(), locals.len()) {
                let state = self.state();
                let late = start.iter().flat_map(|&start| &main[start].writes);
                late.filter(|it| state.contains(&it.name.text)).try_for_each(|it| self.stray_write(it, !it.is_zero))?;
                instance.map_or(Ok(()), |instance| self.check_own_objects(instance, before, builder))?;
                return Ok(function);
            }
            self.functions.pop();
        }
    }

    /// Looks for writes to the lock's variables in the functions that were not lowered.
    pub fn check_other_functions(&mut self, pair: &Pair) -> Lowered<()> {
        let (unit, state) = (self.unit, self.state());
        self.find_count_variables(|name| {
            unit.functions.iter().flat_map(global_writes).any(|it| &*it.name.text == name)
        });
        for (error, words) in &unit.skipped {
            if let Some(name) = state.iter().find(|name| words.contains(*name)) {
                let message = format!("code that uses `{name}` is left out of the model: {}", error.message);
                self.note(Diagnostic { span: error.span, ..Diagnostic::warning(message) });
            }
        }
        for function in unit.functions.iter().filter(|it| &*it.name.text != "main") {
            let mut writes = global_writes(function).filter(|it| state.contains(&it.name.text)).peekable();
            if self.reached.contains(&function.name.span) || writes.peek().is_none() {
                continue;
            }
            let is_thread = runs_lock(self.unit, pair, &function.body);
            for write in writes {
                let index = self.globals.declared.get_index_of(&write.name.text).unwrap_or_default();
                let is_pointer = matches!(self.globals.used.get(&index), Some(Ty::Pointer(_)));
                self.stray_write(write, is_thread || (is_pointer && !self.globals.assigned.contains(&index)))?;
            }
        }
        Ok(())
    }

    /// Where the harness makes the lock, what `main` does to its own one would be lost.
    fn check_own_objects(&mut self, instance: &Instance, before: &[Piece], builder: Option<&Function>) -> Lowered<()> {
        let (unit, state, ty) = (self.unit, self.state(), &instance.ty);
        let mut objects: Vec<_> = unit.globals.iter().chain(before.iter().flat_map(declared)).collect();
        objects.retain(|it| ty.is_aggregate() && !state.contains(&it.name.text));
        objects.retain(|it| self.resolve(&it.ty).is_ok_and(|it| it == *ty || it == ty.clone().pointer()));
        let makes = |word: &str| {
            ["malloc", "calloc", "new", "memset"].contains(&word) || builder.is_some_and(|it| &*it.name.text == word)
        };
        for piece in before.iter().filter(|piece| !piece.words.iter().any(|word| makes(word))) {
            let Some(object) = objects.iter().find(|it| piece.words.contains(&it.name.text)) else { continue };
            let is_written = piece.writes.iter().any(|write| write.name.text == object.name.text && !write.is_zero);
            if is_written
                || callees(unit, std::slice::from_ref(piece))
                    .iter()
                    .any(|it| it.body.iter().any(|it| !it.writes.is_empty()))
            {
                let what = format!("what `main` does to `{}` here", object.name.text);
                return Err(unsupported(&what, piece.span, "do it in the lock's constructor or init function"));
            }
        }
        Ok(())
    }

    fn stray_write(&mut self, write: &Write, matters: bool) -> Lowered<()> {
        let what = format!("this write to `{}` outside the entry and exit functions", write.name.text);
        if matters {
            return Err(unsupported(&what, write.name.span, "move it into one of them, or into a `lock_init()`"));
        }
        self.note(Diagnostic::warning(format!("{what} is left out of the model")).at(write.name.span));
        Ok(())
    }

    /// The globals that the lock uses, less those that hold the thread count.
    fn state(&self) -> Names {
        let mut names = self.globals.used_names();
        names.retain(|name| !self.globals.is_count(name) && self.globals.declared.contains_key(name));
        names
    }

    /// Lowers a statement of `main` if it may write to the lock's state, or to one of `locals`.
    fn run_if_needed(&mut self, piece: &Piece, locals: &mut Names) -> Lowered<()> {
        let (state, callees) = (self.state(), callees(self.unit, std::slice::from_ref(piece)));
        let is_needed = |name: &Rc<str>| state.contains(name) || locals.contains(name);
        let writes_state = piece.writes.iter().any(|write| is_needed(&write.name.text))
            || (!callees.is_empty() && piece.words.iter().any(|word| state.contains(word)))
            || callees.iter().flat_map(|it| global_writes(it)).any(|write| state.contains(&write.name.text));
        let is_hoisted = |it: &Variable| {
            self.globals.declared.get(&it.name.text).is_some_and(|global| global.name.span == it.name.span)
        };
        let variables: Vec<_> = declared(piece).iter().filter(|it| !is_hoisted(it)).collect();
        let variables: Vec<_> =
            variables.into_iter().filter(|it| writes_state || locals.contains(&it.name.text)).collect();
        let lowered = match &piece.statement {
            Ok(statement) if matches!(statement.kind, StmtKind::Declare(_)) && !variables.is_empty() => {
                self.within(piece.span, |this| variables.iter().try_for_each(|variable| this.declare(variable)))
            }
            _ if !writes_state || !declared(piece).is_empty() => return Ok(()),
            Ok(statement) => self.statement(statement),
            Err(error) => Err(error.clone()),
        };
        let known = locals.len();
        let mentioned = main(self.unit).iter().flat_map(declared).filter(|it| piece.words.contains(&it.name.text));
        locals.extend(mentioned.map(|variable| variable.name.text.clone()));
        self.note(
            Diagnostic::note("what `main` writes to the lock's variables runs before any thread starts").at(piece.span),
        );
        // With more locals to declare, this is lowered again.
        lowered.or_else(|error| if locals.len() > known { Ok(()) } else { Err(error.with_help(INIT_HELP)) })
    }
}
