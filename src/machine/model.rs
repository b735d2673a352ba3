//! What the hardware and the integers are assumed to do.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Model {
    pub memory: Memory,
    /// How many writes a store buffer holds.
    pub buffer: usize,
    pub registers: Registers,
    /// Integers wrap at this width. They are unbounded without it.
    pub int_bits: Option<u32>,
    /// Whether a waiting thread may wake with no signal.
    pub wakes_spuriously: bool,
    /// Whether steps note their plain accesses and their lost updates.
    pub detects_races: bool,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            memory: Memory::Sc,
            buffer: 4,
            registers: Registers::Atomic,
            int_bits: None,
            wakes_spuriously: false,
            detects_races: false,
        }
    }
}

/// The most writes that a store buffer may be given room for.
pub(crate) const MAX_BUFFER: usize = 32;

/// When a write becomes visible to other threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Memory {
    /// At once.
    Sc,
    /// After waiting in its thread's first-in, first-out buffer.
    Tso,
    /// As `Tso`, but writes to different registers may pass one another.
    Pso,
}

/// What a read gives while a write to its register is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Registers {
    /// Writes take no time.
    Atomic,
    /// The old value or the new one.
    Regular,
    /// Any value of the register's range.
    Safe,
}

impl Memory {
    pub const ALL: [Self; 3] = [Self::Sc, Self::Tso, Self::Pso];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sc => "sc",
            Self::Tso => "tso",
            Self::Pso => "pso",
        }
    }
}

impl Registers {
    pub const ALL: [Self; 3] = [Self::Atomic, Self::Regular, Self::Safe];

    pub fn name(self) -> &'static str {
        match self {
            Self::Atomic => "atomic",
            Self::Regular => "regular",
            Self::Safe => "safe",
        }
    }
}
