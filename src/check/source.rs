//! The text of a lock, and why one was turned down.

use crate::compile::{Input, Rejection};

/// The source of a lock.
#[derive(Clone)]
pub struct Source {
    pub(crate) input: Input,
}

/// Why a source could not be checked.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) rejection: Box<Rejection>,
}
