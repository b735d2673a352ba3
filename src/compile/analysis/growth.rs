//! The values that may grow without limit, and how each is used.
//!
//! A *counter* is a set of variables and cells round which a value can go, changing by arithmetic
//! each time. Most are loop indices, and stay small. The use found here only suggests how to keep a
//! counter that does grow: the machine checks each operation on it.

use fixedbitset::FixedBitSet;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::{Aliases, run_by_threads};
use super::flow::{Flow, Passage};
use super::operands::instructions;
use crate::compile::{FunctionId, Op, Operand, Pc, Program, Slot, Value};

/// An index into [`Growth::counters`].
pub(crate) type CounterId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Counter {
    pub usage: Use,
    /// Whether it passes through a cell, and not only through locals.
    pub is_stored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// Copied, compared and increased by one.
    Timestamp,
    /// Increased, and looked at only modulo something.
    Modular,
    Other,
}

#[derive(Debug, Default)]
pub(crate) struct Growth {
    pub counters: Vec<Counter>,
    /// The integers written in the code that threads run.
    pub literals: FxHashSet<i64>,
    /// The counter that an instruction increases or stores.
    sites: FxHashMap<(FunctionId, Pc), CounterId>,
    slots: FxHashMap<(FunctionId, Slot), CounterId>,
}

impl Growth {
    pub(super) fn of(program: &Program, aliases: &Aliases, flow: &Flow) -> Self {
        let mut growth = Self::default();
        let mut counter_of = FxHashMap::default();
        for (id, cycle) in flow.growing_cycles().iter().enumerate() {
            let is_stored = cycle.ones().any(|node| flow.is_cell(node));
            growth.counters.push(Counter { usage: usage(flow, cycle), is_stored });
            counter_of.extend(cycle.ones().map(|node| (node, id)));
            for edge in cycle.ones().flat_map(|node| flow.graph.edges(NodeIndex::new(node))) {
                if let (Passage::Added(_, function, pc), true) = (*edge.weight(), cycle.contains(edge.target().index()))
                {
                    growth.sites.insert((function, pc), id);
                }
            }
        }
        let run_by_threads = run_by_threads(program);
        for (function, pc, instruction) in instructions(program).filter(|(f, ..)| run_by_threads[f.0 as usize]) {
            if let (Op::Store { .. }, Some(group)) = (&instruction.op, aliases.accessed(function, pc)) {
                growth.sites.extend(counter_of.get(&flow.cell(group)).map(|&id| ((function, pc), id)));
            }
            for operand in instruction.op.operands() {
                match operand {
                    Operand::Constant(Value::Int(literal)) => drop(growth.literals.insert(literal)),
                    Operand::Constant(_) => {}
                    Operand::Slot(slot) => {
                        let counter = counter_of.get(&aliases.variables().slot(function, slot));
                        growth.slots.extend(counter.map(|&id| ((function, slot), id)));
                    }
                }
            }
        }
        growth
    }

    /// The counter that the sum or store at `pc` belongs to.
    pub fn at(&self, function: FunctionId, pc: Pc) -> Option<CounterId> {
        self.sites.get(&(function, pc)).copied()
    }

    pub fn in_slot(&self, function: FunctionId, slot: Slot) -> Option<CounterId> {
        self.slots.get(&(function, slot)).copied()
    }
}

fn usage(flow: &Flow, cycle: &FixedBitSet) -> Use {
    let holders = flow.downstream(cycle.ones(), |passage| matches!(passage, Passage::Copied | Passage::Added(..)));
    let passages = || holders.ones().flat_map(|node| flow.graph.edges(NodeIndex::new(node))).map(|edge| *edge.weight());
    if passages().all(|passage| matches!(passage, Passage::Copied | Passage::Compared | Passage::Added(1, ..))) {
        Use::Timestamp
    } else if passages().all(|passage| matches!(passage, Passage::Copied | Passage::Reduced | Passage::Added(0.., ..)))
    {
        Use::Modular
    } else {
        Use::Other
    }
}
