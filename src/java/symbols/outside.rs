//! What is known of the classes that the main file uses and does not declare.

use std::cell::RefCell;
use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};

use crate::java::syntax::tree::{Class, Import, Member};
use crate::source::Diagnostic;

#[derive(Default)]
pub(in crate::java) struct Outside {
    pub found: IndexMap<String, Found>,
    /// Those of the files that the classes come from.
    pub imports: Vec<Import>,
    /// Every name that has been asked for, and whether it has been looked for since.
    wanted: RefCell<IndexMap<String, bool>>,
    /// Likewise the fields, by class and name, that code in another file may set.
    open_fields: RefCell<IndexMap<(String, String), bool>>,
}

pub(in crate::java) enum Found {
    Class(Box<Class>),
    /// Its file cannot be read, which matters only if the class is used.
    Broken(Diagnostic),
    /// This class of the library takes its place.
    StandIn(&'static str),
}

impl Outside {
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.found.values().filter_map(|found| if let Found::Class(class) = found { Some(&**class) } else { None })
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.classes().flat_map(|class| &class.members)
    }

    /// The names that have been asked for since the last call.
    pub fn take_wanted(&mut self) -> IndexSet<String> {
        take_new(self.wanted.get_mut())
    }

    pub fn take_open_fields(&mut self) -> IndexSet<(String, String)> {
        take_new(self.open_fields.get_mut())
    }

    pub(super) fn ask_for_setters(&self, class: &str, field: &str) {
        self.open_fields.borrow_mut().entry((class.to_owned(), field.to_owned())).or_default();
    }

    pub(super) fn ask_for(&self, name: &str) -> Option<&Found> {
        self.wanted.borrow_mut().entry(name.to_owned()).or_default();
        self.found.get(name)
    }
}

fn take_new<T: Clone + Eq + Hash>(asked: &mut IndexMap<T, bool>) -> IndexSet<T> {
    asked.iter_mut().filter_map(|(key, is_done)| (!std::mem::replace(is_done, true)).then(|| key.clone())).collect()
}
