//! What can be known about a program before it runs.
//!
//! Every analysis here errs on the safe side: a mistake costs steps or states, never a verdict.

mod aliases;
mod flow;
mod growth;
mod liveness;
mod monitors;
mod operands;
mod primitives;
mod random_bounds;
mod self_copies;
mod signs;
mod slice;

use fixedbitset::FixedBitSet;

use self::aliases::Aliases;
pub(crate) use self::aliases::{Family, Member};
use self::flow::Flow;
pub(crate) use self::growth::{CounterId, Growth, Use};
use self::liveness::Liveness;
pub(crate) use self::primitives::Primitive;
use crate::program::{FunctionId, Op, Pc, Program, Slot};
use crate::source::Span;

/// A program without the values that decide nothing, and the facts that the machine needs of it.
#[derive(Debug)]
pub(crate) struct Analysed {
    pub program: Program,
    pub growth: Growth,
    /// A place where each dropped shared counter is written.
    pub dropped: Vec<Span>,
    aliases: Aliases,
    liveness: Vec<Liveness>,
    /// For each function, the instructions from which a critical section can be reached.
    leads_to_critical: Vec<FixedBitSet>,
}

impl Analysed {
    pub fn new(mut program: Program) -> Self {
        monitors::make_named_ones_global(&mut program);
        self_copies::drop_all(&mut program);
        random_bounds::drop_needless_checks(&mut program);
        let dropped = slice::drop_idle_values(&mut program);
        let aliases = Aliases::of(&program);
        let growth = Growth::of(&program, &aliases, &Flow::of(&program, &aliases));
        let liveness = program.functions.iter().map(Liveness::of).collect();
        let leads_to_critical = leads_to_critical(&program);
        Self { program, growth, dropped, aliases, liveness, leads_to_critical }
    }

    /// The slots that matter just before the instruction at `pc`.
    pub fn live_before(&self, function: FunctionId, pc: Pc) -> &FixedBitSet {
        self.liveness[function.0 as usize].before(pc)
    }

    /// The slots that matter while the call at `pc` is under way.
    pub fn live_during_call(&self, function: FunctionId, pc: Pc) -> &FixedBitSet {
        self.liveness[function.0 as usize].during_call(pc)
    }

    /// Whether the load or store at `pc` may touch a cell that threads write.
    pub fn touches_written_cell(&self, function: FunctionId, pc: Pc) -> bool {
        self.aliases.touches_written_cell(function, pc)
    }

    /// The family of the objects that `slot` refers to.
    pub fn family(&self, function: FunctionId, slot: Slot) -> Family {
        self.aliases.family(function, slot)
    }

    pub fn is_written(&self, family: Family, member: Member) -> bool {
        self.aliases.is_written(family, member)
    }

    /// Whether a thread may yet come to a critical section, if these are its calls in progress, outermost first.
    pub fn leads_to_critical(&self, calls: impl DoubleEndedIterator<Item = (FunctionId, Pc)>) -> bool {
        // A caller goes on after its call.
        calls.rev().enumerate().any(|(depth, (function, pc))| {
            self.leads_to_critical[function.0 as usize].contains(pc as usize + usize::from(depth > 0))
        })
    }

    /// Whether this thread's code ends its doorway with a `doorway();` statement.
    pub fn marks_doorway(&self, thread: usize) -> bool {
        let functions = aliases::called_from(&self.program, vec![self.program.threads[thread].body]);
        let mut code = functions.ones().flat_map(|function| &self.program.functions[function].code);
        code.any(|instruction| matches!(instruction.op, Op::Doorway))
    }
}

fn leads_to_critical(program: &Program) -> Vec<FixedBitSet> {
    let mut leads: Vec<_> = program.functions.iter().map(|f| FixedBitSet::with_capacity(f.code.len())).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, function) in program.functions.iter().enumerate() {
            for (pc, instruction) in function.code.iter().enumerate().rev() {
                let here = match instruction.op {
                    Op::Critical => true,
                    Op::Call { function, .. } => leads[function.0 as usize].contains(0),
                    _ => false,
                };
                if here || instruction.op.successors(pc as Pc).any(|next| leads[index].contains(next as usize)) {
                    changed |= !leads[index].put(pc);
                }
            }
        }
    }
    leads
}
