//! The search by groups, which stores far fewer than one entry for each state.
//!
//! Most of a lock's states differ only in how far each waiting thread has got in its reads. A *group* is the registers'
//! values and, for each thread, a set of local states: its *members*. It stands for every combination of them.
//!
//! A step that changes only its own thread is *quiet*. Each set is closed under its thread's quiet steps on the group's
//! values, and every other step is an *edge*: the mover's set starts again from its *seed*, the local state just after the
//! step, and all the sets are closed under the new values.
//!
//! # Why it is exact
//!
//! Every reachable state is in a group. That is true of the first; a quiet step stays in the group, since sets are closed;
//! and any other step is an edge, whose target keeps every member of the other threads' sets.
//!
//! Every state in a group is reachable. Follow a path of edges to the group. Each member got into its set by quiet steps
//! since its thread's last edge, on values that the registers had along the path. Quiet steps of different threads
//! commute, so any choice of members can take those steps in one run.
//!
//! `dead`, `maximal` and `stamps` each save more, and each has its own argument.

mod dead;
mod expand;
mod explicit;
mod growth;
mod learn;
mod maximal;
mod members;
mod outbox;
mod regions;
mod rows;
mod run;
mod search;
mod shape;
mod stamps;

pub(crate) use explicit::GroupGraph;
pub(crate) use search::{Groups, Purpose};
