//! One interleaving that somebody wrote down, played and judged.

mod script;
mod stage;

pub(crate) use script::Script;
pub(crate) use stage::{Replayed, Stage};
