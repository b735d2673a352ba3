//! Strings as small copyable values.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use indexmap::IndexSet;

/// An interned string. Only its equality has meaning: its number depends on what else was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Text(u32);

/// The longest string that a program may compute, in bytes.
const MAX_COMPUTED_LENGTH: usize = 256;
/// How many strings programs may compute in all, since none is ever freed.
const MAX_COMPUTED: usize = 1 << 18;

static TEXTS: LazyLock<Mutex<IndexSet<Arc<str>>>> = LazyLock::new(Mutex::default);

impl Text {
    pub fn new(text: &str) -> Text {
        let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
        let index = texts.get_index_of(text).unwrap_or_else(|| texts.insert_full(text.into()).0);
        Text(index as u32)
    }

    /// A string that a running program makes. None if it is too long, or one too many.
    pub fn computed(text: &str) -> Option<Text> {
        let texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
        let has_room = texts.len() < MAX_COMPUTED || texts.contains(text);
        drop(texts);
        (has_room && text.len() <= MAX_COMPUTED_LENGTH).then(|| Text::new(text))
    }

    pub fn get(self) -> Arc<str> {
        TEXTS.lock().unwrap_or_else(PoisonError::into_inner)[self.0 as usize].clone()
    }
}
