//! What the standard headers and the compiler provide, other than atomics.

use super::atomics::{ORDERS, Operation};
use super::lowering::Lowering;
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Infix};
use crate::program::Text;
use crate::program::{Binary, Exception, Op, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

#[rustfmt::skip]
const NO_EFFECT: &[&str] = &[
    "printf", "fprintf", "puts", "fputs", "putchar", "perror", "fflush", "sched_yield", "pthread_yield", "thrd_yield",
    "yield", "sleep", "usleep", "nanosleep", "Sleep", "sleep_for", "SwitchToThread", "YieldProcessor", "_mm_pause",
    "__builtin_ia32_pause", "_mm_lfence", "atomic_signal_fence", "__atomic_signal_fence", "_ReadWriteBarrier",
    "static_assert", "_Static_assert", "srand",
];
/// What may be called for an argument of those, with no effect either.
#[rustfmt::skip]
const HARMLESS: &[&str] = &[
    "rand", "random", "time", "clock", "getpid", "pthread_self", "get_id", "to_string", "seconds", "milliseconds",
    "microseconds", "nanoseconds", "setw",
];
const FENCES: [&str; 4] = ["__sync_synchronize", "_mm_mfence", "__builtin_ia32_mfence", "MemoryBarrier"];
const BLOCKING: [&str; 6] = ["pthread_mutex", "pthread_cond", "pthread_spin", "pthread_rwlock", "sem_", "mtx_"];

/// Whether the library's function of this name changes no variable.
pub(super) fn has_no_effect(name: &str) -> bool {
    NO_EFFECT.contains(&name) || HARMLESS.contains(&name)
}

impl Lowering<'_> {
    pub fn library_constant(&mut self, name: &str) -> Option<Term> {
        let order = name.strip_prefix("memory_order_").or(name.strip_prefix("__ATOMIC_")).unwrap_or_default();
        let number = match name {
            "true" | "false" | "ATOMIC_FLAG_INIT" => return Some(Term::value(Value::Bool(name == "true"), Ty::Bool)),
            "NULL" | "nullptr" => return Some(Term::value(Value::Null, Ty::Void.pointer())),
            "UINT_MAX" | "UINT32_MAX" => {
                let ty = Ty::Integer { bits: 32, signed: false };
                return Some(Term::value(self.fit(i64::from(u32::MAX).into(), &ty, false), ty));
            }
            "INT_MAX" | "INT32_MAX" => i32::MAX,
            "INT_MIN" | "INT32_MIN" => i32::MIN,
            "TRUE" | "EXIT_FAILURE" => 1,
            "FALSE" | "EXIT_SUCCESS" => 0,
            _ => ORDERS.iter().position(|known| known.eq_ignore_ascii_case(order))? as i32,
        };
        Some(Term::value(i64::from(number), Ty::INT))
    }

    pub fn library_call(&mut self, name: &str, arguments: &[Expr]) -> Lowered<Term> {
        if let (Some(operation), [address, rest @ ..]) = (Operation::of_function(name), arguments) {
            let target = self.value(address).and_then(|pointer| self.dereference(pointer))?;
            return self.atomic(operation, target, rest, false);
        }
        match (name, arguments) {
            _ if NO_EFFECT.contains(&name) => arguments.iter().try_for_each(|argument| self.effects(argument))?,
            _ if FENCES.contains(&name) => self.code.emit(Op::Fence),
            ("atomic_thread_fence" | "__atomic_thread_fence", [order]) => self.thread_fence(order)?,
            ("_mm_sfence", []) => self.code.emit(Op::ReleaseFence),
            ("ATOMIC_VAR_INIT", [value]) | ("__builtin_expect", [value, _]) => return self.value(value),
            ("memset", [block, byte, size]) => return self.memset(block, byte, size),
            ("free", [block]) => {
                if self.has_destructor(block) {
                    return Err(self.refusal("deleting an object with a destructor", "call what the destructor does"));
                }
                self.effects(block)?;
                self.note(Diagnostic::note("freed memory is taken to stay as it is, and never to be used again"));
            }
            ("assert", [condition]) => {
                let [fails, holds] = self.code.labels();
                let condition = match &condition.kind {
                    ExprKind::Infix(Infix::And, test, message) if matches!(message.kind, ExprKind::Opaque(_)) => test,
                    _ => condition,
                };
                self.branch(condition, holds, fails)?;
                self.code.place(fails);
                self.code.emit(Op::Throw(Exception::Assertion));
                self.code.place(holds);
            }
            ("abort" | "exit", _) => self.code.emit(Op::Throw(Exception::Thrown(Text::new(name)))),
            ("max" | "min", [left, right]) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let ty = left.ty.common(&right.ty);
                let [left, right] = [left, right].map(|it| self.convert(it, &ty).and_then(|it| self.operand(&it)));
                let operator = if name == "max" { Binary::Max } else { Binary::Min };
                return Ok(Term::value(self.code.binary(operator, left?, right?), ty));
            }
            ("omp_get_thread_num", []) => {
                return Ok(Term::value(self.code.compute(|to| Op::ThreadIndex { to }), Ty::INT));
            }
            ("omp_get_num_threads", []) => return Ok(self.thread_count()),
            _ => return Err(self.unknown_function(name)),
        }
        Ok(Term::VOID)
    }

    fn has_destructor(&mut self, pointer: &Expr) -> bool {
        let object = self.aside(|this| this.value(pointer).and_then(|it| this.dereference(it)));
        matches!(object, Ok(Term { ty: Ty::Struct(record), .. }) if self.unit.records[record].has_destructor)
    }

    /// Does only what `expression` may change, for an argument whose value is of no interest.
    pub fn effects(&mut self, expression: &Expr) -> Lowered<()> {
        if self.has_effect(expression) {
            match &expression.kind {
                ExprKind::Infix(Infix::ShiftLeft, left, right) => {
                    self.effects(left).and_then(|()| self.effects(right))?
                }
                _ => drop(self.evaluate(expression)?),
            }
        }
        Ok(())
    }

    pub fn assembly(&mut self, text: &str, has_operands: bool) -> Lowered<()> {
        let text = text.to_lowercase().replace("\\n", "").replace("\\t", "").replace([' ', ';', '%'], "");
        let is_fence = ["mfence", "dmbish", "dmbsy", "dsbsy"].contains(&text.as_str())
            || ["lockaddl$0,0(rsp)", "lockaddl$0,(rsp)", "lockaddl$0,0(esp)", "lockorl$0,(rsp)"]
                .contains(&text.as_str());
        match text.as_str() {
            "" | "pause" | "nop" | "repnop" | "yield" | "lfence" if !has_operands => {}
            "sfence" if !has_operands => self.code.emit(Op::ReleaseFence),
            _ if is_fence && !has_operands => self.code.emit(Op::Fence),
            _ => return Err(self.refusal("this inline assembly", "use `<stdatomic.h>` or a `__sync` function")),
        }
        Ok(())
    }

    pub fn thread_count(&mut self) -> Term {
        self.findings.takes_count = true;
        Term::value(self.count.threads as i64, Ty::INT)
    }

    fn has_effect(&self, expression: &Expr) -> bool {
        let any = |parts: &[&Expr]| parts.iter().any(|part| self.has_effect(part));
        match &expression.kind {
            ExprKind::Assign { .. } | ExprKind::New { .. } => true,
            ExprKind::Call(callee, arguments) => {
                let is_own = |name: &str| self.unit.functions.iter().any(|function| &*function.name.text == name);
                let is_harmless =
                    matches!(&callee.kind, ExprKind::Name(it) if HARMLESS.contains(&&**it) && !is_own(it));
                !is_harmless || arguments.iter().any(|argument| self.has_effect(argument))
            }
            ExprKind::Prefix(_, inner) | ExprKind::Member(inner, _) | ExprKind::Cast(_, inner) => any(&[inner]),
            ExprKind::Designated(_, inner) => any(&[inner]),
            ExprKind::Infix(_, left, right) | ExprKind::Index(left, right) => any(&[left, right]),
            ExprKind::Conditional(condition, yes, no) => any(&[condition, yes, no]),
            ExprKind::List { items, .. } => items.iter().any(|item| self.has_effect(item)),
            _ => false,
        }
    }

    fn unknown_function(&self, name: &str) -> Diagnostic {
        let (what, help) = match name {
            "__openmp_directive" => ("this OpenMP directive".into(), "use `<stdatomic.h>`"),
            "malloc" | "calloc" => (format!("this use of `{name}`"), "assign its result straight to a typed pointer"),
            "pthread_self" | "get_id" | "gettid" => (format!("`{name}`"), "pass the thread's id as an `int` parameter"),
            _ if BLOCKING.iter().any(|prefix| name.starts_with(prefix)) => {
                (format!("`{name}`"), "a lock that is checked must wait by spinning on shared variables")
            }
            _ if name.starts_with("__") || HARMLESS.contains(&name) => {
                (format!("`{name}`"), "do without it in the lock")
            }
            _ if let Some(builtin) = builtin_for(name) => {
                let help = format!("call `{builtin}` in its place: written out in plain C, it would not be one step");
                return self.undeclared(name).with_help(help);
            }
            _ => return self.undeclared(name),
        };
        self.refusal(&what, help)
    }
}

/// The real operation for one that textbooks only name.
fn builtin_for(name: &str) -> Option<&'static str> {
    match name.to_lowercase().replace('_', "").as_str() {
        "testandset" | "tas" | "xchg" => Some("atomic_exchange"),
        "compareandswap" | "cas" => Some("__sync_val_compare_and_swap"),
        "fetchandadd" | "fetchandincrement" => Some("atomic_fetch_add"),
        _ => None,
    }
}
