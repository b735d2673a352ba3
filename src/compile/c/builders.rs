//! Finds the lock's object, and the constructor or the init function that sets it up.

use super::effects::Manner;
use super::lowering::Lowering;
use super::outline::{callees, declared, main, runs_lock};
use super::pair::Pair;
use super::places::Term;
use super::types::Ty;
use crate::compile::Lowered;
use crate::syntax::Diagnostic;
use crate::syntax::c::tree::{Function, Piece, Variable};

const BUILDER_WORDS: [&str; 5] = ["init", "create", "setup", "new", "make"];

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

    fn builders(&self, pair: &Pair) -> Vec<&'a Function> {
        let is_named = |it: &&Function| BUILDER_WORDS.iter().any(|word| it.name.text.to_lowercase().contains(word));
        let is_undoing = |it: &&Function| it.name.text.to_lowercase().contains("deinit");
        let named = self.unit.functions.iter().filter(is_named).filter(|it| !is_undoing(it));
        named.filter(|it| !runs_lock(self.unit, pair, &it.body) && !self.is_called_by_lock(pair, it)).collect()
    }

    fn is_called_by_lock(&self, pair: &Pair, function: &Function) -> bool {
        [pair.enter, pair.leave]
            .iter()
            .any(|it| callees(self.unit, &it.body).iter().any(|it| std::ptr::eq(*it, function)))
    }

    /// The one init function that writes the lock's globals, if there is just one.
    pub fn builder_of_globals(&self, pair: &Pair) -> Option<&'a Function> {
        let effects = self.effects;
        let roots: Vec<_> = self.globals.used_variables().filter_map(|it| effects.variable(&it.name)).collect();
        let used = effects.footprint(&roots, effects.bodies_named(&self.run_by_threads).flat_map(|body| &body.uses));
        let writes_used = |function: &Function| {
            let mut writes = effects.bodies[self.body_of(function)].writes();
            writes.any(|write| write.manner != Manner::Initialises && used.hit_by(write).is_some())
        };
        let mut candidates = self.builders(pair);
        candidates.retain(|it| self.owner(it).is_none() && writes_used(it));
        // With arguments that mean nothing to the harness, it is left for `main` to call.
        candidates.retain(|it| it.parameters.iter().all(|it| super::harness::is_size_name(&it.name.text)));
        candidates.pop().filter(|_| candidates.is_empty())
    }
}
