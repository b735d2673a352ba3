//! The parts of `Thread` that are not in `classes/Thread.java`, and time.
//!
//! A bare lock's threads each have an object, made before they start.

use super::{Call, Entry, LibraryClass, function, ignore, method, unknown_text};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{Symbols, Ty};
use crate::program::{Binary, ClassId, Op, Operand, Order, Place, Value};
use crate::source::{Lowered, Span};

/// The cells of a thread's object: its id as the lock numbers them, Java's id for it, and its name.
pub(in crate::java) const ID: u32 = 0;
pub(in crate::java) const JAVA_ID: u32 = 1;
pub(in crate::java) const NAME: u32 = 2;

/// The methods that give a thread's id, in a class that is not there to be read.
pub(in crate::java) const ID_GETTERS: &[&str] = &[
    "getId",
    "threadId",
    "getID",
    "get_id",
    "id",
    "myId",
    "myID",
    "getMyId",
    "getMyID",
    "threadID",
    "getThreadId",
    "getThreadID",
    "get_thread_id",
    "getTid",
    "getTID",
    "getPid",
    "getIndex",
    "getThreadIndex",
    "threadIndex",
    "getThreadNum",
    "getThreadNumber",
    "getCurrentThreadId",
    "getCurrentThreadID",
    "currentThreadId",
    "currentId",
    "getProcessId",
    "getWorkerId",
];

/// Likewise the fields, in lower case and without underscores.
pub(in crate::java) const ID_FIELDS: [&str; 8] = ["id", "myid", "me", "tid", "pid", "threadid", "index", "threadindex"];

/// Where a whole program's thread keeps its own object.
pub(super) const CURRENT: Place = Place::Own { key: Operand::Constant(Value::GLOBALS) };

/// Each unit, with its length in nanoseconds. That number stands for it.
pub(in crate::java) const TIME_UNITS: [(&str, i64); 7] = [
    ("NANOSECONDS", 1),
    ("MICROSECONDS", 1_000),
    ("MILLISECONDS", 1_000_000),
    ("SECONDS", 1_000_000_000),
    ("MINUTES", 60_000_000_000),
    ("HOURS", 3_600_000_000_000),
    ("DAYS", 86_400_000_000_000),
];
const CONVERSIONS: &[&str] = &["toNanos", "toMicros", "toMillis", "toSeconds", "toMinutes", "toHours", "toDays"];

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass::new("TimeUnit", &[TIME_UNIT]),
    LibraryClass::new(
        "VarHandle",
        &[&[function(&["fullFence"], 0..=0, |body, call| {
            body.code.emit(Op::Fence, call.span);
            Ok(Typed::VOID)
        })]],
    ),
];

pub(super) const METHODS: &[Entry] = &[
    function(&["yield", "onSpinWait"], 0..=0, ignore),
    function(&["sleep"], 1..=2, sleep),
    function(&["currentThread"], 0..=0, |body, call| Ok(current(body, call.span))),
    method(&["setPriority"], 1, ignore),
    method(&["getState"], 0, unknown_text),
    method(ID_GETTERS, 0, |body, call| {
        let place = cell(body.symbols(), call.receiver.operand, ID);
        Ok(Typed::new(body.load(place, Order::Plain, call.span), Ty::INT))
    }),
];

const TIME_UNIT: &[Entry] = &[
    method(&["sleep"], 1, sleep),
    method(CONVERSIONS, 1, |body, call| {
        let unit = CONVERSIONS.iter().position(|name| *name == call.name.text).unwrap_or_default();
        let amount = body.value_as(&call.arguments[0], &Ty::LONG)?;
        Ok(convert(body, amount, call.receiver.operand, TIME_UNITS[unit].1.into(), call.span))
    }),
    method(&["convert"], 2, |body, call| {
        let (amount, unit) = (body.value_as(&call.arguments[0], &Ty::LONG)?, body.value(&call.arguments[1])?);
        Ok(convert(body, amount, unit.operand, call.receiver.operand, call.span))
    }),
];

pub(in crate::java) fn class(symbols: &Symbols) -> ClassId {
    symbols.library_class("Thread").expect("the library has this class")
}

pub(in crate::java) fn cell(symbols: &Symbols, thread: Operand, index: u32) -> Place {
    Place::Field { object: thread, class: class(symbols), index }
}

/// The subclass that numbers its threads itself, by overriding `getId`.
pub(in crate::java) fn self_numbering_class(symbols: &Symbols) -> Option<ClassId> {
    let owners = symbols.methods_below(class(symbols), "getId").into_iter().map(|it| symbols.method(it).owner);
    owners.into_iter().find(|&owner| symbols.is_of_program(owner))
}

pub(in crate::java) fn current(body: &mut Body, span: Span) -> Typed {
    let unit = &mut *body.unit;
    if unit.instance.is_some() {
        return Typed::new(body.load(CURRENT, Order::Plain, span), Ty::class(class(body.symbols())));
    }
    let index = *unit.thread_objects.get_or_insert_with(|| unit.symbols.add_global("thread"));
    let array = body.load(Place::global(index), Order::Plain, span);
    let index = body.compute(span, |to| Op::ThreadIndex { to });
    let thread = body.load(Place::Element { array, index }, Order::Plain, span);
    let class = self_numbering_class(body.symbols()).unwrap_or_else(|| class(body.symbols()));
    Typed::new(thread, Ty::class(class))
}

fn sleep<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    ignore(body, call)?;
    body.call_in_library("Thread", "$sleep", Vec::new(), call.span)
}

fn convert(body: &mut Body, amount: Operand, from: Operand, to: Operand, span: Span) -> Typed {
    let nanoseconds = body.binary(Binary::Multiply, amount, from, span);
    Typed::new(body.binary(Binary::Divide, nanoseconds, to, span), Ty::LONG)
}
