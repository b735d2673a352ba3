//! `Arrays`, `Objects` and `System.arraycopy`. Each access to an element is a step of its own.

use super::collections::{Freedom, of_arguments};
use super::sequence::{Sequence, are_equal};
use super::{Call, Entry, LibraryClass, exceptions, function, unknown_text};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::{Binary, Exception, Operand, Order, Place, Pure, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

pub(super) static CLASSES: &[LibraryClass] =
    &[LibraryClass::new("Arrays", &[ARRAYS]), LibraryClass::new("Objects", &[OBJECTS])];

const ARRAYS: &[Entry] = &[
    function(&["fill"], 2..=2, fill),
    function(&["fill"], 4..=4, fill),
    function(&["setAll"], 2..=2, set_all),
    function(&["sort"], 1..=1, sort),
    function(&["copyOf"], 2..=2, copy_of),
    function(&["asList"], 0..=usize::MAX, |body, call| of_arguments(body, call, Freedom::Set)),
    function(&["toString", "deepToString"], 1..=1, unknown_text),
];

const OBJECTS: &[Entry] = &[
    function(&["equals"], 2..=2, |body, call| {
        let values = body.values(call.arguments)?;
        Ok(Typed::new(are_equal(body, &values[0], &values[1], call.span)?, Ty::BOOLEAN))
    }),
    function(&["requireNonNull"], 1..=2, |body, call| {
        let value = body.value(&call.arguments[0])?;
        body.discard_all(&call.arguments[1..])?;
        body.check_not_null(value.operand, call.span);
        Ok(value)
    }),
    function(&["isNull"], 1..=1, |body, call| against_null(body, call, Binary::Equal)),
    function(&["nonNull"], 1..=1, |body, call| against_null(body, call, Binary::NotEqual)),
    function(&["toString"], 1..=1, super::strings::value_of),
];

/// Stores at each index of `range` what `value` gives for it.
pub(super) fn set_each<'u, 'a>(
    body: &mut Body<'u, 'a>,
    array: Operand,
    range: (Operand, Operand),
    span: Span,
    value: impl FnOnce(&mut Body<'u, 'a>, Operand) -> Lowered<Operand>,
) -> Lowered<()> {
    let index = body.code.temporary();
    body.count(index, range, span, |body, _| {
        let value = value(body, index.into())?;
        body.store(Place::Element { array, index: index.into() }, value, Order::Plain, span);
        Ok(())
    })
}

/// Goes backward where going forward would overwrite what it has yet to read.
pub(super) fn arraycopy<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (arguments, span) = (call.arguments, call.span);
    let (source, from) = (body.array(&arguments[0])?.0, body.value_as(&arguments[1], &Ty::INT)?);
    let (target, to) = (body.array(&arguments[2])?.0, body.value_as(&arguments[3], &Ty::INT)?);
    let length = body.value_as(&arguments[4], &Ty::INT)?;
    for (array, start) in [(source, from), (target, to)] {
        let end = body.binary(Binary::Add, start, length, span);
        check_range(body, array, (start, end), Exception::Index, span);
    }
    let (is_same, is_later) =
        (body.binary(Binary::Equal, source, target, span), body.binary(Binary::Less, from, to, span));
    let (is_backward, last) =
        (body.binary(Binary::And, is_same, is_later, span), body.binary(Binary::Subtract, length, 1, span));
    let counter = body.code.temporary();
    body.count(counter, (0.into(), length), span, |body, _| {
        let (offset, ready) = (body.snapshot_in_slot(counter.into(), span), body.code.label());
        body.code.jump_unless(is_backward, ready, span);
        let mirrored = body.binary(Binary::Subtract, last, counter, span);
        body.copy(offset, mirrored, span);
        body.code.place(ready);
        let [read, written] = [(source, from), (target, to)]
            .map(|(array, start)| Place::Element { array, index: body.binary(Binary::Add, start, offset, span) });
        let value = body.load(read, Order::Plain, span);
        body.store(written, value, Order::Plain, span);
        Ok(())
    })?;
    Ok(Typed::VOID)
}

fn check_range(body: &mut Body, array: Operand, (start, end): (Operand, Operand), if_reversed: Exception, span: Span) {
    let length = body.length(array, span);
    let faults = [(end, start, if_reversed), (start, 0.into(), Exception::Index), (length, end, Exception::Index)];
    for (left, right, exception) in faults {
        let is_wrong = body.binary(Binary::Less, left, right, span);
        body.throw_if(is_wrong, exception, span);
    }
}

fn fill<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (array, element) = body.array(&call.arguments[0])?;
    let range = match call.arguments {
        [_, start, end, _] => Some((body.value_as(start, &Ty::INT)?, body.value_as(end, &Ty::INT)?)),
        _ => None,
    };
    let value = body.value_as(&call.arguments[call.arguments.len() - 1], &element)?;
    if let Some(range) = range {
        let exception = body.exception(exceptions::ancestry("IllegalArgumentException"));
        check_range(body, array, range, exception, call.span);
    }
    let range = range.unwrap_or_else(|| (0.into(), body.length(array, call.span)));
    set_each(body, array, range, call.span, |_, _| Ok(value)).map(|()| Typed::VOID)
}

fn set_all<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (array, element) = body.array(&call.arguments[0])?;
    let range = (0.into(), body.length(array, call.span));
    set_each(body, array, range, call.span, |body, index| {
        let value = body.apply(&call.arguments[1], &[Typed::new(index, Ty::INT)])?;
        body.convert(value, &element, call.span)
    })?;
    Ok(Typed::VOID)
}

fn copy_of<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let ((source, element), span) = (body.array(&call.arguments[0])?, call.span);
    let length = body.value_as(&call.arguments[1], &Ty::INT)?;
    let (mut source, array) =
        (Sequence::of_array(body, source, element.clone(), span), body.allocate_array(&element, length, span));
    source.range.1 = body.binary(Binary::Min, source.range.1, length, span);
    source.copy_to(body, array, 0.into())?;
    Ok(Typed::new(array, element.array()))
}

/// The order of Java's accesses is not specified, so only a thread's own array may be sorted.
fn sort<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let ((array, element), span) = (body.array(&call.arguments[0])?, call.span);
    let refusal = Diagnostic::unsupported(
        "sorting an array that is shared, or is not of integers,",
        span,
        "sort a copy, in a loop",
    );
    if !element.is_integral() {
        return Err(refusal);
    }
    let is_shared = body.pure(Pure::IsShared, vec![array], span);
    body.refuse_if(is_shared, refusal, span);
    let (length, later, earlier) = (body.length(array, span), body.code.temporary(), body.code.temporary());
    body.count(later, (0.into(), length), span, |body, _| {
        body.count(earlier, (0.into(), later.into()), span, |body, _| {
            let places = [earlier, later].map(|index| Place::Element { array, index: index.into() });
            let [one, other] = places.map(|place| body.load(place, Order::Plain, span));
            for (place, operator) in places.into_iter().zip([Binary::Min, Binary::Max]) {
                let value = body.binary(operator, one, other, span);
                body.store(place, value, Order::Plain, span);
            }
            Ok(())
        })
    })?;
    Ok(Typed::VOID)
}

fn against_null<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, operator: Binary) -> Lowered<Typed> {
    let value = body.value(&call.arguments[0])?;
    Ok(Typed::new(body.binary(operator, value.operand, Value::Null, call.span), Ty::BOOLEAN))
}
