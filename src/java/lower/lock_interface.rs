//! Calls on a `Lock`, which may be a `ReentrantLock`, lowered in place, or one of the program's own locks.

use super::call::Receiver;
use super::{Body, Typed};
use crate::java::library::Call;
use crate::java::symbols::{MethodId, Ty};
use crate::program::Op;
use crate::source::Diagnostic;
use crate::source::Lowered;

const METHODS: [&str; 5] = ["lock", "lockInterruptibly", "tryLock", "unlock", "newCondition"];

/// What the program has been seen to keep as a `Lock`. A call gets code only for those kinds, since the
/// analyses would take the cells of one kind for those of the other. Any other object is refused at the call.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::java) struct HeldLocks {
    pub has_library: bool,
    has_declared: bool,
}

impl<'a> Body<'_, 'a> {
    pub(super) fn record_held_lock(&mut self, from: &Ty, to: &Ty) {
        let symbols = &self.unit.symbols;
        if let Some(class) = from.class_id().filter(|_| from != to && symbols.is_lock_interface(to)) {
            let held = &mut self.unit.findings.held_locks;
            let is_library = symbols.is_subclass(class, symbols.reentrant_lock());
            held.has_library |= is_library;
            held.has_declared |= !is_library;
        }
    }

    /// Whether the call may be one of `ReentrantLock`'s. `declared` are the program's methods of its name.
    pub(super) fn may_call_library_lock(&self, ty: &Ty, declared: &[MethodId], call: &Call) -> bool {
        METHODS.contains(&call.name.text.as_str())
            && self.symbols().is_lock_interface(ty)
            && (declared.is_empty() || (call.arguments.is_empty() && self.unit.findings.held_locks.has_library))
    }

    pub(super) fn call_on_lock(&mut self, lock: Typed, declared: &[MethodId], call: Call<'a>) -> Lowered<Typed> {
        let (object, class, span) = (lock.operand, self.symbols().reentrant_lock(), call.span);
        let (other, done, result) = (self.code.label(), self.code.label(), self.code.temporary());
        self.check_not_null(object, span);
        let is_library = self.compute(span, |to| Op::IsInstance { to, object, classes: vec![class] });
        self.code.jump_unless(is_library, other, span);
        let (ty, same_call) = (Ty::class(class), Call { receiver: Typed::VOID, ..call });
        let value = self.call_library(Receiver::Object(Typed::new(object, ty.clone())), &ty, same_call)?;
        let has_result = value.ty != Ty::VOID;
        if has_result {
            self.copy(result, value.operand, span);
        }
        self.code.jump(done, span);

        self.code.place(other);
        if self.unit.findings.held_locks.has_declared && !declared.is_empty() {
            let own = self.call_declared(Receiver::Object(lock.clone()), &lock.ty, declared, &call)?;
            if has_result {
                let own = self.convert(own, &value.ty, span)?;
                self.copy(result, own, span);
            }
        } else {
            let what = format!("this call of `{}` on a `Lock` that is no `ReentrantLock`", call.name.text);
            let refusal = Diagnostic::unsupported(&what, span, "keep the lock in a variable of its own class");
            self.code.emit(Op::Refuse(Box::new(refusal)), span);
        }
        self.code.place(done);
        Ok(if has_result { Typed::new(result, value.ty) } else { Typed::VOID })
    }
}
