//! Random numbers. Each value of a small range is tried, and a number that decides nothing is dropped.

use super::{Call, Creation, Entry, LibraryClass, exceptions, function, method, token};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::{Binary, Op, Operand, Pure, Unary, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

pub(super) static CLASSES: &[LibraryClass] = &[
    generator("Random", None),
    generator("SecureRandom", Some("Random")),
    generator("SplittableRandom", None),
    LibraryClass {
        base: Some("Random"),
        ..LibraryClass::new(
            "ThreadLocalRandom",
            &[METHODS, &[function(&["current"], 0..=0, |body, _| Ok(token(body, "ThreadLocalRandom")))]],
        )
    },
];

const METHODS: &[Entry] = &[
    method(&["nextInt"], 0, |body, call| Ok(too_wide(body, Ty::INT, call.span))),
    method(&["nextLong"], 0, |body, call| Ok(too_wide(body, Ty::LONG, call.span))),
    Entry { arity: 1..=2, ..method(&["nextInt"], 1, |body, call| bounded(body, call, Ty::INT)) },
    Entry { arity: 1..=2, ..method(&["nextLong"], 1, |body, call| bounded(body, call, Ty::LONG)) },
    Entry { arity: 0..=2, ..method(&["nextDouble", "nextFloat", "nextGaussian"], 0, fraction) },
    method(&["nextBoolean"], 0, |body, call| Ok(coin(body, call.span))),
    method(&["setSeed"], 1, |body, call| body.discard_all(call.arguments).map(|()| Typed::VOID)),
];

const CONSTRUCTORS: &[Entry] =
    &[function(&[], 0..=1, |body, call| body.discard_all(call.arguments).map(|()| token(body, &call.name.text)))];

const fn generator(name: &'static str, base: Option<&'static str>) -> LibraryClass {
    LibraryClass { creation: Creation::Value(CONSTRUCTORS), base, ..LibraryClass::new(name, &[METHODS]) }
}

pub(super) fn fraction<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    body.discard_all(call.arguments).map(|()| too_wide(body, Ty::DOUBLE, call.span))
}

fn bounded<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, ty: Ty) -> Lowered<Typed> {
    let bounds = call.arguments.iter().map(|bound| body.value_as(bound, &ty)).collect::<Lowered<Vec<_>>>()?;
    let (low, end) = if let [low, end] = bounds[..] { (low, end) } else { (0.into(), bounds[0]) };
    let size = if bounds.len() == 1 { end } else { body.binary(Binary::Subtract, end, low, call.span) };
    let is_empty = match (low, end) {
        (Operand::Constant(Value::Int(low)), Operand::Constant(Value::Int(end))) => Value::Bool(end <= low).into(),
        _ => body.unary(Unary::IsEmptyRange, size, call.span),
    };
    let exception = body.exception(exceptions::ancestry("IllegalArgumentException"));
    body.throw_if(is_empty, exception, call.span);
    Ok(Typed::new(choose(body, low, end, call.span), ty))
}

pub(in crate::java) fn any_boolean(body: &mut Body, span: Span) -> Typed {
    let bit = body.compute(span, |to| Op::Choose { to, low: 0.into(), high: 1.into() });
    Typed::new(body.binary(Binary::Equal, bit, 1, span), Ty::BOOLEAN)
}

pub(super) fn coin(body: &mut Body, span: Span) -> Typed {
    note(body, span);
    any_boolean(body, span)
}

fn note(body: &mut Body, span: Span) {
    let message = "a random number is taken to be any value of its range, and a computed range not to be empty";
    body.unit.note(Diagnostic::note(message).at(span));
}

pub(super) fn choose(body: &mut Body, low: Operand, end: Operand, span: Span) -> Operand {
    note(body, span);
    let high = body.pure(Pure::LastRandom, vec![low, end], span);
    body.compute(span, |to| Op::Choose { to, low, high })
}

pub(super) fn too_wide(body: &mut Body, ty: Ty, span: Span) -> Typed {
    let what = "a decision that rests on a random number of so wide a range";
    body.unmodelled(ty, Diagnostic::unsupported(what, span, "use `nextInt` with a small bound, or `nextBoolean`"), span)
}
