//! The one definition of a step.

mod model;

pub(crate) use model::{Memory, Model, Registers};

/// Where a thread is in its round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Remainder,
    /// In `lock()`.
    Entering,
    Critical,
    /// In `unlock()`.
    Leaving,
    /// In a block that runs once.
    Running,
    /// Past the end of a block that runs once.
    Finished,
}

/// Where a read got its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Memory,
    /// The reader's own store buffer.
    Buffer,
    /// A register that is being written.
    Overlap,
}

/// The steps of a write that takes time. One to a safe register has no `TakeEffect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WritePart {
    Begin,
    TakeEffect,
    End,
}
