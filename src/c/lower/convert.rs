//! Conversions between types.

use super::{Location, Lowering, Term, Ty};
use crate::c::syntax::tree::Expr;
use crate::program::{Binary, Operand, Unary, Value};
use crate::source::{Diagnostic, Lowered};

impl<'a> Lowering<'a> {
    pub fn value_as(&mut self, expression: &'a Expr, wanted: &Ty) -> Lowered<Operand> {
        self.at(expression.span, |this| this.evaluate(expression).and_then(|term| this.operand_as(term, wanted)))
    }

    pub fn operand_as(&mut self, term: Term, wanted: &Ty) -> Lowered<Operand> {
        self.convert(term, wanted).and_then(|term| self.content(&term))
    }

    /// Reads `term`, and gives its value as a `wanted`. A struct of that type stays where it is.
    pub fn convert(&mut self, term: Term, wanted: &Ty) -> Lowered<Term> {
        let term = self.referred_to(term)?;
        let (term, wanted) = (self.read(term)?, wanted.plain());
        let converted = match (&term.ty, wanted) {
            (_, Ty::Unknown(refusal)) => return Err(Diagnostic::clone(refusal)),
            (_, Ty::Void) => return Ok(Term::VOID),
            (from, to) if from == to => return Ok(term),
            (&Ty::Struct(from), Ty::Struct(to)) if self.ancestors(from).contains(to) => {
                return Ok(Term { ty: wanted.clone(), ..term });
            }
            (_, Ty::Struct(_) | Ty::Array(..)) => {
                let object = self.temporary(wanted)?;
                return self.initialise(&object, term).map(|()| object);
            }
            (Ty::List, _) => {
                let Location::List(items, _) = &term.at else { return Err(self.error("a list cannot stand here")) };
                return self.scalar_of(wanted, items.iter().map(|it| it.1.clone()).collect());
            }
            (_, Ty::Stream) => Value::Null.into(),
            (Ty::Stream, Ty::Bool) => Value::Bool(true).into(),
            (Ty::Struct(_), Ty::Bool) => return self.call_method(term, "operatorbool", Vec::new()),
            (Ty::Struct(_) | Ty::Overloads(_), Ty::Pointer(target))
                if matches!(**target, Ty::Function(_) | Ty::Void) =>
            {
                self.function_value(term)?
            }
            (Ty::Pointer(from), Ty::Pointer(to)) => return self.cast_pointer(term.clone(), from, to),
            (Ty::Pointer(_) | Ty::Overloads(_), Ty::Bool) if !matches!(term.at, Location::Value(Operand::Slot(_))) => {
                Value::Bool(term.constant() != Some(Value::Null) || matches!(term.ty, Ty::Overloads(_))).into()
            }
            (Ty::Void, _) => return Err(self.error("this has no value that can be used here")),
            (Ty::Struct(_) | Ty::Overloads(_), _) => {
                return Err(self.refusal("this conversion", "convert it explicitly"));
            }
            (from, to) => {
                let operand = self.content(&term)?;
                self.convert_scalar(operand, from, to)?
            }
        };
        Ok(Term::value(converted, wanted.clone()))
    }

    /// As `T(items)` or `T{items}` gives it.
    pub fn scalar_of(&mut self, ty: &Ty, mut items: Vec<Term>) -> Lowered<Term> {
        match (ty.plain(), items.len()) {
            (Ty::Stream, _) => Ok(Term::value(Value::Null, Ty::Stream)),
            (Ty::Opaque, count) if count != 1 => Ok(self.unmodelled(Ty::Opaque, "a time")),
            (Ty::String, 2..) => Ok(self.unmodelled(Ty::String, "text that is put together")),
            (ty, 0) => Ok(Term::value(ty.zero(), ty.clone())),
            (_, 1) => self.convert(items.remove(0), ty),
            _ => Err(self.error("this has too many values")),
        }
    }

    fn convert_scalar(&mut self, operand: Operand, from: &Ty, to: &Ty) -> Lowered<Operand> {
        let known = if let Operand::Constant(value) = operand { Some(value) } else { None };
        Ok(match (from, to, known) {
            (Ty::String, Ty::Pointer(_), _) | (Ty::Opaque, Ty::Integer { .. } | Ty::Float | Ty::Double, _) => operand,
            (Ty::Pointer(_), Ty::String, Some(Value::Text(_))) => operand,
            (Ty::Pointer(_), Ty::String, _) => self.text_at(operand),
            (_, Ty::Opaque, _) => self.unmodelled(Ty::Opaque, "a time").constant_or_slot(),
            (_, Ty::String, _) => self.unmodelled(Ty::String, "text that is put together").constant_or_slot(),
            (_, Ty::Bool, Some(known)) => Value::Bool(known != from.zero()).into(),
            (_, Ty::Bool, None) => self.binary(Binary::NotEqual, operand, from.zero()),
            (Ty::Bool, _, _) => {
                let number = known.map_or_else(
                    || self.unary(Unary::ToInteger, operand),
                    |it| i64::from(it == Value::Bool(true)).into(),
                );
                if to.is_integer() { number } else { self.convert_scalar(number, &Ty::INT, to)? }
            }
            (&Ty::Integer { bits: old, signed: was_signed }, &Ty::Integer { bits, signed }, _) => {
                let fits = if was_signed == signed { old <= bits } else { signed && old < bits };
                match known {
                    _ if fits => operand,
                    None if old == 64 && *to == Ty::INT => self.unary(Unary::LongToInt, operand),
                    _ => self.fit(operand, to, was_signed),
                }
            }
            (Ty::Double, Ty::Float, Some(Value::Float(bits))) => Value::single(f64::from_bits(bits)).into(),
            (Ty::Double, Ty::Float, _) => self.unary(Unary::ToSingle, operand),
            (Ty::Float, Ty::Double, _) => operand,
            (Ty::Float, ..) => self.convert_scalar(operand, &Ty::Double, to)?,
            (Ty::Integer { .. }, Ty::Float, _) => {
                let double = self.convert_scalar(operand, from, &Ty::Double)?;
                self.convert_scalar(double, &Ty::Double, to)?
            }
            (Ty::Integer { .. }, Ty::Double, Some(Value::Int(number))) => Value::float(number as f64).into(),
            (Ty::Integer { .. }, Ty::Double, _) => self.unary(Unary::ToFloat, operand),
            (Ty::Double, Ty::Integer { .. }, Some(Value::Float(bits))) => {
                self.fit((f64::from_bits(bits) as i64).into(), to, true)
            }
            (Ty::Double, Ty::Integer { .. }, _) => self.unary(Unary::ToInteger, operand),
            (Ty::Integer { .. }, Ty::Pointer(_), Some(Value::Int(0))) => Value::Null.into(),
            (Ty::Pointer(_), Ty::Integer { .. }, Some(Value::Null)) => 0.into(),
            (Ty::Integer { .. }, Ty::Pointer(_), Some(_)) | (Ty::Pointer(_), Ty::Integer { .. }, Some(_)) => operand,
            (Ty::Integer { .. }, Ty::Pointer(target), None) => {
                let pointer = self.unary(Unary::ToPointer, operand);
                self.note_view(pointer, target);
                pointer
            }
            (Ty::Pointer(_), Ty::Integer { .. }, None) => self.unary(Unary::FromPointer, operand),
            _ => return Err(self.refusal("this conversion", "declare the type that is meant")),
        })
    }

    /// A value keeps its form through any cast. The machine refuses to read it as what it is not.
    fn cast_pointer(&mut self, pointer: Term, from: &Ty, to: &Ty) -> Lowered<Term> {
        let ty = Ty::Pointer(to.clone().into());
        if let Location::AddressOf(target) = &pointer.at
            && (target.ty.plain() == to.plain() || *to == Ty::Void)
        {
            return Ok(Term { ty, ..pointer });
        }
        let are_numbers_of_two_sizes =
            from.is_number() && to.is_number() && self.size_of(from)? > self.size_of(to)? * 2;
        if are_numbers_of_two_sizes {
            return Err(self.refusal("reading a number as its bytes", "use shifts and masks"));
        }
        // `&array` is a pointer to its first element, and any `void *` may hold one.
        let may_lead_to_row = matches!(from, Ty::Array(..)) || (*from == Ty::Void && !self.findings.addresses_array);
        if matches!(to, Ty::Array(..)) && !may_lead_to_row {
            return Err(self.refusal("a pointer to a whole array", "point to its first element"));
        }
        let operand = self.content(&pointer)?;
        if *from == Ty::Void || *from == Ty::CHAR {
            self.note_view(operand, to);
        }
        Ok(Term::value(operand, ty))
    }

    /// Brings a number into the range of `ty`. From 32 bits up, integers grow without wrapping, as they do in Java,
    /// so that labels can be proved.
    pub fn fit(&mut self, number: Operand, ty: &Ty, may_be_negative: bool) -> Operand {
        let &Ty::Integer { bits, signed } = ty else { return number };
        match number {
            Operand::Constant(Value::Int(known)) if bits < 64 => {
                let shifted = known << (64 - bits);
                let kept = if signed { shifted >> (64 - bits) } else { (shifted as u64 >> (64 - bits)) as i64 };
                self.findings.wraps |= kept >> 31 > 0;
                kept.into()
            }
            Operand::Constant(Value::Int(0..)) => number,
            _ if bits < 32 || (bits == 32 && signed && self.findings.wraps && !may_be_negative) => {
                self.unary(Unary::Narrow { bits, signed }, number)
            }
            _ if !signed && bits == 32 && self.findings.wraps => self.unary(Unary::Unsigned(32), number),
            // It is refused if it does go below zero.
            _ if !signed && may_be_negative => self.unary(Unary::Unsigned(64), number),
            _ => number,
        }
    }
}

impl Term {
    /// For one that has just been computed.
    pub fn constant_or_slot(&self) -> Operand {
        if let Location::Value(operand) = self.at { operand } else { Value::Unset.into() }
    }
}
