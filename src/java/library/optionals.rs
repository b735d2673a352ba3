//! What streams give: an `Optional` is held as its value, or null if it is empty.

use super::strings::or_throw;
use super::{Call, Entry, LibraryClass, method};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{OBJECT, Ty};
use crate::program::{Binary, Value};
use crate::source::Lowered;

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass::new("Optional", &[METHODS]),
    LibraryClass::new("OptionalInt", &[METHODS]),
    LibraryClass::new("OptionalLong", &[METHODS]),
    // Their methods are read as parts of a pipeline.
    LibraryClass::new("IntStream", &[]),
    LibraryClass::new("LongStream", &[]),
    LibraryClass::new("Stream", &[]),
];

const METHODS: &[Entry] = &[
    method(&["get", "getAsInt", "getAsLong", "orElseThrow"], 0, |body, call| {
        Ok(Typed::new(or_throw(body, call.receiver.operand, "NoSuchElementException", call.span), content(body, call)))
    }),
    method(&["isPresent"], 0, |body, call| Ok(against_null(body, call, Binary::NotEqual))),
    method(&["isEmpty"], 0, |body, call| Ok(against_null(body, call, Binary::Equal))),
    method(&["orElse"], 1, or_else),
];

/// The type of an optional value of type `content`.
pub(super) fn holding(body: &Body, content: &Ty) -> Ty {
    let name = match body.describe(content).as_str() {
        "int" => "OptionalInt",
        "long" => "OptionalLong",
        _ => "Optional",
    };
    Ty::Class(body.symbols().library_class(name).unwrap_or(OBJECT), [content.clone()].into())
}

fn content(body: &Body, call: &Call) -> Ty {
    match body.describe(&call.receiver.ty).as_str() {
        "OptionalInt" => Ty::INT,
        "OptionalLong" => Ty::LONG,
        _ => call.receiver.ty.type_argument(0),
    }
}

fn against_null(body: &mut Body, call: &Call, operator: Binary) -> Typed {
    Typed::new(body.binary(operator, call.receiver.operand, Value::Null, call.span), Ty::BOOLEAN)
}

fn or_else<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (ty, end) = (content(body, call), body.code.label());
    let other = body.value_as(&call.arguments[0], &ty)?;
    let result = body.snapshot_in_slot(call.receiver.operand, call.span);
    let is_present = against_null(body, call, Binary::NotEqual);
    body.code.jump_if(is_present.operand, end, call.span);
    body.copy(result, other, call.span);
    body.code.place(end);
    Ok(Typed::new(result, ty))
}
