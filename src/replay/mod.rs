//! One interleaving that somebody wrote down or is choosing, played and judged.

mod cues;
mod hint;
mod saved;
mod script;
mod session;
mod stage;

pub(crate) use saved::read_saved;
pub(crate) use session::{Command, Session};
pub(crate) use stage::{Replayed, Stage};
