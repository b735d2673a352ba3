//! Threads, as far as a lock asks which one is running.

use super::{LibraryClass, function, ignore};

pub(super) static CLASSES: &[LibraryClass] = &[LibraryClass::new(
    "Thread",
    &[&[function(&["yield", "onSpinWait"], 0..=0, ignore), function(&["sleep"], 1..=2, ignore)]],
)];
