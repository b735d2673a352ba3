//! One interleaving that somebody wrote down or is choosing, played and judged.

mod hint;
mod saved;
mod schedule_steps;
mod script;
mod session;
mod spinning;
mod stage;
mod tickets;
mod written;

pub(crate) use session::{Command, Session};
pub(crate) use stage::{Replayed, Stage};
pub(crate) use written::replay_written;
