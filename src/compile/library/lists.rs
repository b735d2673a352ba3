//! Lists. One is an object that holds an array of exactly its elements, so a change of size makes
//! a new array. Only a list that no other thread can reach may do that.

use super::sequence::{Sequence, appended, are_equal, keep_extreme};
use super::{Call, Creation, Entry, LibraryClass, exceptions, function, method, unknown_text};
use crate::compile::lower::{Body, Typed, unsupported};
use crate::compile::symbols::{OBJECT, Ty};
use crate::compile::{Atomic, Binary, Lowered, Op, Operand, Order, Place, Pure, Value};
use crate::syntax::Span;

const ELEMENTS: u32 = 0;
const FREEDOM: u32 = 1;
const LOCKING: u32 = 2;
const CELLS: &[(&str, Value)] = &[("", Value::Null), ("freedom", Value::Int(0)), ("locking", Value::Int(0))];

/// What may be done to a list.
#[derive(Clone, Copy)]
pub(super) enum Freedom {
    Read,
    Set,
    Resize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Locking {
    None,
    Synchronised,
    CopyOnWrite,
}

/// How a list is gone through, as the least locking under which that is one step.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    ByItsOwnMethod = Locking::Synchronised as isize,
    ByIterator = Locking::CopyOnWrite as isize,
}

pub(super) static CLASSES: &[LibraryClass] = &[
    interface("Iterable", &[]),
    interface("Collection", &["Iterable"]),
    LibraryClass { methods: &[METHODS, FACTORIES], ..interface("List", &["Collection", "Iterable"]) },
    concrete("ArrayList"),
    concrete("LinkedList"),
    concrete("Vector"),
    concrete("CopyOnWriteArrayList"),
    LibraryClass::new("Collections", &[COLLECTIONS]),
];

const METHODS: &[Entry] = &[
    method(&["size"], 0, |body, call| Ok(size(body, call))),
    method(&["isEmpty"], 0, |body, call| {
        let size = size(body, call);
        body.on_numbers(Binary::Equal, size, Typed::new(0, Ty::INT), call.span)
    }),
    method(&["get", "elementAt"], 1, |body, call| {
        let (index, list) = (body.value_as(&call.arguments[0], &Ty::INT)?, receiver(body, call));
        let (place, order) = (list.place(body, index), list.order(body));
        Ok(Typed::new(body.load(place, order, call.span), list.element))
    }),
    method(&["set"], 2, set),
    Entry { arity: 1..=2, ..method(&["add", "addElement"], 1, add) },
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

const FACTORIES: &[Entry] = &[function(&["of"], 0..=usize::MAX, |body, call| of_arguments(body, call, Freedom::Read))];
const CONSTRUCTORS: &[Entry] = &[function(&[], 0..=1, construct)];

const COLLECTIONS: &[Entry] = &[
    function(&["nCopies"], 2..=2, |body, call| {
        let (length, value) = (body.value_as(&call.arguments[0], &Ty::INT)?, body.value(&call.arguments[1])?);
        let array = body.allocate_array(&value.ty, length, call.span);
        super::arrays::set_each(body, array, (0.into(), length), call.span, |_, _| Ok(value.operand))?;
        Ok(new_list(body, "List", Typed::new(array, value.ty), Freedom::Read, call.span))
    }),
    function(&["max", "min"], 1..=2, |body, call| {
        let (sequence, span) = (Sequence::of(body, &call.arguments[0])?, call.span);
        let (best, how) = (body.snapshot_in_slot(Value::Null.into(), span), (&*call.name.text, call.arguments.get(1)));
        sequence.each(body, |body, turn| keep_extreme(body, best, turn.value, how, span))?;
        Ok(Typed::new(super::strings::or_throw(body, best.into(), "NoSuchElementException", span), sequence.element))
    }),
    function(&["fill"], 2..=2, |body, call| {
        let (list, index) = (argument(body, call)?, body.code.temporary());
        let (value, array) = (body.value_as(&call.arguments[1], &list.element)?, list.cell(body, ELEMENTS));
        let length = body.length(array, call.span);
        body.count(index, (0.into(), length), call.span, |body, _| {
            list.store(body, index.into(), value);
            Ok(())
        })?;
        Ok(Typed::VOID)
    }),
    function(&["synchronizedList"], 1..=1, |body, call| {
        let list = argument(body, call)?;
        list.refuse_if_shared(body, "wrapping a list that threads already share", "wrap it in the constructor");
        let locking = list.cell(body, LOCKING);
        let locking = body.binary(Binary::Max, locking, Locking::Synchronised as i64, call.span);
        list.set_cell(body, LOCKING, locking);
        body.unit.instantiated.extend(body.unit.symbols.library_class("Vector"));
        Ok(Typed::new(list.object, list_type(body, "List", list.element)))
    }),
];

const fn interface(name: &'static str, supertypes: &'static [&'static str]) -> LibraryClass {
    LibraryClass { cells: CELLS, supertypes, ..LibraryClass::new(name, &[METHODS]) }
}

const fn concrete(name: &'static str) -> LibraryClass {
    LibraryClass { creation: Creation::Value(CONSTRUCTORS), ..interface(name, &["List", "Collection", "Iterable"]) }
}

pub(super) fn is_list(body: &Body, ty: &Ty) -> bool {
    body.library_class_of(ty).is_some_and(|class| CLASSES.iter().any(|list| list.name == class.name))
}

/// A list around an array, which is given with the type of its elements.
pub(super) fn new_list(body: &mut Body, name: &str, elements: Typed, freedom: Freedom, span: Span) -> Typed {
    let ty = list_type(body, name, elements.ty);
    let class = ty.class_id().unwrap_or(OBJECT);
    body.unit.instantiated.insert(class);
    let value = Typed::new(body.compute(span, |to| Op::New { to, class }), ty);
    let (list, locking) = (List::of(body, &value, span), locking_of(name).unwrap_or(Locking::None));
    list.set_cell(body, ELEMENTS, elements.operand);
    list.set_cell(body, FREEDOM, (freedom as i64).into());
    list.set_cell(body, LOCKING, (locking as i64).into());
    value
}

/// `List.of` and `Arrays.asList`. The second is a view of an array that it is given.
pub(super) fn of_arguments<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, freedom: Freedom) -> Lowered<Typed> {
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

/// A list in hand, at one place in the source.
#[derive(Clone)]
pub(super) struct List {
    object: Operand,
    element: Ty,
    /// None where its type does not say.
    locking: Option<Locking>,
    span: Span,
}

impl List {
    pub fn of(body: &mut Body, value: &Typed, span: Span) -> Self {
        let (object, locking) = (body.snapshot(value.operand, span), locking_of(&body.describe(&value.ty)));
        Self { object, element: value.ty.type_argument(0), locking, span }
    }

    pub fn place(&self, body: &mut Body, index: Operand) -> Place {
        Place::Element { array: self.cell(body, ELEMENTS), index }
    }

    pub fn sequence(&self, body: &mut Body, reading: Reading) -> Lowered<Sequence> {
        let (array, span) = (self.cell(body, ELEMENTS), self.span);
        let mut sequence = Sequence::of_array(body, array, self.element.clone(), span);
        sequence.order = self.order(body);
        if self.locking.is_none_or(|locking| locking as i64 >= reading as i64) {
            let (copy, end) = (body.snapshot_in_slot(Value::Null.into(), span), body.code.label());
            let is_one_step = self.is_at_least(body, LOCKING, reading as i64);
            body.code.jump_unless(is_one_step, end, span);
            body.code.emit(Op::BeginAtomic(Atomic::Block), span);
            let elements = sequence.to_array(body)?;
            body.code.emit(Op::EndAtomic, span);
            body.copy(copy, elements, span);
            body.code.place(end);
            sequence.copy = Some(copy.into());
        }
        Ok(Sequence { list: Some(self.clone()), ..sequence })
    }

    pub fn check_not_resized(&self, body: &mut Body, array: Operand) {
        let now = self.cell(body, ELEMENTS);
        let differs = body.binary(Binary::NotEqual, now, array, self.span);
        let what = "changing a list's size during a loop over it";
        body.refuse_if(differs, unsupported(what, self.span, "loop over a copy"), self.span);
    }

    fn cell(&self, body: &mut Body, index: u32) -> Operand {
        body.load(Place::Field { object: self.object, index }, Order::Plain, self.span)
    }

    fn set_cell(&self, body: &mut Body, index: u32, value: Operand) {
        body.store(Place::Field { object: self.object, index }, value, Order::Plain, self.span);
    }

    fn is_at_least(&self, body: &mut Body, cell: u32, least: i64) -> Operand {
        let held = self.cell(body, cell);
        body.binary(Binary::GreaterOrEqual, held, least, self.span)
    }

    /// A load's order only settles whether a spin on it is warned of.
    fn order(&self, body: &Body) -> Order {
        let locks = |locking: Option<Locking>| locking.is_some_and(|locking| locking != Locking::None);
        let mut made = body.unit.instantiated.iter().map(|&class| locking_of(body.symbols().class(class).name));
        if locks(self.locking) || (self.locking.is_none() && made.any(locks)) { Order::SeqCst } else { Order::Plain }
    }

    fn store(&self, body: &mut Body, index: Operand, value: Operand) {
        self.require(body, Freedom::Set);
        let (place, span) = (self.place(body, index), self.span);
        let (plain, end) = (body.code.label(), body.code.label());
        if self.locking != Some(Locking::None) {
            let locks = self.is_at_least(body, LOCKING, Locking::Synchronised as i64);
            body.code.jump_unless(locks, plain, span);
            body.store(place, value, Order::SeqCst, span);
            body.code.jump(end, span);
        }
        body.code.place(plain);
        if self.locking.is_none_or(|locking| locking == Locking::None) {
            body.store(place, value, Order::Plain, span);
        }
        body.code.place(end);
    }

    fn require(&self, body: &mut Body, freedom: Freedom) {
        let held = self.cell(body, FREEDOM);
        let is_forbidden = body.binary(Binary::Less, held, freedom as i64, self.span);
        let exception = body.exception(exceptions::ancestry("UnsupportedOperationException"));
        body.throw_if(is_forbidden, exception, self.span);
    }

    fn refuse_if_shared(&self, body: &mut Body, what: &str, way_round: &str) {
        let is_shared = body.pure(Pure::IsShared, vec![self.object], self.span);
        body.refuse_if(is_shared, unsupported(what, self.span, way_round), self.span);
    }

    /// Puts in place of its array the one that `change` makes from it.
    fn resize(&self, body: &mut Body, change: impl FnOnce(&mut Body, Operand) -> Lowered<Operand>) -> Lowered<()> {
        let way_round = "fill it in the constructor, and then use `get` and `set`";
        self.refuse_if_shared(body, "changing the size of a list that threads share", way_round);
        self.require(body, Freedom::Resize);
        let old = self.cell(body, ELEMENTS);
        change(body, old).map(|new| self.set_cell(body, ELEMENTS, new))
    }

    /// With an element put in at `index`, or else with the one there taken out.
    fn splice(&self, body: &mut Body, index: Operand, inserted: Option<Operand>) -> Lowered<()> {
        let (span, change) = (self.span, if inserted.is_some() { 1 } else { -1 });
        self.resize(body, |body, old| {
            let old = Sequence::of_array(body, old, self.element.clone(), span);
            let (length, end) = (body.binary(Binary::Add, old.range.1, change, span), old.range.1);
            let array = body.allocate_array(&self.element, length, span);
            inserted.into_iter().for_each(|it| body.store(Place::Element { array, index }, it, Order::Plain, span));
            let before = Sequence { range: (0.into(), index), ..old };
            before.copy_to(body, array, 0.into())?;
            let rest = body.binary(Binary::Add, index, i64::from(inserted.is_none()), span);
            Sequence { range: (rest, end), ..before }.copy_to(body, array, change.into()).map(|()| array)
        })
    }

    fn index_of(&self, body: &mut Body, wanted: &Typed) -> Lowered<Operand> {
        let (found, end) = (body.snapshot_in_slot((-1).into(), self.span), body.code.label());
        self.sequence(body, Reading::ByItsOwnMethod)?.each(body, |body, turn| {
            let matches = are_equal(body, wanted, &turn.value, self.span)?;
            body.code.jump_unless(matches, turn.next, self.span);
            body.copy(found, turn.index, self.span);
            body.code.jump(end, self.span);
            Ok(())
        })?;
        body.code.place(end);
        Ok(found.into())
    }
}

fn locking_of(class: &str) -> Option<Locking> {
    match class {
        "ArrayList" | "LinkedList" => Some(Locking::None),
        "Vector" => Some(Locking::Synchronised),
        "CopyOnWriteArrayList" => Some(Locking::CopyOnWrite),
        _ => None,
    }
}

fn list_type(body: &Body, name: &str, element: Ty) -> Ty {
    Ty::Class(body.symbols().library_class(name).unwrap_or(OBJECT), [element.boxed()].into())
}

fn receiver(body: &mut Body, call: &Call) -> List {
    List::of(body, &call.receiver, call.span)
}

fn argument<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<List> {
    let value = body.value(&call.arguments[0])?;
    body.convert(value.clone(), &list_type(body, "List", Ty::unknown()), call.arguments[0].span)?;
    Ok(List::of(body, &value, call.span))
}

fn size(body: &mut Body, call: &Call) -> Typed {
    let array = receiver(body, call).cell(body, ELEMENTS);
    Typed::new(body.length(array, call.span), Ty::INT)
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
    let refusal = unsupported("a decision that rests on what `set` returns", call.span, "call `get` first");
    Ok(body.unmodelled(list.element, refusal, call.span))
}

fn add<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let list = receiver(body, call);
    if let [index, value] = call.arguments {
        let (index, value) = (body.value_as(index, &Ty::INT)?, body.value_as(value, &list.element)?);
        return list.splice(body, index, Some(value)).map(|()| Typed::VOID);
    }
    let value = Typed::new(body.value_as(&call.arguments[0], &list.element)?, list.element.clone());
    list.resize(body, |body, old| appended(body, old, &value, call.span))?;
    Ok(Typed::new(Value::Bool(true), Ty::BOOLEAN))
}

/// By position if it is given an `int`, and otherwise by value.
fn remove<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (list, given, span) = (receiver(body, call), body.value(&call.arguments[0])?, call.span);
    if !given.ty.is_reference() {
        let index = body.convert(given, &Ty::INT, span)?;
        let place = list.place(body, index);
        let removed = body.load(place, Order::Plain, span);
        return list.splice(body, index, None).map(|()| Typed::new(removed, list.element));
    }
    let (index, end) = (list.index_of(body, &given)?, body.code.label());
    let is_there = body.binary(Binary::GreaterOrEqual, index, 0, span);
    body.code.jump_unless(is_there, end, span);
    list.splice(body, index, None)?;
    body.code.place(end);
    Ok(Typed::new(is_there, Ty::BOOLEAN))
}
