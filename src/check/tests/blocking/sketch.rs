//! A program in the abstract. `java` writes it out for Doorway, and `interpreter` gives it a meaning of its own.

/// Two plain variables and then two volatile ones. Each holds 0, 1 or 2.
pub type Variable = usize;
pub const VARIABLES: usize = 4;

pub fn is_plain(variable: Variable) -> bool {
    variable < 2
}

pub struct Sketch {
    pub shape: Shape,
    /// Whether the locks and semaphores that can be made fair are.
    pub is_fair: bool,
    pub permits: [u8; 2],
    pub latch: u8,
    pub queue_capacity: usize,
}

pub enum Shape {
    Program { workers: Vec<Worker>, main: Vec<Statement> },
    Lock { threads: usize, entry: Vec<Statement>, exit: Vec<Statement> },
}

pub struct Worker {
    pub body: Vec<Statement>,
    /// What it does on an interrupt, or at a broken barrier.
    pub handler: Vec<Statement>,
    pub is_daemon: bool,
}

/// `Read` and `Write` are the halves of one lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lock {
    Monitor(usize),
    Reentrant,
    Read,
    Write,
}

#[derive(Clone, Copy)]
pub struct Test {
    pub variable: Variable,
    pub is_equal: bool,
    pub value: u8,
}

#[derive(Clone)]
pub enum Statement {
    Do(Act),
    Assign { to: Variable, from: Variable },
    Increment(Variable),
    TakeItem(Variable),
    Assert(Test),
    If(Test, Vec<Statement>),
    While(Test, Vec<Statement>),
    Holding(Lock, Vec<Statement>),
    IfFree(Lock, Vec<Statement>),
    Twice(Vec<Statement>),
    Forever(Vec<Statement>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Act {
    Set(Variable, u8),
    Lock(Lock),
    Unlock(Lock),
    Wait {
        lock: Lock,
        is_timed: bool,
    },
    Notify {
        lock: Lock,
        is_for_all: bool,
    },
    Acquire(usize),
    Release(usize),
    CountDown,
    AwaitLatch,
    /// It has two parties.
    AwaitBarrier,
    PutItem(u8),
    Park,
    Unpark(usize),
    Interrupt(usize),
    Start(usize),
    Join(usize),
}
