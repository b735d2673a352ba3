//! The methods of lists, and `Collections`.

use super::sequence::{Sequence, keep_extreme};
use super::storage::{Freedom, List, Reading, list_type, new_list};
use crate::java::library::{Call, Entry, arrays, function, method, strings, unknown_text};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::{Binary, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

pub(super) const METHODS: &[Entry] = &[
    method(&["size"], 0, |body, call| Ok(size(body, call))),
    method(&["isEmpty", "empty"], 0, |body, call| {
        let size = size(body, call);
        body.on_numbers(Binary::Equal, size, Typed::new(0, Ty::INT), call.span)
    }),
    method(&["get", "elementAt"], 1, |body, call| {
        let (index, list) = (body.value_as(&call.arguments[0], &Ty::INT)?, receiver(body, call));
        Ok(list.get(body, index))
    }),
    method(&["set"], 2, set),
    Entry { arity: 1..=2, ..method(&["add", "addElement"], 1, add) },
    method(&["addAll"], 1, |body, call| {
        let (list, given) = (receiver(body, call), body.value(&call.arguments[0])?);
        let copy = Sequence::of_value(body, &given, Reading::ByItsOwnMethod, call.span)?.to_array(body)?;
        let added = Sequence::of_array(body, copy, list.element.clone(), call.span);
        added.each(body, |body, turn| list.append(body, turn.value.operand))?;
        Ok(Typed::new(body.binary(Binary::Greater, added.range.1, 0, call.span), Ty::BOOLEAN))
    }),
    method(&["remove"], 1, remove),
    method(&["clear"], 0, |body, call| {
        let list = receiver(body, call);
        list.resize(body, |body, _| Ok(body.array_of(&list.element, &[], call.span))).map(|()| Typed::VOID)
    }),
    method(&["indexOf", "contains"], 1, |body, call| {
        let wanted = body.value(&call.arguments[0])?;
        let index = Typed::new(receiver(body, call).index_of(body, &wanted)?, Ty::INT);
        match call.name.text.as_str() {
            "indexOf" => Ok(index),
            _ => body.on_numbers(Binary::GreaterOrEqual, index, Typed::new(0, Ty::INT), call.span),
        }
    }),
    method(&["forEach"], 1, |body, call| {
        let sequence = receiver(body, call).sequence(body, Reading::ByItsOwnMethod)?;
        sequence.each(body, |body, turn| body.apply(&call.arguments[0], &[turn.value]).map(drop))?;
        Ok(Typed::VOID)
    }),
    method(&["toString"], 0, unknown_text),
];

pub(super) const FACTORIES: &[Entry] =
    &[function(&["of"], 0..=usize::MAX, |body, call| of_arguments(body, call, Freedom::Read))];
pub(super) const CONSTRUCTORS: &[Entry] = &[function(&[], 0..=1, construct)];

pub(super) const COLLECTIONS: &[Entry] = &[
    function(&["nCopies"], 2..=2, |body, call| {
        let (length, value) = (body.value_as(&call.arguments[0], &Ty::INT)?, body.value(&call.arguments[1])?);
        let array = body.allocate_array(&value.ty, length, call.span);
        arrays::set_each(body, array, (0.into(), length), call.span, |_, _| Ok(value.operand))?;
        Ok(new_list(body, "List", Typed::new(array, value.ty), Freedom::Read, call.span))
    }),
    function(&["max", "min"], 1..=2, |body, call| {
        let (sequence, span) = (Sequence::of(body, &call.arguments[0])?, call.span);
        let (best, how) = (body.snapshot_in_slot(Value::Null.into(), span), (&*call.name.text, call.arguments.get(1)));
        sequence.each(body, |body, turn| keep_extreme(body, best, turn.value, how, span))?;
        Ok(Typed::new(strings::or_throw(body, best.into(), "NoSuchElementException", span), sequence.element))
    }),
    function(&["fill"], 2..=2, |body, call| {
        let (list, index) = (argument(body, call)?, body.code.temporary());
        let (value, length) = (body.value_as(&call.arguments[1], &list.element)?, list.size(body));
        body.count(index, (0.into(), length), call.span, |body, _| {
            list.store(body, index.into(), value);
            Ok(())
        })?;
        Ok(Typed::VOID)
    }),
    function(&["reverse"], 1..=1, reverse),
    function(&["synchronizedList"], 1..=1, |body, call| {
        let list = argument(body, call)?;
        list.synchronise(body);
        Ok(Typed::new(list.object, list_type(body, "List", list.element)))
    }),
];

/// `List.of` and `Arrays.asList`. The second is a view of an array that it is given.
pub(in crate::java::library) fn of_arguments<'a>(
    body: &mut Body<'_, 'a>,
    call: &Call<'a>,
    freedom: Freedom,
) -> Lowered<Typed> {
    let values = body.values(call.arguments)?;
    let elements = match (&values[..], values.first().and_then(|only| only.ty.element()).filter(Ty::is_reference)) {
        ([only], Some(element)) => match freedom {
            Freedom::Read => Typed::new(body.copy_array(only.operand, &element, call.span)?, element),
            _ => Typed::new(only.operand, element),
        },
        _ => {
            let is_uniform = |first: &&Typed| values.iter().all(|each| each.ty.boxed() == first.ty.boxed());
            let element = values.first().filter(is_uniform).map_or_else(Ty::unknown, |first| first.ty.boxed());
            let operands: Vec<_> = values.iter().map(|value| value.operand).collect();
            Typed::new(body.array_of(&element, &operands, call.span), element)
        }
    };
    Ok(new_list(body, "List", elements, freedom, call.span))
}

pub(super) fn receiver(body: &mut Body, call: &Call) -> List {
    List::of(body, &call.receiver, call.span)
}

fn argument<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<List> {
    let value = body.value(&call.arguments[0])?;
    body.convert(value.clone(), &list_type(body, "List", Ty::unknown()), call.arguments[0].span)?;
    Ok(List::of(body, &value, call.span))
}

fn size(body: &mut Body, call: &Call) -> Typed {
    Typed::new(receiver(body, call).size(body), Ty::INT)
}

/// A number is only a capacity: the list is empty.
fn construct<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (element, span) = (call.receiver.ty.type_argument(0), call.span);
    let elements = match body.values(call.arguments)?.pop().filter(|given| !given.ty.is_integral()) {
        None => Typed::new(body.array_of(&element, &[], span), element),
        Some(given) => {
            let sequence = Sequence::of_value(body, &given, Reading::ByItsOwnMethod, span)?;
            Typed::new(sequence.to_array(body)?, sequence.element)
        }
    };
    Ok(new_list(body, &call.name.text, elements, Freedom::Resize, span))
}

fn set<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (list, index) = (receiver(body, call), body.value_as(&call.arguments[0], &Ty::INT)?);
    let value = body.value_as(&call.arguments[1], &list.element)?;
    list.store(body, index, value);
    let refusal = Diagnostic::unsupported("a decision that rests on what `set` returns", call.span, "call `get` first");
    Ok(body.unmodelled(list.element, refusal, call.span))
}

fn add<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let list = receiver(body, call);
    if let [index, value] = call.arguments {
        let (index, value) = (body.value_as(index, &Ty::INT)?, body.value_as(value, &list.element)?);
        return list.splice(body, index, Some(value)).map(|()| Typed::VOID);
    }
    let value = body.value_as(&call.arguments[0], &list.element)?;
    list.append(body, value)?;
    Ok(Typed::new(Value::Bool(true), Ty::BOOLEAN))
}

/// Swaps from both ends inward.
fn reverse<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (list, low, span) = (argument(body, call)?, body.code.temporary(), call.span);
    list.refuse_if_shared(body, "reversing a list that threads share", "reverse a copy");
    let size = list.size(body);
    let (half, last) = (body.binary(Binary::Divide, size, 2, span), body.binary(Binary::Subtract, size, 1, span));
    body.count(low, (0.into(), half), span, |body, _| {
        let high = body.binary(Binary::Subtract, last, low, span);
        let (first, second) = (list.get(body, low.into()), list.get(body, high));
        list.store(body, low.into(), second.operand);
        list.store(body, high, first.operand);
        Ok(())
    })?;
    Ok(Typed::VOID)
}

/// By position if it is given an `int`, and otherwise by value.
fn remove<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (list, given, span) = (receiver(body, call), body.value(&call.arguments[0])?, call.span);
    let has_positions =
        !matches!(body.describe(&call.receiver.ty).as_str(), "Collection" | "Queue" | "Deque" | "ArrayDeque");
    if has_positions && !given.ty.is_reference() {
        let index = body.convert(given, &Ty::INT, span)?;
        return list.remove(body, index);
    }
    let (index, end) = (list.index_of(body, &given)?, body.code.label());
    let is_there = body.binary(Binary::GreaterOrEqual, index, 0, span);
    body.code.jump_unless(is_there, end, span);
    list.splice(body, index, None)?;
    body.code.place(end);
    Ok(Typed::new(is_there, Ty::BOOLEAN))
}
