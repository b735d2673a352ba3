//! `synchronized`, `wait` and `notify`.

use super::Entry;

pub(super) const METHODS: &[Entry] = &[];
