//! Operators that evaluate all of their operands.

use super::{Body, Typed};
use crate::java::library::opaque;
use crate::java::symbols::Ty;
use crate::java::syntax::tree::{BinaryOp, Expr, Primitive, UnaryOp};
use crate::program::pure::{OnNumbers, OnText};
use crate::program::{Binary, Operand, Pure, Unary, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

impl<'a> Body<'_, 'a> {
    /// Applies an arithmetic operator or a comparison to two numbers, in their promoted type.
    pub fn on_numbers(&mut self, operator: Binary, left: Typed, right: Typed, span: Span) -> Lowered<Typed> {
        if let Some(result) = opaque::operate(self, operator, [&left, &right], span) {
            return Ok(result);
        }
        if let Some(other) = [&left, &right].into_iter().find(|value| !value.ty.is_numeric()) {
            return Err(self.mismatch(&other.ty, &Ty::INT, span));
        }
        let ty = left.ty.promoted(&right.ty);
        let (left, right) = (self.convert(left, &ty, span)?, self.convert(right, &ty, span)?);
        let ty = match operator {
            Binary::Divide if ty.is_floating() => {
                let quotient = self.pure(Pure::Number(OnNumbers::Quotient), vec![left, right], span);
                return Ok(Typed::new(self.rounded(quotient, &ty, span), ty));
            }
            Binary::Compare => Ty::INT,
            _ if operator.compares() => Ty::BOOLEAN,
            _ => ty,
        };
        let result = self.binary(operator, left, right, span);
        Ok(Typed::new(self.rounded(result, &ty, span), ty))
    }

    /// Says that two references are compared by identity, if they may be boxed numbers.
    pub fn warn_of_boxed_identity(&mut self, ty: &Ty, span: Span) {
        if matches!(ty, Ty::Boxed(primitive) if !matches!(primitive, Primitive::Boolean | Primitive::Byte)) {
            let message = "boxed numbers are compared here by value, which Java promises only from -128 to 127";
            self.unit
                .note(Diagnostic::warning(message).at(span).with_help("use `equals`, or `int` in place of the box"));
        }
    }

    /// Java opens a box on the left, and so may fault, before it evaluates the right.
    pub(super) fn right_operand(&mut self, op: BinaryOp, left: &Typed, right: &'a Expr, span: Span) -> Lowered<Typed> {
        if matches!(left.ty, Ty::Boxed(_)) && !self.only_types {
            let opens = match op {
                BinaryOp::Add => self.type_of(right)?.is_numeric(),
                BinaryOp::Equal | BinaryOp::NotEqual => matches!(self.type_of(right)?, Ty::Primitive(_)),
                _ => true,
            };
            if opens {
                self.check_not_null(left.operand, span);
            }
        }
        self.value(right)
    }

    pub fn operate(&mut self, op: BinaryOp, left: Typed, right: Typed, span: Span) -> Lowered<Typed> {
        let (symbol, operator) = meaning(op);
        let both = |test: fn(&Ty) -> bool| test(&left.ty) && test(&right.ty);
        let is_bitwise = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let is_shift = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightUnsigned(_));
        if let Some(result) = opaque::operate(self, operator, [&left, &right], span) {
            Ok(result)
        } else if operator == Binary::Add && (left.ty.is_string() || right.ty.is_string()) {
            Ok(self.concatenate(&[left, right], span))
        } else if is_equality
            && both(Ty::is_string)
            && [&left, &right].iter().any(|it| matches!(it.operand, Operand::Slot(_)))
        {
            let is_same = self.pure(Pure::Text(OnText::IsSameObject), vec![left.operand, right.operand], span);
            Ok(Typed::new(self.binary(operator, is_same, Value::Bool(true), span), Ty::BOOLEAN))
        } else if is_equality && self.may_be_both(&left.ty, &right.ty) {
            if left.ty == right.ty {
                self.warn_of_boxed_identity(&left.ty, span);
            }
            Ok(Typed::new(self.binary(operator, left.operand, right.operand, span), Ty::BOOLEAN))
        } else if (is_bitwise || is_equality) && both(Ty::is_boolean) {
            let (left, right) = (self.convert(left, &Ty::BOOLEAN, span)?, self.convert(right, &Ty::BOOLEAN, span)?);
            Ok(Typed::new(self.binary(operator, left, right, span), Ty::BOOLEAN))
        } else if is_shift && both(Ty::is_integral) {
            self.shift(operator, left, right, span)
        } else if both(if is_bitwise || is_shift { Ty::is_integral } else { Ty::is_numeric }) {
            self.on_numbers(operator, left, right, span)
        } else {
            let (left, right) = (self.describe(&left.ty), self.describe(&right.ty));
            let error = Diagnostic::error(format!("`{symbol}` cannot be applied to `{left}` and `{right}`")).at(span);
            let is_atomic = left.starts_with("Atomic") || right.starts_with("Atomic");
            Err(if is_atomic { error.with_help("read an atomic's value with `.get()`") } else { error })
        }
    }

    pub(super) fn prefix_operator(&mut self, op: UnaryOp, operand: &'a Expr, span: Span) -> Lowered<Typed> {
        let value = self.value(operand)?;
        let (operator, ty) = match op {
            UnaryOp::Not => (Some(Unary::Not), Ty::BOOLEAN),
            UnaryOp::Complement if value.ty.is_floating() => (None, Ty::INT),
            UnaryOp::Complement => (Some(Unary::Complement), value.ty.promoted(&Ty::INT)),
            UnaryOp::Negate => (Some(Unary::Negate), value.ty.promoted(&Ty::INT)),
            UnaryOp::Plus => (None, value.ty.promoted(&Ty::INT)),
        };
        let value = self.convert(value, &ty, operand.span)?;
        Ok(Typed::new(operator.map_or(value, |operator| self.unary(operator, value, span)), ty))
    }

    fn shift(&mut self, operator: Binary, left: Typed, right: Typed, span: Span) -> Lowered<Typed> {
        let ty = left.ty.promoted(&Ty::INT);
        let bits = if ty == Ty::LONG { 64 } else { 32 };
        let (number, distance) = (self.convert(left, &ty, span)?, self.convert(right, &Ty::LONG, span)?);
        let mask = i64::from(bits - 1);
        let distance = match distance {
            Operand::Constant(Value::Int(distance)) => (distance & mask).into(),
            _ => self.binary(Binary::And, distance, mask, span),
        };
        let is_unsigned = matches!(operator, Binary::ShiftRightUnsigned(_));
        let operator = if is_unsigned { Binary::ShiftRightUnsigned(bits) } else { operator };
        Ok(Typed::new(self.binary(operator, number, distance, span), ty))
    }
}

/// How an operator is written, and the instruction for it.
fn meaning(op: BinaryOp) -> (&'static str, Binary) {
    match op {
        BinaryOp::Add => ("+", Binary::Add),
        BinaryOp::Subtract => ("-", Binary::Subtract),
        BinaryOp::Multiply => ("*", Binary::Multiply),
        BinaryOp::Divide => ("/", Binary::Divide),
        BinaryOp::Remainder => ("%", Binary::Remainder),
        BinaryOp::ShiftLeft => ("<<", Binary::ShiftLeft),
        BinaryOp::ShiftRight => (">>", Binary::ShiftRight),
        BinaryOp::UnsignedShiftRight => (">>>", Binary::ShiftRightUnsigned(64)),
        BinaryOp::Less => ("<", Binary::Less),
        BinaryOp::LessOrEqual => ("<=", Binary::LessOrEqual),
        BinaryOp::Greater => (">", Binary::Greater),
        BinaryOp::GreaterOrEqual => (">=", Binary::GreaterOrEqual),
        BinaryOp::Equal => ("==", Binary::Equal),
        BinaryOp::NotEqual => ("!=", Binary::NotEqual),
        BinaryOp::BitAnd => ("&", Binary::And),
        BinaryOp::BitOr => ("|", Binary::Or),
        BinaryOp::BitXor => ("^", Binary::Xor),
        BinaryOp::And => ("&&", Binary::And),
        BinaryOp::Or => ("||", Binary::Or),
    }
}
