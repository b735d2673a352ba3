//! What a call may do, counting all that it calls in turn.

use fixedbitset::FixedBitSet;

use super::Aliases;
use crate::program::{FunctionId, Mark, Op, Pc, Program, Wait};

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Effects {
    /// Groups of cells.
    pub reads: FixedBitSet,
    pub writes: FixedBitSet,
    pub blocks: bool,
    /// Whether it blocks on something other than a lock or the end of a thread.
    pub waits: bool,
    /// Whether it asks if other threads have ended.
    pub joins: bool,
    pub prints: bool,
    pub sleeps: bool,
    pub spawns: bool,
}

impl Effects {
    /// By function.
    pub fn of_functions(program: &Program, aliases: &Aliases) -> Vec<Self> {
        let mut all = vec![Self::default(); program.functions.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // A function is mostly asked for, and so numbered, after its callers.
            for id in (0..all.len()).rev() {
                let mut effects = all[id].clone();
                for pc in 0..program.functions[id].code.len() {
                    effects.add(program, aliases, &all, FunctionId(id as u32), pc as Pc);
                }
                changed |= effects != all[id];
                all[id] = effects;
            }
        }
        all
    }

    pub fn touches(&self, groups: &FixedBitSet) -> bool {
        !self.reads.is_disjoint(groups) || !self.writes.is_disjoint(groups)
    }

    pub fn include(&mut self, other: &Self) {
        self.reads.union_with(&other.reads);
        self.writes.union_with(&other.writes);
        self.blocks |= other.blocks;
        self.waits |= other.waits;
        self.joins |= other.joins;
        self.prints |= other.prints;
        self.sleeps |= other.sleeps;
        self.spawns |= other.spawns;
    }

    /// Adds those of one instruction. `callees` are those of each function.
    pub fn add(&mut self, program: &Program, aliases: &Aliases, callees: &[Self], function: FunctionId, pc: Pc) {
        self.reads.extend(aliases.read(program, function, pc));
        self.writes.extend(aliases.written(program, function, pc));
        match program.function(function).op(pc) {
            Op::Block { wait, .. } => {
                // Every collection has the code to wait for its monitor, though few are ever locked.
                let is_contended = !callees[function.0 as usize].reads.is_disjoint(aliases.written_by_threads());
                self.blocks |= *wait != Wait::Lock || is_contended;
                self.waits |= !matches!(wait, Wait::Lock | Wait::End | Wait::EndOrTimeout);
            }
            Op::Mark(Mark::Join) => self.joins = true,
            Op::Mark(Mark::Message) => self.prints = true,
            Op::Mark(Mark::Sleep) => self.sleeps = true,
            Op::Spawn { .. } => self.spawns = true,
            Op::Call { function, .. } => self.include(&callees[function.0 as usize]),
            _ => {}
        }
    }
}
