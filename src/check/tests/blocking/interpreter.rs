//! The steps of a sketch, as the manual and the JDK's documentation give them. It shares nothing with the machine.

use super::code::{Code, Lap, Op, is_written_by_rival};
use super::sketch::{Act, Lock, Shape, Sketch, Variable, is_plain};
use super::state::{Line, Mode, State, Thread};

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Plain,
    Blocked,
    Spurious,
    GetsOn,
    /// A lap that changed nothing, of a loop that no other worker can end. The manual lets it count.
    MayGetOn,
    LosesUpdate,
}

pub struct Turn<'a> {
    sketch: &'a Sketch,
    code: &'a [Code],
    me: usize,
    state: State,
    /// The other ways that the step can go.
    others: Vec<(Step, State)>,
}

/// Every way in which thread `me` can step.
pub fn steps(sketch: &Sketch, code: &[Code], me: usize, state: &State) -> Vec<(Step, State)> {
    let mut turn = Turn { sketch, code, me, state: state.clone(), others: Vec::new() };
    let step = match turn.thread().mode {
        Mode::Unborn | Mode::Finished => return Vec::new(),
        Mode::Unwinding { is_caught } => turn.unwind(is_caught),
        Mode::Running | Mode::Cancelled => turn.run(),
    };
    turn.others.push((step, turn.state));
    turn.others
}

impl Turn<'_> {
    fn thread(&mut self) -> &mut Thread {
        &mut self.state.threads[self.me]
    }

    fn go_to(&mut self, pc: usize) -> Step {
        self.thread().pc = pc;
        Step::Plain
    }

    fn go_on(&mut self) -> Step {
        self.thread().pc += 1;
        Step::Plain
    }

    fn throw(&mut self, is_checked: bool) -> Step {
        self.thread().mode = Mode::Unwinding { is_caught: is_checked && self.code[self.me].handler.is_some() };
        Step::Plain
    }

    fn throw_for_interrupt(&mut self) -> Step {
        self.thread().is_interrupted = false;
        self.state.leave_line(self.me);
        self.throw(true)
    }

    fn unwind(&mut self, is_caught: bool) -> Step {
        // In a lock, a thread that has hit a fault stays where it is.
        if matches!(self.sketch.shape, Shape::Lock { .. }) {
            return Step::Blocked;
        }
        if self.thread().held.pop().is_none() {
            let code = &self.code[self.me];
            self.thread().mode = Mode::Running;
            self.go_to(code.handler.filter(|_| is_caught).unwrap_or(code.ops.len() - 1));
        }
        Step::Plain
    }

    fn run(&mut self) -> Step {
        match self.code[self.me].ops[self.state.threads[self.me].pc] {
            Op::Do(act) => self.act(act),
            Op::Load(variable) => {
                (self.thread().register, self.thread().loaded) = (self.state.values[variable], Some((variable, false)));
                self.go_on()
            }
            Op::Store { to, increments } => {
                let is_lost = self.thread().loaded.take() == Some((to, true)) && increments && !is_plain(to);
                let value = (std::mem::take(&mut self.thread().register) + u8::from(increments)) % 3;
                self.write(to, value);
                if is_lost { Step::LosesUpdate } else { Step::Plain }
            }
            Op::TakeItem if self.thread().is_interrupted => self.throw_for_interrupt(),
            Op::TakeItem if self.state.items.is_empty() => Step::Blocked,
            Op::TakeItem => {
                self.thread().register = self.state.items.remove(0);
                self.go_on()
            }
            Op::Assert(test) if !self.state.passes(test) => self.throw(false),
            Op::JumpUnless(test, target) if !self.state.passes(test) => self.go_to(target),
            Op::TryLock { lock, otherwise } if !self.state.is_free(self.me, lock) => self.go_to(otherwise),
            Op::TryLock { lock, .. } => {
                self.thread().held.push(lock);
                self.go_on()
            }
            Op::Assert(_) | Op::JumpUnless(..) | Op::Remainder | Op::Critical => self.go_on(),
            Op::Repeat { head, lap } => self.repeat(head, lap),
            Op::End => {
                *self.thread() = Thread { mode: Mode::Finished, ..Thread::default() };
                Step::GetsOn
            }
        }
    }

    fn repeat(&mut self, head: usize, lap: Lap) -> Step {
        self.go_to(head);
        match lap {
            Lap::Inner => Step::Plain,
            Lap::Endless => Step::GetsOn,
            Lap::Awaiting(_) if std::mem::take(&mut self.thread().has_changed) => Step::GetsOn,
            Lap::Awaiting(it) if is_written_by_rival(self.code, self.me, it) => Step::Plain,
            Lap::Awaiting(_) => Step::MayGetOn,
        }
    }

    fn write(&mut self, variable: Variable, value: u8) -> Step {
        let may_count = self.code[self.me].awaited(self.state.threads[self.me].pc).is_some();
        self.thread().has_changed |= std::mem::replace(&mut self.state.values[variable], value) != value && may_count;
        for (loaded, is_stale) in self.state.threads.iter_mut().filter_map(|thread| thread.loaded.as_mut()) {
            *is_stale |= *loaded == variable;
        }
        self.go_on()
    }

    fn act(&mut self, act: Act) -> Step {
        let me = self.me;
        match act {
            Act::Set(variable, value) => return self.write(variable, value),
            Act::Wait { lock, is_timed } if self.thread().lent.is_some() => return self.go_on_waiting(lock, is_timed),
            Act::Unlock(lock) | Act::Wait { lock, .. } | Act::Notify { lock, .. } if !self.state.holds(me, lock) => {
                return self.throw(false);
            }
            Act::Wait { .. } | Act::Acquire(_) | Act::AwaitLatch | Act::PutItem(_) if self.thread().is_interrupted => {
                return self.throw_for_interrupt();
            }
            Act::Lock(lock) => match self.wait_for_lock(lock) {
                Some(step) => return step,
                None => self.thread().held.push(lock),
            },
            Act::Unlock(lock) => {
                let innermost = self.thread().held.iter().rposition(|&it| it == lock).unwrap();
                self.thread().held.remove(innermost);
            }
            Act::Wait { lock, .. } => {
                self.thread().lent = Some(lock);
                self.state.join(Line::WaitSet(lock), me);
                return Step::Plain;
            }
            Act::Notify { lock, is_for_all } => self.notify(lock, is_for_all),
            Act::Acquire(which) => match self.wait_in_line(Line::Semaphore(which), self.state.permits[which] > 0) {
                Some(step) => return step,
                None => self.state.permits[which] -= 1,
            },
            Act::Release(which) => self.state.permits[which] += 1,
            Act::CountDown => self.state.latch = self.state.latch.saturating_sub(1),
            Act::AwaitLatch if self.state.latch > 0 => return Step::Blocked,
            Act::AwaitBarrier => return self.await_barrier(),
            Act::PutItem(_) if self.state.items.len() == self.sketch.queue_capacity => return Step::Blocked,
            Act::PutItem(item) => self.state.items.push(item),
            Act::Park if !self.thread().has_permit && !self.thread().is_interrupted => {
                self.also(Step::Spurious, |turn| turn.thread().pc += 1);
                return Step::Blocked;
            }
            Act::Park => self.thread().has_permit = false,
            Act::Unpark(thread) => self.state.threads[thread].has_permit = true,
            Act::Interrupt(thread) => self.state.threads[thread].is_interrupted = true,
            Act::Start(thread) => self.state.threads[thread].mode = Mode::Running,
            Act::Join(thread) if self.state.threads[thread].mode != Mode::Finished => return Step::Blocked,
            Act::AwaitLatch | Act::Join(_) => {}
        }
        self.go_on()
    }

    /// Adds another way for the step to go.
    fn also(&mut self, step: Step, change: impl FnOnce(&mut Self)) {
        let before = self.state.clone();
        change(self);
        self.others.push((step, std::mem::replace(&mut self.state, before)));
    }

    /// None if it may go ahead.
    fn wait_in_line(&mut self, line: Line, is_free: bool) -> Option<Step> {
        if is_free && self.state.line(line).next().is_none_or(|first| first == self.me) {
            self.state.leave_line(self.me);
            None
        } else if self.is_fair(line) && !self.state.is_in(line, self.me) {
            self.state.join(line, self.me);
            Some(Step::Plain)
        } else {
            Some(Step::Blocked)
        }
    }

    fn is_fair(&self, line: Line) -> bool {
        self.sketch.is_fair && !matches!(line, Line::Lock(Lock::Monitor(_)))
    }

    fn wait_for_lock(&mut self, lock: Lock) -> Option<Step> {
        let whole = if lock == Lock::Read { Lock::Write } else { lock };
        if self.state.holds(self.me, lock) || self.state.holds(self.me, whole) {
            return None;
        }
        self.wait_in_line(Line::Lock(whole), self.state.is_free(self.me, lock))
    }

    fn wake(&mut self, thread: usize, lock: Lock) {
        self.state.leave_line(thread);
        if self.is_fair(Line::Lock(lock)) {
            self.state.join(Line::Lock(lock), thread);
        }
    }

    fn notify(&mut self, lock: Lock, is_for_all: bool) {
        let mut waiters: Vec<usize> = self.state.line(Line::WaitSet(lock)).collect();
        let later = waiters.split_off(if is_for_all { waiters.len() } else { waiters.len().min(1) });
        for other in later.into_iter().filter(|_| matches!(lock, Lock::Monitor(_))) {
            self.also(Step::Plain, |turn| {
                turn.wake(other, lock);
                turn.go_on();
            });
        }
        waiters.into_iter().for_each(|thread| self.wake(thread, lock));
    }

    fn go_on_waiting(&mut self, lock: Lock, is_timed: bool) -> Step {
        let me = self.me;
        if !self.state.is_in(Line::WaitSet(lock), me) {
            return self.wait_for_lock(lock).unwrap_or_else(|| {
                self.thread().lent = None;
                if self.thread().mode == Mode::Cancelled { self.throw_for_interrupt() } else { self.go_on() }
            });
        }
        if self.thread().is_interrupted {
            self.thread().mode = Mode::Cancelled;
        } else if !is_timed {
            self.also(Step::Spurious, |turn| turn.wake(me, lock));
            return Step::Blocked;
        }
        self.wake(me, lock);
        Step::Plain
    }

    fn await_barrier(&mut self) -> Step {
        let first = self.state.line(Line::Barrier).next();
        if self.state.is_barrier_broken {
            self.state.leave_line(self.me);
            return self.throw(true);
        } else if self.thread().is_interrupted {
            self.state.is_barrier_broken = true;
            return self.throw_for_interrupt();
        }
        match first {
            None => self.state.join(Line::Barrier, self.me),
            Some(first) if first == self.me => return Step::Blocked,
            Some(first) => {
                self.state.leave_line(first);
                self.state.threads[first].pc += 1;
                self.go_on();
            }
        }
        Step::Plain
    }
}
