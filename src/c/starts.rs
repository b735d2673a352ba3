//! Refuses a lock whose first state the file does not give. To start it from zero could give a wrong verdict.

use rustc_hash::FxHashSet;

use super::effects::{Cell, Manner};
use super::harness::{is_id_name, is_size_name};
use super::lowering::Lowering;
use super::pair::Pair;
use super::preparation::{Objects, Preparation};
use super::types::Ty;
use crate::c::syntax::tree::Variable;
use crate::source::Diagnostic;
use crate::source::Lowered;

impl Lowering<'_> {
    /// With nothing to set it up, the object is all zero. That is no start for a size, an id or an array.
    pub fn check_zero_start(&mut self, pair: &Pair, ty: &Ty) -> Lowered<()> {
        if let &Ty::Struct(record) = ty {
            for (index, field) in self.unit.records[record].fields.iter().enumerate() {
                let name = &field.name.text;
                let is_array = is_array_pointer(&self.field_type(record, index)?);
                if field.initial.is_none() && (is_array || is_size_name(name) || is_id_name(name)) {
                    let error = Diagnostic::error(format!("cannot tell what `{name}` starts as")).at(field.name.span);
                    return Err(error.with_help("set it in an init function, and pass the thread's id as an `int`"));
                }
            }
        }
        let message =
            format!("`{}` is given one lock that all threads share, and that starts as zero", pair.enter.name.text);
        self.note(Diagnostic::note(message));
        Ok(())
    }

    /// With no `main`, another file calls the init function, and the model has to run it too. A `main` may forget it.
    pub fn check_init_is_run(&mut self, pair: &Pair, preparation: &Preparation, objects: &Objects) -> Lowered<()> {
        if !preparation.builders.is_empty() {
            return Ok(());
        }
        let effects = self.effects;
        let used = self.footprint(&[self.state_cells(), objects.all()].concat(), preparation);
        let sets_lock = effects.leading_to(
            |event| {
                event.write().is_some_and(|it| it.manner == Manner::Assigns && !it.is_zero && used.hit_by(it).is_some())
            },
            |event| event.is_call(),
        );
        let mut builders = self.init_functions(pair).into_iter();
        let Some(init) = builders.find(|it| !self.is_lowered(it) && sets_lock[self.body_of(it)]) else { return Ok(()) };
        if self.is_forgotten(pair, init) {
            let warning = Diagnostic::warning(format!("`{}` is never called, so it sets nothing", init.name.text));
            self.note(warning.at(init.name.span).with_help("call it in `main`, before the threads start"));
        }
        if preparation.main.is_some() {
            return Ok(());
        }
        let error = Diagnostic::error(format!("cannot tell whether or how `{}` is called", init.name.text));
        Err(error.at(init.name.span).with_help(
            "have one init function, which takes only a pointer to the lock or a count such as `num_threads`; or add \
             a `main` that calls it",
        ))
    }

    /// A pointer that nothing here sets may be set in another file, so a fault on it would prove nothing.
    pub fn check_pointers_are_set(&mut self) -> Lowered<()> {
        let effects = self.effects;
        let used: FxHashSet<_> = effects
            .bodies_named(&self.run_by_threads)
            .flat_map(|body| &body.uses)
            .map(|it| effects.class(it.cell))
            .collect();
        let mut seen = FxHashSet::default();
        for (index, ty) in self.globals.used.clone() {
            let variable = self.globals.declared[index].clone();
            let Some(cell) = effects.variable(&variable.name) else { continue };
            let mut pending = vec![(cell, ty, &variable, true)];
            while let Some((cell, ty, variable, is_global)) = pending.pop() {
                if !seen.insert(cell) {
                    continue;
                }
                // A queue node's link may be null for good, by a mistake that the search is there to find.
                let must_be_set = is_array_pointer(&ty) || (is_global && matches!(ty.plain(), Ty::Pointer(_)));
                if must_be_set && used.contains(&cell) {
                    self.check_is_set(cell, variable)?;
                }
                match ty.plain() {
                    Ty::Pointer(inner) | Ty::Array(inner, _) => {
                        pending.extend(effects.contents(cell).map(|it| (it, (**inner).clone(), variable, false)));
                    }
                    &Ty::Struct(record) => {
                        for (index, field) in self.unit.records[record].fields.iter().enumerate() {
                            let part = effects.field(cell, &field.name.text).zip(self.field_type(record, index).ok());
                            pending.extend(part.map(|(cell, ty)| (cell, ty, field, false)));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn check_is_set(&self, cell: Cell, pointer: &Variable) -> Lowered<()> {
        let name = &pointer.name;
        let is_initialised = pointer.initial.as_ref().is_some_and(|it| !it.is_plainly_zero());
        if is_initialised || self.effects.is_ever_set(cell, &name.text) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("cannot tell what `{}` points to: nothing here sets it", name.text));
        Err(error.at(name.span).with_help("declare it as an array, or give it memory in a `lock_init()`"))
    }
}

fn is_array_pointer(ty: &Ty) -> bool {
    matches!(ty, Ty::Pointer(target) if !target.is_aggregate())
}
