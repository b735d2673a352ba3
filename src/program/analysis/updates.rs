//! Updates that are not atomic, such as `count++` on a `volatile`: a load, and a store of what is computed from it.

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::Aliases;
use super::flow::{Flow, Passage};
use crate::program::{Atomic, FunctionId, Op, Order, Pc, Program};

/// The loads and the stores of all such updates to cells that are not plain.
pub(super) fn of(program: &Program, aliases: &Aliases, flow: &Flow) -> FxHashSet<(FunctionId, Pc)> {
    let own = || program.instructions().filter(|(id, ..)| !program.function(*id).is_library);
    let mut halves = FxHashSet::default();
    for (id, pc, instruction) in own() {
        let Op::Load { to, order, .. } = instruction.op else { continue };
        let is_atomic = pc > 0 && matches!(program.function(id).op(pc - 1), Op::BeginAtomic(Atomic::Update));
        if order == Order::Plain || is_atomic || !aliases.touches_written_cell(id, pc) && program.driver.is_none() {
            continue;
        }
        let computed = computed_from(flow, aliases.variables().slot(id, to));
        for (writer, at, store) in
            own().filter(|&(writer, at, _)| aliases.accessed(writer, at) == aliases.accessed(id, pc))
        {
            if let Op::Store { from, .. } = store.op
                && from.slot().is_some_and(|slot| computed.contains(&aliases.variables().slot(writer, slot)))
                && !is_in_update(program, writer, at)
            {
                halves.extend([(id, pc), (writer, at)]);
            }
        }
    }
    halves
}

/// As the store of a compare-and-set is.
fn is_in_update(program: &Program, id: FunctionId, pc: Pc) -> bool {
    let mut before = program.function(id).code[..pc as usize].iter().rev().map(|instruction| &instruction.op);
    matches!(before.find(|op| matches!(op, Op::BeginAtomic(_) | Op::EndAtomic)), Some(Op::BeginAtomic(Atomic::Update)))
}

/// The variables that hold something worked out from `start`, and no mere copy, without its passing through a cell.
fn computed_from(flow: &Flow, start: usize) -> FxHashSet<usize> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(start, false)]);
    while let Some((node, is_computed)) = pending.pop() {
        if !flow.is_cell(node) && seen.insert((node, is_computed)) {
            pending.extend(flow.graph.edges(NodeIndex::new(node)).map(|edge| {
                (edge.target().index(), is_computed || !matches!(edge.weight(), Passage::Copied | Passage::Untracked))
            }));
        }
    }
    seen.into_iter().filter_map(|(node, is_computed)| is_computed.then_some(node)).collect()
}
