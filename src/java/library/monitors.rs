//! `synchronized`, `wait` and `notify`: a spin lock on the object.
//!
//! A monitor holds its owner, or null. Whether an entry is the outermost one is kept in a local,
//! so that entering again needs no shared count and `wait` lets go of every level at once.

use super::{Call, Entry};
use crate::java::library::exceptions::ancestry;
use crate::java::lower::{Body, Typed};
use crate::java::syntax::tree::{Expr, ExprKind};
use crate::program::{Atomic, Binary, Op, Operand, Order, Place, Text, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

pub(super) const METHODS: &[Entry] = &[
    Entry { names: &["wait"], arity: 0..=2, is_static: false, lower: wait },
    Entry { names: &["notify", "notifyAll"], arity: 0..=0, is_static: false, lower: notify },
];

/// A cell that holds the thread that owns something, or null.
#[derive(Clone, Copy)]
pub(in crate::java) struct SpinLock(pub Place);

/// A monitor that the code being lowered is in.
#[derive(Clone, Copy)]
pub(in crate::java) struct Held {
    lock: SpinLock,
    is_outermost: Operand,
}

impl SpinLock {
    /// The monitor that `synchronized (expr)` means.
    pub fn of_expression<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> Lowered<Self> {
        if let ExprKind::ClassLiteral(class) = &expr.kind {
            return Ok(Self::named(&body.describe(&body.resolve(class)?)));
        }
        let value = body.value(expr)?;
        super::collections::storage::refuse_as_monitor(body, &value, expr.span);
        Self::of_value(body, &value, expr.span)
    }

    /// The monitor of a class.
    pub fn named(name: &str) -> Self {
        Self(Place::Monitor { object: Value::Text(Text::new(name)).into() })
    }

    pub fn of_value(body: &mut Body, value: &Typed, span: Span) -> Lowered<Self> {
        match value.operand {
            Operand::Constant(Value::Text(text)) => Ok(Self::named(&format!("{:?}", text.get()))),
            _ if value.ty.primitive().is_some() || value.ty.is_string() => Err(Diagnostic::unsupported(
                "a monitor on a number, a boolean or a string",
                span,
                "lock a `new Object()` instead",
            )),
            object => Ok(Self(Place::Monitor { object: body.snapshot(object, span) })),
        }
    }

    pub fn enter(self, body: &mut Body, span: Span) -> Held {
        let note = "`synchronized` is taken to be a spin lock, which promises no fairness";
        body.unit.note(Diagnostic::note(note).at(span));
        Held { lock: self, is_outermost: self.acquire(body, span) }
    }

    /// Spins until the running thread owns it. Gives whether it was free.
    pub(super) fn acquire(self, body: &mut Body, span: Span) -> Operand {
        let again = body.code.label_here();
        let (was_free, is_mine) = self.try_acquire(body, span);
        body.code.jump_unless(is_mine, again, span);
        was_free
    }

    /// One step. Gives whether it was free, and whether the running thread now owns it.
    pub(super) fn try_acquire(self, body: &mut Body, span: Span) -> (Operand, Operand) {
        let done = body.code.label();
        body.code.emit(Op::BeginAtomic(Atomic::Update), span);
        let me = body.compute(span, |to| Op::Owner { to });
        let found = body.load(self.0, Order::SeqCst, span);
        let was_free = body.binary(Binary::Equal, found, Value::Null, span);
        body.code.jump_unless(was_free, done, span);
        body.store(self.0, me, Order::SeqCst, span);
        body.code.place(done);
        body.code.emit(Op::EndAtomic, span);
        let was_mine = body.binary(Binary::Equal, found, me, span);
        (was_free, body.binary(Binary::Or, was_free, was_mine, span))
    }

    pub(super) fn release(self, body: &mut Body, span: Span) {
        body.store(self.0, Value::Null.into(), Order::SeqCst, span);
    }

    /// Throws unless the running thread owns it.
    pub(super) fn require_owner(self, body: &mut Body, span: Span) {
        let owner = body.load(self.0, Order::SeqCst, span);
        let me = body.compute(span, |to| Op::Owner { to });
        let is_foreign = body.binary(Binary::NotEqual, owner, me, span);
        let exception = body.exception(ancestry("IllegalMonitorStateException"));
        body.throw_if(is_foreign, exception, span);
    }

    /// The first half of a wait, which Java allows to end with no signal.
    pub(super) fn let_go_to_wait(self, body: &mut Body, call: &Call) {
        let note = format!(
            "`{}` may return at any time, with no signal. So a missing signal goes unnoticed, and a thread that \
             keeps waking can keep the others out, which shows as a livelock",
            call.name.text
        );
        body.unit.note(Diagnostic::note(note).at(call.span));
        body.code.emit(Op::BeginAtomic(Atomic::Update), call.span);
        self.require_owner(body, call.span);
        self.release(body, call.span);
        body.code.emit(Op::EndAtomic, call.span);
    }
}

impl Held {
    pub fn leave(self, body: &mut Body, span: Span) {
        let done = body.code.label();
        body.code.jump_unless(self.is_outermost, done, span);
        self.lock.release(body, span);
        body.code.place(done);
    }
}

fn wait<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let lock = SpinLock::of_value(body, &call.receiver, call.span)?;
    body.values(call.arguments)?;
    lock.let_go_to_wait(body, call);
    lock.acquire(body, call.span);
    Ok(Typed::VOID)
}

fn notify<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    SpinLock::of_value(body, &call.receiver, call.span)?.require_owner(body, call.span);
    Ok(Typed::VOID)
}
