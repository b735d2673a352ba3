//! Types with their names resolved, and conversions between them.

use std::rc::Rc;

use super::lowering::{Frame, Lowering};
use super::places::{Location, Term};
use crate::c::syntax::tree::{Expr, Name, Type};
use crate::program::{Binary, Op, Operand, Unary, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ty {
    Void,
    Bool,
    Integer {
        bits: u8,
        signed: bool,
    },
    /// At run time, a struct or the first element of an array.
    Pointer(Rc<Ty>),
    /// With no length, it takes one from its initialiser. A `vector` is such an array.
    Array(Rc<Ty>, Option<i64>),
    /// An index into the unit's records.
    Struct(usize),
    Atomic(Rc<Ty>),
    /// `auto`, until the initialiser is known.
    Inferred,
    /// It may be declared, and any use is this error.
    Opaque(Rc<Diagnostic>),
}

impl Ty {
    pub const INT: Ty = Ty::Integer { bits: 32, signed: true };
    pub const LONG: Ty = Ty::Integer { bits: 64, signed: true };

    pub fn pointer(self) -> Ty {
        Ty::Pointer(self.into())
    }

    /// Without `_Atomic`.
    pub fn plain(&self) -> &Ty {
        if let Ty::Atomic(inner) = self { inner.plain() } else { self }
    }

    /// Whether a variable of this type holds a reference to an object of its own.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Ty::Array(..) | Ty::Struct(_))
    }

    pub fn is_number(&self) -> bool {
        matches!(self.plain(), Ty::Bool | Ty::Integer { .. })
    }

    pub fn zero(&self) -> Value {
        match self.plain() {
            Ty::Bool => Value::Bool(false),
            Ty::Integer { .. } => Value::Int(0),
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
        Ty::Integer { bits, signed: !is_unsigned }
    }
}

impl Lowering<'_> {
    /// A reference resolves to what it refers to.
    pub fn resolve(&mut self, written: &Type) -> Lowered<Ty> {
        self.within(self.code.span, |this| {
            Ok(match written {
                Type::Void => Ty::Void,
                Type::Bool => Ty::Bool,
                Type::Auto => Ty::Inferred,
                &Type::Integer { bits, signed } => Ty::Integer { bits, signed },
                Type::Named(name) if this.unit.aliases.contains_key(name) => {
                    this.in_frame(Frame::default(), |this| this.resolve(&this.unit.aliases[name]))?
                }
                Type::Named(name) | Type::Record(name) => this.record_named(name),
                Type::Pointer(target) => this.resolve(target)?.pointer(),
                Type::Reference(target) => this.resolve(target)?,
                Type::Vector(element) => Ty::Array(this.resolve(element)?.into(), None),
                Type::Array(element, length) => {
                    let length = length.as_ref().map(|length| this.constant(length)).transpose()?;
                    Ty::Array(this.resolve(element)?.into(), length)
                }
                Type::Atomic(inner) => match this.resolve(inner)? {
                    inner if inner.is_aggregate() => this.opaque("an atomic struct or array"),
                    inner => Ty::Atomic(inner.into()),
                },
                Type::Unsupported(what) => this.opaque(what),
            })
        })
    }

    pub fn opaque(&self, what: &str) -> Ty {
        Ty::Opaque(self.refusal(what, "use integers, booleans, atomics, arrays and structs").into())
    }

    pub fn field_type(&mut self, record: usize, index: usize) -> Lowered<Ty> {
        let field = &self.unit.records[record].fields[index];
        if matches!(field.ty, Type::Reference(_)) {
            return Ok(self.opaque("a field that is a reference"));
        }
        self.in_frame(Frame::default(), |this| this.within(field.name.span, |this| this.resolve(&field.ty)))
    }

    pub fn constant(&mut self, expression: &Expr) -> Lowered<i64> {
        match self.aside(|this| this.value_as(expression, &Ty::LONG))? {
            Operand::Constant(Value::Int(number)) => Ok(number),
            _ => Err(Diagnostic::error("this must be a constant").at(expression.span).with_help("`#define` it")),
        }
    }

    /// In bytes, with no padding.
    pub fn size_of(&mut self, ty: &Ty) -> Lowered<i64> {
        self.within(self.code.span, |this| match ty.plain() {
            Ty::Bool => Ok(1),
            Ty::Integer { bits, .. } => Ok(i64::from(bits / 8)),
            Ty::Array(element, Some(length)) => Ok(this.size_of(element)?.saturating_mul(*length)),
            Ty::Array(_, None) => Err(this.refusal("the size of this array", "give its length in its declaration")),
            &Ty::Struct(record) => (0..this.unit.records[record].fields.len()).try_fold(0, |size: i64, index| {
                let field = this.field_type(record, index)?;
                Ok(size.saturating_add(this.size_of(&field)?))
            }),
            _ => Ok(8),
        })
    }

    /// Reads `term`, and gives its value as a `wanted`.
    pub fn convert(&mut self, term: Term, wanted: &Ty) -> Lowered<Term> {
        let (term, wanted) = (self.read(term)?, wanted.plain());
        let converted = match (&term.ty, wanted) {
            (_, Ty::Opaque(refusal)) => return Err((**refusal).clone()),
            (Ty::Struct(_), _) | (_, Ty::Struct(_) | Ty::Array(..)) => {
                return Err(self.refusal("copying a whole struct or array", "set each part, or pass a pointer"));
            }
            (Ty::Bool, Ty::Bool) => return Ok(term),
            (Ty::Integer { .. } | Ty::Pointer(_), Ty::Bool) => match term.at {
                Location::Value(Operand::Constant(known)) => Value::Bool(known != term.ty.zero()).into(),
                Location::Value(operand) => self.code.binary(Binary::NotEqual, operand, term.ty.zero()),
                _ => Value::Bool(true).into(),
            },
            (Ty::Bool, Ty::Integer { .. }) => self.operand(&term).map(|truth| self.zero_or_one(truth))?,
            (&Ty::Integer { bits: from, signed: was_signed }, &Ty::Integer { bits, signed }) => {
                let fits = if was_signed == signed { from <= bits } else { signed && from < bits };
                let number = self.operand(&term)?;
                if fits { number } else { self.fit(number, wanted, was_signed) }
            }
            (_, Ty::Pointer(_)) if term.is_constant(0.into()) || term.is_constant(Value::Null.into()) => {
                Value::Null.into()
            }
            (Ty::Pointer(from), Ty::Pointer(to)) if from.plain() == to.plain() || **to == Ty::Void => {
                return Ok(Term { ty: wanted.clone(), ..term });
            }
            (from, Ty::Pointer(to)) if from == to.plain() => {
                return Err(self.error("expected a pointer, found a number").with_help("put `&` before it"));
            }
            (Ty::Pointer(_), _) | (_, Ty::Pointer(_)) => {
                return Err(
                    self.refusal("a cast to or from a pointer of another type", "declare the type that is meant")
                );
            }
            _ => return Err(self.error("this has no value that can be used here")),
        };
        Ok(Term::value(converted, wanted.clone()))
    }

    /// Brings a number into the range of `ty`. From 32 bits up, integers grow without wrapping, as
    /// they do in Java, so that labels can be proved; going below an unsigned zero is refused.
    pub fn fit(&mut self, number: Operand, ty: &Ty, may_be_negative: bool) -> Operand {
        let &Ty::Integer { bits, signed } = ty else { return number };
        match number {
            Operand::Constant(Value::Int(known)) if bits < 64 => {
                let shifted = known << (64 - bits);
                let kept = if signed { shifted >> (64 - bits) } else { (shifted as u64 >> (64 - bits)) as i64 };
                self.findings.wraps |= kept >> 31 > 0;
                return kept.into();
            }
            Operand::Constant(Value::Int(0..)) => {}
            _ if bits < 32 || (bits == 32 && self.count.wraps) => {
                return self.code.compute(|to| Op::Unary {
                    to,
                    operator: Unary::Narrow { bits, signed },
                    operand: number,
                });
            }
            _ if may_be_negative && !signed => {
                let is_negative = self.code.binary(Binary::Less, number, 0);
                let refusal = self.refusal("an unsigned number that goes below zero", "use a signed type");
                self.code.require(is_negative, false, refusal);
            }
            _ => {}
        }
        number
    }

    fn zero_or_one(&mut self, truth: Operand) -> Operand {
        if let Operand::Constant(known) = truth {
            return i64::from(known == Value::Bool(true)).into();
        }
        let number = self.code.slot(None);
        self.code.copy(number, 0);
        self.code.when(truth, true, |code| code.copy(number, 1));
        number.into()
    }

    fn record_named(&self, name: &str) -> Ty {
        let records = &self.unit.records;
        let named =
            |name: &str| -> Vec<_> { (0..records.len()).filter(|&it| &*records[it].name.text == name).collect() };
        let [index] = named(name)[..] else {
            return match self.unit.skipped.iter().find(|(_, words)| words.contains(name)) {
                Some((error, _)) => Ty::Opaque(error.clone().into()),
                None => self.opaque(&format!("the type `{name}`")),
            };
        };
        let has_state = |base: usize| !records[base].fields.is_empty() || !records[base].bases.is_empty();
        let is_built = |base: &Name| {
            self.unit.functions.iter().any(|it| it.is_constructor() && it.name.text == base.text && !it.body.is_empty())
        };
        match &records[index].problem {
            Some(problem) => Ty::Opaque(problem.clone().into()),
            None if records[index].bases.iter().flat_map(|base| named(&base.text)).any(has_state) => {
                self.opaque("a class that inherits fields")
            }
            None if records[index].bases.iter().any(is_built) => self.opaque("a class that inherits a constructor"),
            None => Ty::Struct(index),
        }
    }
}
