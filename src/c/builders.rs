//! Finds the lock's object, and the constructor or the init function that sets it up.

use super::effects::{Event, Manner};
use super::lowering::Lowering;
use super::outline::{declared, main};
use super::pair::Pair;
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::{Function, Piece, Variable};
use crate::source::Diagnostic;
use crate::source::Lowered;

const BUILDER_WORDS: [&str; 5] = ["init", "create", "setup", "new", "make"];

impl<'a> Lowering<'a> {
    /// The constructor of `ty`, or the init function that takes or makes one.
    pub fn builder_of(&mut self, pair: &Pair, ty: &Ty) -> Lowered<Option<&'a Function>> {
        if let &Ty::Struct(record) = ty {
            let constructors: Vec<_> = self.constructors(record).collect();
            let takes_numbers =
                |it: &&Function| it.parameters.iter().all(|it| self.parameter_type(it).is_ok_and(|it| it.is_number()));
            let callable: Vec<_> = constructors.iter().copied().filter(takes_numbers).collect();
            let best = callable
                .into_iter()
                .min_by_key(|it| (self.sites_of(it).is_empty(), it.parameters.len() != 1, it.parameters.len()));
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
        let mut candidates = outermost(&candidates);
        match candidates[..] {
            [_, second, ..] => {
                Err(Diagnostic::unsupported("choosing between two init functions", second.name.span, "remove one"))
            }
            _ => Ok(candidates.pop()),
        }
    }

    /// The variable that the file itself passes to the lock, if there is just one.
    pub fn declared_instance(&mut self, pair: &Pair, ty: &Ty) -> Lowered<Option<Term>> {
        let locals = main(self.unit).iter().flat_map(declared);
        let mut candidates: Vec<&Variable> =
            self.unit.globals.iter().filter(|it| !it.storage.is_extern).chain(locals).collect();
        let takes_lock = |piece: &&Piece| piece.called.contains(&pair.enter.name.text);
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

    fn builders(&self, pair: &Pair) -> Vec<&'a Function> {
        self.init_functions(pair).into_iter().filter(|it| !self.is_forgotten(pair, it)).collect()
    }

    /// The functions that are named like one, and neither use the lock nor are used by it.
    pub fn init_functions(&self, pair: &Pair) -> Vec<&'a Function> {
        let [enter, leave] = [pair.enter, pair.leave].map(|it| self.body_of(it));
        let [enters, leaves] = [enter, leave].map(|body| self.effects.leading_to_call_of(body));
        // A method of the library's, such as a mutex's `lock`, may share its name with the entry function.
        let uses_lock = |body: usize| enters[body] && (pair.enter.owner.is_none() || leaves[body]);
        let used_by_lock = self.effects.reached_from(&[enter, leave]);
        let is_builder = |(body, function): &(usize, &Function)| {
            let name = function.name.text.to_lowercase();
            let is_named = BUILDER_WORDS.iter().any(|word| name.contains(word)) && !name.contains("deinit");
            is_named && !uses_lock(*body) && !used_by_lock.contains(body)
        };
        self.unit.functions.iter().enumerate().filter(is_builder).map(|(_, function)| function).collect()
    }

    /// The one init function that writes the lock's globals, if there is just one.
    pub fn builder_of_globals(&self, pair: &Pair) -> Option<&'a Function> {
        let effects = self.effects;
        let roots: Vec<_> = self.globals.used_variables().filter_map(|it| effects.variable(&it.name)).collect();
        let used = effects.footprint(&roots, effects.bodies_named(&self.run_by_threads).flat_map(|body| &body.uses));
        let writes = |event: &Event| {
            event.write().is_some_and(|it| it.manner != Manner::Initialises && used.hit_by(it).is_some())
        };
        let writers = effects.leading_to(writes, Event::is_call);
        let mut candidates = self.builders(pair);
        candidates.retain(|it| self.owner(it).is_none() && writers[self.body_of(it)]);
        // With arguments that mean nothing to the harness, it is left for `main` to call.
        candidates.retain(|it| it.parameters.iter().all(|it| super::harness::is_size_name(&it.name.text)));
        let mut candidates = outermost(&candidates);
        candidates.pop().filter(|_| candidates.is_empty())
    }
}

/// An init function that calls another does the whole job.
fn outermost<'a>(functions: &[&'a Function]) -> Vec<&'a Function> {
    let is_called =
        |it: &Function| functions.iter().any(|other| !std::ptr::eq(*other, it) && other.calls(&it.name.text));
    functions.iter().copied().filter(|it| !is_called(it)).collect()
}
