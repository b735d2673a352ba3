//! Where the translation of a thread has got to, and what it knows there.

use super::held::Held;
use crate::machine::Phase;
use crate::program::{Exception, FunctionId, Operand, Pc, Value};

/// Where a thread rests between steps.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    /// Outermost first. Empty before a bare lock's round, after the last, and in a thread that is stuck.
    pub frames: Vec<Frame>,
    /// Its thread-local values, in order of key.
    pub own: Vec<(Value, Held)>,
    pub phase: Phase,
    pub shares_section: bool,
    pub activity: Activity,
    pub open_brackets: u8,
    /// Whether it has changed something in this lap, in a loop whose laps count only then.
    pub has_changed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Activity {
    Ready,
    /// It has faulted, or loops with no shared access.
    Stuck,
    /// It loops with no shared access, and each lap counts as getting on.
    Ticking,
    /// It has faulted in a program that runs as written, and has its clean-ups to run.
    Unwinding(Exception),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub function: FunctionId,
    pub pc: Pc,
    pub slots: Vec<Held>,
}

impl Position {
    /// In no function.
    pub fn outside(phase: Phase, activity: Activity) -> Self {
        let (frames, own) = Default::default();
        Self { frames, own, phase, shares_section: false, activity, open_brackets: 0, has_changed: false }
    }

    /// The local variables that are in use. All others are 0, but for those that a checkpoint keeps.
    pub fn variables(&self) -> impl Iterator<Item = &String> {
        let held = self.frames.iter().flat_map(|frame| &frame.slots).chain(self.own.iter().map(|(_, held)| held));
        held.filter_map(|held| if let Held::Variable(name, _) = held { Some(name) } else { None })
    }

    pub fn uses(&self, name: &str) -> bool {
        self.variables().any(|used| used == name)
    }
}

/// How far a step has got. With the position, this decides all the rest of it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Stage {
    pub was_critical: bool,
    pub has_accessed: bool,
    /// Whether the step's access is in the brackets that are open, so that more may follow it.
    pub is_atomic: bool,
    /// Where the thread goes back to if it blocks.
    pub checkpoint: Option<Position>,
    /// Whether it has assigned, since then, to something that going back would have to restore.
    pub has_overwritten: bool,
    /// Whether the step is a spurious wake-up.
    pub is_waking: bool,
    /// The exception that the last handler was entered for.
    pub caught: Option<Exception>,
}

/// A point on one way through a step.
#[derive(Clone)]
pub(super) struct Cursor {
    pub position: Position,
    pub stage: Stage,
    /// Whether this is the access that the thread rested at, whose index is known to be in range.
    pub is_resuming: bool,
    /// The loop head that this way passed last, and the variables that it has assigned since.
    pub lap: Option<(usize, Vec<String>)>,
    /// Whether this way has made a choice since its first loop head.
    pub has_chosen_in_loop: bool,
}

impl Cursor {
    pub fn new(position: Position) -> Self {
        Self { position, stage: Stage::default(), is_resuming: false, lap: None, has_chosen_in_loop: false }
    }

    /// Where each call in progress is, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = (FunctionId, Pc)> + ExactSizeIterator {
        self.position.frames.iter().map(|frame| (frame.function, frame.pc))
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

    pub fn note_assignment(&mut self, name: &str) {
        self.lap.iter_mut().for_each(|(_, assigned)| assigned.push(name.to_owned()));
        self.stage.has_overwritten |= self.is_kept(name);
    }

    /// Whether the thread will need the variable again if it blocks.
    pub fn is_kept(&self, name: &str) -> bool {
        self.stage.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.uses(name))
    }
}
