//! A program to its state space.
//!
//! Speed comes from almost never running the interpreter. Each part of a state is interned to a
//! small *code* (`catalogue`), and a state is its codes packed into words (`layout`). A step is
//! interpreted once for each combination of the parts that it looks at, and remembered (`tables`).
//! The common step, which touches one register, then costs two loads and an exclusive-or
//! (`shortcuts`), and is not taken at all where another order of steps leads to the same state
//! (`footprint`). The search (`search`) goes in rounds, each of which expands some states (`outbox`)
//! and adds their successors (`inbox`) to the set of visited ones (`store`).
//!
//! Two other searches use the same tables, and store far less where the space is large: `groups` and `symmetry`.
//! `start_up` gives any of them a later state to start from.

#[cfg(test)]
mod audit;
mod budget;
mod catalogue;
mod footprint;
mod graph;
mod groups;
#[cfg(target_family = "wasm")]
mod heap_map;
mod inbox;
mod layout;
mod looked_up;
mod memo;
mod outbox;
mod pages;
mod renamed;
mod search;
mod shortcuts;
mod space;
mod stamps;
mod start_up;
mod stepper;
mod steps;
mod store;
mod symmetry;
mod tables;

pub(crate) use budget::{Budget, Exhausted, Lease, Monitor};
pub(crate) use catalogue::Code;
pub(crate) use graph::{Edge, Graph, Nodes, PackedNodes, Schedule, StateId, ThreadGraph};
pub(crate) use groups::{GroupGraph, Groups, Purpose};
pub(crate) use pages::{Pages, prefetch};
pub(crate) use search::{Interruption, Progress, Search};
pub(crate) use space::{Packed, Space};
pub(crate) use start_up::{StartUp, Touches};
pub(crate) use steps::Steps;
pub(crate) use symmetry::{Arc, Orbits, Permutation};
