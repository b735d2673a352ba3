//! `Math`, and the boxes of the primitive types.

use super::{Call, Entry, LibraryClass, function, method};
use crate::compile::lower::{Body, Typed};
use crate::compile::symbols::Ty;
use crate::compile::{Binary, Lowered, Op, Pure, Value};
use crate::syntax::tree::Primitive::{self, Boolean, Byte, Char, Double, Float, Int, Long, Short};

pub(super) static CLASSES: &[LibraryClass] = &[
    LibraryClass::new("Math", &[EXTREMES, MATH]),
    boxed(
        "Integer",
        Int,
        &[EXTREMES, NUMBER, &[value_of(|body, call| boxing(body, call, Int))]],
        &limits(Int, i32::MIN as i64, i32::MAX as i64),
    ),
    boxed(
        "Long",
        Long,
        &[EXTREMES, NUMBER, &[value_of(|body, call| boxing(body, call, Long))]],
        &limits(Long, i64::MIN, i64::MAX),
    ),
    boxed("Short", Short, &[NUMBER], &limits(Short, i16::MIN as i64, i16::MAX as i64)),
    boxed("Byte", Byte, &[NUMBER], &limits(Byte, i8::MIN as i64, i8::MAX as i64)),
    boxed("Character", Char, &[&[method(&["charValue"], 0, |body, call| unboxing(body, call, Char))]], &[]),
    boxed("Double", Double, &[EXTREMES, NUMBER, &[value_of(|body, call| boxing(body, call, Double))]], &[]),
    boxed("Float", Float, &[EXTREMES, NUMBER], &[]),
    boxed(
        "Boolean",
        Boolean,
        &[BOOLEAN],
        &[("TRUE", Boolean, Value::Bool(true)), ("FALSE", Boolean, Value::Bool(false))],
    ),
];

const EXTREMES: &[Entry] = &[
    function(&["min"], 2..=2, |body, call| operator(body, call, Binary::Min)),
    function(&["max"], 2..=2, |body, call| operator(body, call, Binary::Max)),
];

const MATH: &[Entry] = &[
    function(&["abs"], 1..=1, |body, call| in_promoted_type(body, call, Pure::Abs)),
    function(&["floorMod"], 2..=2, |body, call| in_promoted_type(body, call, Pure::FloorMod)),
    function(&["floorDiv"], 2..=2, |body, call| in_promoted_type(body, call, Pure::FloorDiv)),
    function(&["ceil"], 1..=1, |body, call| on_doubles(body, call, Pure::Ceil)),
    function(&["floor"], 1..=1, |body, call| on_doubles(body, call, Pure::Floor)),
    function(&["sqrt"], 1..=1, |body, call| on_doubles(body, call, Pure::Sqrt)),
    function(&["log"], 1..=1, |body, call| on_doubles(body, call, Pure::Log)),
    function(&["pow"], 2..=2, |body, call| on_doubles(body, call, Pure::Pow)),
];

const NUMBER: &[Entry] = &[
    function(&["compare"], 2..=2, |body, call| operator(body, call, Binary::Compare)),
    function(&["sum"], 2..=2, |body, call| operator(body, call, Binary::Add)),
    method(&["compareTo"], 1, |body, call| {
        let other = body.value(&call.arguments[0])?;
        body.on_numbers(Binary::Compare, call.receiver.clone(), other, call.span)
    }),
    method(&["intValue"], 0, |body, call| unboxing(body, call, Int)),
    method(&["longValue"], 0, |body, call| unboxing(body, call, Long)),
    method(&["doubleValue"], 0, |body, call| unboxing(body, call, Double)),
];

const BOOLEAN: &[Entry] = &[
    value_of(|body, call| boxing(body, call, Boolean)),
    method(&["booleanValue"], 0, |body, call| unboxing(body, call, Boolean)),
];

type Constant = (&'static str, Primitive, Value);

const fn boxed(
    name: &'static str,
    ty: Primitive,
    methods: &'static [&'static [Entry]],
    constants: &'static [Constant],
) -> LibraryClass {
    LibraryClass { boxes: Some(ty), constants, ..LibraryClass::new(name, methods) }
}

const fn limits(ty: Primitive, least: i64, greatest: i64) -> [Constant; 2] {
    [("MIN_VALUE", ty, Value::Int(least)), ("MAX_VALUE", ty, Value::Int(greatest))]
}

const fn value_of(lower: super::Lower) -> Entry {
    function(&["valueOf"], 1..=1, lower)
}

fn boxing<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, ty: Primitive) -> Lowered<Typed> {
    Ok(Typed::new(body.value_as(&call.arguments[0], &Ty::Primitive(ty))?, Ty::Boxed(ty)))
}

fn unboxing(body: &mut Body, call: &Call, ty: Primitive) -> Lowered<Typed> {
    Ok(Typed::new(body.cast(call.receiver.clone(), &Ty::Primitive(ty), call.span)?, Ty::Primitive(ty)))
}

fn operator<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, operator: Binary) -> Lowered<Typed> {
    let (left, right) = (body.value(&call.arguments[0])?, body.value(&call.arguments[1])?);
    body.on_numbers(operator, left, right, call.span)
}

fn in_promoted_type<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, function: Pure) -> Lowered<Typed> {
    apply(body, call, function, Ty::INT)
}

fn on_doubles<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, function: Pure) -> Lowered<Typed> {
    apply(body, call, function, Ty::DOUBLE)
}

/// The arguments and the result have one type, which is `narrowest` or wider.
fn apply<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, function: Pure, narrowest: Ty) -> Lowered<Typed> {
    let values = body.values(call.arguments)?;
    let ty = values.iter().fold(narrowest, |ty, value| ty.promoted(&value.ty));
    let converted = values.into_iter().zip(call.arguments).map(|(value, expr)| body.convert(value, &ty, expr.span));
    let arguments = converted.collect::<Lowered<_>>()?;
    Ok(Typed::new(body.compute(call.span, |to| Op::Library { to, function, arguments }), ty))
}
