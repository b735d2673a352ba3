//! Threads, as far as a lock asks which one is running. Each has an object, made before it starts.

use super::{Call, Creation, Entry, LibraryClass, function, ignore, method};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{STRING, Symbols, Ty};
use crate::program::{ClassId, Op, Order, Place, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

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

pub(in crate::java) const TIME_UNITS: [&str; 5] = ["NANOSECONDS", "MICROSECONDS", "MILLISECONDS", "SECONDS", "MINUTES"];

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass {
        cells: &[("id", Value::Int(0)), ("tid", Value::Int(0)), ("name", Value::Null)],
        creation: Creation::Object(&[Entry { names: &[], arity: 0..=2, is_static: false, lower: set_name }]),
        ..LibraryClass::new("Thread", &[METHODS])
    },
    LibraryClass::new("TimeUnit", &[&[method(&["sleep"], 1, ignore)]]),
    LibraryClass::new(
        "LockSupport",
        &[&[function(&["park"], 0..=1, park), function(&["parkNanos", "parkUntil", "unpark"], 1..=2, ignore)]],
    ),
];

const METHODS: &[Entry] = &[
    function(&["yield", "onSpinWait"], 0..=0, ignore),
    function(&["sleep"], 1..=2, ignore),
    function(&["currentThread"], 0..=0, current_thread),
    function(&["interrupted"], 0..=0, is_interrupted),
    method(&["isInterrupted"], 0, is_interrupted),
    method(&["interrupt"], 0, ignore),
    method(&["setPriority", "setDaemon"], 1, ignore),
    method(&["setName"], 1, set_name),
    method(&["getName"], 0, |body, call| Ok(cell(body, call, NAME, Ty::class(STRING)))),
    method(&["getId", "threadId"], 0, |body, call| Ok(cell(body, call, JAVA_ID, Ty::LONG))),
    method(ID_GETTERS, 0, |body, call| Ok(cell(body, call, ID, Ty::INT))),
];

pub(in crate::java) fn class(symbols: &Symbols) -> ClassId {
    symbols.library_class("Thread").expect("the library has this class")
}

/// The subclass that numbers its threads itself, by overriding `getId`.
pub(in crate::java) fn self_numbering_class(symbols: &Symbols) -> Option<ClassId> {
    symbols.methods_below(class(symbols), "getId").first().map(|&method| symbols.method(method).owner)
}

fn current_thread(body: &mut Body, call: &Call) -> Lowered<Typed> {
    let unit = &mut *body.unit;
    let index = *unit.thread_objects.get_or_insert_with(|| unit.symbols.add_global("thread"));
    let array = body.load(Place::Field { object: Value::GLOBALS.into(), index }, Order::Plain, call.span);
    let index = body.compute(call.span, |to| Op::ThreadIndex { to });
    let thread = body.load(Place::Element { array, index }, Order::Plain, call.span);
    let class = self_numbering_class(body.symbols()).unwrap_or_else(|| class(body.symbols()));
    Ok(Typed::new(thread, Ty::class(class)))
}

fn cell(body: &mut Body, call: &Call, index: u32, ty: Ty) -> Typed {
    Typed::new(body.load(Place::Field { object: call.receiver.operand, index }, Order::Plain, call.span), ty)
}

fn set_name<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    for name in body.values(call.arguments)?.into_iter().filter(|argument| argument.ty.is_string()) {
        body.store(Place::Field { object: call.receiver.operand, index: NAME }, name.operand, Order::Plain, call.span);
    }
    Ok(Typed::VOID)
}

fn is_interrupted(body: &mut Body, call: &Call) -> Lowered<Typed> {
    body.unit.note(Diagnostic::note("no thread is ever interrupted").at(call.span));
    Ok(Typed::new(body.snapshot(Value::Bool(false).into(), call.span), Ty::BOOLEAN))
}

fn park<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let note = Diagnostic::note("`park` may return at any time, so a missing `unpark` is not found");
    body.unit.note(note.at(call.span));
    ignore(body, call)
}
