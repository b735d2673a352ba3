//! The warning for a lock that waits on memory which its language does not synchronise. Such a lock
//! can be right in the model and wrong when it is run.

use std::collections::BTreeMap;

use crate::machine::Thread;
use crate::program::graph::Graph;
use crate::program::{Language, Op, Operand, Order, Place, Program, Reach};
use crate::source::{Diagnostic, Span, Topic};

const FIELD_FIX: &str = "declare the field `volatile`";
const ARRAY_FIX: &str = "use an `AtomicIntegerArray` or an array of `AtomicBoolean`";
const C_FIX: &str =
    "declare the shared variables `_Atomic`: in C, `volatile` does not order one access against another";

#[derive(Clone, Copy, PartialEq)]
enum Plain {
    Field,
    Element,
    ElementOfVolatile,
}

pub(super) fn warning(program: &Program, waiting: &[&Thread]) -> Option<Diagnostic> {
    let reads: BTreeMap<Span, Plain> =
        waiting.iter().filter(|it| !holds_lock(program, it)).filter_map(|it| plain_read(program, it)).collect();
    let (&span, _) = reads.first_key_value()?;
    let has = |kind| reads.values().any(|&read| read == kind);
    let mut ops = program.functions.iter().flat_map(|function| &function.code).map(|instruction| &instruction.op);
    let (language, help) = match program.language {
        Language::Java => {
            let volatile = "`volatile` on an array does not cover its elements: ";
            let array = format!("{}{ARRAY_FIX}", if has(Plain::ElementOfVolatile) { volatile } else { "" });
            let has_array = has(Plain::Element) || has(Plain::ElementOfVolatile);
            let fixes = has_array.then_some(&array[..]).into_iter().chain(has(Plain::Field).then_some(FIELD_FIX));
            ("Java", fixes.collect::<Vec<_>>().join(",\nand "))
        }
        // Whoever writes fences has chosen a processor, and `--memory` checks that choice.
        Language::C if !ops.any(|op| matches!(op, Op::Fence)) => ("C", C_FIX.to_owned()),
        _ => return None,
    };
    let names: indexmap::IndexSet<_> = reads.keys().map(|&read| format!("`{}`", program.sources.text(read))).collect();
    let names = names.into_iter().take(4).collect::<Vec<_>>().join(", ");
    let message = format!(
        "this waits on memory that {language} does not synchronise: {names}.\n\
         The verdicts assume that every write is seen at once. A real run may hang, or let two threads in."
    );
    let is_declared = language == "Java" && !has(Plain::Field) && !has(Plain::Element);
    let topic = if is_declared { Topic::VolatileArray } else { Topic::NoVolatile };
    Some(Diagnostic::warning(message).at(span).with_help(help).about(topic))
}

/// Whether the thread is between taking one of the library's locks and giving it back, which orders its accesses.
fn holds_lock(program: &Program, thread: &Thread) -> bool {
    let does = |op: &Op, test: fn(&Op) -> bool| {
        let callee = op.callee().filter(|&id| program.function(id).is_library);
        callee.is_some_and(|id| Reach::of_whole_functions(program, [id]).ops(program).any(|(.., op)| test(op)))
    };
    let changes_owner = |op: &Op| does(op, |op| matches!(op, Op::Store { order: Order::SeqCst, .. }));
    // A list's method may block too, but holds nothing once it returns.
    let may_block = |op: &Op| does(op, |op| matches!(op, Op::Block { .. }));
    thread.calls().any(|(id, pc)| {
        let graph = Graph::of(program.function(id));
        let mut above =
            std::iter::successors(graph.dominator(pc), |&pc| graph.dominator(pc)).map(|pc| program.function(id).op(pc));
        above.find(|op| changes_owner(op)).is_some_and(may_block)
    })
}

/// The thread's next access, if that is a plain read.
fn plain_read(program: &Program, thread: &Thread) -> Option<(Span, Plain)> {
    let frame = thread.frames.last()?;
    let code = &program.function(frame.function).code;
    let is_volatile = |array: Operand| {
        code.iter().any(|it| matches!(it.op, Op::Load { to, order: Order::SeqCst, .. } if Operand::Slot(to) == array))
    };
    let instruction = &code[frame.pc as usize];
    let Op::Load { place, order: Order::Plain, .. } = instruction.op else { return None };
    let kind = match place {
        Place::Element { array, .. } if is_volatile(array) => Plain::ElementOfVolatile,
        Place::Element { .. } => Plain::Element,
        _ => Plain::Field,
    };
    Some((instruction.span, kind))
}
