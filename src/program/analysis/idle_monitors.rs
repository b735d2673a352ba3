//! Drops a monitor under which threads only print, or look things up in what the set-up made.
//!
//! Nobody stays in such a monitor, and nothing depends on who goes first. But it multiplies the states, and it is
//! unfair: a lock that finds its caller's id in a `synchronized` table would starve a thread there.

use fixedbitset::FixedBitSet;

use super::{Aliases, Effects, Member, Reach};
use crate::program::graph::{Graph, members};
use crate::program::{FunctionId, MonitorPart, Op, Pc, Place, Program, Slot, Value};
use crate::source::Diagnostic;

/// A call that enters a monitor.
struct Entry {
    function: FunctionId,
    pc: Pc,
    /// Whether the thread did not hold it already, and so has to let it go.
    is_outermost: Slot,
    owners: FixedBitSet,
}

/// Says whether there were any.
pub(super) fn drop_all(program: &mut Program) -> bool {
    let takes_monitor =
        |op: &Op| matches!(op, Op::Store { place: Place::Monitor { part: MonitorPart::Owner, .. }, .. });
    if !program.instructions().any(|(.., it)| takes_monitor(&it.op)) {
        return false;
    }
    let (aliases, threads) = (Aliases::of(program), Reach::of_threads(program));
    let callees = Effects::of_functions(program, &aliases);
    let (mut entries, mut busy) = (Vec::new(), FixedBitSet::new());
    let running = program.instructions().filter(|&(id, pc, _)| program.driver.is_some() || threads.has(id, pc));
    for (function, pc, instruction) in running.filter(|&(id, ..)| !program.function(id).is_library) {
        let Op::Call { to, function: callee, .. } = instruction.op else { continue };
        let effects = &callees[callee.0 as usize];
        let is_owner = |&group: &usize| aliases.member(group) == Member::Monitor(MonitorPart::Owner);
        let owners: FixedBitSet = effects.writes.ones().filter(is_owner).collect();
        match to {
            _ if owners.is_clear() || !effects.blocks || !program.function(callee).is_library => {}
            Some(is_outermost) => {
                let entry = Entry { function, pc, is_outermost, owners };
                if !entry.is_idle(program, &aliases, &callees) {
                    busy.union_with(&entry.owners);
                }
                entries.push(entry);
            }
            None => busy.union_with(&owners),
        }
    }
    entries.retain(|entry| entry.owners.is_disjoint(&busy));
    for &Entry { function, pc, is_outermost: to, .. } in entries.iter().rev() {
        program.functions[function.0 as usize].rewrite(|at, it| match it.op {
            _ if at == pc => vec![it.with(Op::Fence), it.with(Op::Copy { to, from: Value::Bool(false).into() })],
            Op::Branch { condition, if_false, .. } if condition == to.into() => vec![it.with(Op::Jump(if_false))],
            _ => vec![it],
        });
    }
    let place = entries.first().map(|first| program.function(first.function).code[first.pc as usize].span);
    program.notes.extend(
        place.map(|span| Diagnostic::note("this monitor guards nothing that changes, and is left out").at(span)),
    );
    place.is_some()
}

impl Entry {
    /// Whether the code from here to the test that leaves the monitor surely ends, and touches nothing that changes.
    fn is_idle(&self, program: &Program, aliases: &Aliases, callees: &[Effects]) -> bool {
        let function = program.function(self.function);
        let is_held =
            |pc: Pc| !matches!(function.op(pc), Op::Branch { condition, .. } if *condition == self.is_outermost.into());
        let graph = Graph::of(function);
        let plain = graph.after([self.pc + 1], is_held);
        let inner_handlers =
            |pc: Pc| function.catches(pc).take_while(move |&it| !function.catches(self.pc).any(|outer| outer == it));
        let held = graph.after(members(&plain).flat_map(inner_handlers).chain([self.pc + 1]), is_held);
        let mut effects = Effects::default();
        members(&held).for_each(|pc| effects.add(program, aliases, callees, self.function, pc));
        let called = Reach::of_whole_functions(program, members(&held).filter_map(|pc| function.op(pc).callee()));
        let own = called.ops(program).filter(|&(id, ..)| !program.function(id).is_library).map(|(_, pc, op)| (pc, op));
        let may_stay = |(pc, op): (Pc, &Op)| {
            op.successors(pc).any(|next| next <= pc) || matches!(op, Op::Critical(_) | Op::Remainder)
        };
        let is_shared = |group: usize| aliases.member(group) != Member::Own;
        !effects.blocks
            && !members(&held).map(|pc| (pc, function.op(pc))).chain(own).any(may_stay)
            && !effects.writes.ones().any(is_shared)
            && !effects.reads.ones().any(|group| is_shared(group) && aliases.written_by_threads()[group])
    }
}
