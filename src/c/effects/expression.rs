//! The cell that an expression denotes, and the writes in it.

use std::rc::Rc;

use super::survey::{Binding, Survey};
use super::{Cell, Event, EventKind, Manner, Write};
use crate::c::syntax::tree::{Expr, ExprKind, Infix, Prefix, Type};
use crate::source::Span;

#[derive(Clone)]
pub(super) struct Place {
    pub cell: Cell,
    /// In `a->b[i]`, these are `a` and `b`.
    pub root: Rc<str>,
    pub name: Rc<str>,
}

impl<'a> Survey<'a> {
    /// A value that is in no variable has a cell of its own.
    pub fn place(&mut self, expression: &'a Expr) -> Place {
        if !self.afford(1) {
            return self.temporary();
        }
        let span = expression.span;
        if let Some(functions) = self.function_value(expression) {
            functions.into_iter().for_each(|function| self.emit(EventKind::Hand(function), span));
            return self.temporary();
        }
        match &expression.kind {
            ExprKind::Name(name) => self.named(name),
            ExprKind::Global(name) => {
                let cell = self.global(name);
                self.used(cell, name)
            }
            ExprKind::Prefix(Prefix::Address, operand) => {
                let target = self.location(operand);
                Place { cell: self.effects.cells.pointer_to(target.cell), ..target }
            }
            ExprKind::Prefix(Prefix::Dereference, pointer) => {
                let pointer = self.place(pointer);
                self.contents(pointer)
            }
            ExprKind::Index(array, index) => {
                let (first, second) = (self.place(array), self.place(index));
                self.contents(if self.is_plainly_number(array) { second } else { first })
            }
            ExprKind::Member(object, field) => {
                let object = self.place(object);
                self.field(object, &field.text)
            }
            ExprKind::Infix(Infix::Add | Infix::Subtract | Infix::BitAnd | Infix::BitOr, left, right) => {
                self.sum(left, right)
            }
            ExprKind::Infix(Infix::ShiftRight, ..) if is_from_cin(expression) => self.input(expression),
            ExprKind::Infix(operator, left, right) => {
                let (_, right) = (self.place(left), self.place(right));
                if *operator == Infix::Comma { right } else { self.temporary() }
            }
            ExprKind::Prefix(_, operand) | ExprKind::Designated(_, operand) => self.place(operand),
            ExprKind::Assign { operator, target, value, .. } => self.assignment(target, value, operator.is_none()),
            ExprKind::Conditional(condition, yes, no) => {
                let (_, yes, no) = (self.place(condition), self.place(yes), self.place(no));
                self.effects.cells.copy(yes.cell, no.cell);
                yes
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::Cast(ty, operand) if !matches!(operand.kind, ExprKind::List { .. }) => {
                let value = self.place(operand);
                self.classify(value.cell, ty);
                value
            }
            ExprKind::Cast(ty, list) => self.made(ty, Some(list)),
            ExprKind::List { .. } => self.made(&Type::Auto, Some(expression)),
            ExprKind::New { ty, initial, .. } => {
                let object = self.made(ty, initial.as_deref());
                Place { cell: self.effects.cells.pointer_to(object.cell), ..object }
            }
            ExprKind::Loose { operand, is_written } => {
                let place = self.place(operand);
                if *is_written {
                    self.write(&place, Manner::Assigns, false, span);
                }
                self.expose(&place, span);
                place
            }
            ExprKind::Number { .. } | ExprKind::Opaque(_) | ExprKind::Lambda(_) => self.temporary(),
            ExprKind::SizeOf(_) | ExprKind::SizeOfType(_) => self.temporary(),
        }
    }

    /// As `place`, for an expression that is written or referred to, and not just read.
    pub fn location(&mut self, expression: &'a Expr) -> Place {
        let ExprKind::Conditional(condition, yes, no) = &expression.kind else { return self.place(expression) };
        let (_, yes, no) = (self.place(condition), self.location(yes), self.location(no));
        self.effects.cells.merge(yes.cell, no.cell);
        yes
    }

    /// Nobody shifts a number and drops the result, so such a `>>` reads from a stream.
    pub fn discarded(&mut self, expression: &'a Expr) {
        match expression.kind {
            ExprKind::Infix(Infix::ShiftRight, ..) => self.input(expression),
            _ => self.place(expression),
        };
    }

    pub fn temporary(&mut self) -> Place {
        Place { cell: self.effects.cells.fresh(), root: "".into(), name: "".into() }
    }

    pub fn contents(&mut self, whole: Place) -> Place {
        let cell = self.effects.cells.contents(whole.cell);
        self.record_use(cell, &whole.name);
        Place { cell, ..whole }
    }

    pub fn write(&mut self, place: &Place, manner: Manner, is_zero: bool, span: Span) {
        let write = Write { cell: place.cell, root: place.root.clone(), manner, is_zero, result_of: None };
        self.emit(EventKind::Write(write), span);
    }

    /// Gives a value to code that may do anything with it.
    pub fn expose(&mut self, value: &Place, span: Span) {
        let target = Place { cell: self.effects.cells.contents(value.cell), ..value.clone() };
        self.write(&target, Manner::Exposes, false, span);
    }

    pub fn declared(&self, name: &str) -> Option<Binding> {
        self.locals.get(name).and_then(|bindings| bindings.last()).or(self.globals.get(name)).copied()
    }

    fn named(&mut self, name: &'a Rc<str>) -> Place {
        let local = self.locals.get(&**name).and_then(|bindings| bindings.last()).map(|binding| binding.cell);
        let cell = match (local, self.effects.bodies[self.body].this) {
            (Some(local), _) => local,
            _ if ["NULL", "nullptr"].contains(&&**name) => self.effects.cells.fresh(),
            (_, Some(object)) if &**name == "this" => self.effects.cells.pointer_to(object),
            (_, Some(object)) if self.is_field(name) || self.declared(name).is_none() => {
                self.effects.cells.field(object, name)
            }
            _ => self.global(name),
        };
        self.used(cell, name)
    }

    /// Its declaration may be one that could not be read.
    fn global(&mut self, name: &'a str) -> Cell {
        let undeclared = || Binding { cell: self.effects.cells.fresh(), is_number: false, lambda: None };
        self.globals.entry(name).or_insert_with(undeclared).cell
    }

    fn used(&mut self, cell: Cell, name: &Rc<str>) -> Place {
        self.record_use(cell, name);
        Place { cell, root: name.clone(), name: name.clone() }
    }

    fn field(&mut self, object: Place, name: &Rc<str>) -> Place {
        let cell = self.effects.cells.field(object.cell, name);
        self.record_use(cell, name);
        Place { cell, root: object.root, name: name.clone() }
    }

    /// It points where either operand does.
    fn sum(&mut self, left: &'a Expr, right: &'a Expr) -> Place {
        let (first, second) = (self.place(left), self.place(right));
        let pointer = match (self.is_plainly_number(left), self.is_plainly_number(right)) {
            (true, true) => return self.temporary(),
            (true, false) => second,
            (false, true) => first,
            (false, false) => {
                self.effects.cells.copy(first.cell, second.cell);
                first
            }
        };
        let target = self.effects.cells.contents(pointer.cell);
        Place { cell: self.effects.cells.pointer_to(target), ..pointer }
    }

    fn is_plainly_number(&self, operand: &Expr) -> bool {
        match &operand.kind {
            ExprKind::Name(name) => self.declared(name).is_some_and(|binding| binding.is_number),
            other => matches!(other, ExprKind::Number { .. }),
        }
    }

    fn assignment(&mut self, target: &'a Expr, value: &'a Expr, is_plain: bool) -> Place {
        let from = self.place(value);
        // `T *p = …` and `T &r = …`, where `T` is from a header that is not read.
        if let ExprKind::Infix(operator @ (Infix::Multiply | Infix::BitAnd), _, declared) = &target.kind {
            let declared = self.place(declared);
            match operator {
                Infix::Multiply => self.effects.cells.copy(declared.cell, from.cell),
                _ => self.effects.cells.merge(declared.cell, from.cell),
            }
            return declared;
        }
        let last_call = self.effects.bodies[self.body].events.last().filter(|event| event.span == value.span);
        let result_of = last_call.filter(|event| event.is_call()).and_then(Event::callee);
        let to = self.location(target);
        if is_plain {
            self.effects.cells.copy(to.cell, from.cell);
        }
        let is_zero = is_plain && value.is_plainly_zero();
        let write = Write { cell: to.cell, root: to.root.clone(), manner: Manner::Assigns, is_zero, result_of };
        self.emit(EventKind::Write(write), target.span);
        to
    }

    fn input(&mut self, expression: &'a Expr) -> Place {
        let ExprKind::Infix(Infix::ShiftRight, stream, target) = &expression.kind else {
            return self.place(expression);
        };
        let (stream, place) = (self.input(stream), self.place(target));
        self.write(&place, Manner::Assigns, false, target.span);
        stream
    }
}

fn is_from_cin(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Infix(Infix::ShiftRight, stream, _) => is_from_cin(stream),
        other => matches!(other, ExprKind::Name(name) if &**name == "cin"),
    }
}
