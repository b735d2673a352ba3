//! `fork`.
//!
//! All code that leads to one is inlined in `main`. The child is a thread that runs a copy of that function from just
//! after the call. It is handed copies of the live slots, of the globals, and of all that those lead to.

use std::collections::BTreeMap;

use crate::c::lower::{Lowering, OWN_VARIABLES, Role, THREAD_LOCALS, Term, Ty};
use crate::program::{
    Binary, Function, FunctionId, Liveness, Op, Operand, Order, Pc, Place, Ref, Slot, Text, Unary, Value,
};
use crate::source::{Diagnostic, Lowered, Span};

pub(super) struct Fork {
    /// The function that makes the child's job, and the one that the child starts in.
    pack: FunctionId,
    entry: FunctionId,
    is_child: Slot,
    record: Ty,
    span: Span,
}

impl Lowering<'_> {
    /// Starts the child, and gives whether this is it.
    pub(super) fn fork(&mut self, record: &Term) -> Lowered<Term> {
        self.findings.forks = true;
        if !self.is_outermost("`fork`")? {
            return Ok(Term::truth(false));
        }
        let (pack, entry, arguments) = (self.reserve(), self.reserve(), vec![self.content(record)?]);
        let job = self.compute(|to| Op::Call { to: Some(to), function: pack, arguments });
        let has_threads = self.threads.has_started;
        self.call_in_library(
            "$start",
            vec![Term::value(job, Ty::Job(entry)), Term::value(Value::Text(Text::new("child")), Ty::Void.pointer())],
        )?;
        let is_child = self.body.code.temporary();
        self.copy(is_child, Value::Bool(false));
        self.threads.has_started = has_threads;
        self.threads.forks.push(Fork { pack, entry, is_child, record: record.ty.clone(), span: self.body.span });
        Ok(Term::value(is_child, Ty::Bool))
    }

    /// Writes each child's function, once `main` is whole.
    pub fn split_processes(&mut self, main: FunctionId) -> Lowered<()> {
        let forks = std::mem::take(&mut self.threads.forks);
        let Some(first) = forks.first() else { return Ok(()) };
        if self.threads.has_started {
            return Err(Diagnostic::unsupported(
                "a program with both processes and threads",
                first.span,
                "use one or the other",
            ));
        }
        let note = Diagnostic::note(
            "after `fork` each process has its own copy of every variable, and only mapped memory is shared",
        );
        self.note(note.at(first.span));
        let (function, mut children) = (&mut self.functions[main.0 as usize], Vec::new());
        let liveness = Liveness::of(function);
        for fork in &forks {
            let position = |test: &dyn Fn(&Op) -> bool| function.code.iter().position(|it| test(&it.op));
            let Some((call, last)) =
                position(&|op| op.callee() == Some(fork.pack)).zip(position(&|op| op.result() == Some(fork.is_child)))
            else {
                continue;
            };
            let live: Vec<Slot> = liveness.before(last as Pc).ones().map(|slot| Slot(slot as u32)).collect();
            if let Op::Call { arguments, .. } = &mut function.code[call].op {
                arguments.extend(live.iter().map(|&slot| Operand::from(slot)));
            }
            children.push((fork, live, last as Pc + 1));
        }
        let parent = function.clone();
        fold_branches(function);
        for (fork, live, next) in children {
            let child = self.reserve();
            self.functions[child.0 as usize] = continuation(parent.clone(), &live, fork.is_child, next);
            self.blocks.repeat(main, child, live.len() as u32 + 2);
            self.at(fork.span, |this| {
                let class = this.job_class(fork.entry, live.len() + 2);
                this.define(fork.pack, "(fork)", Role::Primitive, live.len() + 1, |this, given| {
                    let globals = this.load(OWN_VARIABLES, Order::Plain);
                    let object = this.pack(class, &[&[given[0], globals], &given[1..]].concat())?;
                    Ok(Some(this.compute(|to| Op::Duplicate { to, object })))
                })?;
                this.define_entry(fork.entry, child, fork.record.clone(), live.len() + 2)
            })?;
        }
        Ok(())
    }
}

/// `main` as a function that takes the child's record, its globals and the `live` slots, and starts at `next`.
fn continuation(mut function: Function, live: &[Slot], is_child: Slot, next: Pc) -> Function {
    let parameters = live.len() as u32 + 2;
    let moved = |slot: Slot| Slot(slot.0 + parameters);
    function.rewrite(|pc, mut instruction| {
        instruction.op.shift_slots(parameters);
        let copies = live.iter().zip(2..).map(|(&to, from)| Op::Copy { to: moved(to), from: Slot(from).into() });
        let start = [
            Op::Store { place: OWN_VARIABLES, from: Slot(1).into(), order: Order::Plain },
            Op::Copy { to: moved(is_child), from: Value::Bool(true).into() },
            Op::Jump(next),
        ];
        let prologue: Vec<_> = copies.chain(start).filter(|_| pc == 0).map(|op| instruction.with(op)).collect();
        prologue.into_iter().chain([instruction])
    });
    function.slots.splice(0..0, vec![None; parameters as usize]);
    function.parameters = parameters;
    fold_branches(&mut function);
    function
}

/// A slot, or a global of this process.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Slot(Slot),
    Global(u32),
}

type Known = BTreeMap<Variable, Value>;

/// Turns the tests of what `fork` gave into jumps, by constant propagation. Otherwise each process would seem to run
/// the other's code too.
fn fold_branches(function: &mut Function) {
    let mut before: Vec<Option<Known>> = vec![None; function.code.len()];
    let mut pending = vec![(0, Known::new())];
    while let Some((pc, mut known)) = pending.pop() {
        if let Some(earlier) = &before[pc as usize] {
            known.retain(|variable, value| earlier.get(variable) == Some(value));
            if known.len() == earlier.len() {
                continue;
            }
        }
        before[pc as usize] = Some(known.clone());
        let op = folded(function.op(pc), &known);
        update(&op, &mut known);
        pending.extend(op.successors(pc).map(|next| (next, known.clone())));
    }
    for (instruction, known) in function.code.iter_mut().zip(before) {
        instruction.op = known.map_or(Op::Return(None), |known| folded(&instruction.op, &known));
    }
}

fn folded(op: &Op, known: &Known) -> Op {
    match *op {
        Op::Branch { condition, if_true, if_false } if let Some(Value::Bool(holds)) = value(condition, known) => {
            Op::Jump(if holds { if_true } else { if_false })
        }
        _ => op.clone(),
    }
}

fn value(operand: Operand, known: &Known) -> Option<Value> {
    match operand {
        Operand::Constant(value) => Some(value),
        Operand::Slot(slot) => known.get(&Variable::Slot(slot)).copied(),
    }
}

fn update(op: &Op, known: &mut Known) {
    // A process's id is the address of its record, which is above zero.
    let number = |operand| value(operand, known).and_then(|it| it.integer().or(it.address().map(|_| i64::MAX)));
    let (variable, result) = match *op {
        Op::Store { place: Place::Field { class: THREAD_LOCALS, index, .. }, from, .. } => {
            (Some(Variable::Global(index)), value(from, known))
        }
        Op::Load { to, place: Place::Field { class: THREAD_LOCALS, index, .. }, .. } => {
            (Some(Variable::Slot(to)), known.get(&Variable::Global(index)).copied())
        }
        _ => {
            let result = match *op {
                Op::New { .. } => Some(Value::Ref(Ref::Fixed(0))),
                Op::Copy { from, .. } | Op::Unary { operator: Unary::LongToInt, operand: from, .. } => {
                    value(from, known)
                }
                Op::Unary { operator: Unary::FromPointer, operand, .. } => {
                    value(operand, known).filter(|it| it.address().is_some())
                }
                Op::Unary { operator: Unary::Not, operand, .. } => value(operand, known)
                    .and_then(|it| if let Value::Bool(holds) = it { Some(Value::Bool(!holds)) } else { None }),
                Op::Binary { operator, left, right: Operand::Constant(Value::Int(right)), .. } => {
                    number(left).and_then(|left| compared(operator, left, right))
                }
                _ => None,
            };
            (op.result().map(Variable::Slot), result)
        }
    };
    if let Op::Call { .. } = op {
        known.retain(|variable, _| matches!(variable, Variable::Slot(_)));
    }
    match (variable, result) {
        (Some(variable), Some(result)) => drop(known.insert(variable, result)),
        (Some(variable), None) => drop(known.remove(&variable)),
        (None, _) => {}
    }
}

fn compared(operator: Binary, left: i64, right: i64) -> Option<Value> {
    Some(Value::Bool(match operator {
        Binary::Equal => left == right,
        Binary::NotEqual => left != right,
        Binary::Less => left < right,
        Binary::LessOrEqual => left <= right,
        Binary::Greater => left > right,
        Binary::GreaterOrEqual => left >= right,
        _ => return None,
    }))
}
