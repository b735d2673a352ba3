//! A state of the interpreter.

use super::sketch::{Lock, Test, VARIABLES};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub threads: Vec<Thread>,
    pub values: [u8; VARIABLES],
    pub permits: [u8; 2],
    pub latch: u8,
    pub items: Vec<u8>,
    pub is_barrier_broken: bool,
    /// Who is in each line, in order of arrival.
    pub lines: Vec<(Line, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Line {
    /// Only a fair lock or semaphore has one.
    Lock(Lock),
    Semaphore(usize),
    WaitSet(Lock),
    Barrier,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Thread {
    pub pc: usize,
    pub mode: Mode,
    pub register: u8,
    /// The variable that is in the register, and whether another thread has written it since.
    pub loaded: Option<(usize, bool)>,
    /// Innermost last, and once for each time that it was taken.
    pub held: Vec<Lock>,
    /// The one of those that it has let go of in order to wait.
    pub lent: Option<Lock>,
    pub is_interrupted: bool,
    pub has_permit: bool,
    /// Whether this lap has changed a variable.
    pub has_changed: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    #[default]
    Unborn,
    Running,
    /// It has left a wait set for an interrupt, and throws once it has its lock again.
    Cancelled,
    Unwinding {
        is_caught: bool,
    },
    Finished,
}

impl State {
    pub fn passes(&self, test: Test) -> bool {
        (self.values[test.variable] == test.value) == test.is_equal
    }

    pub fn line(&self, line: Line) -> impl Iterator<Item = usize> {
        self.lines.iter().filter(move |it| it.0 == line).map(|it| it.1)
    }

    pub fn join(&mut self, line: Line, thread: usize) {
        self.lines.push((line, thread));
    }

    pub fn leave_line(&mut self, thread: usize) {
        self.lines.retain(|it| it.1 != thread);
    }

    pub fn is_in(&self, line: Line, thread: usize) -> bool {
        self.lines.contains(&(line, thread))
    }

    pub fn holds(&self, thread: usize, lock: Lock) -> bool {
        self.threads[thread].held.contains(&lock) && self.threads[thread].lent != Some(lock)
    }

    /// Whether nobody's hold keeps `thread` from `lock`. A reader's own keeps it from writing.
    pub fn is_free(&self, thread: usize, lock: Lock) -> bool {
        (0..self.threads.len()).all(|other| match lock {
            Lock::Read => other == thread || !self.holds(other, Lock::Write),
            Lock::Write if self.holds(other, Lock::Read) => self.holds(thread, Lock::Write),
            _ => other == thread || !self.holds(other, lock),
        })
    }
}
