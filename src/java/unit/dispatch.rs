//! Virtual calls and `instanceof`, which wait until it is known what classes have objects.

use indexmap::IndexMap;

use super::{Job, Unit};
use crate::java::lower::Body;
use crate::java::symbols::{MethodId, OBJECT};
use crate::program::{ClassId, FunctionId, Op};
use crate::source::Diagnostic;
use crate::source::Lowered;

/// The classes that run each override. None stands for having no such method.
type Overrides = IndexMap<Option<FunctionId>, Vec<ClassId>>;

/// A method of the library's, by its class, its name and how many parameters it has.
pub(super) type LibraryMethod = (ClassId, String, usize);

impl Unit<'_> {
    /// The library's methods are lowered in place, so they cannot be dispatched. Gives `refusal` if the program
    /// overrides this one, here or when all is lowered: a class inside a method is not known until it is reached.
    pub fn require_not_overridden(&mut self, method: LibraryMethod, refusal: Diagnostic) -> Lowered<()> {
        if self.is_overridden(&method) {
            return Err(refusal);
        }
        self.not_overridden.entry(method).or_insert(refusal);
        Ok(())
    }

    pub(super) fn check_late_overrides(&self) -> Lowered<()> {
        let broken = self.not_overridden.iter().find(|(method, _)| self.is_overridden(method));
        broken.map_or(Ok(()), |(_, refusal)| Err(refusal.clone()))
    }

    fn is_overridden(&self, (class, name, parameters): &LibraryMethod) -> bool {
        let symbols = &self.symbols;
        let same_count = |method| symbols.method(method).tree.parameters.len() == *parameters;
        let is_record = |each| symbols.class(each).record_components().is_some() && symbols.is_subclass(each, *class);
        symbols.methods_below(*class, name).into_iter().any(same_count)
            || (name == "equals" && symbols.class_ids().any(is_record))
    }

    pub(super) fn request_overrides(&mut self) {
        for (id, class, method) in self.dispatchers() {
            self.overrides(id, class, method);
        }
    }

    /// Lowering names one class in each `IsInstance`; this puts in its subclasses.
    pub(super) fn expand_instance_tests(&mut self) {
        let ancestors: Vec<_> = self.instantiated.iter().map(|&class| (class, self.symbols.ancestors(class))).collect();
        for op in self.ops_mut() {
            if let Op::IsInstance { classes, .. } = op {
                let below = ancestors.iter().filter(|(_, above)| classes.iter().any(|class| above.contains(class)));
                *classes = below.map(|(class, _)| *class).collect();
            }
        }
    }

    pub(super) fn define_dispatchers(&mut self) -> Lowered<()> {
        let mut direct = IndexMap::new();
        for (id, class, method) in self.dispatchers() {
            let mut overrides = self.overrides(id, class, method);
            // An `Object` may also be a box, a string or an array.
            if let (1, Some(&Some(only)), false) = (overrides.len(), overrides.keys().next(), class == OBJECT) {
                direct.insert(id, only);
                overrides.clear();
            }
            let cases = overrides.into_iter().filter_map(|(function, classes)| Some((function?, classes)));
            let function = Body::dispatcher(self, id, method, cases.collect())?;
            self.define(id, function);
        }
        for op in self.ops_mut() {
            if let Op::Call { function, .. } = op {
                *function = *direct.get(function).unwrap_or(function);
            }
        }
        Ok(())
    }

    fn dispatchers(&self) -> Vec<(FunctionId, ClassId, MethodId)> {
        let dispatcher = |(key, id): (&(Job, _), u32)| match key.0 {
            Job::Dispatch(class, method) => Some((FunctionId(id), class, method)),
            _ => None,
        };
        self.jobs.keys().zip(0..).filter_map(dispatcher).collect()
    }

    fn overrides(&mut self, dispatcher: FunctionId, root: ClassId, method: MethodId) -> Overrides {
        let (mut overrides, call) = (Overrides::new(), self.call_site(dispatcher));
        for class in self.instantiated.clone() {
            let job = *self.targets.entry((class, root, method)).or_insert_with(|| {
                let lambda = || self.lambdas.iter().position(|it| it.class == Some(class)).map(Job::Lambda);
                let job = || self.symbols.implementation(class, method).map(Job::Method).or_else(lambda);
                self.symbols.is_subclass(class, root).then(job)
            });
            if let Some(job) = job {
                let known = self.jobs.len() as u32;
                let function = job.map(|job| self.request_from(job, call.unwrap_or(self.symbols.class(class).span)));
                self.unlikely.extend(function.filter(|id| id.0 >= known && call.is_some()));
                overrides.entry(function).or_default().push(class);
            }
        }
        overrides
    }
}
