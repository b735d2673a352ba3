//! The files of one program, wherever they are kept.

use std::sync::Arc;

/// A file to compile, and a way to find the files beside it.
#[derive(Clone)]
pub(crate) struct Input {
    pub name: String,
    pub bytes: Arc<[u8]>,
    pub neighbours: Option<Arc<dyn Neighbours>>,
}

/// The files that a program may take classes from.
pub(crate) trait Neighbours: Send + Sync {
    /// Their names, without folders, in a fixed order.
    fn names(&self) -> Vec<String>;
    fn read(&self, name: &str) -> Option<Vec<u8>>;
}
