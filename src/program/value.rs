//! What a slot or a cell holds.

use super::{Exception, Text, ThreadList};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    /// Nothing has been stored yet.
    Unset,
    Null,
    Bool(bool),
    /// Any integer type, `char` included.
    Int(i64),
    /// The bits of a double.
    Float(u64),
    Text(Text),
    Ref(Ref),
    /// An integer that the search keeps only by its order among the others. Never a constant.
    Stamp(i64),
    /// An integer that the search keeps only modulo a constant. Never a constant.
    Residue(i64),
    /// A value that decides nothing. The search keeps none of it, and a replay keeps an integer, to show.
    Untracked(Option<i32>),
    /// Never empty: no thread is null.
    Threads(ThreadList),
    Exception(Exception),
}

impl Value {
    /// The object that holds the top-level and static variables.
    pub const GLOBALS: Value = Value::Ref(Ref::Fixed(0));

    pub fn float(number: f64) -> Value {
        Value::Float(number.to_bits())
    }

    /// The number in an integer of any kind.
    pub fn integer(self) -> Option<i64> {
        match self {
            Value::Int(number) | Value::Stamp(number) | Value::Residue(number) => Some(number),
            _ => None,
        }
    }
}

/// Where an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Ref {
    /// Made before the threads started, and open to all of them.
    Fixed(u32),
    /// In the running thread's own heap, which no other thread can reach.
    Private(u32),
    /// Made by a thread and since published.
    Pooled(u32),
}
