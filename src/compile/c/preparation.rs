//! What gives the lock its first state: an init function, and what `main` does before it starts threads.
//!
//! The rest of the file is not lowered, so it is judged by the words in it.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::harness::Instance;
use super::lowering::Lowering;
use super::pair::Pair;
use super::places::Term;
use super::types::Ty;
use crate::compile::{FunctionId, Lowered};
use crate::syntax::Diagnostic;
use crate::syntax::c::tree::{Function, Piece, StmtKind, Unit, Variable, Write};
use crate::syntax::c::unsupported;

type Names = IndexSet<Rc<str>>;

const BUILDER_WORDS: [&str; 5] = ["init", "create", "setup", "new", "make"];
const INIT_HELP: &str = "give the lock's variables their first values in their declarations, or in a `lock_init()`";

impl<'a> Lowering<'a> {
    /// The constructor of `ty`, or the init function that takes or makes one.
    pub fn builder_of(&mut self, pair: &Pair, ty: &Ty) -> Lowered<Option<&'a Function>> {
        if let &Ty::Struct(record) = ty {
            let constructors: Vec<_> = self.constructors(record).collect();
            let takes_numbers =
                |it: &&Function| it.parameters.iter().all(|it| self.parameter_type(it).is_ok_and(|it| it.is_number()));
            let best = constructors
                .iter()
                .copied()
                .filter(takes_numbers)
                .min_by_key(|it| (it.parameters.len() != 1, it.parameters.len()));
            if let Some(constructor) = best.or(constructors.first().copied()) {
                return Ok(Some(constructor));
            }
        }
        let mut candidates = self.builders(pair);
        candidates.retain(|function| {
            let first = self.object_parameters(function).unwrap_or_default().into_iter().next();
            self.owner(function).is_some_and(|record| *ty == Ty::Struct(record))
                || first.is_some_and(|(written, _)| self.resolve(&written).is_ok_and(|it| it == *ty))
                || self
                    .resolve(&function.result)
                    .is_ok_and(|it| it == *ty && ty.is_aggregate() || it == ty.clone().pointer())
        });
        // One that calls another does the whole job.
        let all = candidates.clone();
        candidates
            .retain(|it| !all.iter().any(|other| other.body.iter().any(|piece| piece.words.contains(&it.name.text))));
        match candidates[..] {
            [_, second, ..] => Err(unsupported("choosing between two init functions", second.name.span, "remove one")),
            _ => Ok(candidates.pop()),
        }
    }

    /// The variable that the file itself passes to the lock, if there is just one.
    pub fn declared_instance(&mut self, pair: &Pair, ty: &Ty) -> Lowered<Option<Term>> {
        let locals = main(self.unit).iter().flat_map(declared);
        let mut candidates: Vec<&Variable> =
            self.unit.globals.iter().filter(|it| !it.storage.is_extern).chain(locals).collect();
        let takes_lock = |piece: &&Piece| piece.words.contains(&pair.enter.name.text);
        let callers: Vec<_> = self.unit.functions.iter().flat_map(|it| &it.body).filter(takes_lock).collect();
        candidates.retain(|it| self.resolve(&it.ty).is_ok_and(|it| it == *ty));
        if !ty.is_aggregate() || candidates.len() > 1 {
            candidates.retain(|it| callers.iter().any(|piece| piece.words.contains(&it.name.text)));
        }
        if candidates.len() > 1 {
            candidates.retain(|it| ["lock", "mutex"].iter().any(|word| it.name.text.to_lowercase().contains(word)));
        }
        let [only] = candidates[..] else { return Ok(None) };
        let entry = self.globals.declared.entry(only.name.text.clone());
        let index = entry.index();
        let is_the_same = entry.or_insert_with(|| only.clone()).name.span == only.name.span;
        is_the_same.then(|| self.global(index)).transpose()
    }

    /// The function that runs after the globals' initialisers.
    pub fn preparation(
        &mut self,
        pair: &Pair,
        instance: Option<&Instance>,
        builder: Option<&'a Function>,
    ) -> Lowered<FunctionId> {
        let main = main(self.unit);
        let start = main.iter().position(|piece| self.runs_lock(pair, std::slice::from_ref(piece)));
        let before = &main[..start.unwrap_or(main.len())];
        let builder = builder.or_else(|| self.builder_of_globals(pair));
        let mut locals = Names::new();
        // What is run may use more variables, and what sets those must then run too.
        loop {
            let known = (self.globals.used.len(), locals.len());
            let function = self.function(&pair.enter.name, 0, |this| {
                let calls_builder = |piece: &Piece| builder.is_some_and(|it| piece.words.contains(&it.name.text));
                let position = before.iter().position(calls_builder).unwrap_or(0);
                for part in [&before[..position], &before[position..]].into_iter().enumerate() {
                    if let (Some(builder), 1) = (builder, part.0) {
                        this.build(builder, instance)?;
                    }
                    let mut pieces = part.1.iter().filter(|piece| !calls_builder(piece));
                    pieces.try_for_each(|piece| this.run_if_needed(piece, &mut locals))?;
                }
                this.check_labels().map(|()| None)
            })?;
            if known == (self.globals.used.len(), locals.len()) {
                let state = self.state();
                let late = start.iter().flat_map(|&start| &main[start].writes);
                late.filter(|it| state.contains(&it.name.text)).try_for_each(|it| self.stray_write(it, !it.is_zero))?;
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
        for function in unit.functions.iter().filter(|it| &*it.name.text != "main") {
            let mut writes = global_writes(function).filter(|it| state.contains(&it.name.text)).peekable();
            if self.reached.contains(&function.name.span) || writes.peek().is_none() {
                continue;
            }
            let is_thread = self.runs_lock(pair, &function.body);
            for write in writes {
                let index = self.globals.declared.get_index_of(&write.name.text).unwrap_or_default();
                let is_pointer = matches!(self.globals.used.get(&index), Some(Ty::Pointer(_)));
                self.stray_write(write, is_thread || (is_pointer && !self.globals.assigned.contains(&index)))?;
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
        let (state, callees) = (self.state(), self.callees(std::slice::from_ref(piece)));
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

    fn builders(&self, pair: &Pair) -> Vec<&'a Function> {
        let is_named = |it: &&Function| BUILDER_WORDS.iter().any(|word| it.name.text.to_lowercase().contains(word));
        let is_undoing = |it: &&Function| it.name.text.to_lowercase().contains("deinit");
        let named = self.unit.functions.iter().filter(is_named).filter(|it| !is_undoing(it));
        named.filter(|it| !self.runs_lock(pair, &it.body) && !self.is_called_by_lock(pair, it)).collect()
    }

    fn is_called_by_lock(&self, pair: &Pair, function: &Function) -> bool {
        [pair.enter, pair.leave].iter().any(|it| self.callees(&it.body).iter().any(|it| std::ptr::eq(*it, function)))
    }

    /// The one init function that writes the lock's globals, if there is just one.
    fn builder_of_globals(&self, pair: &Pair) -> Option<&'a Function> {
        let used = self.globals.used_names();
        let mut candidates = self.builders(pair);
        candidates.retain(|it| self.owner(it).is_none() && global_writes(it).any(|it| used.contains(&it.name.text)));
        // With arguments that mean nothing to the harness, it is left for `main` to call.
        candidates.retain(|it| it.parameters.iter().all(|it| super::harness::is_size_name(&it.name.text)));
        candidates.pop().filter(|_| candidates.is_empty())
    }

    /// Whether these statements may lead to a call of the entry function.
    fn runs_lock(&self, pair: &Pair, pieces: &[Piece]) -> bool {
        let callees = self.callees(pieces);
        let reaches = |function: &Function| callees.iter().any(|it| std::ptr::eq(*it, function));
        // A variable may share its name with a method.
        reaches(pair.enter) && (pair.enter.owner.is_none() || reaches(pair.leave))
    }

    /// The functions that these statements name, and that those name in turn.
    fn callees(&self, pieces: &[Piece]) -> Vec<&'a Function> {
        let mut words: FxHashSet<_> = pieces.iter().flat_map(|piece| &piece.words).collect();
        let (mut found, mut rest): (Vec<&Function>, Vec<_>) = (Vec::new(), self.unit.functions.iter().collect());
        loop {
            let named: Vec<_> = rest.extract_if(.., |function| words.contains(&function.name.text)).collect();
            if named.is_empty() {
                return found;
            }
            words.extend(named.iter().flat_map(|function| &function.body).flat_map(|piece| &piece.words));
            found.extend(named);
        }
    }
}

fn main(unit: &Unit) -> &[Piece] {
    unit.functions.iter().find(|function| &*function.name.text == "main").map_or(&[], |main| &main.body)
}

fn declared(piece: &Piece) -> &[Variable] {
    match piece.statement.as_ref().map(|statement| &statement.kind) {
        Ok(StmtKind::Declare(variables)) => variables,
        _ => &[],
    }
}

/// The writes in `function` that are not to its parameters or its outermost locals.
fn global_writes(function: &Function) -> impl Iterator<Item = &Write> {
    let own = function.parameters.iter().chain(function.body.iter().flat_map(declared));
    let own: FxHashSet<_> = own.map(|variable| &variable.name.text).collect();
    function.body.iter().flat_map(|piece| &piece.writes).filter(move |write| !own.contains(&write.name.text))
}
