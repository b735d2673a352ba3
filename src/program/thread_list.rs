//! A few threads in order, as one value: the owner of a lock, a wait set, a queue.

use super::Value;

/// Four bits a thread, the first lowest. Each is one more than the thread's index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ThreadList(pub u64);

impl ThreadList {
    pub fn of(value: Value) -> Option<Self> {
        match value {
            Value::Null => Some(Self::default()),
            Value::Threads(list) => Some(list),
            _ => None,
        }
    }

    pub fn value(threads: impl IntoIterator<Item = usize>) -> Value {
        let digits = threads.into_iter().zip((0..u64::BITS).step_by(4));
        match digits.fold(0, |bits, (thread, shift)| bits | (thread as u64 + 1) << shift) {
            0 => Value::Null,
            bits => Value::Threads(Self(bits)),
        }
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..u64::BITS).step_by(4).map_while(move |shift| ((self.0 >> shift & 15) as usize).checked_sub(1))
    }
}

/// The functions that the libraries build their locks from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnThreads {
    /// One list after another.
    Append,
    /// Both lists, in order of index, so that equal sets are equal values.
    Union,
    Without,
    /// Whether the first has any of the second.
    Contains,
    Count,
    /// The thread at a position, or null.
    At,
}

impl OnThreads {
    pub(super) fn apply(self, arguments: &[Value]) -> Option<Value> {
        let list = |position: usize| Some(ThreadList::of(*arguments.get(position)?)?.iter());
        let has = |position, thread| list(position).is_some_and(|mut list| list.any(|other| other == thread));
        let first = list(0)?;
        Some(match self {
            Self::Append => ThreadList::value(first.chain(list(1)?)),
            Self::Union => ThreadList::value((0..super::MAX_THREADS).filter(|&it| has(0, it) || has(1, it))),
            Self::Without => ThreadList::value(first.filter(|&thread| !has(1, thread))),
            Self::Contains => Value::Bool(list(1)?.any(|thread| has(0, thread))),
            Self::Count => Value::Int(first.count() as i64),
            Self::At => ThreadList::value(first.skip(arguments.get(1)?.integer()? as usize).take(1)),
        })
    }
}
