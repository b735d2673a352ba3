//! A state space to the paths that violate each property.

mod components;
mod cycles;
mod duties;
mod group_cycles;
mod idleness;
mod liveness;
pub(crate) mod orbits;
mod overtaking;
mod paths;
mod places;
mod progress;
pub(crate) mod races;
mod safety;
mod servers;
mod sieve;

pub(crate) use liveness::{deadlock, starvation};
pub use overtaking::Overtaking;
pub(crate) use overtaking::overtaking;
pub(crate) use places::{Doorways, Places};
pub(crate) use progress::{deadlock_in_program, starvation_in_program};
pub(crate) use races::race;
pub(crate) use safety::{fault, overlap};
pub(crate) use servers::{Conduct, Standstill};

pub(crate) use crate::explore::Schedule;
pub(crate) use group_cycles::GroupCycles;

/// What goes wrong with many threads usually does with this many, while the others rest. Such runs are tried first.
pub(crate) const FEW_THREADS: usize = 3;
