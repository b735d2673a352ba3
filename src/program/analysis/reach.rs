//! The instructions that may still run from given places.

use fixedbitset::FixedBitSet;

use crate::program::{FunctionId, Op, Pc, Program};

/// For each function, a set of its instructions.
pub(crate) struct Reach(Vec<FixedBitSet>);

impl Reach {
    /// What runs once the threads have started, apart from `main`.
    pub fn of_threads(program: &Program) -> Self {
        if program.driver.is_none() {
            return Self::of_whole_functions(program, program.threads.iter().map(|thread| thread.body));
        }
        let started = program.instructions().filter(|(.., it)| matches!(it.op, Op::Spawn { .. }));
        Self::from(program, started.filter_map(|(.., it)| Some((it.op.callee()?, 0))), true)
    }

    /// All of these functions and of those that they call, dead code included.
    pub fn of_whole_functions(program: &Program, roots: impl IntoIterator<Item = FunctionId>) -> Self {
        let (mut reach, mut pending) = (Self::nothing(program), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if !reach.has(id, 0) {
                reach.0[id.0 as usize].insert_range(..);
                pending.extend(program.function(id).code.iter().filter_map(|instruction| instruction.op.callee()));
            }
        }
        reach
    }

    /// What one thread may run from `starts`, without returning from them.
    pub fn from(program: &Program, starts: impl IntoIterator<Item = (FunctionId, Pc)>, with_handlers: bool) -> Self {
        let (mut reach, mut pending) = (Self::nothing(program), Vec::from_iter(starts));
        while let Some((id, pc)) = pending.pop() {
            if reach.0[id.0 as usize].put(pc as usize) {
                continue;
            }
            let function = program.function(id);
            let handlers = function.catches(pc).filter(|_| with_handlers);
            pending.extend(function.op(pc).successors(pc).chain(handlers).map(|next| (id, next)));
            if let Op::Call { function, .. } = function.op(pc) {
                pending.push((*function, 0));
            }
        }
        reach
    }

    pub fn has(&self, function: FunctionId, pc: Pc) -> bool {
        self.0[function.0 as usize].contains(pc as usize)
    }

    pub fn ops<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = (FunctionId, Pc, &'a Op)> {
        program.instructions().filter(|&(id, pc, _)| self.has(id, pc)).map(|(id, pc, it)| (id, pc, &it.op))
    }

    /// The groups of cells that this code changes.
    pub fn writes(&self, program: &Program, aliases: &super::Aliases) -> FixedBitSet {
        let mut groups = FixedBitSet::with_capacity(aliases.group_count());
        groups.extend(self.ops(program).flat_map(|(id, pc, _)| aliases.written(program, id, pc)));
        groups
    }

    fn nothing(program: &Program) -> Self {
        Self(program.functions.iter().map(|function| FixedBitSet::with_capacity(function.code.len())).collect())
    }
}
