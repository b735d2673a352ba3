//! Maps whose keys are small integers, all put in by a constructor. One is a list indexed by key.

use super::sequence::Sequence;
use super::storage::{ELEMENTS, Freedom, KEYS, List, new_list};
use crate::java::library::{Call, Entry, function, method, unknown_text};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::code::Label;
use crate::program::{Binary, Operand, Order, Place, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

const MAX_KEY: i64 = 255;

pub(super) const CONSTRUCTORS: &[Entry] = &[function(&[], 0..=1, |body, call| {
    call.arguments.iter().try_for_each(|capacity| body.value_as(capacity, &Ty::INT).map(drop))?;
    let [values, keys] = [Ty::unknown(), Ty::BOOLEAN].map(|ty| Typed::new(body.array_of(&ty, &[], call.span), ty));
    let map = new_list(body, &call.name.text, values, Freedom::Set, call.span);
    List::of(body, &map, call.span).set_cell(body, KEYS, keys.operand);
    Ok(Typed::new(map.operand, call.receiver.ty.clone()))
})];

pub(super) const METHODS: &[Entry] = &[
    method(&["get"], 1, get),
    method(&["getOrDefault"], 2, get),
    method(&["put"], 2, put),
    method(&["containsKey"], 1, |body, call| {
        let (map, key) = keyed(body, call)?;
        let (result, absent) = (body.snapshot_in_slot(Value::Bool(false).into(), call.span), body.code.label());
        require_key(body, &map, key, absent);
        body.copy(result, Value::Bool(true), call.span);
        body.code.place(absent);
        Ok(Typed::new(result, Ty::BOOLEAN))
    }),
    method(&["toString"], 0, unknown_text),
];

/// The map's values, and the key that the call gives.
fn keyed<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<(List, Operand)> {
    let (key, declared) = (body.value(&call.arguments[0])?, call.receiver.ty.type_argument(0));
    if !key.ty.is_integral() || key.ty.primitive() != declared.primitive() {
        let what = "a map with keys that are not all of one integer type";
        return Err(Diagnostic::unsupported(what, call.span, "use an array indexed by thread id"));
    }
    let mut map = List::of(body, &call.receiver, call.span);
    map.element = call.receiver.ty.type_argument(1);
    Ok((map, body.convert(key, &Ty::LONG, call.span)?))
}

/// Goes on if the map has `key`.
fn require_key(body: &mut Body, map: &List, key: Operand, absent: Label) {
    let size = map.size(body);
    for (operator, bound) in [(Binary::Less, 0.into()), (Binary::GreaterOrEqual, size)] {
        let is_outside = body.binary(operator, key, bound, map.span);
        body.code.jump_if(is_outside, absent, map.span);
    }
    let keys = map.cell(body, KEYS);
    let is_there = body.load(Place::Element { array: keys, index: key }, Order::Plain, map.span);
    body.code.jump_unless(is_there, absent, map.span);
}

fn get<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (map, key) = keyed(body, call)?;
    let default = call.arguments.get(1).map_or(Ok(Value::Null.into()), |it| body.value_as(it, &map.element))?;
    let (result, absent) = (body.snapshot_in_slot(default, call.span), body.code.label());
    require_key(body, &map, key, absent);
    let value = map.get(body, key);
    body.copy(result, value.operand, call.span);
    body.code.place(absent);
    Ok(Typed::new(result, value.ty))
}

fn put<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let ((map, key), span) = (keyed(body, call)?, call.span);
    let value = body.value_as(&call.arguments[1], &map.element)?;
    let (absent, present) = (body.code.label(), body.code.label());
    require_key(body, &map, key, absent);
    body.code.jump(present, span);
    body.code.place(absent);
    add_key(body, &map, key)?;
    body.code.place(present);
    map.store(body, key, value);
    let refusal = Diagnostic::unsupported("a decision that rests on what `put` returns", span, "call `get` first");
    Ok(body.unmodelled(map.element, refusal, span))
}

/// Code that threads may run gets no way to add a key, or each look at the map would be a step.
fn add_key(body: &mut Body, map: &List, key: Operand) -> Lowered<()> {
    let (span, what) = (map.span, "adding a key to a map outside a constructor");
    let way_round = "put every key in the constructor, or use an array indexed by thread id";
    if !body.is_initialising() {
        body.refuse_if(Value::Bool(true).into(), Diagnostic::unsupported(what, span, way_round), span);
        return Ok(());
    }
    map.refuse_if_shared(body, "adding a key to a map that threads share", way_round);
    for (operator, bound) in [(Binary::Less, 0), (Binary::Greater, MAX_KEY)] {
        let (is_outside, what) = (body.binary(operator, key, bound, span), format!("a key outside 0 to {MAX_KEY}"));
        body.refuse_if(is_outside, Diagnostic::unsupported(&what, span, "number the keys from 0"), span);
    }
    let (size, needed) = (map.size(body), body.binary(Binary::Add, key, 1, span));
    let length = body.binary(Binary::Max, size, needed, span);
    for (cell, element) in [(ELEMENTS, Ty::unknown()), (KEYS, Ty::BOOLEAN)] {
        let (old, new) = (map.cell(body, cell), body.allocate_array(&element, length, span));
        Sequence::of_array(body, old, element, span).copy_to(body, new, 0.into())?;
        map.set_cell(body, cell, new);
    }
    let keys = map.cell(body, KEYS);
    body.store(Place::Element { array: keys, index: key }, Value::Bool(true).into(), Order::Plain, span);
    Ok(())
}
