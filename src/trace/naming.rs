//! Registers, values and threads as a reader sees them.

use indexmap::IndexMap;

use super::{Halt, Operation, Shown, ThreadView};
use crate::machine::{Access, Activity, Cell, Event, FORGOTTEN, Machine, Part, Phase, Renaming, State, Thread, View};
use crate::program::{Atomic, ClassId, Ref, Value};

/// Keeps one name for each pooled object for as long as it lives, while the machine moves it about.
#[derive(Clone)]
pub(super) struct Names<'a> {
    machine: Machine<'a>,
    /// By slot of the pool.
    pooled: Vec<String>,
    made: IndexMap<Option<ClassId>, usize>,
}

impl<'a> Names<'a> {
    pub fn new(machine: Machine<'a>) -> Self {
        Self { machine, pooled: Vec::new(), made: IndexMap::new() }
    }

    /// Names the objects that a step has just published.
    pub fn add_new_objects(&mut self, state: &State) {
        for part in state.parts.iter().skip(self.machine.world.pool_start() + self.pooled.len()) {
            let Part::Object(object) = part else { continue };
            let made = self.made.entry(object.class).or_insert_with(|| self.machine.world.count_like(object));
            *made += 1;
            self.pooled.push(format!("{}#{made}", object.class_name(&self.machine.code.program)));
        }
    }

    pub fn follow(&mut self, renaming: &Renaming) {
        self.pooled = renaming.objects.iter().map(|&slot| self.pooled[slot as usize].clone()).collect();
    }

    pub fn registers(&self, state: &State) -> IndexMap<String, Shown> {
        let world = self.machine.world;
        let pooled = state.parts[world.pool_start()..].iter().zip(0..).flat_map(|(part, slot)| {
            let size = if let Part::Object(object) = part { object.cells.len() as u32 } else { 0 };
            (0..size).map(move |index| Cell { object: Value::Ref(Ref::Pooled(slot)), index })
        });
        let cells = world.registers.iter().copied().chain(pooled);
        cells.map(|cell| (self.cell(state, cell), self.value(world.value(cell, |index| state.part(index))))).collect()
    }

    pub fn thread(&self, state: &State, thread: &Thread, waiting: bool) -> ThreadView {
        let code = self.machine.code;
        let mut locals = Vec::new();
        let mut at = None;
        if let Some(frame) = thread.frames.last() {
            let function = code.program.function(frame.function);
            at = Some(function.code[frame.pc as usize].span);
            let live = thread.live_slots(code, thread.frames.len() - 1).ones().zip(&frame.slots);
            let named = live.filter_map(|(slot, value)| Some((function.slots[slot].clone()?, *value)));
            let shown = named.filter(|(name, value)| name != "this" && *value != Value::Unset);
            locals.extend(shown.map(|(name, value)| (name, self.local_value(thread, value))));
        }
        let (at, halt) = match &thread.activity {
            Activity::Looping(span) => (Some(*span), Some(Halt::Loops)),
            Activity::Faulted(fault, span) => (Some(*span), Some(Halt::Fault(fault.to_string()))),
            _ => (at.filter(|_| thread.phase != Phase::Remainder), None),
        };
        let buffer =
            thread.buffer.iter().map(|write| (self.cell(state, write.cell), self.value(write.value))).collect();
        ThreadView { phase: thread.phase, waiting, at, halt, locals, buffer }
    }

    pub fn operation(&self, state: &State, event: &Event) -> Operation {
        let mut operations: Vec<Operation> = event.accesses.iter().map(|access| self.access(state, *access)).collect();
        match event.atomic {
            None => operations.pop().unwrap_or(Operation::None),
            Some(Atomic::Update) if operations.is_empty() => Operation::None,
            Some(_) => as_update(&operations).unwrap_or(Operation::Atomic(operations)),
        }
    }

    fn access(&self, state: &State, access: Access) -> Operation {
        let name = |cell| self.cell(state, cell);
        match access {
            Access::Read { cell, value, origin } => {
                Operation::Read { register: name(cell), value: self.value(value), origin }
            }
            Access::Write { cell, value, buffered } => {
                Operation::Write { register: name(cell), value: self.value(value), buffered }
            }
            Access::PartOfWrite { cell, value, part } => {
                Operation::PartOfWrite { register: name(cell), value: self.value(value), part }
            }
            Access::Flush { cell, value } => Operation::Flush { register: name(cell), value: self.value(value) },
            Access::Fence => Operation::Fence,
        }
    }

    fn cell(&self, state: &State, cell: Cell) -> String {
        let (world, program) = (self.machine.world, &self.machine.code.program);
        match (cell.object, world.part_of(cell).map(|index| state.part(index))) {
            (Value::Ref(Ref::Pooled(slot)), Some(Part::Object(object))) => {
                object.cell_name(program, &self.pooled[slot as usize], cell.index)
            }
            (Value::Ref(Ref::Fixed(index)), _) => world.object(index).cell_name(program, world.path(index), cell.index),
            _ => unreachable!("a shared cell is in a fixed or a pooled object"),
        }
    }

    fn local_value(&self, thread: &Thread, value: Value) -> Shown {
        match value {
            Value::Ref(Ref::Private(index)) => {
                Shown::Other(format!("its own {}", thread.heap[index as usize].class_name(&self.machine.code.program)))
            }
            _ => self.value(value),
        }
    }

    fn value(&self, value: Value) -> Shown {
        match value {
            Value::Unset | Value::Null | Value::Ref(Ref::Private(_)) => Shown::Null,
            Value::Bool(truth) => Shown::Bool(truth),
            Value::Int(number) | Value::Stamp(number) | Value::Residue(number) => Shown::Int(number),
            Value::Float(bits) => Shown::Other(format!("{:?}", f64::from_bits(bits))),
            Value::Text(text) => Shown::Other(format!("\"{}\"", text.get())),
            Value::Ref(Ref::Pooled(FORGOTTEN)) => Shown::Other("…".to_owned()),
            Value::Ref(Ref::Pooled(slot)) => Shown::Other(self.pooled[slot as usize].clone()),
            Value::Ref(Ref::Fixed(index)) => match self.machine.world.path(index) {
                "" => Shown::Other("this".to_owned()),
                path => Shown::Other(path.to_owned()),
            },
        }
    }
}

/// An atomic step that reads one register and touches no other, as one operation.
fn as_update(operations: &[Operation]) -> Option<Operation> {
    let Operation::Read { register, value: found, .. } = operations.first()? else { return None };
    let stored = operations.iter().try_fold(found, |_, operation| match operation {
        Operation::Read { register: other, value, .. } | Operation::Write { register: other, value, .. } => {
            (other == register).then_some(value)
        }
        _ => None,
    })?;
    Some(Operation::Update { register: register.clone(), found: found.clone(), stored: stored.clone() })
}
