//! A schedule to a trace: replayed on the plain interpreter, with real integers, and named.

mod model;
mod naming;
mod outlook;
mod player;
mod replay;

pub(crate) use model::{Halt, Operation, Shown, Snapshot, Step, ThreadView, Trace};
pub(crate) use player::{Misfit, Player};
pub(crate) use replay::replay;

pub(crate) use crate::machine::{Origin, WritePart};
pub(crate) use crate::property::Schedule;
