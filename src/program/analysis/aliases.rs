//! Which accesses may touch the same cells, by Steensgaard's unification.
//!
//! Two objects are of one *family* if some slot or cell may hold either.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::operands::instructions;
use crate::program::{FunctionId, Op, Operand, Pc, Place, Program, Slot, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Family(u32);

impl Family {
    pub const GLOBALS: Family = Family(0);
}

/// Which cells of an object are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Field(u32),
    Elements,
    Own,
    Monitor,
}

/// One member of every object of a family, as a dense index.
pub(super) type CellGroup = usize;

#[derive(Debug)]
pub(super) struct Aliases {
    variables: Variables,
    families: Vec<Family>,
    groups: IndexSet<(Family, Member)>,
    /// The group that each instruction accesses.
    accessed: Vec<Vec<Option<CellGroup>>>,
    written_by_threads: FixedBitSet,
}

impl Aliases {
    pub fn of(program: &Program) -> Self {
        let variables = Variables::of(program);
        let families = unify(program, &variables);
        let mut groups = IndexSet::new();
        let mut accessed: Vec<_> = program.functions.iter().map(|function| vec![None; function.code.len()]).collect();
        let mut written_by_threads = FixedBitSet::new();
        let run_by_threads = run_by_threads(program);
        for (function, pc, instruction) in instructions(program) {
            let (Op::Load { place, .. } | Op::Store { place, .. }) = instruction.op else { continue };
            let (holder, member) = split(place);
            let Some(variable) = variables.of_operand(function, holder) else { continue };
            let group = groups.insert_full((families[variable], member)).0;
            accessed[function.0 as usize][pc as usize] = Some(group);
            // No other thread can see an object under construction, and the machine checks that.
            let initialises = program.function(function).is_constructor && holder == Operand::Slot(Slot(0));
            let is_shared_write = run_by_threads[function.0 as usize] && !initialises;
            // Only the objects of a family that is locked get a cell for their monitor.
            if member == Member::Monitor || (matches!(instruction.op, Op::Store { .. }) && is_shared_write) {
                written_by_threads.grow_and_insert(group);
            }
        }
        Self { variables, families, groups, accessed, written_by_threads }
    }

    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    pub fn group_count(&self) -> usize {
        self.groups.len()
    }

    /// None where the object is always null.
    pub fn accessed(&self, function: FunctionId, pc: Pc) -> Option<CellGroup> {
        self.accessed[function.0 as usize][pc as usize]
    }

    pub fn touches_written_cell(&self, function: FunctionId, pc: Pc) -> bool {
        self.accessed(function, pc).is_some_and(|group| self.written_by_threads.contains(group))
    }

    pub fn family(&self, function: FunctionId, slot: Slot) -> Family {
        self.families[self.variables.slot(function, slot)]
    }

    pub fn is_written(&self, family: Family, member: Member) -> bool {
        self.groups.get_index_of(&(family, member)).is_some_and(|group| self.written_by_threads.contains(group))
    }
}

/// Dense numbers for the globals (0), and for each function's result and slots.
#[derive(Debug)]
pub(super) struct Variables {
    starts: Vec<usize>,
    pub count: usize,
}

impl Variables {
    fn of(program: &Program) -> Self {
        let mut count = 1;
        let starts = program.functions.iter().map(|function| {
            count += function.slots.len() + 1;
            count - function.slots.len() - 1
        });
        Self { starts: starts.collect(), count }
    }

    pub fn result(&self, function: FunctionId) -> usize {
        self.starts[function.0 as usize]
    }

    pub fn slot(&self, function: FunctionId, slot: Slot) -> usize {
        self.result(function) + 1 + slot.0 as usize
    }

    pub fn of_operand(&self, function: FunctionId, operand: Operand) -> Option<usize> {
        match operand {
            Operand::Slot(slot) => Some(self.slot(function, slot)),
            Operand::Constant(value) => (value == Value::GLOBALS).then_some(0),
        }
    }

    /// Every (from, to) pair between which a value passes unchanged without touching the heap.
    pub fn copies(&self, program: &Program) -> Vec<(usize, usize)> {
        let mut copies = Vec::new();
        for (function, _, instruction) in instructions(program) {
            let mut copy = |from, to| copies.extend(self.of_operand(function, from).map(|from| (from, to)));
            match &instruction.op {
                Op::Copy { to, from } => copy(*from, self.slot(function, *to)),
                Op::Return(Some(from)) => copy(*from, self.result(function)),
                Op::Call { to, function: callee, arguments } => {
                    arguments.iter().zip(0..).for_each(|(from, to)| copy(*from, self.slot(*callee, Slot(to))));
                    copies.extend(to.map(|to| (self.result(*callee), self.slot(function, to))));
                }
                _ => {}
            }
        }
        for thread in program.threads.iter().filter(|thread| program.function(thread.body).parameters > 0) {
            copies.extend(thread.prepare.map(|prepare| (self.result(prepare), self.slot(thread.body, Slot(0)))));
        }
        copies
    }
}

fn split(place: Place) -> (Operand, Member) {
    match place {
        Place::Field { object, index } => (object, Member::Field(index)),
        Place::Element { array, .. } => (array, Member::Elements),
        Place::Own { key } => (key, Member::Own),
        Place::Monitor { object } => (object, Member::Monitor),
    }
}

/// The family of each variable.
fn unify(program: &Program, variables: &Variables) -> Vec<Family> {
    let mut pending = variables.copies(program);
    // For each representative, a variable that stands for the contents of each member.
    let mut contents = vec![FxHashMap::<Member, usize>::default(); variables.count];
    for (function, _, instruction) in instructions(program) {
        let (place, value) = match instruction.op {
            Op::Load { to, place, .. } => (place, Operand::Slot(to)),
            Op::Store { place, from, .. } => (place, from),
            _ => continue,
        };
        let (holder, member) = split(place);
        if let [Some(holder), Some(value)] = [holder, value].map(|operand| variables.of_operand(function, operand)) {
            pending.push((*contents[holder].entry(member).or_insert(value), value));
        }
    }
    let mut sets = UnionFind::<usize>::new(variables.count);
    while let Some((one, other)) = pending.pop() {
        let (one, other) = (sets.find_mut(one), sets.find_mut(other));
        if sets.union(one, other) {
            let (kept, merged) = if sets.find(one) == one { (one, other) } else { (other, one) };
            for (member, value) in std::mem::take(&mut contents[merged]) {
                pending.push((*contents[kept].entry(member).or_insert(value), value));
            }
        }
    }
    let mut roots = IndexSet::new();
    sets.into_labeling().into_iter().map(|root| Family(roots.insert_full(root).0 as u32)).collect()
}

/// The functions that may run once the threads have started.
pub(super) fn run_by_threads(program: &Program) -> FixedBitSet {
    called_from(program, program.threads.iter().map(|thread| thread.body).collect())
}

/// The functions of `pending`, and all that they may call.
pub(super) fn called_from(program: &Program, mut pending: Vec<FunctionId>) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(program.functions.len());
    while let Some(function) = pending.pop() {
        if !reached.put(function.0 as usize) {
            pending.extend(program.function(function).code.iter().filter_map(|instruction| match instruction.op {
                Op::Call { function, .. } => Some(function),
                _ => None,
            }));
        }
    }
    reached
}
