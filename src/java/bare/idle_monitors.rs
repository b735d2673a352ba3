//! Drops a monitor under which the threads only look things up in what the set-up made.
//!
//! Nobody stays in such a monitor, and nothing depends on who goes first. But it is unfair, so a lock that finds
//! its caller's id in a `synchronized` table would starve a thread there, which says nothing of the lock.

use fixedbitset::FixedBitSet;

use crate::program::graph::{Graph, members};
use crate::program::{Aliases, Effects, FunctionId, Kind, Member, Op, Pc, Program, Reach, Slot, Value};
use crate::source::Diagnostic;

pub(super) fn drop_all(program: &mut Program) {
    let is_entry =
        |op: &Op| op.callee().map(|id| program.function(id)).is_some_and(|it| it.is_library && it.name == "enter");
    if program.kind != Kind::Lock || !program.instructions().any(|(.., it)| is_entry(&it.op)) {
        return;
    }
    let (aliases, threads) = (Aliases::of(program), Reach::of_threads(program));
    let callees = Effects::of_functions(program, &aliases);
    let (mut entries, mut busy) = (Vec::new(), FixedBitSet::new());
    for (id, pc, op) in threads.ops(program) {
        let (true, Some(callee), Some(is_outermost)) = (is_entry(op), op.callee(), op.result()) else { continue };
        let (owner, held) =
            (&callees[callee.0 as usize].writes, effects_under(program, &aliases, &callees, (id, pc), is_outermost));
        let is_shared = |group: usize| aliases.written_by_threads()[group] && aliases.member(group) != Member::Own;
        if held.reads.ones().chain(held.writes.ones()).any(is_shared) {
            busy.union_with(owner);
        }
        entries.push((id, pc, is_outermost, owner));
    }
    for (id, pc, to, _) in entries.into_iter().filter(|entry| entry.3.is_disjoint(&busy)).rev() {
        let function = &mut program.functions[id.0 as usize];
        let note = Diagnostic::note("this monitor guards nothing that changes, and is left out")
            .at(function.code[pc as usize].span);
        function.rewrite(|at, it| match at == pc {
            true => vec![it.with(Op::Fence), it.with(Op::Copy { to, from: Value::Bool(false).into() })],
            false => vec![it],
        });
        program.notes.retain(|other| other.message != note.message);
        program.notes.push(note);
    }
}

/// What is done from the entry at `pc` to the test that leaves the monitor.
fn effects_under(
    program: &Program,
    aliases: &Aliases,
    callees: &[Effects],
    (id, pc): (FunctionId, Pc),
    is_outermost: Slot,
) -> Effects {
    let function = program.function(id);
    let is_held =
        |at: Pc| !matches!(function.op(at), Op::Branch { condition, .. } if *condition == is_outermost.into());
    let mut effects = Effects::default();
    members(&Graph::of(function).after([pc + 1], is_held))
        .for_each(|at| effects.add(program, aliases, callees, id, at));
    effects
}
