//! A schedule to a trace: replayed on the plain interpreter, with real integers, and named.

mod model;
mod naming;
mod player;
mod replay;

pub(crate) use model::{Halt, Operation, Origin, Shown, Snapshot, Step, ThreadView, Trace, WritePart};
pub(crate) use player::{Misfit, Player};
pub(crate) use replay::replay;

pub(crate) use crate::property::Schedule;
