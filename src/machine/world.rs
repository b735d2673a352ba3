//! What the setup leaves: the fixed objects, the registers among their cells, the initial states.

use rustc_hash::FxHashMap;

use super::history::Histories;
use super::setup::{self, Start};
use super::state::Register;
use super::{Cell, Memory, Model, Object, Part, Registers, State};
use super::{Machine, Numbering, Phase, Thread};
use crate::program::MonitorPart;
use crate::program::{Analysed, Member, Op, Program, Ref, Role, ThreadCode, Value};
use crate::source::Diagnostic;

#[derive(Clone, Debug, Default)]
pub(crate) struct World {
    /// One for each way through the setup.
    pub initial: Vec<State>,
    /// The cells that threads write, or that `any` sets, in order of declaration. A list is one, as a whole.
    pub registers: Vec<Cell>,
    /// The most objects that a thread starts with.
    pub(super) most_private_objects: usize,
    /// The registers that are declared `regular` or `safe`.
    pub(super) declared_kinds: FxHashMap<Cell, Registers>,
    objects: Vec<FixedObject>,
    thread_count: usize,
    has_histories: bool,
}

#[derive(Clone, Debug)]
struct FixedObject {
    first: Object,
    /// The path by which the program reaches it, such as `nodes[1].flag`.
    path: Option<String>,
    /// For each cell, its index in `World::registers`.
    registers: Vec<Option<usize>>,
    /// Likewise for all of it, if its length changes.
    whole: Option<usize>,
}

impl World {
    /// Runs the setup. `code` learns what a `main` does after that, or loses its thread if that is nothing.
    pub fn new(code: &mut Analysed, model: Model) -> Result<Self, Diagnostic> {
        let mut starts = match setup::starts(code, model, true).and_then(of_one_shape) {
            Err(_) if code.program.driver.is_some() => setup::starts(code, model, false)?,
            starts => starts?,
        };
        if let Some(main) = code.program.main_thread() {
            starts.iter().for_each(|start| code.share_with_main(start.threads[main].calls()));
            if starts.iter().all(|start| start.threads[main] == Thread::new(Phase::Finished)) {
                starts.iter_mut().for_each(|start| drop(start.threads.pop()));
                code.program.threads.pop();
            }
        }
        let objects = starts[0].fixed.iter().map(|object| FixedObject {
            first: object.clone(),
            path: None,
            registers: vec![None; object.cells.len()],
            whole: None,
        });
        let heaps = starts.iter().flat_map(|start| &start.threads).map(|thread| thread.heap.len());
        let mut world = World {
            objects: objects.collect(),
            thread_count: code.program.threads.len(),
            has_histories: model.memory == Memory::C11,
            most_private_objects: heaps.max().unwrap_or(0),
            ..World::default()
        };
        world.survey(code, &starts);
        world.learn_kinds(&code.program, &starts[0])?;
        let mut initial: Vec<State> = starts.into_iter().map(|start| world.state_of(&code.program, start)).collect();
        let numbering = Numbering::unlimited(code, &world);
        let machine = Machine { code, world: &world, model, numbering: &numbering, exact: false };
        if code.program.driver.is_some() {
            initial.iter_mut().for_each(|state| machine.warm_up(state));
        }
        initial.iter_mut().try_for_each(|state| machine.test_first_state(state))?;
        world.initial = initial;
        Ok(world)
    }

    pub fn starting_from(&self, state: State) -> Self {
        Self { initial: vec![state], ..self.clone() }
    }

    pub fn object(&self, index: u32) -> &Object {
        &self.objects[index as usize].first
    }

    /// The index of the first part of the pool.
    pub fn pool_start(&self) -> usize {
        self.thread_count + self.registers.len() + usize::from(self.has_histories)
    }

    pub fn pool_size(&self) -> usize {
        16 + 8 * self.thread_count
    }

    /// The part of a state that holds `cell`. None for a constant.
    pub fn part_of(&self, cell: Cell) -> Option<usize> {
        match cell.object {
            Value::Ref(Ref::Fixed(index)) => {
                let object = &self.objects[index as usize];
                let register = object.whole.or_else(|| *object.registers.get(cell.index as usize)?);
                register.map(|register| self.thread_count + register)
            }
            Value::Ref(Ref::Pooled(slot)) => Some(self.pool_start() + slot as usize),
            _ => None,
        }
    }

    /// The part that holds all of a fixed array, if its length changes.
    pub fn whole_part(&self, index: u32) -> Option<usize> {
        self.objects[index as usize].whole.map(|register| self.thread_count + register)
    }

    pub(super) fn longest_list(&self) -> usize {
        self.objects.iter().filter(|it| it.whole.is_some()).map(|it| it.first.length()).max().unwrap_or(0)
    }

    /// What memory holds in a shared cell, given a way to get the parts of a state.
    pub fn value<'a>(&self, cell: Cell, part: impl FnOnce(usize) -> &'a Part) -> Value {
        match (self.part_of(cell).map(part), cell.object) {
            (Some(Part::Register(register)), _) => register.value,
            (Some(Part::Object(object)), _) => object.cells[cell.index as usize],
            (None, Value::Ref(Ref::Fixed(index))) => self.object(index).cells[cell.index as usize],
            _ => unreachable!("a shared cell is in a register, a pooled object or a constant"),
        }
    }

    /// The path by which the program reaches a fixed object. Empty for the lock itself.
    pub fn path(&self, index: u32) -> &str {
        self.objects[index as usize].path.as_deref().unwrap_or("")
    }

    /// The variable that a cell of a fixed object belongs to: its name without a last index.
    pub fn variable_name(&self, program: &Program, cell: Cell) -> String {
        let Value::Ref(Ref::Fixed(index)) = cell.object else { return String::new() };
        match self.object(index).class {
            Some(_) => self.object(index).cell_name(program, self.path(index), cell.index),
            None => self.path(index).to_owned(),
        }
    }

    /// The integers that the setup left, and the lengths of its arrays.
    pub(super) fn integers(&self) -> impl Iterator<Item = i64> {
        let objects = || self.objects.iter().map(|object| &object.first);
        let held = objects().flat_map(|object| &object.cells).filter_map(|value| value.integer());
        held.chain(objects().filter(|object| object.class.is_none()).map(|array| array.length() as i64))
    }

    /// Names the objects and finds the registers, depth first so that they come in source order.
    fn survey(&mut self, code: &Analysed, starts: &[Start]) {
        let program = &code.program;
        for root in 0..self.objects.len() as u32 {
            if self.objects[root as usize].path.is_some() {
                continue;
            }
            // Past the globals, a root is something that threads were each handed.
            let (class, names) = (self.object(root).class_name(program), &starts[0].names);
            let path = names[root as usize].clone().unwrap_or_else(|| format!("{class}@{root}"));
            self.objects[root as usize].path = Some(if root == 0 { String::new() } else { path });
            let mut pending = vec![(root, 0)];
            while let Some((at, index)) = pending.pop() {
                let is_whole = code.is_written(self.object(at).family, Member::Length);
                if is_whole && index == 0 && self.object(at).class.is_none() {
                    self.objects[at as usize].whole = Some(self.registers.len());
                    self.registers.push(Cell { object: Value::Ref(Ref::Fixed(at)), index: Cell::WHOLE });
                }
                let object = self.object(at);
                let Some(&value) = object.cells.get(index as usize) else { continue };
                pending.push((at, index + 1));
                let varies = starts.iter().any(|start| start.fixed[at as usize].cells[index as usize] != value);
                let is_register = varies || code.is_written(object.family, object.member(program, index));
                if let Some((Ref::Fixed(inner), _)) = value.address()
                    && self.objects[inner as usize].path.is_none()
                {
                    let path = self.path_through(program, at, index, inner, is_register);
                    let local = names[inner as usize].clone().filter(|_| root != 0 && !is_register);
                    self.objects[inner as usize].path = Some(local.unwrap_or(path));
                    pending.push((inner, 0));
                }
                if is_register && self.objects[at as usize].whole.is_none() {
                    self.objects[at as usize].registers[index as usize] = Some(self.registers.len());
                    self.registers.push(Cell { object: Value::Ref(Ref::Fixed(at)), index });
                }
            }
        }
    }

    /// A name for `inner`, first met in a cell of `outer`. A register may come to hold another
    /// object, so it lends no name; nor does the far end of a long chain.
    fn path_through(&self, program: &Program, outer: u32, index: u32, inner: u32, is_register: bool) -> String {
        let path = self.object(outer).cell_name(program, self.path(outer), index);
        if !is_register && path.len() < 200 {
            return path;
        }
        let class = self.object(inner).class;
        let earlier = self.objects[..inner as usize].iter().filter(|object| object.first.class == class).count();
        format!("{}#{}", self.object(inner).class_name(program), earlier + 1)
    }

    /// How many fixed objects are of the same class as `object`.
    pub fn count_like(&self, object: &Object) -> usize {
        self.objects.iter().filter(|fixed| fixed.first.class == object.class).count()
    }

    fn state_of(&self, program: &Program, start: Start) -> State {
        let registers = self.registers.iter().map(|cell| {
            let Value::Ref(Ref::Fixed(object)) = cell.object else { unreachable!("registers are in fixed objects") };
            let object = &start.fixed[object as usize];
            match object.cells.get(cell.index as usize) {
                Some(&value) => Part::Register(Register { value, writes: Vec::new(), reservations: Vec::new() }),
                None => Part::Object(object.clone()),
            }
        });
        let threads = start.threads.iter().map(|thread| Part::Thread(Box::new(thread.clone())));
        let histories = self.has_histories.then(|| {
            let runs = |(thread, code): (&Thread, &ThreadCode)| {
                !matches!(thread.phase, Phase::Unborn | Phase::Finished) && code.role != Role::Finally
            };
            let has_fences = program.instructions().any(|(.., it)| matches!(it.op, Op::Fence | Op::AcquireFence));
            Part::Histories(Box::new(Histories::new(start.threads.iter().zip(&program.threads).map(runs), has_fences)))
        });
        State { parts: threads.chain(registers).chain(histories).collect() }
    }
}

fn of_one_shape(starts: Vec<Start>) -> Result<Vec<Start>, Diagnostic> {
    let shape = |start: &Start| -> Vec<_> {
        start.fixed.iter().map(|object| (object.class, object.family, object.cells.len())).collect()
    };
    if starts.iter().any(|start| shape(start) != shape(&starts[0])) {
        let error = Diagnostic::error("`any` decides which objects exist, or how long an array is");
        return Err(error.with_help("use `any` only for the values in them"));
    }
    Ok(starts)
}

impl Object {
    pub fn class_name<'a>(&self, program: &'a Program) -> &'a str {
        self.class.map_or("array", |class| &program.class(class).name)
    }

    /// The name of one of its cells, when its own name is `path`.
    pub fn cell_name(&self, program: &Program, path: &str, index: u32) -> String {
        let field = match (self.class, self.member(program, index)) {
            (_, Member::Monitor(MonitorPart::Owner)) => "monitor",
            (_, Member::Monitor(MonitorPart::WaitSet)) => "(wait set)",
            (_, Member::Monitor(MonitorPart::Queue)) => "(queue)",
            (_, Member::Monitor(MonitorPart::End)) => "(end)",
            (Some(class), _) => &program.class(class).fields[index as usize].name,
            (None, _) => return format!("{path}[{index}]"),
        };
        if path.is_empty() || field.is_empty() { format!("{path}{field}") } else { format!("{path}.{field}") }
    }
}
