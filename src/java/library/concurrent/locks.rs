//! `ReentrantLock`, its conditions, and `Semaphore`, as spin locks. A fair one has a queue in front:
//! a ticket lock that lets one thread at a time try.

use crate::java::library::exceptions::ancestry;
use crate::java::library::monitors::SpinLock;
use crate::java::library::{Call, Creation, Entry, LibraryClass, constructor, ignore, method};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{OBJECT, Ty};
use crate::program::{Atomic, Binary, Op, Operand, Order, Place, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// The owner, or the number of permits.
const STATE: u32 = 0;
const IS_FAIR: u32 = 1;
const NEXT_TICKET: u32 = 2;
const SERVING: u32 = 3;

const fn cells(state: (&'static str, Value)) -> [(&'static str, Value); 4] {
    [state, ("fair", Value::Bool(false)), ("nextTicket", Value::Int(0)), ("serving", Value::Int(0))]
}

pub(super) const REENTRANT_LOCK: LibraryClass = LibraryClass {
    cells: &cells(("owner", Value::Null)),
    creation: Creation::Object(&[constructor(0, ignore), constructor(1, |body, call| fill(body, call, &[IS_FAIR]))]),
    ..LibraryClass::new("ReentrantLock", &[LOCK_METHODS])
};

/// A condition is its lock, since a wait may end at any time.
pub(super) const CONDITION: LibraryClass = LibraryClass::new(
    "Condition",
    &[&[
        method(&["await", "awaitUninterruptibly"], 0, |body, call| {
            owner(call).let_go_to_wait(body, call);
            in_turn(body, call, |body| _ = owner(call).acquire(body, call.span));
            Ok(Typed::VOID)
        }),
        method(&["signal", "signalAll"], 0, |body, call| {
            owner(call).require_owner(body, call.span);
            Ok(Typed::VOID)
        }),
    ]],
);

pub(super) const SEMAPHORE: LibraryClass = LibraryClass {
    cells: &cells(("permits", Value::Int(0))),
    creation: Creation::Object(&[
        constructor(1, |body, call| fill(body, call, &[STATE])),
        constructor(2, |body, call| fill(body, call, &[STATE, IS_FAIR])),
    ]),
    ..LibraryClass::new("Semaphore", &[SEMAPHORE_METHODS])
};

const LOCK_METHODS: &[Entry] = &[
    method(&["lock", "lockInterruptibly"], 0, lock),
    method(&["tryLock"], 0, |body, call| {
        let (is_mine, done) = (owner(call).try_acquire(body, call.span).1, body.code.label());
        body.code.jump_unless(is_mine, done, call.span);
        add_hold(body, call, Binary::Add);
        body.code.place(done);
        Ok(Typed::new(is_mine, Ty::BOOLEAN))
    }),
    method(&["unlock"], 0, unlock),
    method(&["getHoldCount"], 0, |body, call| Ok(Typed::new(holds(body, call), Ty::INT))),
    method(&["isHeldByCurrentThread"], 0, |body, call| {
        let holds = holds(body, call);
        Ok(Typed::new(body.binary(Binary::Greater, holds, 0, call.span), Ty::BOOLEAN))
    }),
    method(&["isLocked"], 0, |body, call| {
        let owner = body.load(cell(call, STATE), Order::SeqCst, call.span);
        Ok(Typed::new(body.binary(Binary::NotEqual, owner, Value::Null, call.span), Ty::BOOLEAN))
    }),
    method(&["newCondition"], 0, |body, call| {
        Ok(Typed::new(call.receiver.operand, Ty::class(body.symbols().library_class("Condition").unwrap_or(OBJECT))))
    }),
];

const SEMAPHORE_METHODS: &[Entry] = &[
    method(&["acquire", "acquireUninterruptibly"], 0, |body, call| {
        in_turn(body, call, |body| {
            let again = body.code.label_here();
            let got_one = take_permit(body, call);
            body.code.jump_unless(got_one, again, call.span);
        });
        Ok(Typed::VOID)
    }),
    method(&["tryAcquire"], 0, |body, call| Ok(Typed::new(take_permit(body, call), Ty::BOOLEAN))),
    method(&["release"], 0, |body, call| {
        update(body, cell(call, STATE), call.span, |body, permits| body.binary(Binary::Add, permits, 1, call.span));
        Ok(Typed::VOID)
    }),
    method(&["availablePermits"], 0, |body, call| {
        Ok(Typed::new(body.load(cell(call, STATE), Order::SeqCst, call.span), Ty::INT))
    }),
];

fn cell(call: &Call, index: u32) -> Place {
    Place::Field { object: call.receiver.operand, index }
}

fn owner(call: &Call) -> SpinLock {
    SpinLock(cell(call, STATE))
}

/// Stores the constructor's arguments in these cells.
fn fill<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, cells: &[u32]) -> Lowered<Typed> {
    for (&index, argument) in cells.iter().zip(call.arguments) {
        let value = body.value_as(argument, &if index == IS_FAIR { Ty::BOOLEAN } else { Ty::INT })?;
        body.store(cell(call, index), value, Order::Plain, call.span);
    }
    Ok(Typed::VOID)
}

fn lock<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (holds, done) = (holds(body, call), body.code.label());
    let is_first = body.binary(Binary::Equal, holds, 0, call.span);
    body.code.jump_unless(is_first, done, call.span);
    in_turn(body, call, |body| _ = owner(call).acquire(body, call.span));
    body.code.place(done);
    add_hold(body, call, Binary::Add);
    Ok(Typed::VOID)
}

fn unlock<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (span, done) = (call.span, body.code.label());
    let holds = holds(body, call);
    let is_foreign = body.binary(Binary::Equal, holds, 0, span);
    let exception = body.exception(ancestry("IllegalMonitorStateException"));
    body.throw_if(is_foreign, exception, span);
    let left = add_hold(body, call, Binary::Subtract);
    let is_last = body.binary(Binary::Equal, left, 0, span);
    body.code.jump_unless(is_last, done, span);
    owner(call).release(body, span);
    body.code.place(done);
    Ok(Typed::VOID)
}

/// How often the running thread has taken the lock. Only it needs to know.
fn holds(body: &mut Body, call: &Call) -> Operand {
    let (holds, known) = (body.code.temporary(), body.code.label());
    let place = Place::Own { key: call.receiver.operand };
    body.code.emit(Op::Load { to: holds, place, order: Order::Plain }, call.span);
    let is_new = body.binary(Binary::Equal, holds, Value::Unset, call.span);
    body.code.jump_unless(is_new, known, call.span);
    body.copy(holds, 0, call.span);
    body.code.place(known);
    holds.into()
}

fn add_hold(body: &mut Body, call: &Call, operator: Binary) -> Operand {
    let before = holds(body, call);
    let after = body.binary(operator, before, 1, call.span);
    body.store(Place::Own { key: call.receiver.operand }, after, Order::Plain, call.span);
    after
}

fn take_permit(body: &mut Body, call: &Call) -> Operand {
    let span = call.span;
    let found = update(body, cell(call, STATE), span, |body, permits| {
        let (fewer, floor) =
            (body.binary(Binary::Subtract, permits, 1, span), body.binary(Binary::Min, permits, 0, span));
        body.binary(Binary::Max, fewer, floor, span)
    });
    body.binary(Binary::Greater, found, 0, span)
}

/// Emits `acquire`, which on a fair lock runs only once the threads that came earlier are through.
fn in_turn(body: &mut Body, call: &Call, acquire: impl FnOnce(&mut Body)) {
    let (span, threads) = (call.span, body.unit.thread_count as i64);
    let note = "a lock of Java's library is taken to be a spin lock, with a queue if it is fair";
    body.unit.note(Diagnostic::note(note).at(span));
    // Each thread holds at most one ticket, so that many different ones are enough.
    let next = |body: &mut Body, ticket| {
        let sum = body.binary(Binary::Add, ticket, 1, span);
        body.binary(Binary::Remainder, sum, threads, span)
    };
    let (at_front, done) = (body.code.label(), body.code.label());
    let is_fair = body.load(cell(call, IS_FAIR), Order::Plain, span);
    body.code.jump_unless(is_fair, at_front, span);
    let ticket = update(body, cell(call, NEXT_TICKET), span, next);
    let again = body.code.label_here();
    let serving = body.load(cell(call, SERVING), Order::SeqCst, span);
    let is_my_turn = body.binary(Binary::Equal, serving, ticket, span);
    body.code.jump_unless(is_my_turn, again, span);
    body.code.place(at_front);
    acquire(body);
    body.code.jump_unless(is_fair, done, span);
    update(body, cell(call, SERVING), span, next);
    body.code.place(done);
}

/// One step that replaces what is at `place`, and gives what was there.
fn update(body: &mut Body, place: Place, span: Span, new: impl FnOnce(&mut Body, Operand) -> Operand) -> Operand {
    body.code.emit(Op::BeginAtomic(Atomic::Update), span);
    let found = body.load(place, Order::SeqCst, span);
    let new = new(body, found);
    body.store(place, new, Order::SeqCst, span);
    body.code.emit(Op::EndAtomic, span);
    found
}
