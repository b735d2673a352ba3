//! A change to the text of one file.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    /// Bytes of the old text, which do not overlap, and what takes their place.
    pub changes: Vec<(Range<usize>, String)>,
    /// Such as "swap lines 6 and 7".
    pub description: String,
}

impl Edit {
    pub fn applied_to(&self, text: &str) -> String {
        let (mut changes, mut edited, mut at) = (self.changes.clone(), String::new(), 0);
        changes.sort_by_key(|change| (change.0.start, change.0.end));
        for (bytes, new) in changes {
            edited.push_str(&text[at..bytes.start.max(at)]);
            edited.push_str(&new);
            at = bytes.end.max(at);
        }
        edited + &text[at..]
    }
}
