//! A path through the state space to a replayed counterexample.

mod model;

pub(crate) use model::{Halt, Operation, Origin, Shown, Snapshot, Step, ThreadView, Trace, WritePart};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Schedule {}
