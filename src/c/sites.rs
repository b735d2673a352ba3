//! What the file's own calls say of how the lock is built and used.

use super::count::{may_count_threads, names_count};
use super::effects::Site;
use super::lowering::Lowering;
use super::outline::{constant, declared, main};
use super::pair::Pair;
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Function, Name};
use crate::source::Diagnostic;

impl<'a> Lowering<'a> {
    /// The calls that have the right number of arguments for `function`.
    pub fn sites_of(&self, function: &Function) -> Vec<&'a Site<'a>> {
        let body = self.body_of(function);
        self.effects.sites.iter().filter(|site| site.callee == body && function.takes(site.arguments.len())).collect()
    }

    /// Whether the file is a whole program that uses the lock, and that nowhere calls `function`.
    pub fn is_forgotten(&self, pair: &Pair, function: &Function) -> bool {
        let (name, body) = (&function.name.text, self.body_of(function));
        let users = self.effects.leading_to_call_of(self.body_of(pair.enter));
        self.unit.functions.iter().zip(users).any(|(it, uses_lock)| &*it.name.text == "main" && uses_lock)
            && !self.effects.leading_to_call_of(body).contains(&true)
            && !self.unit.functions.iter().any(|it| it.calls(name))
            && !self.unit.skipped.iter().any(|(_, words)| words.contains(name))
    }

    /// The number to pass to a constructor or an init function: the file's own, unless it is the thread count.
    pub fn number_for(&mut self, builder: &Function, index: usize, is_size: bool) -> Option<Term> {
        let name = &builder.parameters[index].name;
        match self.number_passed(builder, index) {
            Some(value) if !is_size || !may_count_threads(&name.text, value) => {
                return Some(Term::value(value, Ty::LONG));
            }
            Some(value) => self.note_count_passed(name, value),
            None => {}
        }
        is_size.then(|| self.thread_count())
    }

    /// The model numbers the threads itself, so the file's own numbers must not differ in silence.
    pub fn note_ids_passed(&mut self, pair: &Pair, first_id: i64) {
        let (enter, effects) = (self.body_of(pair.enter), self.effects);
        let users = effects.leading_to_call_of(enter);
        let is_use = |site: &&Site| if site.starts_thread { users[site.callee] } else { site.callee == enter };
        let passed = effects.sites.iter().filter(is_use).flat_map(|site| site.arguments.last());
        let numbers: Vec<_> =
            passed.filter(|it| !is_null(it)).filter_map(|it| Some((constant(it)?, it.span))).collect();
        let has = |id| numbers.iter().find(|(number, _)| *number == id);
        if let (0, None, Some(&(_, span)), Some(_)) = (first_id, has(0), has(1), has(2)) {
            let warning =
                Diagnostic::warning("the file numbers its threads from 1, but they are checked with ids from 0");
            self.note(warning.at(span).with_help("if these numbers reach the lock as they are, add `--first-id 1`"));
        }
    }

    fn note_count_passed(&mut self, parameter: &Name, value: i64) {
        self.findings.is_built_for_two |= value == 2;
        let (name, threads) = (&parameter.text, self.count.threads);
        if value != threads as i64 {
            let note =
                Diagnostic::note(format!("`{name}` is taken as the number of threads, {threads} and not {value}"));
            self.note(note.at(parameter.span));
        }
    }

    /// The constant that every call passes, if there is one.
    fn number_passed(&self, function: &Function, index: usize) -> Option<i64> {
        let mut values = self.sites_of(function).into_iter().map(|site| {
            let argument = site.arguments.get(index).or(function.parameters[index].initial.as_deref())?;
            let value = constant(argument).or_else(|| self.named_constant(site, argument))?;
            (!names_count(argument) || value < 2).then_some(value)
        });
        values.next()?.filter(|&first| values.all(|value| value == Some(first)))
    }

    /// The value of a global, or of a local of `main`, that is never assigned.
    fn named_constant(&self, site: &Site, argument: &Expr) -> Option<i64> {
        let (ExprKind::Name(name) | ExprKind::Global(name)) = &argument.kind else { return None };
        let caller = self.effects.bodies[site.caller].function;
        caller.is_none_or(|it| &*it.name.text == "main").then_some(())?;
        let locals = main(self.unit).iter().flat_map(declared).filter(|_| caller.is_some());
        let variable = locals.chain(&self.unit.globals).find(|it| it.name.text == *name)?;
        constant(variable.initial.as_ref()?).filter(|_| !self.effects.is_assigned(&variable.name))
    }
}

fn is_null(argument: &Expr) -> bool {
    matches!(&argument.kind, ExprKind::Name(name) if ["NULL", "nullptr"].contains(&&**name))
}
