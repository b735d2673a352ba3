//! What is known of the classes that the main file uses and does not declare.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};

use crate::syntax::Diagnostic;
use crate::syntax::tree::{Class, Import, Member};

#[derive(Default)]
pub(in crate::compile) struct Outside {
    pub found: IndexMap<String, Found>,
    /// Those of the files that the classes come from.
    pub imports: Vec<Import>,
    /// Every name that has been asked for, and whether it has been looked for since.
    wanted: RefCell<IndexMap<String, bool>>,
}

pub(in crate::compile) enum Found {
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
        let wanted = self.wanted.get_mut().iter_mut();
        wanted.filter_map(|(name, is_done)| (!std::mem::replace(is_done, true)).then(|| name.clone())).collect()
    }

    pub(super) fn ask_for(&self, name: &str) -> Option<&Found> {
        self.wanted.borrow_mut().entry(name.to_owned()).or_default();
        self.found.get(name)
    }
}
