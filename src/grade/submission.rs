//! One student, and what they handed in.

use std::sync::Arc;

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

    pub fn folder(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }
}
