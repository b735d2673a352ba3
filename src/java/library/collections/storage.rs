//! What every collection is: an object that holds an array of exactly its elements. So a change of
//! size makes a new array, and only a collection that no other thread can reach may do that.

use super::sequence::{Sequence, appended, are_equal};
use crate::java::library::exceptions;
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{OBJECT, Ty};
use crate::program::{Atomic, Binary, Op, Operand, Order, Place, Pure, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

pub(super) const ELEMENTS: u32 = 0;
const FREEDOM: u32 = 1;
const LOCKING: u32 = 2;
/// For a map, whether each index is a key.
pub(super) const KEYS: u32 = 3;
pub(super) const CELLS: &[(&str, Value)] =
    &[("", Value::Null), ("freedom", Value::Int(0)), ("locking", Value::Int(0)), ("keys", Value::Null)];

/// How far into a file the name of a synchronised collection is looked for, at each access.
const MAX_WORDS_SEARCHED: usize = 5000;

/// What may be done to a list.
#[derive(Clone, Copy)]
pub(in crate::java::library) enum Freedom {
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

/// A list around an array, which is given with the type of its elements.
pub(in crate::java::library) fn new_list(
    body: &mut Body,
    name: &str,
    elements: Typed,
    freedom: Freedom,
    span: Span,
) -> Typed {
    let ty = list_type(body, name, elements.ty);
    let class = ty.class_id().unwrap_or(OBJECT);
    let value = Typed::new(body.compute(span, |to| Op::New { to, class }), ty);
    let (list, locking) = (List::of(body, &value, span), locking_of(name).unwrap_or(Locking::None));
    list.set_cell(body, ELEMENTS, elements.operand);
    list.set_cell(body, FREEDOM, (freedom as i64).into());
    list.set_cell(body, LOCKING, (locking as i64).into());
    value
}

/// Java's synchronised collections take their own monitor in each method, which the model's do not.
pub(in crate::java::library) fn refuse_as_monitor(body: &mut Body, value: &Typed, span: Span) {
    let Some(class) = body.library_class_of(&value.ty).filter(|class| class.is_collection()) else { return };
    if class.cells.is_empty() || class.name.starts_with("Concurrent") {
        return;
    }
    let list = List::of(body, value, span);
    if list.locking.is_none_or(|locking| locking == Locking::Synchronised) {
        let locking = list.cell(body, LOCKING);
        let takes_monitor = body.binary(Binary::Equal, locking, Locking::Synchronised as i64, span);
        let what = "`synchronized` on a collection that synchronises its own methods";
        let way_round = "lock a `new Object()` round every use of the collection";
        body.refuse_if(takes_monitor, Diagnostic::unsupported(what, span, way_round), span);
    }
}

/// A list in hand, at one place in the source.
#[derive(Clone)]
pub(super) struct List {
    pub object: Operand,
    pub element: Ty,
    /// None where its type does not say.
    locking: Option<Locking>,
    pub span: Span,
}

impl List {
    pub fn of(body: &mut Body, value: &Typed, span: Span) -> Self {
        let (object, locking) = (body.snapshot(value.operand, span), locking_of(&body.describe(&value.ty)));
        Self { object, element: value.ty.type_argument(0), locking, span }
    }

    pub fn place(&self, body: &mut Body, index: Operand) -> Place {
        Place::Element { array: self.cell(body, ELEMENTS), index }
    }

    pub fn get(&self, body: &mut Body, index: Operand) -> Typed {
        let (place, order) = (self.place(body, index), self.order(body));
        Typed::new(body.load(place, order, self.span), self.element.clone())
    }

    pub fn size(&self, body: &mut Body) -> Operand {
        let array = self.cell(body, ELEMENTS);
        body.length(array, self.span)
    }

    pub fn synchronise(&self, body: &mut Body) {
        self.refuse_if_shared(body, "wrapping a list that threads already share", "wrap it in the constructor");
        let locking = self.cell(body, LOCKING);
        let locking = body.binary(Binary::Max, locking, Locking::Synchronised as i64, self.span);
        self.set_cell(body, LOCKING, locking);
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
        body.refuse_if(differs, Diagnostic::unsupported(what, self.span, "loop over a copy"), self.span);
    }

    pub fn cell(&self, body: &mut Body, index: u32) -> Operand {
        body.load(Place::Field { object: self.object, index }, Order::Plain, self.span)
    }

    pub fn set_cell(&self, body: &mut Body, index: u32, value: Operand) {
        body.store(Place::Field { object: self.object, index }, value, Order::Plain, self.span);
    }

    fn is_at_least(&self, body: &mut Body, cell: u32, least: i64) -> Operand {
        let held = self.cell(body, cell);
        body.binary(Binary::GreaterOrEqual, held, least, self.span)
    }

    /// A load's order only settles whether a spin on it is warned of. So where the type does not
    /// say, it is enough that the file names a collection that Java synchronises.
    fn order(&self, body: &Body) -> Order {
        let text = &body.unit.sources.file(self.span.file).text;
        let is_named =
            |word: &str| word == "synchronizedList" || locking_of(word).is_some_and(|it| it != Locking::None);
        let locks = match self.locking {
            Some(locking) => locking != Locking::None,
            None => text.split(|each: char| !each.is_alphanumeric()).take(MAX_WORDS_SEARCHED).any(is_named),
        };
        if locks { Order::SeqCst } else { Order::Plain }
    }

    pub fn store(&self, body: &mut Body, index: Operand, value: Operand) {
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

    pub fn refuse_if_shared(&self, body: &mut Body, what: &str, way_round: &str) {
        let is_shared = body.pure(Pure::IsShared, vec![self.object], self.span);
        body.refuse_if(is_shared, Diagnostic::unsupported(what, self.span, way_round), self.span);
    }

    /// Puts in place of its array the one that `change` makes from it.
    pub fn resize(&self, body: &mut Body, change: impl FnOnce(&mut Body, Operand) -> Lowered<Operand>) -> Lowered<()> {
        let way_round = "give it all of its elements in the constructor, or use an array with a place for each thread";
        self.refuse_if_shared(body, "changing the size of a list, a queue or a stack that threads share", way_round);
        self.require(body, Freedom::Resize);
        let old = self.cell(body, ELEMENTS);
        change(body, old).map(|new| self.set_cell(body, ELEMENTS, new))
    }

    pub fn append(&self, body: &mut Body, value: Operand) -> Lowered<()> {
        self.resize(body, |body, old| appended(body, old, &Typed::new(value, self.element.clone()), self.span))
    }

    pub fn remove(&self, body: &mut Body, index: Operand) -> Lowered<Typed> {
        let removed = self.get(body, index);
        self.splice(body, index, None).map(|()| removed)
    }

    /// With an element put in at `index`, or else with the one there taken out.
    pub fn splice(&self, body: &mut Body, index: Operand, inserted: Option<Operand>) -> Lowered<()> {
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

    pub fn index_of(&self, body: &mut Body, wanted: &Typed) -> Lowered<Operand> {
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
        "ArrayList" | "LinkedList" | "ArrayDeque" | "HashMap" | "TreeMap" | "LinkedHashMap" => Some(Locking::None),
        "Vector" | "Stack" | "ConcurrentHashMap" | "Hashtable" => Some(Locking::Synchronised),
        "CopyOnWriteArrayList" => Some(Locking::CopyOnWrite),
        _ => None,
    }
}

pub(super) fn list_type(body: &Body, name: &str, element: Ty) -> Ty {
    Ty::Class(body.symbols().library_class(name).unwrap_or(OBJECT), [element.boxed()].into())
}
