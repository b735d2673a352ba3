//! What is known of the classes that a file uses and does not declare.

use std::cell::RefCell;
use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};

use crate::java::syntax::tree::{Class, Import, Member};
use crate::source::{Diagnostic, FileId, Span};

#[derive(Default)]
pub(in crate::java) struct Outside {
    /// The top-level classes that are taken from other files, by the places of their names.
    classes: IndexMap<Span, Class>,
    /// Those of the files that the classes come from.
    pub(super) imports: IndexMap<FileId, Vec<Import>>,
    found: IndexMap<Wanted, Found>,
    /// Every name that has been asked for, and whether it has been looked for since.
    wanted: RefCell<IndexMap<Wanted, bool>>,
    /// Likewise the fields, by class and name, that code in another file may set.
    open_fields: RefCell<IndexMap<(String, String), bool>>,
}

/// The name of a class, as one file writes it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::java) struct Wanted {
    pub file: FileId,
    /// Empty for a simple name.
    pub package: Vec<String>,
    pub name: String,
}

pub(in crate::java) enum Found {
    /// The one whose name is declared here.
    Class(Span),
    /// Its file cannot be read, which matters only if the class is used.
    Broken(Diagnostic),
    /// This class of the library takes its place.
    StandIn(&'static str),
    /// It is no class of the program's.
    Nothing,
}

impl Outside {
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.values()
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.classes().flat_map(|class| &class.members)
    }

    /// Each missing class, with the library's class that takes its place.
    pub fn stand_ins(&self) -> IndexMap<&str, &'static str> {
        let stand_in = |found: &Found| if let Found::StandIn(class) = *found { Some(class) } else { None };
        self.found.iter().filter_map(|(wanted, found)| Some((wanted.name.as_str(), stand_in(found)?))).collect()
    }

    /// Adds a top-level class, with the imports of its file.
    pub fn add(&mut self, class: &Class, imports: &[Import]) {
        self.classes.entry(class.name.span).or_insert_with(|| class.clone());
        self.imports.entry(class.name.span.file).or_insert_with(|| imports.to_vec());
    }

    pub fn answer(&mut self, wanted: Wanted, found: Found) {
        self.found.insert(wanted, found);
    }

    /// The names that have been asked for since the last call.
    pub fn take_wanted(&mut self) -> IndexSet<Wanted> {
        take_new(self.wanted.get_mut())
    }

    pub fn take_open_fields(&mut self) -> IndexSet<(String, String)> {
        take_new(self.open_fields.get_mut())
    }

    pub(super) fn ask_for_setters(&self, class: &str, field: &str) {
        self.open_fields.borrow_mut().entry((class.to_owned(), field.to_owned())).or_default();
    }

    /// `None` until it has been looked for.
    pub(super) fn ask_for(&self, wanted: Wanted) -> Option<&Found> {
        let found = self.found.get(&wanted);
        self.wanted.borrow_mut().entry(wanted).or_default();
        found
    }

    pub(super) fn breakage(&self, class: &str) -> Option<&Diagnostic> {
        let mut answers = self.found.iter().filter(|(wanted, _)| wanted.name == class);
        answers.find_map(|(_, found)| if let Found::Broken(error) = found { Some(error) } else { None })
    }
}

fn take_new<T: Clone + Eq + Hash>(asked: &mut IndexMap<T, bool>) -> IndexSet<T> {
    asked.iter_mut().filter_map(|(key, is_done)| (!std::mem::replace(is_done, true)).then(|| key.clone())).collect()
}
