//! Making structs and arrays, and giving them their first values.

use super::lowering::STRUCTS;
use super::lowering::{Frame, Lowering};
use super::places::{Location, Term, class_of};
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Function};
use crate::program::{Binary, Op, Operand, Order, Place};
use crate::source::Lowered;

impl<'a> Lowering<'a> {
    /// A `ty` that is zero throughout.
    pub fn allocate(&mut self, ty: &Ty) -> Lowered<Operand> {
        self.within(self.code.span, |this| match ty {
            &Ty::Array(ref element, Some(length)) => this.allocate_array(element, length.into()),
            &Ty::Struct(record) => {
                let class = class_of(record);
                let object = this.code.compute(|to| Op::New { to, class });
                for index in 0..this.unit.records[record].fields.len() {
                    let field = this.field_type(record, index)?;
                    this.classes[class.0 as usize].fields[index].default = field.zero();
                    if field.is_aggregate() {
                        let part = this.allocate(&field)?;
                        this.code.store(
                            Place::Field { object, class: STRUCTS, index: index as u32 },
                            part,
                            Order::Plain,
                        );
                    }
                }
                Ok(object)
            }
            scalar => Ok(scalar.zero().into()),
        })
    }

    pub fn allocate_array(&mut self, element: &Ty, length: Operand) -> Lowered<Operand> {
        let array = self.code.compute(|to| Op::NewArray { to, length, fill: element.zero() });
        if element.is_aggregate() {
            self.each_element(array, element, (0, length), |this, part| {
                let fresh = this.allocate(element)?;
                this.write(&part, fresh, Order::Plain)
            })?;
        }
        Ok(array)
    }

    /// A loop over the elements from `start` up to `end`.
    pub fn each_element(
        &mut self,
        array: Operand,
        element: &Ty,
        (start, end): (i64, Operand),
        each: impl FnOnce(&mut Self, Term) -> Lowered<()>,
    ) -> Lowered<()> {
        let (index, [test, body, done]) = (self.code.slot(None), self.code.labels());
        self.code.copy(index, start);
        self.code.place(test);
        let has_more = self.code.binary(Binary::Less, index.into(), end);
        self.code.branch(has_more, body, done);
        self.code.place(body);
        each(self, Term { ty: element.clone(), at: Location::Cell(Place::Element { array, index: index.into() }) })?;
        let next = self.code.binary(Binary::Add, index.into(), 1);
        self.code.copy(index, next);
        self.code.jump(test);
        self.code.place(done);
        Ok(())
    }

    /// Runs the initialiser, and any constructors, of something that has just been allocated.
    pub fn initialise(&mut self, target: &Term, initial: Option<&Expr>) -> Lowered<()> {
        self.within(initial.map_or(self.code.span, |it| it.span), |this| {
            if !target.ty.is_aggregate() {
                let Some(initial) = initial else { return Ok(()) };
                let value = this.value_as(initial, &target.ty)?;
                return this.write(target, value, Order::Plain);
            }
            let (items, in_braces) = match initial.map(|it| &it.kind) {
                None => (&[][..], true),
                Some(ExprKind::List { items, in_braces }) => (&items[..], *in_braces),
                Some(ExprKind::Cast(_, list)) => return this.initialise(target, Some(list)),
                Some(_) => return Err(this.refusal("this initialiser", "give each struct and array its own braces")),
            };
            match (&target.ty, items) {
                (&Ty::Struct(record), _) if this.constructors(record).next().is_some() => {
                    let constructor = this.overload(this.constructors(record).collect(), items.len())?;
                    let arguments = this.arguments(constructor, items)?;
                    this.inline(constructor, Some(target.clone()), arguments).map(drop)
                }
                (&Ty::Struct(record), _) => this.initialise_fields(target, record, items),
                (_, [only @ Expr { kind: ExprKind::List { .. }, .. }]) if !in_braces => {
                    this.initialise(target, Some(only))
                }
                (Ty::Array(element, None), [length, fill @ ..]) if !in_braces && fill.len() < 2 => {
                    this.give_length(target, element, length, fill.first())
                }
                (Ty::Array(element, None), [])
                    if this.unit.functions.iter().any(|it| it.calls("resize") || it.calls("assign")) =>
                {
                    let empty = this.allocate_array(element, 0.into())?;
                    this.write(target, empty, Order::Plain)
                }
                (Ty::Array(_, None), []) => {
                    Err(this.refusal("an array or a vector that starts with no length", "give it its length here"))
                }
                (Ty::Array(element, length), _) => {
                    let count = length.unwrap_or(items.len() as i64);
                    if length.is_none() {
                        let array = this.allocate_array(element, count.into())?;
                        this.write(target, array, Order::Plain)?;
                    }
                    let array = this.operand(target)?;
                    this.initialise_elements(array, element, count.into(), items)
                }
                _ => Ok(()),
            }
        })
    }

    pub fn give_length(&mut self, vector: &Term, element: &Ty, length: &Expr, fill: Option<&Expr>) -> Lowered<()> {
        let length = self.value_as(length, &Ty::LONG)?;
        let array = self.allocate_array(element, length)?;
        self.write(vector, array, Order::Plain)?;
        self.note_assigned(vector);
        self.each_element(array, element, (0, length), |this, part| this.initialise(&part, fill))
    }

    pub fn initialise_elements(
        &mut self,
        array: Operand,
        element: &Ty,
        length: Operand,
        items: &[Expr],
    ) -> Lowered<()> {
        let items: &[Expr] = match items {
            [Expr { kind: ExprKind::List { items, .. }, .. }] if !element.is_aggregate() => items,
            _ if are_zeros(items) => &[],
            _ => items,
        };
        // A list may be longer than its array once the thread count is overridden. Compilers drop the rest too.
        let room = if let Operand::Constant(known) = length { known.integer() } else { None };
        for (item, index) in items.iter().zip(0..room.unwrap_or(i64::MAX)) {
            let at = Location::Cell(Place::Element { array, index: index.into() });
            self.initialise(&Term { ty: element.clone(), at }, Some(item))?;
        }
        if room.is_some_and(|room| room > items.len() as i64 && room == self.count.threads as i64)
            && items.len() > 1
            && self.count.is_overridden()
        {
            return Err(
                self.refusal("this list for more threads than it has items", "fill the array in an init function")
            );
        }
        if element.is_aggregate() {
            self.each_element(array, element, (items.len() as i64, length), |this, part| this.initialise(&part, None))?;
        }
        Ok(())
    }

    pub fn constructors(&self, record: usize) -> impl Iterator<Item = &'a Function> + use<'a> {
        let name = &self.unit.records[record].name.text;
        self.unit.functions.iter().filter(move |it| it.name.text == *name && it.is_constructor())
    }

    /// Initialises each field from `given`, or else as its declaration says.
    pub fn construct_fields(&mut self, object: &Term, record: usize, given: &[(&str, &Expr)]) -> Lowered<()> {
        let fields = &self.unit.records[record].fields;
        if let Some((name, value)) = given.iter().find(|(name, _)| !fields.iter().any(|it| &*it.name.text == *name)) {
            return self.within(value.span, |this| this.member(object.clone(), name).map(drop));
        }
        for field in fields {
            let part = self.member(object.clone(), &field.name.text)?;
            match given.iter().find(|(name, _)| *name == &*field.name.text) {
                _ if matches!(part.ty, Ty::Opaque(_)) => {}
                Some((_, value)) => self.initialise(&part, Some(value))?,
                None => self.in_frame(Frame { this: Some(object.clone()), ..Frame::default() }, |this| {
                    this.within(field.name.span, |this| this.initialise(&part, field.initial.as_deref()))
                })?,
            }
        }
        Ok(())
    }

    fn initialise_fields(&mut self, object: &Term, record: usize, items: &[Expr]) -> Lowered<()> {
        let fields = &self.unit.records[record].fields;
        let is_all_zero = are_zeros(items) && fields.iter().all(|field| field.initial.is_none());
        let (mut given, mut next) = (Vec::new(), 0);
        for item in items.iter().filter(|_| !is_all_zero) {
            let (name, value) = match (&item.kind, fields.get(next)) {
                (ExprKind::Designated(name, value), _) => (&name.text, &**value),
                (_, Some(field)) => (&field.name.text, item),
                (_, None) => return Err(self.error("this list has more items than the struct has fields")),
            };
            next = fields.iter().position(|field| field.name.text == *name).map_or(0, |index| index + 1);
            given.push((&**name, value));
        }
        let object = self.read(object.clone())?;
        self.construct_fields(&object, record, &given)
    }
}

/// `{0}` clears anything, whatever its shape.
fn are_zeros(items: &[Expr]) -> bool {
    items.iter().all(|item| match &item.kind {
        ExprKind::Name(name) => ["false", "ATOMIC_FLAG_INIT"].contains(&&**name),
        other => matches!(other, ExprKind::Number { value: 0, .. }),
    })
}
