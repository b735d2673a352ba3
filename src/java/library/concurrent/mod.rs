//! `ThreadLocal`, and the locks of `java.util.concurrent`.

mod locks;
mod thread_local;

use super::{LibraryClass, function};
use crate::java::lower::Typed;
use crate::program::Op;

pub(super) static CLASSES: &[LibraryClass] = &[
    thread_local::CLASS,
    locks::REENTRANT_LOCK,
    locks::CONDITION,
    locks::SEMAPHORE,
    LibraryClass::new(
        "VarHandle",
        &[&[function(&["fullFence"], 0..=0, |body, call| {
            body.code.emit(Op::Fence, call.span);
            Ok(Typed::VOID)
        })]],
    ),
];
