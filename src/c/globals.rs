//! Global and static variables. Each is made only if the lock uses it.

use crate::program::ClassId;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::count::is_count_name;
use super::effects::Cell;
use super::lowering::{Frame, Lowering};
use super::places::{Location, Term};
use super::types::Ty;
use crate::c::syntax::tree::{Unit, Variable};
use crate::program::{Field, FunctionId, Operand, Order, Place, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

#[derive(Default)]
pub(super) struct Globals {
    /// By name, or by a key that no name equals. Each one's index is its field's.
    pub declared: IndexMap<Rc<str>, Variable>,
    pub used: IndexMap<usize, Ty>,
    /// Those that lowered code assigns to as a whole.
    pub assigned: FxHashSet<usize>,
    /// Those with two definitions, as in two namespaces.
    ambiguous: FxHashSet<Rc<str>>,
    constants: FxHashMap<usize, Term>,
}

impl Globals {
    pub fn of(unit: &Unit) -> Self {
        let mut globals = Self::default();
        for variable in &unit.globals {
            let name = &variable.name.text;
            match globals.declared.get(name) {
                Some(_) if variable.storage.is_extern => continue,
                Some(earlier) if earlier.initial.is_some() => drop(globals.ambiguous.insert(name.clone())),
                // A static member is declared in its class and defined after it.
                Some(earlier)
                    if !earlier.storage.is_extern && earlier.storage.is_static == variable.storage.is_static =>
                {
                    globals.ambiguous.insert(name.clone());
                }
                _ => {}
            }
            globals.declared.insert(name.clone(), variable.clone());
        }
        globals
    }

    pub fn used_variables(&self) -> impl Iterator<Item = &Variable> {
        self.used.keys().map(|&index| &self.declared[index])
    }

    /// The variables that the lock uses, less those that hold the thread count.
    fn state(&self) -> impl Iterator<Item = &Variable> {
        self.used_variables().filter(|variable| !self.is_count(&variable.name.text))
    }

    /// Whether `name` is a variable that only code outside the lock sets to the number of threads.
    pub fn is_count(&self, name: &str) -> bool {
        let is_unassigned_number =
            |index| self.used.get(&index).is_some_and(Ty::is_number) && !self.assigned.contains(&index);
        is_count_name(name) && self.declared.get_index_of(name).is_some_and(is_unassigned_number)
    }
}

impl Lowering<'_> {
    pub fn global(&mut self, index: usize) -> Lowered<Term> {
        let variable = self.globals.declared[index].clone();
        let name = &variable.name;
        if let Some(constant) = self.globals.constants.get(&index) {
            return Ok(constant.clone());
        } else if variable.storage.is_thread_local {
            let help = "use an array indexed by the thread's id, and pass the id as a parameter";
            return Err(self.refusal(&format!("the thread-local variable `{}`", name.text), help));
        } else if self.globals.ambiguous.contains(&name.text) {
            return Err(self.error(format!("`{}` is defined more than once", name.text)).with_help("rename one"));
        }
        let ty = self.in_frame(Frame::default(), |this| this.within(name.span, |this| this.resolve(&variable.ty)))?;
        if let Some(threads) = self.count.value_of(&name.text).filter(|_| ty.is_number()) {
            return Ok(Term::value(threads, ty.plain().clone()));
        }
        if let Some(value) = self.initial_constant(&variable, &ty).filter(|_| variable.storage.is_const) {
            self.note_count(&variable, Some(&value));
            self.globals.constants.insert(index, value.clone());
            return Ok(value);
        }
        self.globals.used.insert(index, ty.clone());
        Ok(Term { ty, at: Location::Cell(Place::global(index as u32)) })
    }

    /// The globals of the lock's state that code can name.
    pub fn state_names(&self) -> IndexSet<Rc<str>> {
        let names = self.globals.state().map(|variable| &variable.name.text);
        names.filter(|name| self.globals.declared.contains_key(*name)).cloned().collect()
    }

    pub fn state_cells(&self) -> Vec<Cell> {
        self.globals.state().filter_map(|variable| self.effects.variable(&variable.name)).collect()
    }

    /// A global that no name finds: a static local, or something that the harness needs.
    pub fn hidden_global(&mut self, variable: Variable) -> Lowered<Term> {
        let key = format!("{:?}", variable.name);
        let (index, _) = self.globals.declared.insert_full(key.into(), variable);
        self.global(index)
    }

    /// The functions that make the globals in use, and then those that initialise them.
    pub fn global_initialisers(&mut self) -> Lowered<Vec<FunctionId>> {
        let mut made = Vec::new();
        while let Some((&index, ty)) = self.globals.used.get_index(made.len() / 2) {
            let (variable, ty) = (self.globals.declared[index].clone(), ty.clone());
            let place = Place::global(index as u32);
            let term = Term { ty, at: Location::Cell(place) };
            if variable.storage.is_extern && variable.initial.is_none() && !self.globals.is_count(&variable.name.text) {
                let note =
                    format!("`{}` is defined in another file, and is taken to start as zero", variable.name.text);
                self.note(Diagnostic::warning(note).at(variable.name.span));
            }
            let allocate = self.function(&variable.name, 0, |this| {
                let fresh = this.allocate(&term.ty)?;
                this.write(&term, fresh, Order::Plain).map(|()| None)
            })?;
            let initialise = self.function(&variable.name, 0, |this| {
                this.initialise(&term, variable.initial.as_deref()).map(|()| None)
            })?;
            made.extend([(false, index, allocate), (true, index, initialise)]);
        }
        let field = |variable: &Variable| Field::new(&*variable.name.text, Value::Null, ClassId::GLOBALS);
        self.classes[0].fields = self.globals.declared.values().map(field).collect();
        made.sort();
        Ok(made.into_iter().map(|(.., function)| function).collect())
    }

    /// Records the variables that hold the thread count.
    pub fn find_count_variables(&mut self) {
        for (index, ty) in self.globals.used.clone() {
            let variable = self.globals.declared[index].clone();
            if self.globals.is_count(&variable.name.text) {
                let value = self.initial_constant(&variable, &ty).filter(|_| !self.effects.is_assigned(&variable.name));
                self.note_count(&variable, value.as_ref());
            }
        }
    }

    fn note_count(&mut self, variable: &Variable, value: Option<&Term>) {
        let value = value.and_then(|term| match term.at {
            Location::Value(Operand::Constant(value)) => value.integer(),
            _ => None,
        });
        if is_count_name(&variable.name.text) {
            self.findings.counts.insert(variable.name.text.clone(), (value, variable.name.span));
        }
    }

    fn initial_constant(&mut self, variable: &Variable, ty: &Ty) -> Option<Term> {
        let initial = variable.initial.as_ref().filter(|_| ty.is_number() || *ty == Ty::Inferred)?;
        let value = self.in_frame(Frame::default(), |this| this.aside(|this| this.term_as(initial, ty))).ok()?;
        matches!(value.at, Location::Value(Operand::Constant(_))).then_some(value)
    }
}
