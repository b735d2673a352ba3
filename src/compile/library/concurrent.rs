//! `ThreadLocal`, and the locks of `java.util.concurrent`.

use super::LibraryClass;

pub(super) static CLASSES: &[LibraryClass] = &[];
