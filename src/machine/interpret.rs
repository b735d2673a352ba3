//! The interpreter: runs instructions until something ends the step.

use super::run::{Break, Run};
use super::{Activity, Bound, Fault, Part, Phase, Stop, Thread};
use crate::program::{Exception, Op, Operand, Pc, Pure, PureFailure, Text, Value};
use crate::source::Diagnostic;

/// The most instructions in one step.
const STEP_FUEL: u64 = 2_000_000;
/// The most instructions in the setup.
pub(super) const SETUP_FUEL: u64 = 10_000_000;
const MAX_CALL_DEPTH: usize = 256;
/// The most choices on one way through a step.
const MAX_CHOICES: usize = 256;
/// The longest expression that a fault's message quotes.
const MAX_QUOTED_BYTES: usize = 60;

impl Run<'_> {
    /// Runs until the step ends. A fault comes back only if nothing catches it.
    pub fn interpret(&mut self) -> Break {
        let mut loops = LoopWatch::default();
        let fuel = if self.view.is_some() { STEP_FUEL } else { SETUP_FUEL };
        for _ in 0..fuel {
            self.work += 1;
            match self.execute(&mut loops) {
                Ok(()) => {}
                Err(Break::Fault(fault)) => {
                    if let Err(uncaught) = self.catch(fault) {
                        return uncaught;
                    }
                }
                Err(ending) => return ending,
            }
        }
        Break::Cut(Bound::LocalWork(self.instruction().span))
    }

    fn execute(&mut self, loops: &mut LoopWatch) -> Result<(), Break> {
        let op = &self.instruction().op;
        match op {
            Op::Jump(target) => return self.jump(*target, loops),
            Op::Branch { condition, if_true, if_false } => {
                return match self.get(*condition) {
                    Value::Bool(holds) => self.jump(if holds { *if_true } else { *if_false }, loops),
                    other => Err(self.mistyped(other)),
                };
            }
            Op::Call { function, arguments, .. } => {
                if self.thread.frames.len() >= MAX_CALL_DEPTH {
                    let name = &self.machine.code.program.function(*function).name;
                    let message = format!("calls nest more than {MAX_CALL_DEPTH} deep at this call of `{name}`");
                    return Err(self.refuse(Diagnostic::error(message).with_help("write the recursion as a loop")));
                }
                self.enter(*function, arguments.iter().map(|argument| self.get(*argument)).collect());
                return Ok(());
            }
            Op::Return(result) => self.leave(*result)?,
            Op::Throw(exception) => return Err(Break::Fault(Fault::Raised(exception.clone()))),
            Op::Refuse(refusal) | Op::Unmodelled { refusal, .. } => {
                return Err(Break::Stop(Stop::Refused(refusal.clone())));
            }
            Op::Critical => return Err(self.enter_critical_section()),
            Op::Doorway => self.thread.passed_doorway = self.thread.phase == Phase::Entering,
            Op::Store { place, from, order } => self.store(*place, self.get(*from), *order)?,
            Op::Probe { place } => self.locate(*place).map(|_| ())?,
            Op::BeginAtomic(kind) => self.begin_atomic(*kind)?,
            Op::EndAtomic => self.atomic_depth = self.atomic_depth.saturating_sub(1),
            Op::Fence => self.fence()?,
            Op::ReleaseFence => self.release_fence(),
            _ => {
                let value = self.evaluate(op, loops)?;
                op.result().into_iter().for_each(|slot| self.set(slot, value));
            }
        }
        self.frame_mut().pc += 1;
        Ok(())
    }

    /// The result of an instruction that only defines a slot.
    fn evaluate(&mut self, op: &Op, loops: &mut LoopWatch) -> Result<Value, Break> {
        Ok(match op {
            Op::Copy { from, .. } => self.get(*from),
            Op::Unary { operator, operand, .. } => self.unary(*operator, self.get(*operand))?,
            Op::Binary { operator, left, right, .. } => self.binary(*operator, self.get(*left), self.get(*right))?,
            Op::Library { function, arguments, .. } => {
                let arguments: Result<Vec<_>, _> = arguments.iter().map(|each| self.real(self.get(*each))).collect();
                let result = function.apply(&arguments?).map_err(|failure| match failure {
                    PureFailure::Throws(exception) => Break::Fault(Fault::Raised(exception)),
                    PureFailure::Refused(reason) => self.refuse(Diagnostic::error(reason)),
                })?;
                if matches!(function, Pure::Number(_)) { self.machine.model.wrapped(result) } else { result }
            }
            Op::ThreadIndex { .. } => Value::Int(self.me.ok_or_else(|| {
                let error = Diagnostic::error("a thread's id is used before any thread has started");
                self.refuse(error.with_help("ask for the id inside `lock()` and `unlock()`"))
            })? as i64),
            Op::Owner { .. } => Value::Text(Text::new(&self.me.map_or("main".into(), |me| format!("thread {me}")))),
            Op::Choose { low, high, .. } => self.choose(*low, *high, loops)?,
            Op::New { to, class } => self.new_object(*to, *class)?,
            Op::NewArray { to, length, fill } => self.new_array(*to, self.get_integer(*length)?, *fill)?,
            Op::Length { array, .. } => Value::Int(self.object(self.get(*array))?.length() as i64),
            Op::IsInstance { object, classes, .. } => Value::Bool(match self.get(*object) {
                object @ Value::Ref(_) => self.object(object)?.class.is_some_and(|class| classes.contains(&class)),
                _ => false,
            }),
            Op::Load { place, .. } => self.load(*place)?,
            _ => unreachable!("{op:?} defines no slot"),
        })
    }

    fn leave(&mut self, result: Option<Operand>) -> Result<(), Break> {
        let value = result.map_or(Value::Unset, |result| self.get(result));
        if self.thread.frames.len() == 1 {
            return Err(Break::Return(value));
        }
        self.thread.frames.pop();
        self.instruction().op.result().into_iter().for_each(|slot| self.set(slot, value));
        Ok(())
    }

    fn enter_critical_section(&mut self) -> Break {
        if self.view.is_none() || self.atomic_depth > 0 || self.thread.phase == Phase::Running {
            let error = Diagnostic::error("`critical();` cannot stand here");
            return self.refuse(error.with_help("put it in a `thread { … }` block, outside any `atomic { … }`"));
        }
        self.thread.phase = Phase::Critical;
        self.thread.passed_doorway = false;
        Break::Pause
    }

    fn jump(&mut self, target: Pc, loops: &mut LoopWatch) -> Result<(), Break> {
        if target <= self.frame().pc && self.view.is_some() && loops.has_looped(self) {
            return Err(self.spin());
        }
        self.frame_mut().pc = target;
        Ok(())
    }

    fn choose(&mut self, low: Operand, high: Operand, loops: &mut LoopWatch) -> Result<Value, Break> {
        let (low, high) = (self.get_integer(low)?, self.get_integer(high)?);
        if low > high {
            return Err(self.refuse(Diagnostic::error(format!("there is no value from {low} to {high} to choose"))));
        }
        if self.view.is_some() && loops.chooses_again(self) {
            return Err(self.spin());
        }
        if self.event.chosen.len() >= MAX_CHOICES {
            return Err(Break::Cut(Bound::LocalWork(self.instruction().span)));
        }
        let chosen = low.wrapping_add_unsigned(self.choices.choose(high.abs_diff(low).saturating_add(1)));
        self.event.chosen.push(chosen);
        Ok(Value::Int(chosen))
    }

    /// Leaves the thread in a loop that it never gets out of.
    fn spin(&mut self) -> Break {
        if self.atomic_depth > 0 {
            let error = Diagnostic::error("this loop waits inside an atomic step, where no other thread can run");
            return self.refuse(error.with_help("make the wait the block's first statement: `atomic { await …; … }`"));
        }
        self.thread.activity = Activity::Looping(self.instruction().span);
        Break::Pause
    }

    /// Goes to the `catch` clause that takes `fault`, if there is one.
    fn catch(&mut self, fault: Fault) -> Result<(), Break> {
        let Some(catch) = self.machine.code.program.catch(self.thread.calls(), fault.exception()) else {
            return Err(Break::Fault(self.naming_null(fault)));
        };
        if catch.skips_cleanup || self.atomic_depth > 0 {
            let error = Diagnostic::error(
                "an exception from here is caught beyond a `finally`, a `synchronized` or an atomic step, which \
                 cannot be modelled",
            );
            return Err(self.refuse(error.with_help("catch it inside, or test for the case first")));
        }
        self.thread.frames.truncate(catch.depth + 1);
        self.frame_mut().pc = catch.target;
        Ok(())
    }

    /// Says what is null, if its text is short and plain enough to stand in a sentence.
    fn naming_null(&self, fault: Fault) -> Fault {
        let is_plain = |c: char| c.is_alphanumeric() || " _$.,[]()+-*/%^".contains(c);
        let reference = self.instruction().reference.filter(|_| *fault.exception() == Exception::Null);
        let text = reference.map(|span| self.machine.code.program.sources.text(span));
        text.filter(|text| (1..=MAX_QUOTED_BYTES).contains(&text.len()) && text.chars().all(is_plain))
            .map_or(fault, |text| Fault::Null(text.to_owned()))
    }
}

/// All that decides how a run goes on.
type Situation = (Thread, Vec<(usize, Part)>, bool);

/// Notices a run that has come back to where it was, by Brent's method on samples.
#[derive(Default)]
struct LoopWatch {
    jumps: usize,
    samples: usize,
    saved: Option<Situation>,
    at_choices: Vec<Situation>,
}

impl LoopWatch {
    fn has_looped(&mut self, run: &Run) -> bool {
        self.jumps += 1;
        // A sample copies the thread's heap, so a larger heap is sampled less often.
        if self.jumps < 64 + run.allocated {
            return false;
        }
        self.jumps = 0;
        self.samples += 1;
        let now = Some(Self::situation(run));
        let has_looped = now == self.saved;
        if self.samples.is_power_of_two() {
            self.saved = now;
        }
        has_looped
    }

    /// Whether the run has been at this choice before, and so could keep choosing the same way.
    fn chooses_again(&mut self, run: &Run) -> bool {
        let now = Self::situation(run);
        let is_repeat = self.at_choices.contains(&now);
        self.at_choices.push(now);
        is_repeat
    }

    fn situation(run: &Run) -> Situation {
        let mut thread = run.thread.clone();
        thread.suspend(run.machine.code);
        (thread, run.changes.clone(), run.has_accessed)
    }
}
