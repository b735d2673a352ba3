//! One student, and what they handed in.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::check::Source;
use crate::source::{Input, Neighbours};

/// All of it is text that the student may control.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Student {
    pub name: String,
    /// The course system's id for them or their submission. Empty if the layout gives none.
    pub id: String,
    pub is_late: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct HandedIn {
    /// Within the submission, with `/` between folders, and as the student named it.
    pub path: String,
    pub bytes: Arc<[u8]>,
}

impl HandedIn {
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or(&self.path)
    }

    /// With only the student's `files` and the course's `supplied` ones beside it.
    pub fn as_source(&self, files: &[HandedIn], supplied: &[HandedIn]) -> Source {
        let (near, far): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.folder() == self.folder());
        let beside = Beside(supplied.iter().chain(near).chain(far).cloned().collect());
        Source {
            input: Input { name: self.path.clone(), bytes: self.bytes.clone(), neighbours: Some(Arc::new(beside)) },
        }
    }

    fn folder(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }
}

/// Of two files with one name, the first hides the second.
struct Beside(Vec<HandedIn>);

impl Neighbours for Beside {
    fn names(&self) -> Vec<String> {
        let names: BTreeSet<&str> = self.0.iter().map(HandedIn::name).collect();
        names.into_iter().map(str::to_owned).collect()
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        self.0.iter().find(|file| file.name() == name).map(|file| file.bytes.to_vec())
    }
}
