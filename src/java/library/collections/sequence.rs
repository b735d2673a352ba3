//! Arrays and lists, as things to go through element by element.

use super::storage::{List, Reading};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{OBJECT, Ty};
use crate::java::syntax::tree::{Expr, ExprKind};
use crate::program::code::Label;
use crate::program::{Binary, Op, Operand, Order, Place, Slot, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

pub(in crate::java) struct Sequence {
    pub element: Ty,
    pub(super) array: Operand,
    pub range: (Operand, Operand),
    pub(super) order: Order,
    /// For a list that may have been read in one step: the copy to read in its place, or null.
    pub(super) copy: Option<Operand>,
    pub(super) list: Option<List>,
    pub(super) span: Span,
}

/// One turn of a loop over a sequence.
pub(in crate::java) struct Turn {
    pub value: Typed,
    pub index: Operand,
    /// Goes on to the next element.
    pub next: Label,
}

impl Sequence {
    pub fn of<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> Lowered<Self> {
        let value = body.value(expr)?;
        Self::of_value(body, &value, Reading::ByIterator, expr.span)
    }

    pub(super) fn of_value(body: &mut Body, value: &Typed, reading: Reading, span: Span) -> Lowered<Self> {
        if super::is_list(body, &value.ty) {
            return List::of(body, value, span).sequence(body, reading);
        }
        let found = body.describe(&value.ty);
        let error = || Diagnostic::error(format!("expected an array or a list, found `{found}`")).at(span);
        let (element, array) = (value.ty.element().ok_or_else(error)?, body.snapshot(value.operand, span));
        Ok(Self::of_array(body, array, element, span))
    }

    pub fn of_array(body: &mut Body, array: Operand, element: Ty, span: Span) -> Self {
        let range = (0.into(), body.length(array, span));
        Self { element, array, range, order: Order::Plain, copy: None, list: None, span }
    }

    /// Reads the elements in order, one a step.
    pub fn each<'u, 'a>(
        &self,
        body: &mut Body<'u, 'a>,
        each: impl FnOnce(&mut Body<'u, 'a>, Turn) -> Lowered<()>,
    ) -> Lowered<()> {
        let counter = body.code.temporary();
        body.count(counter, self.range, self.span, |body, _| {
            let (index, next) = (counter.into(), body.code.label());
            let value = Typed::new(self.read(body, index), self.element.clone());
            each(body, Turn { value, index, next })?;
            body.code.place(next);
            self.list.iter().for_each(|list| list.check_not_resized(body, self.array));
            Ok(())
        })
    }

    /// A new array of the elements.
    pub fn to_array(&self, body: &mut Body) -> Lowered<Operand> {
        let array = body.allocate_array(&self.element, self.range.1, self.span);
        self.copy_to(body, array, 0.into())?;
        Ok(array)
    }

    /// Each element goes `shift` places further on in `array`.
    pub fn copy_to(&self, body: &mut Body, array: Operand, shift: Operand) -> Lowered<()> {
        self.each(body, |body, turn| {
            let index = body.binary(Binary::Add, turn.index, shift, self.span);
            body.store(Place::Element { array, index }, turn.value.operand, Order::Plain, self.span);
            Ok(())
        })
    }

    fn read(&self, body: &mut Body, index: Operand) -> Operand {
        let (span, own) = (self.span, Place::Element { array: self.array, index });
        let Some(copy) = self.copy else { return body.load(own, self.order, span) };
        // The two arrays never share a slot, or the list's elements would be taken to be written.
        let (to, copied, end) = (body.code.temporary(), body.code.label(), body.code.label());
        let has_copy = body.binary(Binary::NotEqual, copy, Value::Null, span);
        body.code.jump_if(has_copy, copied, span);
        body.code.emit(Op::Load { to, place: own, order: self.order }, span);
        body.code.jump(end, span);
        body.code.place(copied);
        body.code.emit(Op::Load { to, place: Place::Element { array: copy, index }, order: Order::Relaxed }, span);
        body.code.place(end);
        to.into()
    }
}

/// A new array: `array` and then `value`.
pub(in crate::java::library) fn appended(
    body: &mut Body,
    array: Operand,
    value: &Typed,
    span: Span,
) -> Lowered<Operand> {
    let old = Sequence::of_array(body, array, value.ty.clone(), span);
    let length = body.binary(Binary::Add, old.range.1, 1, span);
    let longer = body.allocate_array(&value.ty, length, span);
    old.copy_to(body, longer, 0.into())?;
    body.store(Place::Element { array: longer, index: old.range.1 }, value.operand, Order::Plain, span);
    Ok(longer)
}

/// `Objects.equals`, for values whose class does not say for itself what is equal.
pub(in crate::java::library) fn are_equal(body: &mut Body, one: &Typed, other: &Typed, span: Span) -> Lowered<Operand> {
    if let Some(class) = one.ty.erased().class_id() {
        let refusal =
            Diagnostic::unsupported("the library's use of this class's `equals`", span, "call `equals` in a loop");
        if class != OBJECT && body.symbols().class(class).library().is_some_and(|it| it.is_collection()) {
            return Err(refusal);
        }
        body.unit.require_not_overridden((class, "equals".to_owned(), 1), refusal)?;
    }
    Ok(are_same(body, one, other, span))
}

/// A `Long` never equals an `Integer`.
pub(in crate::java::library) fn are_same(body: &mut Body, one: &Typed, other: &Typed, span: Span) -> Operand {
    if one.ty.primitive().zip(other.ty.primitive()).is_some_and(|(one, other)| one != other) {
        return Value::Bool(false).into();
    }
    body.binary(Binary::Equal, one.operand, other.operand, span)
}

/// Keeps in `best`, which starts as null, the first of the greatest or the least values.
pub(in crate::java::library) fn keep_extreme<'a>(
    body: &mut Body<'_, 'a>,
    best: Slot,
    value: Typed,
    (name, comparator): (&str, Option<&'a Expr>),
    span: Span,
) -> Lowered<()> {
    let (take, end) = (body.code.label(), body.code.label());
    body.check_not_null(value.operand, span);
    let is_first = body.binary(Binary::Equal, best, Value::Null, span);
    body.code.jump_if(is_first, take, span);
    let so_far = Typed::new(best, value.ty.clone());
    let (left, right) = comparable(body, [value.clone(), so_far], comparator, span)?;
    let is_better = body.on_numbers(if name == "max" { Binary::Greater } else { Binary::Less }, left, right, span)?;
    body.code.branch(is_better.operand, take, end, span);
    body.code.place(take);
    body.copy(best, value.operand, span);
    body.code.place(end);
    Ok(())
}

/// Two numbers that are in the same order as the two values.
fn comparable<'a>(
    body: &mut Body<'_, 'a>,
    [one, other]: [Typed; 2],
    comparator: Option<&'a Expr>,
    span: Span,
) -> Lowered<(Typed, Typed)> {
    if let Some(ExprKind::Call { target: Some(target), name, arguments }) = comparator.map(|it| &it.kind)
        && body.names_library_class(target, &["Comparator"])
    {
        match (name.text.as_str(), &arguments[..]) {
            ("naturalOrder", []) => return comparable(body, [one, other], None, span),
            ("comparing" | "comparingInt" | "comparingLong", [key]) => {
                let keys = [body.apply(key, &[one])?, body.apply(key, &[other])?];
                return comparable(body, keys, None, span);
            }
            _ => {}
        }
    }
    let sign = match comparator {
        None if one.ty.is_numeric() => return Ok((one, other)),
        None => body.call_on_values("compareTo", &[one, other], span)?,
        Some(function) => body.apply(function, &[one, other])?,
    };
    Ok((sign, Typed::new(0, Ty::INT)))
}
