//! Drops the values that decide nothing, such as a count of spins or the length of a sleep.
//!
//! An instruction is *needed* if it can fault, is a step, or feeds or steers one that is needed.

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use super::aliases::Aliases;
use super::flow::{Flow, Passage};
use super::operands::instructions;
use crate::program::{
    Atomic, Binary, Function, FunctionId, Handling, Instruction, Op, Operand, Order, Pc, Place, Program, Slot, Value,
};
use crate::source::Span;

/// Returns a place where each dropped shared counter was written.
pub(super) fn drop_idle_values(program: &mut Program) -> Vec<Span> {
    let aliases = Aliases::of(program);
    let flow = Flow::of(program, &aliases);
    let mut needs = Needs::at_least(program, &aliases, &flow);
    needs.close();
    let dropped = needs.dropped_counters();
    program.functions = (0..program.functions.len()).map(|id| needs.rewrite(FunctionId(id as u32))).collect();
    dropped
}

struct Needs<'a> {
    program: &'a Program,
    aliases: &'a Aliases,
    flow: &'a Flow,
    /// The nodes of the flow graph whose values matter.
    values: FixedBitSet,
    instructions: Vec<FixedBitSet>,
    changed: bool,
}

impl<'a> Needs<'a> {
    /// Starts from every cell that holds no count and nothing unmodelled: a flag stays in the
    /// traces even if nobody reads it.
    fn at_least(program: &'a Program, aliases: &'a Aliases, flow: &'a Flow) -> Self {
        let unmodelled = instructions(program).filter_map(|(function, _, instruction)| match instruction.op {
            Op::Unmodelled { to, .. } => Some(aliases.variables().slot(function, to)),
            _ => None,
        });
        let cycles = flow.growing_cycles();
        let sources = unmodelled.chain(cycles.iter().flat_map(FixedBitSet::ones));
        let mut values = flow.downstream(sources, |_: Passage| true);
        values.toggle_range(..);
        values.remove_range(..flow.cell(0));
        let instructions = program.functions.iter().map(|f| FixedBitSet::with_capacity(f.code.len())).collect();
        Self { program, aliases, flow, values, instructions, changed: true }
    }

    fn close(&mut self) {
        while std::mem::take(&mut self.changed) {
            (0..self.program.functions.len()).for_each(|id| self.visit(FunctionId(id as u32)));
            for thread in self.program.threads.iter().filter(|t| self.program.function(t.body).parameters > 0) {
                if let (Some(prepare), true) = (thread.prepare, self.needs_slot(thread.body, Slot(0))) {
                    self.need_value(self.aliases.variables().result(prepare));
                }
            }
        }
    }

    /// Goes backward, keeping for each instruction the first thing after it that makes a difference.
    /// A branch is needed if its two ways differ in that. A loop always counts, since it may not end.
    fn visit(&mut self, id: FunctionId) {
        const EXIT: Pc = Pc::MAX;
        let code = &self.program.function(id).code;
        let mut landings = vec![EXIT; code.len() + 1];
        for (pc, instruction) in code.iter().enumerate().rev() {
            let here = pc as Pc;
            let landing = |next: Pc| if next <= here { here } else { landings[next as usize] };
            let ways: SmallVec<[Pc; 2]> = instruction.op.successors(here).map(landing).collect();
            let loops = ways.contains(&here);
            let kept =
                self.kept(id, here, loops || ways.first() != ways.last() || self.instructions[id.0 as usize][pc]);
            kept.iter().flat_map(Op::operands).filter_map(Operand::slot).for_each(|slot| {
                self.need_value(self.aliases.variables().slot(id, slot));
            });
            if let (Op::Load { to, .. }, Some(group)) = (&instruction.op, self.aliases.accessed(id, here))
                && self.needs_slot(id, *to)
            {
                self.need_value(self.flow.cell(group));
            }
            if let Op::Call { to: Some(to), function, .. } = instruction.op
                && self.needs_slot(id, to)
            {
                self.need_value(self.aliases.variables().result(function));
            }
            let is_needed = loops || !matches!(kept[..], [] | [Op::Jump(_) | Op::Return(None)]);
            self.changed |= is_needed && !self.instructions[id.0 as usize].put(pc);
            landings[pc] = if self.instructions[id.0 as usize][pc] { here } else { *ways.first().unwrap_or(&EXIT) };
        }
    }

    /// What remains of one instruction, given what is known to be needed so far.
    fn kept(&self, id: FunctionId, pc: Pc, steers: bool) -> SmallVec<[Op; 2]> {
        let op = &self.program.function(id).code[pc as usize].op;
        let result_is_needed = op.result().is_some_and(|slot| self.needs_slot(id, slot));
        match op {
            Op::Branch { if_true, .. } if !steers => smallvec![Op::Jump(*if_true)],
            Op::Return(_) if !self.values[self.aliases.variables().result(id)] => smallvec![Op::Return(None)],
            Op::Call { function, .. } if !result_is_needed && self.instructions[function.0 as usize].is_clear() => {
                smallvec![]
            }
            Op::Call { to, function, arguments } => {
                let passed = arguments.iter().zip(0..).map(|(argument, slot)| {
                    if self.needs_slot(*function, Slot(slot)) { *argument } else { Operand::Constant(Value::Unset) }
                });
                let to = to.filter(|_| result_is_needed);
                smallvec![Op::Call { to, function: *function, arguments: passed.collect() }]
            }
            _ if result_is_needed => smallvec![op.clone()],
            Op::Load { place, .. } if self.is_dropped(id, pc) || !self.aliases.touches_written_cell(id, pc) => {
                self.probe(id, *place).into_iter().collect()
            }
            Op::Store { place, order, .. } if self.is_dropped(id, pc) => {
                self.probe(id, *place).into_iter().chain((*order == Order::SeqCst).then_some(Op::Fence)).collect()
            }
            Op::Binary { to, operator: operator @ (Binary::Divide | Binary::Remainder), right, .. }
                if right.slot().is_some() || *right == Operand::Constant(Value::Int(0)) =>
            {
                smallvec![Op::Binary { to: *to, operator: *operator, left: *right, right: *right }]
            }
            Op::Load { .. } | Op::NewArray { .. } | Op::Length { .. } => smallvec![op.clone()],
            _ if op.result().is_some() => smallvec![],
            _ => smallvec![op.clone()],
        }
    }

    fn probe(&self, id: FunctionId, place: Place) -> Option<Op> {
        let is_this = |slot: Slot| self.program.function(id).slots[slot.0 as usize].as_deref() == Some("this");
        match place {
            Place::Field { object: Operand::Constant(Value::GLOBALS), .. } => None,
            Place::Field { object: Operand::Slot(slot), .. } if is_this(slot) => None,
            _ => Some(Op::Probe { place }),
        }
    }

    fn rewrite(&self, id: FunctionId) -> Function {
        let function = self.program.function(id);
        let hollow = self.hollow_brackets(id);
        let mut code = Vec::new();
        let mut moved_to = Vec::new();
        for (instruction, pc) in function.code.iter().zip(0..) {
            moved_to.push(code.len() as Pc);
            let kept = match instruction.op {
                Op::BeginAtomic(_) if hollow[pc as usize] => smallvec![Op::Fence],
                Op::EndAtomic if hollow[pc as usize] => smallvec![],
                _ => self.kept(id, pc, self.instructions[id.0 as usize][pc as usize]),
            };
            code.extend(kept.into_iter().map(|op| Instruction { op, ..*instruction }));
        }
        moved_to.push(code.len() as Pc);
        let mut function = Function { code, ..function.clone() };
        retarget(&mut function, |pc| moved_to[pc as usize]);
        function
    }

    /// The `BeginAtomic` and `EndAtomic` of each update to a dropped counter.
    fn hollow_brackets(&self, id: FunctionId) -> FixedBitSet {
        let code = &self.program.function(id).code;
        let mut hollow = FixedBitSet::with_capacity(code.len());
        for begin in (0..code.len()).filter(|&pc| matches!(code[pc].op, Op::BeginAtomic(Atomic::Update))) {
            let load = (begin..code.len()).find(|&pc| matches!(code[pc].op, Op::Load { .. }));
            if !load.is_some_and(|load| self.is_dropped(id, load as Pc)) {
                continue;
            }
            hollow.insert(begin);
            let mut seen = FixedBitSet::with_capacity(code.len());
            let mut pending = vec![(begin as Pc + 1, 0)];
            while let Some((pc, depth)) = pending.pop() {
                let op = &code[pc as usize].op;
                let depth =
                    depth + i32::from(matches!(op, Op::BeginAtomic(_))) - i32::from(matches!(op, Op::EndAtomic));
                if depth < 0 {
                    hollow.insert(pc as usize);
                } else if !seen.put(pc as usize) {
                    pending.extend(op.successors(pc).map(|next| (next, depth)));
                }
            }
        }
        hollow
    }

    fn dropped_counters(&self) -> Vec<Span> {
        let mut seen = FixedBitSet::with_capacity(self.aliases.group_count());
        let run_by_threads = super::aliases::run_by_threads(self.program);
        let stores = instructions(self.program).filter(|&(function, pc, instruction)| {
            matches!(instruction.op, Op::Store { .. })
                && run_by_threads[function.0 as usize]
                && self.aliases.touches_written_cell(function, pc)
                && self.is_dropped(function, pc)
                && self.aliases.accessed(function, pc).is_some_and(|group| !seen.put(group))
        });
        stores.map(|(_, _, instruction)| instruction.span).collect()
    }

    fn is_dropped(&self, id: FunctionId, pc: Pc) -> bool {
        self.aliases.accessed(id, pc).is_some_and(|group| !self.values[self.flow.cell(group)])
    }

    fn needs_slot(&self, id: FunctionId, slot: Slot) -> bool {
        self.values[self.aliases.variables().slot(id, slot)]
    }

    fn need_value(&mut self, node: usize) {
        self.changed |= !self.values.put(node);
    }
}

fn retarget(function: &mut Function, moved_to: impl Fn(Pc) -> Pc) {
    for instruction in &mut function.code {
        match &mut instruction.op {
            Op::Jump(target) => *target = moved_to(*target),
            Op::Branch { if_true, if_false, .. } => (*if_true, *if_false) = (moved_to(*if_true), moved_to(*if_false)),
            _ => {}
        }
    }
    for handler in &mut function.handlers {
        handler.covers = moved_to(handler.covers.start)..moved_to(handler.covers.end);
        if let Handling::Catch { target, .. } = &mut handler.action {
            *target = moved_to(*target);
        }
    }
}
