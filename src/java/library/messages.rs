//! Printing, logging, building messages and reading the clock, none of which has an effect on the model.

use super::{Call, Creation, Entry, LibraryClass, arrays, function, token, unknown_text, variadic};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::{Expr, ExprKind};
use crate::program::{Mark, Op};
use crate::source::Diagnostic;
use crate::source::Lowered;

const ANY: std::ops::RangeInclusive<usize> = 0..=usize::MAX;

/// Takes the place of a missing class that is only asked to print. No program can write its name.
pub(in crate::java) const PRINTER: &str = "(printer)";
pub(in crate::java) const PRINTING: &[&str] = &[
    "print",
    "println",
    "printf",
    "printLine",
    "printMessage",
    "log",
    "logMessage",
    "trace",
    "debug",
    "info",
    "warn",
    "warning",
    "error",
];

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass {
        creation: Creation::Value(&[function(&[], ANY, |body, call| {
            body.discard_all(call.arguments).map(|()| token(body, PRINTER))
        })]),
        ..LibraryClass::new(PRINTER, &[&[function(PRINTING, ANY, print)]])
    },
    LibraryClass::new("System", &[SYSTEM]),
    LibraryClass::new("PrintStream", &[STREAM]),
    // Only a `main` that waits for a key reads it.
    LibraryClass::new(
        "InputStream",
        &[&[variadic(&["read"], |body, call| {
            body.mark(Mark::Sleep, call.span);
            Ok(Typed { ty: Ty::INT, ..unknown_text(body, call)? })
        })]],
    ),
    LibraryClass::new("Logger", &[LOGGER, FACTORY]),
    LibraryClass::new("LoggerFactory", &[FACTORY]),
    LibraryClass::new("LogManager", &[FACTORY]),
    builder("StringBuilder"),
    builder("StringBuffer"),
];

const SYSTEM: &[Entry] = &[
    function(&["nanoTime", "currentTimeMillis"], 0..=0, |body, call| {
        Ok(Typed::new(body.compute(call.span, |to| Op::Clock { to }), Ty::LONG))
    }),
    function(&["lineSeparator"], 0..=0, unknown_text),
    function(&["arraycopy"], 5..=5, arrays::arraycopy),
    function(&["exit"], 1..=1, |body, call| {
        body.discard_all(call.arguments)?;
        let refusal =
            Diagnostic::unsupported("`System.exit`", call.span, "throw an exception, which is reported as a fault");
        body.code.emit(if body.unit.instance.is_some() { Op::Exit } else { Op::Refuse(Box::new(refusal)) }, call.span);
        Ok(Typed::VOID)
    }),
];

const STREAM: &[Entry] = &[
    variadic(&["print", "println", "flush", "close"], print),
    variadic(&["printf", "format", "append"], |body, call| print(body, call).map(|_| call.receiver.clone())),
];

const FACTORY: &[Entry] = &[function(&["getLogger", "getGlobal", "getAnonymousLogger"], ANY, |body, call| {
    body.discard_all(call.arguments).map(|()| token(body, "Logger"))
})];

const LOGGER: &[Entry] = &[
    variadic(&["log", "severe", "warning", "info", "config", "fine", "finer", "finest", "entering", "exiting"], print),
    variadic(&["trace", "debug", "warn", "error", "fatal", "setLevel"], print),
    variadic(&["isLoggable", "isTraceEnabled", "isDebugEnabled", "isInfoEnabled", "isWarnEnabled"], |body, call| {
        body.discard_all(call.arguments)?;
        body.unit.note(Diagnostic::note("logging is taken to be on or off at any time").at(call.span));
        Ok(super::random::any_boolean(body, call.span))
    }),
];

const BUILDER_CONSTRUCTORS: &[Entry] =
    &[function(&[], 0..=1, |body, call| body.discard_all(call.arguments).map(|()| token(body, &call.name.text)))];

const BUILDER: &[Entry] = &[
    variadic(
        &["append", "insert", "setLength", "reverse", "delete", "deleteCharAt", "replace", "setCharAt"],
        |body, call| body.discard_all(call.arguments).map(|()| call.receiver.clone()),
    ),
    variadic(&["toString", "substring"], unknown_text),
    variadic(&["length", "indexOf", "lastIndexOf"], |body, call| {
        Ok(Typed { ty: Ty::INT, ..unknown_text(body, call)? })
    }),
    variadic(&["isEmpty"], |body, call| Ok(Typed { ty: Ty::BOOLEAN, ..unknown_text(body, call)? })),
    variadic(&["charAt"], |body, call| Ok(Typed { ty: super::strings::CHAR, ..unknown_text(body, call)? })),
];

const fn builder(name: &'static str) -> LibraryClass {
    LibraryClass { creation: Creation::Value(BUILDER_CONSTRUCTORS), ..LibraryClass::new(name, &[BUILDER]) }
}

/// `System.out`, `System.err` or `System.in`, if `expr` is one.
pub(in crate::java) fn standard_stream(body: &Body, expr: &Expr) -> Option<Typed> {
    let (name, is_of_system) = match &expr.kind {
        ExprKind::Field { target, name } => (name, body.names_library_class(target, &["System"])),
        ExprKind::Name(name) => (name, body.is_imported_from(name, "System")),
        _ => return None,
    };
    match name.text.as_str() {
        "out" | "err" if is_of_system => Some(token(body, "PrintStream")),
        "in" if is_of_system => Some(token(body, "InputStream")),
        _ => None,
    }
}

fn print<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    body.unit.note(Diagnostic::note("printing and logging are taken to have no effect").at(call.span));
    body.mark(Mark::Message, call.span);
    body.discard_all(call.arguments).map(|()| Typed::VOID)
}
