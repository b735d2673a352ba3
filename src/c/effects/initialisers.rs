//! The writes and the pointers in an initialiser.

use std::rc::Rc;

use super::expression::Place;
use super::survey::Survey;
use super::{Cell, Manner};
use crate::c::syntax::tree::{Expr, ExprKind, Record, Type, Variable};

/// The variable that an initialiser belongs to, and how its writes count.
type Initialised<'n> = (&'n Rc<str>, Manner);

impl<'a> Survey<'a> {
    pub fn initialise_variable(&mut self, cell: Cell, variable: &'a Variable) {
        if let Some(initial) = &variable.initial {
            self.initialise(cell, &variable.ty, initial, (&variable.name.text, Manner::Initialises));
        }
        if let Type::Named(class) | Type::Record(class) = self.meaning(&variable.ty) {
            self.implied_calls(class, variable.initial.is_none(), variable.name.span);
        }
    }

    pub fn initialise(&mut self, cell: Cell, ty: &'a Type, value: &'a Expr, (root, manner): Initialised) {
        let (ty, place) = (self.meaning(ty), Place { cell, root: root.clone(), name: root.clone() });
        match (&value.kind, ty) {
            (ExprKind::List { items, in_braces }, Type::Array(element, _) | Type::Vector(element)) => {
                let (each, (length, items)) =
                    (self.effects.cells.contents(cell), items.split_at(usize::from(!in_braces).min(items.len())));
                length.iter().for_each(|length| self.discarded(length));
                items.iter().for_each(|item| self.initialise(each, element, item, (root, manner)));
            }
            (ExprKind::List { items, .. }, Type::Named(name) | Type::Record(name)) => {
                match self.records.get(&**name).copied() {
                    Some(record) if self.constructors(name).is_empty() => self.fields(&place, record, items, manner),
                    _ => self.construct(cell, name, items, value.span),
                }
            }
            (ExprKind::List { items, .. }, Type::Auto) => {
                let element = self.effects.cells.contents(cell);
                let values: Vec<_> = items.iter().map(|item| self.place(item).cell).collect();
                values.iter().for_each(|&value| self.effects.cells.copy(element, value));
                self.fields_of_any_record(cell, items, &values);
            }
            (ExprKind::List { items, .. }, _) => {
                items.iter().for_each(|item| self.initialise(cell, ty, item, (root, manner)));
            }
            _ => {
                let from = self.value_for(ty, value).cell;
                self.bind(cell, ty, from);
                if (self.is_number(ty) || matches!(ty, Type::Pointer(_))) && !value.is_plainly_zero() {
                    self.write(&place, manner, false, value.span);
                }
            }
        }
    }

    /// A new object, or a literal in braces.
    pub fn made(&mut self, ty: &'a Type, initial: Option<&'a Expr>) -> Place {
        let object = self.temporary();
        self.classify(object.cell, ty);
        if let Some(initial) = initial {
            self.initialise(object.cell, ty, initial, (&object.root, Manner::Initialises));
        }
        object
    }

    fn fields(&mut self, object: &Place, record: &'a Record, items: &'a [Expr], manner: Manner) {
        let mut next = 0;
        for mut item in items {
            if let ExprKind::Designated(name, value) = &item.kind {
                next = record.fields.iter().position(|field| field.name.text == name.text).unwrap_or(next);
                item = value;
            }
            // An array's elements may stand in the list with no braces round them.
            let field = record.fields.get(next).or(record.fields.last());
            let cell = field.map_or(object.cell, |field| self.effects.cells.field(object.cell, &field.name.text));
            self.initialise(cell, field.map_or(&Type::Auto, |field| &field.ty), item, (&object.root, manner));
            next += 1;
        }
    }

    /// For a list whose type is not written: any value may be the field of any struct that has its place.
    fn fields_of_any_record(&mut self, object: Cell, items: &'a [Expr], values: &[Cell]) {
        if !self.afford(self.unit.records.len() * items.len()) {
            return;
        }
        for record in &self.unit.records {
            for (index, (item, &value)) in items.iter().zip(values).enumerate() {
                let field = match &item.kind {
                    ExprKind::Designated(name, _) => record.fields.iter().find(|field| field.name.text == name.text),
                    _ => record.fields.get(index),
                };
                if let Some(field) = field.filter(|field| !self.is_number(&field.ty)) {
                    let cell = self.effects.cells.field(object, &field.name.text);
                    self.bind(cell, &field.ty, value);
                }
            }
        }
    }
}
