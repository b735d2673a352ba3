//! The basic classes of `java.lang`, and the methods of arrays.

use super::{Call, Creation, Entry, LibraryClass, constructor, function, ignore, method, strings, unknown_text};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{ENUM, STRING, Ty};
use crate::program::{Binary, Order, Place, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

pub(in crate::java) const ENUM_ORDINAL: u32 = 0;
pub(in crate::java) const ENUM_NAME: u32 = 1;

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass {
        creation: Creation::Object(&[constructor(0, ignore)]),
        ..LibraryClass::new("Object", &[OBJECT_METHODS, super::monitors::METHODS])
    },
    LibraryClass::new("String", &[&[method(&["equals"], 1, equals)], strings::METHODS]),
    LibraryClass {
        cells: &[("ordinal", Value::Int(0)), ("name", Value::Null)],
        ..LibraryClass::new("Enum", &[ENUM_METHODS])
    },
    LibraryClass {
        creation: Creation::Object(&[function(&[], 0..=2, ignore)]),
        ..LibraryClass::new(
            "Throwable",
            &[&[
                Entry { arity: 0..=1, ..method(&["printStackTrace"], 0, ignore) },
                method(&["getMessage", "getLocalizedMessage"], 0, unknown_text),
            ]],
        )
    },
];

pub(in crate::java) static ARRAY_METHODS: &[Entry] = &[method(&["clone"], 0, |body, call| {
    let Typed { operand, ty } = call.receiver.clone();
    Ok(Typed::new(body.copy_array(operand, &ty.element().unwrap_or_else(Ty::unknown), call.span)?, ty))
})];

const OBJECT_METHODS: &[Entry] = &[
    method(&["equals"], 1, equals),
    method(&["toString"], 0, unknown_text),
    method(&["getClass"], 0, super::opaque::get_class),
    method(&["hashCode"], 0, |body, call| Ok(Typed { ty: Ty::INT, ..unknown_text(body, call)? })),
];

const ENUM_METHODS: &[Entry] = &[
    method(&["ordinal"], 0, |body, call| Ok(cell(body, call, &call.receiver, ENUM_ORDINAL, Ty::INT))),
    method(&["name", "toString"], 0, |body, call| Ok(cell(body, call, &call.receiver, ENUM_NAME, Ty::class(STRING)))),
    method(&["compareTo"], 1, |body, call| {
        let other = Typed::new(body.value_as(&call.arguments[0], &call.receiver.ty)?, call.receiver.ty.clone());
        let [left, right] = [&call.receiver, &other].map(|each| cell(body, call, each, ENUM_ORDINAL, Ty::INT));
        body.on_numbers(Binary::Subtract, left, right, call.span)
    }),
];

fn cell(body: &mut Body, call: &Call, object: &Typed, index: u32, ty: Ty) -> Typed {
    Typed::new(body.load(Place::Field { object: object.operand, class: ENUM, index }, Order::Plain, call.span), ty)
}

/// Objects are equal if they are the same; strings and boxes are held as their values.
fn equals<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (receiver, other) = (&call.receiver, body.value(&call.arguments[0])?);
    body.check_not_null(receiver.operand, call.span);
    if super::collections::is_collection(body.symbols(), &other.ty) {
        return Err(Diagnostic::unsupported("`equals` on collections", call.span, "compare their elements in a loop"));
    }
    Ok(Typed::new(super::sequence::are_same(body, receiver, &other, call.span), Ty::BOOLEAN))
}
