//! What a program does anywhere at all. The library leaves out its code for the rest.

use crate::java::survey::Survey;
use crate::java::syntax::tree::{Expr, ExprKind};

#[derive(Clone, Copy)]
pub(in crate::java) struct Features {
    pub interrupts: bool,
    /// A thread that only interrupts itself does so to pass on an interrupt that it has caught.
    pub interrupts_others: bool,
    pub unparks: bool,
}

impl Features {
    /// Nothing interrupts the threads of a bare lock.
    pub(super) fn of(code: &Survey, is_driven: bool) -> Self {
        let calls = |names: &'static [&str]| {
            code.expressions.iter().filter_map(move |expr| match &expr.kind {
                ExprKind::Call { target, name, .. } if names.contains(&&*name.text) => Some(target.as_deref()),
                ExprKind::MethodReference { target, name } if names.contains(&&*name.text) => Some(Some(&**target)),
                _ => None,
            })
        };
        let is_self = |it: &Expr| matches!(&it.kind, ExprKind::Call { name, .. } if name.text == "currentThread");
        let interrupted = || calls(&["interrupt", "shutdownNow", "cancel"]).filter(|_| is_driven);
        Self {
            interrupts: interrupted().next().is_some(),
            interrupts_others: interrupted().any(|target| !target.is_some_and(is_self)),
            unparks: calls(&["unpark"]).next().is_some(),
        }
    }
}
