//! A state space to the paths that violate each property.

mod components;
mod cycles;
mod liveness;
mod overtaking;
mod paths;
mod places;
mod safety;
mod sieve;

pub(crate) use liveness::{deadlock, starvation};
pub use overtaking::Overtaking;
pub(crate) use overtaking::overtaking;
pub(crate) use places::{Doorways, Places};
pub(crate) use safety::{fault, overlap};

use crate::machine::Action;

/// One interleaving, as the choices that make it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Schedule {
    /// An index into the world's initial states.
    pub initial: usize,
    pub actions: Vec<Action>,
    /// The actions from this index on repeat for ever.
    pub cycle_start: Option<usize>,
}

/// What goes wrong with many threads usually does with this many, while the others rest. Such runs are tried first.
const FEW_THREADS: usize = 3;
