//! A value, as far as the translation knows it.

use super::expression::literal;
use super::{Translated, inexpressible};
use crate::program::Value;

/// What a slot or a cell holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Held {
    Known(Value),
    /// The value in the slot's own variable, of this name.
    Variable(String, Sort),
    /// An expression that has not been assigned to anything.
    Expression(String, Sort),
}

/// What a Promela integer stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// An integer or a boolean.
    Number,
    /// A list of threads, or null for none.
    Threads,
}

impl Sort {
    /// None for a value that no variable can hold.
    pub fn of(value: Value) -> Option<Self> {
        match value {
            Value::Int(_) | Value::Bool(_) => Some(Sort::Number),
            Value::Null | Value::Threads(_) => Some(Sort::Threads),
            _ => None,
        }
    }
}

impl Held {
    pub const NOTHING: Held = Held::Known(Value::Unset);
    pub const UNTRACKED: Held = Held::Known(Value::Untracked(None));

    pub fn number(text: String) -> Self {
        Held::Expression(text, Sort::Number)
    }

    pub fn sort(&self) -> Option<Sort> {
        match self {
            Held::Known(value) => Sort::of(*value),
            Held::Variable(_, sort) | Held::Expression(_, sort) => Some(*sort),
        }
    }

    pub fn is_untracked(&self) -> bool {
        matches!(self, Held::Known(Value::Untracked(_)))
    }

    /// As an integer or a boolean.
    pub fn text(&self) -> Translated<String> {
        self.text_as(Sort::Number)
    }

    pub fn text_as(&self, sort: Sort) -> Translated<String> {
        match self {
            _ if self.sort().is_some_and(|own| own != sort) => Err(inexpressible("a shared reference that changes")),
            Held::Known(value) => literal(*value),
            Held::Variable(text, _) | Held::Expression(text, _) => Ok(text.clone()),
        }
    }
}
