//! Tells when a C lock numbers its threads from 1. The Java reader decides that as it reads, but a C
//! array's length is known only once the setup has run.

use crate::machine::World;
use crate::program::{Analysed, Op, Operand, Ref, Value};

/// Whether every shared array has one spare element, and every loop counts from 1.
pub(super) fn is_one(code: &Analysed, world: &World) -> bool {
    let holders = world.registers.iter().filter_map(|cell| match cell.object {
        Value::Ref(Ref::Fixed(object)) => Some(world.object(object)),
        _ => None,
    });
    let lengths: Vec<usize> = holders.filter(|object| object.class.is_none()).map(|array| array.length()).collect();
    // Every call is inlined, so the body is all that a thread runs.
    let body = code.program.threads[0].body;
    let counts = |slot| code.growth.in_slot(body, slot).is_some_and(|counter| !code.growth.counters[counter].is_stored);
    let start = |op: &Op| match *op {
        Op::Copy { to, from: Operand::Constant(Value::Int(start)) } if counts(to) => Some(start),
        _ => None,
    };
    let starts: Vec<i64> = code.program.function(body).code.iter().filter_map(|it| start(&it.op)).collect();
    let has_spares = !lengths.is_empty() && lengths.iter().all(|&length| length == code.program.thread_count() + 1);
    has_spares && !starts.is_empty() && starts.iter().all(|&start| start == 1)
}
