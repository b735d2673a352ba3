//! A program to its state space.
//!
//! Speed comes from almost never running the interpreter. Each part of a state is interned to a
//! small *code* (`catalogue`), and a state is its codes packed into words (`layout`). A step is
//! interpreted once for each combination of the parts that it looks at, and remembered (`tables`).
//! The common step, which touches one register, then costs two loads and an exclusive-or
//! (`shortcuts`), and the set of visited states (`store`) is nearly the whole cost.

mod budget;
mod catalogue;
mod layout;
mod pages;
mod round;
mod search;
mod shortcuts;
mod space;
mod stepper;
mod store;
mod tables;

pub(crate) use budget::{Budget, Exhausted, Lease, Monitor};
pub(crate) use catalogue::Code;
pub(crate) use pages::{Pages, prefetch};
pub(crate) use search::{Interruption, Progress, Search};
pub(crate) use space::{Edge, Packed, Space, StateId};
