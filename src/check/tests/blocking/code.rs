//! A thread's statements as a flat list, with at most one shared access in each entry.

use super::sketch::{Act, Lock, Shape, Statement, Test, Variable};

#[derive(Clone, Copy)]
pub enum Op {
    Do(Act),
    /// Into the thread's one register.
    Load(Variable),
    TakeItem,
    Store {
        to: Variable,
        increments: bool,
    },
    Assert(Test),
    JumpUnless(Test, usize),
    TryLock {
        lock: Lock,
        otherwise: usize,
    },
    /// Back to the head of a loop.
    Repeat {
        head: usize,
        lap: Lap,
    },
    Remainder,
    Critical,
    End,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lap {
    Inner,
    Endless,
    /// Of an outermost loop that waits for this to change.
    Awaiting(Variable),
}

#[derive(Default)]
pub struct Code {
    pub ops: Vec<Op>,
    pub handler: Option<usize>,
    pub is_daemon: bool,
    /// The ops of its endless loop.
    pub endless: std::ops::Range<usize>,
}

/// `main` comes last.
pub fn of_threads(shape: &Shape) -> Vec<Code> {
    let code = |parts: &[(&[Statement], Op)]| {
        let mut code = Code::default();
        for (body, last) in parts {
            code.add(body, false);
            code.ops.push(*last);
        }
        code
    };
    match shape {
        Shape::Lock { threads, entry, exit } => {
            let again = Op::Repeat { head: 0, lap: Lap::Inner };
            (0..*threads).map(|_| code(&[(&[], Op::Remainder), (entry, Op::Critical), (exit, again)])).collect()
        }
        Shape::Program { workers, main } => {
            let workers = workers.iter().map(|worker| {
                let code = code(&[(&worker.body, Op::End), (&worker.handler, Op::End)]);
                let handler = code.ops.iter().position(|op| matches!(op, Op::End)).map(|end| end + 1);
                Code { handler, is_daemon: worker.is_daemon, ..code }
            });
            workers.chain([code(&[(main, Op::End)])]).collect()
        }
    }
}

/// Whether a worker other than `thread` writes the variable.
pub fn is_written_by_rival(code: &[Code], thread: usize, variable: Variable) -> bool {
    code[..code.len() - 1].iter().enumerate().any(|(other, code)| other != thread && code.writes(variable))
}

impl Code {
    /// What the outermost loop round `pc` waits for.
    pub fn awaited(&self, pc: usize) -> Option<Variable> {
        self.ops[pc..].iter().find_map(|op| match *op {
            Op::Repeat { head, lap: Lap::Awaiting(variable) } if head <= pc => Some(variable),
            _ => None,
        })
    }

    /// Outside its handler, which may be dead code.
    pub fn writes(&self, variable: Variable) -> bool {
        self.ops[..self.handler.unwrap_or(self.ops.len())]
            .iter()
            .any(|op| matches!(*op, Op::Store { to, .. } | Op::Do(Act::Set(to, _)) if to == variable))
    }

    fn add(&mut self, body: &[Statement], is_in_loop: bool) {
        for statement in body {
            let head = self.ops.len();
            match statement {
                &Statement::Do(act) => self.ops.push(Op::Do(act)),
                &Statement::Assign { to, from } => {
                    self.ops.extend([Op::Load(from), Op::Store { to, increments: false }])
                }
                &Statement::Increment(to) => self.ops.extend([Op::Load(to), Op::Store { to, increments: true }]),
                &Statement::TakeItem(to) => self.ops.extend([Op::TakeItem, Op::Store { to, increments: false }]),
                &Statement::Assert(test) => self.ops.push(Op::Assert(test)),
                Statement::If(test, body) | Statement::While(test, body) => {
                    let repeats = matches!(statement, Statement::While(..));
                    self.ops.push(Op::End);
                    self.add(body, is_in_loop || repeats);
                    let lap = if is_in_loop { Lap::Inner } else { Lap::Awaiting(test.variable) };
                    self.ops.extend(repeats.then_some(Op::Repeat { head, lap }));
                    self.ops[head] = Op::JumpUnless(*test, self.ops.len());
                }
                Statement::Holding(lock, body) | Statement::IfFree(lock, body) => {
                    self.ops.push(Op::Do(Act::Lock(*lock)));
                    self.add(body, is_in_loop);
                    self.ops.push(Op::Do(Act::Unlock(*lock)));
                    if matches!(statement, Statement::IfFree(..)) {
                        self.ops[head] = Op::TryLock { lock: *lock, otherwise: self.ops.len() };
                    }
                }
                Statement::Twice(body) => (0..2).for_each(|_| self.add(body, true)),
                Statement::Forever(body) => {
                    self.add(body, true);
                    self.ops.push(Op::Repeat { head, lap: Lap::Endless });
                    self.endless = head..self.ops.len();
                }
            }
        }
    }
}
