//! Types with their names resolved.

use std::rc::Rc;

use crate::c::syntax::tree::Word;
use crate::program::{FunctionId, Text, Value};
use crate::source::Diagnostic;

/// One instance of a struct, a class or a lambda.
pub(in crate::c) type StructId = usize;
/// What the parameters of templates stand for.
pub(super) type Bindings = Rc<[(Word, Ty)]>;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::c) enum Ty {
    Void,
    Bool,
    Integer {
        bits: u8,
        signed: bool,
    },
    Float,
    Double,
    /// `std::string`, which is kept as its text.
    String,
    Stream,
    Opaque,
    Pointer(Rc<Ty>),
    /// Of a field, a parameter or a result, or what `std::ref` gives. No other expression has this type.
    Reference(Rc<Ty>),
    Array(Rc<Ty>, Length),
    Struct(StructId),
    Atomic(Rc<Ty>),
    /// What a pointer to a function leads to, by its result.
    Function(Rc<Ty>),
    /// A name of functions. The type says which, so it needs no value.
    Overloads(Rc<Overloads>),
    /// What a new thread is handed, with the function that it starts in.
    Job(FunctionId),
    /// A list in braces.
    List,
    /// A template's argument that is a number.
    Number(i64),
    /// `auto`, until the initialiser is known.
    Inferred,
    /// It may be declared, and any use is this error.
    Unknown(Rc<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::c) enum Length {
    Known(i64),
    /// It is computed when the array is made.
    Variable,
    /// `[]`.
    Open,
}

#[derive(Debug, PartialEq)]
pub(in crate::c) struct Overloads {
    /// Indices into the unit's functions.
    pub functions: Vec<usize>,
    pub class: Option<StructId>,
    pub arguments: Vec<Ty>,
    /// Whether a virtual method is called as it is named, as in `Base::lock()`.
    pub is_exact: bool,
}

impl Ty {
    pub const CHAR: Ty = Ty::Integer { bits: 8, signed: true };
    pub const INT: Ty = Ty::Integer { bits: 32, signed: true };
    pub const LONG: Ty = Ty::Integer { bits: 64, signed: true };
    /// Of a size. It has a sign, so that `int last = v.size() - 1` may be -1. See `Term::is_size`.
    pub const SIZE: Ty = Ty::LONG;

    pub fn pointer(self) -> Ty {
        match self {
            Ty::Array(element, Length::Open) => Ty::Pointer(element),
            other => Ty::Pointer(other.into()),
        }
    }

    /// Without `_Atomic`.
    pub fn plain(&self) -> &Ty {
        if let Ty::Atomic(inner) = self { inner.plain() } else { self }
    }

    /// What a copy of such a value is.
    pub fn decayed(&self) -> Ty {
        match self.plain() {
            Ty::Array(element, _) => Ty::Pointer(element.clone()),
            Ty::Function(_) => self.clone().pointer(),
            other => other.clone(),
        }
    }

    /// Whether a variable of this type refers to an object of its own.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Ty::Array(..) | Ty::Struct(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.plain(), Ty::Bool | Ty::Integer { .. })
    }

    pub fn is_number(&self) -> bool {
        self.is_integer() || self.is_fraction()
    }

    pub fn is_fraction(&self) -> bool {
        matches!(self.plain(), Ty::Float | Ty::Double)
    }

    pub fn has_auto(&self) -> bool {
        match self {
            Ty::Pointer(inner) | Ty::Reference(inner) => inner.has_auto(),
            other => *other == Ty::Inferred,
        }
    }

    pub fn zero(&self) -> Value {
        match self.plain() {
            Ty::Bool => Value::Bool(false),
            Ty::Integer { .. } | Ty::Opaque => Value::Int(0),
            Ty::Float | Ty::Double => Value::float(0.0),
            Ty::String => Value::Text(Text::new("")),
            _ => Value::Null,
        }
    }

    /// The type in which C does arithmetic on the two.
    pub fn common(&self, other: &Ty) -> Ty {
        let rank = |ty: &Ty| match *ty {
            Ty::Integer { bits: bits @ 32.., signed } => (bits, !signed),
            _ => (32, false),
        };
        let (bits, is_unsigned) = rank(self).max(rank(other));
        let fraction = [Ty::Double, Ty::Float].into_iter().find(|ty| [self, other].contains(&ty));
        fraction.unwrap_or(Ty::Integer { bits, signed: !is_unsigned })
    }
}
