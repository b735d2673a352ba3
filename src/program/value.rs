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
    /// C's pointer to an element of an array. One to the first element is a `Ref`.
    Pointer(Ref, i32),
    /// What C's memory holds before it is set, with what to call it. It may be copied, and any use is a fault.
    Indeterminate(Text),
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

    /// The nearest `float`, which is kept as a double.
    pub fn single(number: f64) -> Value {
        Value::float((number as f32).into())
    }

    pub fn pointer(array: Ref, offset: i32) -> Value {
        if offset == 0 { Value::Ref(array) } else { Value::Pointer(array, offset) }
    }

    /// The object that it leads to, and how far into that.
    pub fn address(self) -> Option<(Ref, i32)> {
        match self {
            Value::Ref(object) => Some((object, 0)),
            Value::Pointer(array, offset) => Some((array, offset)),
            _ => None,
        }
    }

    /// A pointer as its array and its offset. Any other value stays as it is.
    pub fn without_offset(self) -> (Value, i64) {
        self.address().map_or((self, 0), |(object, offset)| (Value::Ref(object), offset.into()))
    }

    pub fn target_mut(&mut self) -> Option<&mut Ref> {
        if let Value::Ref(object) | Value::Pointer(object, _) = self { Some(object) } else { None }
    }

    /// Follows an object that has moved.
    pub fn redirect(&mut self, to: Ref) {
        self.target_mut().into_iter().for_each(|object| *object = to);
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
