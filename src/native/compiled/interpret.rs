//! The instructions, on real memory.
//!
//! A load overtakes a store only while the store waits in the processor's buffer, and the
//! interpreter's own stores queue up behind it. So the common instructions are inlined into one
//! loop that writes little but their results, and the rest are kept out of its way.

use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::fence;

use super::halt::{Halt, Step, raised, too_many_wide_values};
use super::worker::{Frame, Worker};
use crate::machine::{Fault, Memory, Model, Registers};
use crate::native::MemoryOrder;
use crate::program::{ClassId, FunctionId, Op, Operand, Pc, Place, Pure, PureFailure, Value};
use crate::source::Diagnostic;

const MAX_CALL_DEPTH: usize = 256;
/// Integers wrap as a `long` does.
const HARDWARE: Model = Model {
    int_bits: Some(64),
    memory: Memory::Sc,
    buffer: 0,
    registers: Registers::Atomic,
    detects_races: false,
    wakes_spuriously: false,
};

impl<O: MemoryOrder> Worker<'_, '_, O> {
    /// Runs until something halts it. A fault comes back only if nothing catches it.
    pub fn interpret(&mut self) -> Box<Halt> {
        loop {
            if let Err(halt) = self.execute()
                && let Err(uncaught) = self.catch(halt)
            {
                return uncaught;
            }
        }
    }

    /// Starts `function`, whose arguments are in the slots from `base` on.
    pub fn enter(&mut self, function: FunctionId, base: usize) {
        let called = self.shared.code.program.function(function);
        self.slots.resize(base + called.slots.len(), Value::Unset);
        self.frame = Frame { function, code: &called.code, pc: 0, base };
    }

    #[inline(always)]
    fn execute(&mut self) -> Step {
        let code = self.frame.code;
        match &code[self.frame.pc].op {
            Op::Jump(target) => return self.jump(*target as usize),
            Op::Branch { condition, if_true, if_false } => {
                return match self.get(*condition) {
                    Value::Bool(holds) => self.jump(if holds { *if_true } else { *if_false } as usize),
                    other => Err(self.mistyped(other)),
                };
            }
            Op::Copy { to, from } => self.set(*to, self.get(*from)),
            Op::Unary { to, operator, operand } => {
                let operand = self.get(*operand);
                let Some(result) = HARDWARE.unary(*operator, operand) else { return Err(self.mistyped(operand)) };
                self.set(*to, result);
            }
            Op::Binary { to, operator, left, right } => {
                let Some(result) = HARDWARE.binary(*operator, self.get(*left), self.get(*right)) else {
                    return Err(self.no_result(self.get(*left), self.get(*right)));
                };
                self.set(*to, result);
            }
            Op::ThreadIndex { to } => self.set(*to, Value::Int(self.me as i64)),
            Op::Load { to, place, order } if !matches!(place, Place::Own { .. }) => {
                let word = self.load(self.locate(place)?, *order)?;
                let Some(value) = self.shared.codec.decode(word) else { return Err(self.out_of_room()) };
                self.set(*to, value);
            }
            Op::Store { place, from, order } if !matches!(place, Place::Own { .. }) => {
                let Some(word) = self.shared.codec.encode(self.get(*from)) else {
                    return Err(self.refuse(too_many_wide_values()));
                };
                let address = self.locate(place)?;
                if let Value::Ref(_) = self.get(*from)
                    && let Place::Field { object, .. } | Place::Element { array: object, .. } = place
                    && self.shared.heap.is_shared(self.object(*object)?)
                {
                    self.shared.heap.publish(word);
                }
                self.store(address, word, *order)?;
            }
            other => return self.execute_rare(other),
        }
        self.frame.pc += 1;
        Ok(())
    }

    #[inline(never)]
    fn execute_rare(&mut self, op: &Op) -> Step {
        match op {
            Op::Call { function, arguments, .. } => return self.call(*function, arguments),
            Op::Return(result) => {
                let value = result.map_or(Value::Unset, |result| self.get(result));
                self.slots.truncate(self.frame.base);
                self.frame = self.callers.pop().ok_or(Halt::Returned)?;
                self.frame.code[self.frame.pc].op.result().into_iter().for_each(|slot| self.set(slot, value));
            }
            Op::Throw(exception) => return Err(raised(exception.clone())),
            Op::Refuse(refusal) | Op::Unmodelled { refusal, .. } => {
                return Err(Halt::Refused(Diagnostic::clone(refusal)).into());
            }
            Op::Critical(_) if self.atomicity.depth > 0 => {
                let error = Diagnostic::error("`critical();` cannot stand here");
                return Err(self.refuse(error.with_help("put it outside any `atomic { … }`")));
            }
            Op::Critical(_) => self.seat.critical_section(),
            Op::Doorway => {}
            Op::Fence => fence(SeqCst),
            Op::ReleaseFence => fence(Release),
            Op::BeginAtomic(_) if self.atomicity.depth == 0 => self.run_atomic_step()?,
            Op::BeginAtomic(_) => self.atomicity.depth += 1,
            Op::EndAtomic if self.atomicity.depth == 1 => return Err(Halt::EndOfAtomic.into()),
            Op::EndAtomic => self.atomicity.depth = self.atomicity.depth.saturating_sub(1),
            Op::Probe { place } => self.locate(place).map(drop)?,
            Op::Store { .. } if self.atomicity.is_tentative => return Err(Halt::NeedsPause.into()),
            Op::Store { place: Place::Own { key }, from, .. } => {
                self.object(*key)?;
                let entry = (self.get(*key), self.get(*from));
                self.belongings.own.retain(|held| held.0 != entry.0);
                self.belongings.own.push(entry);
            }
            _ => {
                let value = self.evaluate(op)?;
                op.result().into_iter().for_each(|slot| self.set(slot, value));
            }
        }
        self.frame.pc += 1;
        Ok(())
    }

    fn evaluate(&mut self, op: &Op) -> Step<Value> {
        let shared = self.shared;
        Ok(match op {
            Op::Load { place: Place::Own { key }, .. } => {
                self.object(*key)?;
                self.belongings.own.iter().find(|held| held.0 == self.get(*key)).map_or(Value::Unset, |held| held.1)
            }
            Op::Library { function: Pure::IsShared, arguments, .. } => Value::Bool(
                matches!(self.get(arguments[0]), Value::Ref(_)) && shared.heap.is_shared(self.object(arguments[0])?),
            ),
            Op::Library { function, arguments, .. } => {
                let arguments: smallvec::SmallVec<[Value; 4]> = arguments.iter().map(|each| self.get(*each)).collect();
                function.apply(&arguments).map_err(|failure| match failure {
                    PureFailure::Throws(exception) => raised(exception),
                    PureFailure::Refused(reason) => self.refuse(Diagnostic::error(reason)),
                })?
            }
            Op::Ask { .. } => self.owners[self.me],
            Op::Choose { low, high, .. } => match (self.integer(*low)?, self.integer(*high)?) {
                (low, high) if low <= high => Value::Int(self.seat.random.i64(low..=high)),
                _ => return Err(self.refuse(Diagnostic::error("there is no value in this range to choose"))),
            },
            Op::New { class, .. } => {
                self.allocate(Some(*class), shared.code.program.class(*class).fields.iter().map(|it| it.default))?
            }
            Op::NewArray { length, fill, .. } => {
                let length = self.integer(*length)?;
                let size = usize::try_from(length).map_err(|_| Halt::Fault(Fault::NegativeSize(length)))?;
                self.allocate(None, std::iter::repeat_n(*fill, size))?
            }
            Op::Length { array, .. } => Value::Int(shared.heap.length(self.object(*array)?) as i64),
            Op::IsInstance { object, classes, .. } => Value::Bool(
                matches!(self.get(*object), Value::Ref(_))
                    && shared.heap.class(self.object(*object)?).is_some_and(|class| classes.contains(&class)),
            ),
            _ => unreachable!("{op:?} defines no slot"),
        })
    }

    fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> Step {
        if self.callers.len() >= MAX_CALL_DEPTH {
            let error = Diagnostic::error(format!("a run cannot nest calls more than {MAX_CALL_DEPTH} deep"));
            return Err(self.refuse(error.with_help("write the recursion as a loop")));
        }
        // Recursion can go on for a very long time without a loop.
        if self.seat.is_over() {
            return Err(Halt::Stopped.into());
        }
        let base = self.slots.len();
        arguments.iter().for_each(|argument| self.slots.push(self.get(*argument)));
        self.callers.push(self.frame);
        self.enter(function, base);
        Ok(())
    }

    fn allocate(&mut self, class: Option<ClassId>, cells: impl ExactSizeIterator<Item = Value>) -> Step<Value> {
        let words = cells.map(|value| self.shared.codec.encode(value));
        let object = self.shared.heap.allocate(&mut self.region, class, words);
        if self.region.is_crowded() {
            self.ask_for_collection();
        }
        object.ok_or_else(|| self.out_of_room())
    }

    #[inline(always)]
    fn jump(&mut self, target: usize) -> Step {
        if target <= self.frame.pc {
            self.go_round()?;
        }
        self.frame.pc = target;
        Ok(())
    }

    #[inline(always)]
    fn go_round(&mut self) -> Step {
        if !self.seat.keep_waiting() || self.shared.is_abandoned.0.load(Relaxed) {
            return Err(Halt::Stopped.into());
        }
        if self.atomicity.depth == 0 { self.heed_pause() } else { Ok(()) }
    }

    /// Goes to the `catch` clause that takes a fault, if there is one.
    #[inline(never)]
    fn catch(&mut self, halt: Box<Halt>) -> Step {
        let Halt::Fault(fault) = &*halt else { return Err(halt) };
        let program = &self.shared.code.program;
        let frames: Vec<Frame> = self.callers.iter().copied().chain([self.frame]).collect();
        let calls = frames.iter().map(|frame| (frame.function, frame.pc as Pc));
        let Some(catch) = program.catch(calls, fault.exception()) else { return Err(halt) };
        if !catch.catches || self.atomicity.depth > 0 {
            let message = "a run cannot catch an exception beyond a `finally`, a `synchronized` or an atomic step";
            return Err(self.refuse(Diagnostic::error(message).with_help("catch it inside")));
        }
        self.callers.truncate(catch.depth);
        self.frame = Frame { pc: catch.target as usize, ..frames[catch.depth] };
        self.slots.truncate(self.frame.base + program.function(self.frame.function).slots.len());
        self.go_round()
    }
}
