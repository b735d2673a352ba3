//! The range of each safe register: what it takes when the registers are atomic.

use indexmap::IndexSet;

use crate::explore::Space;
use crate::machine::Part;
use crate::program::{Ref, Value};

/// A register with more values than this gets no range, and is refused if it needs one.
const WIDEST: u64 = 256;

pub(super) fn of(space: &Space) -> Vec<Vec<Value>> {
    let machine = space.machine();
    (machine.thread_count()..machine.world.pool_start()).map(|register| range(space.parts(register))).collect()
}

fn range(taken: &[Part]) -> Vec<Value> {
    let value = |part: &Part| if let Part::Register(register) = part { Some(register.value) } else { None };
    let values: IndexSet<Value> = taken.iter().filter_map(value).collect();
    match (values.iter().min(), values.iter().max()) {
        (Some(Value::Bool(_)), Some(Value::Bool(_))) => vec![Value::Bool(false), Value::Bool(true)],
        (Some(&Value::Int(least)), Some(&Value::Int(greatest))) if greatest.abs_diff(least) < WIDEST => {
            (least..=greatest).map(Value::Int).collect()
        }
        (_, Some(Value::Int(_) | Value::Ref(Ref::Pooled(_)))) => Vec::new(),
        // Such as the constants of an enum, which have no values between them.
        _ => values.into_iter().collect(),
    }
}
