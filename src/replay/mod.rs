//! One interleaving that somebody wrote down or is choosing, played and judged.

mod hint;
mod saved;
mod schedule_steps;
mod script;
mod session;
mod stage;

pub(crate) use saved::read_saved;
pub(crate) use session::{Command, Session};
pub(crate) use stage::{Replayed, Stage};
