//! The little that the walk takes from declared types.

use super::Cell;
use super::expression::Place;
use super::survey::Survey;
use crate::c::syntax::tree::{Expr, Record, Type};

impl<'a> Survey<'a> {
    /// `ty` without its aliases.
    pub fn meaning(&self, ty: &'a Type) -> &'a Type {
        let meant = |ty: &&'a Type| if let Type::Named(name) = ty { self.unit.aliases.get(name) } else { None };
        // Aliases may form a ring.
        std::iter::successors(Some(ty), meant).take(32).last().unwrap_or(ty)
    }

    /// Gives `to`, which is declared as `ty`, the value of `from`, or makes it another name for `from`.
    pub fn bind(&mut self, to: Cell, ty: &'a Type, from: Cell) {
        match self.meaning(ty) {
            Type::Reference(_) => self.effects.cells.merge(to, from),
            _ => self.effects.cells.copy(to, from),
        }
    }

    /// Ties a cell of type `ty` to the other objects of its struct, if they are all held to be one.
    pub fn classify(&mut self, mut cell: Cell, ty: &'a Type) {
        let Some((record, depth)) = self.innermost_record(ty) else { return };
        if let Some(&object) = self.objects.get(&*record.name.text) {
            (0..depth).for_each(|_| cell = self.effects.cells.contents(cell));
            self.effects.cells.merge(cell, object);
        }
    }

    /// The struct that `ty` leads to, and through how many pointers and arrays.
    pub fn innermost_record(&self, mut ty: &'a Type) -> Option<(&'a Record, usize)> {
        let mut depth = 0;
        for _ in 0..32 {
            match self.meaning(ty) {
                Type::Named(name) | Type::Record(name) => return Some((self.records.get(&**name)?, depth)),
                Type::Pointer(inner) | Type::Array(inner, _) | Type::Vector(inner) => (ty, depth) = (inner, depth + 1),
                Type::Reference(inner) | Type::Atomic(inner) => ty = inner,
                _ => break,
            }
        }
        None
    }

    pub fn is_number(&self, ty: &'a Type) -> bool {
        let plain = if let Type::Atomic(inner) = self.meaning(ty) { inner } else { ty };
        matches!(self.meaning(plain), Type::Bool | Type::Integer { .. })
    }

    pub fn is_reference(&self, ty: &'a Type) -> bool {
        matches!(self.meaning(ty), Type::Reference(_))
    }

    /// What `value` gives to a variable of type `ty`.
    pub fn value_for(&mut self, ty: &'a Type, value: &'a Expr) -> Place {
        if self.is_reference(ty) { self.location(value) } else { self.place(value) }
    }
}
