//! Atomic operations, under their C11, C++ and GCC names.

use super::lowering::Lowering;
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::{Expr, Infix};
use crate::program::{Atomic, Binary, Op, Operand, Order, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

/// The memory orders, each at the index that GCC gives it.
pub(super) const ORDERS: [&str; 6] = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"];

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Load,
    /// With the order that it has when none is given.
    Store(Order),
    Clear(Order),
    Exchange,
    TestAndSet,
    Fetch {
        operator: Infix,
        gives_old: bool,
    },
    /// It takes the expected value by pointer or reference, and writes back what it found.
    CompareExchange {
        is_weak: bool,
    },
    CompareAndSwap {
        gives_old: bool,
    },
}

impl Operation {
    /// The operation of a function whose first argument is the variable's address.
    pub fn of_function(name: &str) -> Option<Self> {
        match name {
            "atomic_init" => Some(Self::Store(Order::Relaxed)),
            "__sync_lock_test_and_set" => Some(Self::Exchange),
            "__sync_lock_release" => Some(Self::Clear(Order::Release)),
            "__sync_bool_compare_and_swap" => Some(Self::CompareAndSwap { gives_old: false }),
            "__sync_val_compare_and_swap" => Some(Self::CompareAndSwap { gives_old: true }),
            "__atomic_compare_exchange_n" => Some(Self::CompareExchange { is_weak: false }),
            // These pass every value by pointer.
            "__atomic_load" | "__atomic_store" | "__atomic_exchange" => None,
            _ => {
                let prefixes = ["atomic_flag_", "atomic_", "__atomic_", "__sync_"];
                let name = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix))?;
                Self::named(name.trim_end_matches("_explicit").trim_end_matches("_n"))
            }
        }
    }

    /// The operation of a method of `std::atomic`.
    pub fn named(name: &str) -> Option<Self> {
        let operators = [
            ("add", Infix::Add),
            ("sub", Infix::Subtract),
            ("or", Infix::BitOr),
            ("and", Infix::BitAnd),
            ("xor", Infix::BitXor),
        ];
        Some(match name {
            "load" | "test" => Self::Load,
            "store" => Self::Store(Order::SeqCst),
            "clear" => Self::Clear(Order::SeqCst),
            "exchange" => Self::Exchange,
            "test_and_set" => Self::TestAndSet,
            "compare_exchange_strong" | "compare_exchange_weak" => {
                Self::CompareExchange { is_weak: name.ends_with("weak") }
            }
            _ => operators.into_iter().find_map(|(word, operator)| {
                let gives_old = [format!("fetch_{word}"), format!("fetch_and_{word}")].iter().any(|it| it == name);
                let gives_new = [format!("{word}_fetch"), format!("{word}_and_fetch")].iter().any(|it| it == name);
                (gives_old || gives_new).then_some(Self::Fetch { operator, gives_old })
            })?,
        })
    }
}

impl Lowering<'_> {
    /// `arguments` are those after the variable.
    pub fn atomic(&mut self, operation: Operation, target: Term, arguments: &[Expr], is_method: bool) -> Lowered<Term> {
        let ty = target.ty.plain().clone();
        if ty.is_aggregate() {
            return Err(self.refusal("an atomic operation on a whole struct or array", "apply it to one number"));
        } else if !matches!(operation, Operation::Load) {
            self.note_assigned(&target);
        }
        match (operation, arguments) {
            (Operation::Load, order) => {
                self.order(order.first(), Order::SeqCst).and_then(|it| self.read_with(it, target))
            }
            (Operation::Store(usual), [value, order @ ..]) => {
                let (value, order) = (self.value_as(value, &ty)?, self.order(order.first(), usual)?);
                self.write(&target, value, order).map(|()| Term::VOID)
            }
            (Operation::Clear(usual), order) => {
                let order = self.order(order.first(), usual)?;
                self.write(&target, ty.zero().into(), order).map(|()| Term::VOID)
            }
            (Operation::Exchange, [value, ..]) => {
                let value = self.term_as(value, &ty)?;
                Ok(self.update(&target, true, None, value)?.0)
            }
            (Operation::TestAndSet, _) => {
                let (old, _) = self.update(&target, true, None, Term::value(Value::Bool(true), Ty::Bool))?;
                self.convert(old, &Ty::Bool)
            }
            (Operation::Fetch { operator, gives_old }, [amount, ..]) => {
                let amount = self.value(amount)?;
                let (old, new) = self.update(&target, true, Some(operator), amount)?;
                Ok(if gives_old { old } else { new })
            }
            (Operation::CompareAndSwap { gives_old }, [expected, new]) => {
                let (expected, new) = (self.value_as(expected, &ty)?, self.value_as(new, &ty)?);
                let (found, matches) = self.compare_and_swap(&target, expected, new)?;
                Ok(if gives_old { Term::value(found, ty) } else { Term::value(matches, Ty::Bool) })
            }
            (Operation::CompareExchange { is_weak }, [expected, new, ..]) => {
                if is_weak {
                    self.note(Diagnostic::note("a weak compare-and-exchange is taken never to fail spuriously"));
                }
                let holder = self.evaluate(expected)?;
                let holder = if is_method { holder } else { self.dereference(holder)? };
                self.compare_and_exchange(&target, &holder, new)
            }
            _ => Err(self.error("this atomic operation has the wrong number of arguments")),
        }
    }

    /// `holder` has the expected value, and on failure gets the one that was found.
    fn compare_and_exchange(&mut self, target: &Term, holder: &Term, new: &Expr) -> Lowered<Term> {
        let ty = target.ty.plain().clone();
        let new = self.value_as(new, &ty)?;
        let expected = self.convert(holder.clone(), &ty).and_then(|it| self.operand(&it))?;
        let ((found, matches), [failed, end]) = (self.compare_and_swap(target, expected, new)?, self.code.labels());
        self.code.branch(matches, end, failed);
        self.code.place(failed);
        let found = self.convert(Term::value(found, ty), &holder.ty).and_then(|it| self.operand(&it))?;
        self.write(holder, found, Order::Plain)?;
        self.code.place(end);
        Ok(Term::value(matches, Ty::Bool))
    }

    /// Reads `target`, and writes `value` or the result of `operator` on the two. Gives the old value and the new.
    pub fn update(
        &mut self,
        target: &Term,
        is_atomic: bool,
        operator: Option<Infix>,
        value: Term,
    ) -> Lowered<(Term, Term)> {
        let order = if is_atomic { Order::SeqCst } else { Order::Plain };
        if is_atomic {
            self.code.emit(Op::BeginAtomic(Atomic::Update));
        }
        let old = self.read_with(order, target.clone())?;
        let new = match operator {
            Some(operator) => self.operate(operator, old.clone(), value)?,
            None => value,
        };
        let new = self.convert(new, &target.ty)?;
        self.operand(&new).and_then(|new| self.write(target, new, order))?;
        if is_atomic {
            self.code.emit(Op::EndAtomic);
        }
        Ok((old, new))
    }

    /// Only a sequentially consistent fence makes a thread wait for its buffer.
    pub fn thread_fence(&mut self, order: &Expr) -> Lowered<()> {
        match self.order_name(order)? {
            "seq_cst" => self.code.emit(Op::Fence),
            "release" | "acq_rel" => self.code.emit(Op::ReleaseFence),
            _ => {}
        }
        Ok(())
    }

    /// Gives what was found, and whether that was `expected`.
    fn compare_and_swap(&mut self, target: &Term, expected: Operand, new: Operand) -> Lowered<(Operand, Operand)> {
        let [swap, end] = self.code.labels();
        self.code.emit(Op::BeginAtomic(Atomic::Update));
        let found = self.read_with(Order::SeqCst, target.clone()).and_then(|found| self.operand(&found))?;
        let matches = self.code.binary(Binary::Equal, found, expected);
        self.code.branch(matches, swap, end);
        self.code.place(swap);
        self.write(target, new, Order::SeqCst)?;
        self.code.place(end);
        self.code.emit(Op::EndAtomic);
        Ok((found, matches))
    }

    fn order(&mut self, given: Option<&Expr>, usual: Order) -> Lowered<Order> {
        Ok(match given.map(|order| self.order_name(order)).transpose()? {
            None => usual,
            Some("relaxed") => Order::Relaxed,
            Some("seq_cst") => Order::SeqCst,
            Some(_) => Order::Release,
        })
    }

    fn order_name(&mut self, order: &Expr) -> Lowered<&'static str> {
        let name = usize::try_from(self.constant(order)?).ok().and_then(|index| ORDERS.get(index));
        name.copied().ok_or_else(|| Diagnostic::error("this is not a memory order").at(order.span))
    }
}
