//! Where the translation of a thread has got to, and what it knows there.

use crate::machine::Phase;
use crate::program::{FunctionId, Operand, Pc, Value};

/// Where a thread rests between steps.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    /// Outermost first. Empty before a round, after the last, and in a thread that is stuck.
    pub frames: Vec<Frame>,
    pub phase: Phase,
    /// Whether it has faulted, or loops with no shared access.
    pub is_stuck: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub function: FunctionId,
    pub pc: Pc,
    pub slots: Vec<Held>,
}

/// What a slot holds. Its Promela variable is 0 unless this is `Variable`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Held {
    Known(Value),
    /// The integer or boolean in the slot's own variable, of this name.
    Variable(String),
    /// An expression that has not been assigned to anything.
    Expression(String),
}

impl Held {
    pub const NOTHING: Held = Held::Known(Value::Unset);
}

/// A point on one way through a step.
#[derive(Clone)]
pub(super) struct Cursor {
    pub position: Position,
    pub has_accessed: bool,
    pub atomic_depth: u32,
    /// Whether this is the access that the thread rested at, whose index is known to be in range.
    pub is_resuming: bool,
    /// The loop head that this way passed last, and the variables that it has assigned since.
    pub lap: Option<(usize, Vec<String>)>,
    /// Whether this way has made a choice since its first loop head.
    pub has_chosen_in_loop: bool,
}

impl Cursor {
    /// Where each call in progress is, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = (FunctionId, Pc)> + ExactSizeIterator {
        self.position.frames.iter().map(|frame| (frame.function, frame.pc))
    }

    pub fn new(position: Position) -> Self {
        let is_resuming = !position.frames.is_empty() && position.phase != Phase::Critical;
        Self { position, has_accessed: false, atomic_depth: 0, is_resuming, lap: None, has_chosen_in_loop: false }
    }

    pub fn frame(&self) -> &Frame {
        self.position.frames.last().expect("a running thread is in a function")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.position.frames.last_mut().expect("a running thread is in a function")
    }

    pub fn get(&self, operand: Operand) -> Held {
        match operand {
            Operand::Slot(slot) => self.frame().slots[slot.0 as usize].clone(),
            Operand::Constant(value) => Held::Known(value),
        }
    }

    pub fn advance(&mut self) {
        self.frame_mut().pc += 1;
        self.is_resuming = false;
    }

    /// Makes the current instruction the step's access. False if the step has had one.
    pub fn claim_step(&mut self) -> bool {
        self.atomic_depth > 0 || !std::mem::replace(&mut self.has_accessed, true)
    }

    /// Whether a variable that is still in use is among `names`.
    pub fn uses_any(&self, names: &[String]) -> bool {
        let mut slots = self.position.frames.iter().flat_map(|frame| &frame.slots);
        slots.any(|held| matches!(held, Held::Variable(name) if names.contains(name)))
    }
}
