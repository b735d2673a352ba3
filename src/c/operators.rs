//! Arithmetic and comparisons, in C's types.

use super::lowering::Lowering;
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::Infix;
use crate::program::{Binary, Op, Operand, Unary, Value};
use crate::source::Lowered;

impl Lowering<'_> {
    /// Applies an operator to two values that have been read.
    pub fn operate(&mut self, operator: Infix, left: Term, right: Term) -> Lowered<Term> {
        let (instruction, compares) = instruction(operator);
        let is_equality = matches!(operator, Infix::Equal | Infix::NotEqual);
        let pointers = [&left, &right].into_iter().filter(|term| matches!(term.ty, Ty::Pointer(_)));
        let pointer = pointers.min_by_key(|term| term.ty == Ty::Void.pointer());
        self.findings.has_other_thread |= operator == Infix::Subtract && left.is_constant(1.into());
        let ty = match (pointer, operator) {
            (Some(pointer), _) if is_equality => pointer.ty.clone(),
            (Some(_), _) => return Err(self.pointer_arithmetic()),
            _ if is_equality && left.ty == Ty::Bool && right.ty == Ty::Bool => Ty::Bool,
            (_, Infix::ShiftLeft | Infix::ShiftRight) => left.ty.common(&Ty::INT),
            _ => left.ty.common(&right.ty),
        };
        // A sum or a product is the same modulo the type's size whether or not its operands are converted first.
        let is_modular = matches!(operator, Infix::Add | Infix::Subtract | Infix::Multiply);
        let mut may_be_negative = operator == Infix::Subtract;
        let mut operand = |term: Term| {
            let is_signed = matches!(term.ty, Ty::Integer { signed: true, .. });
            let term = if is_modular && is_signed { term } else { self.convert(term, &ty)? };
            let operand = self.operand(&term)?;
            may_be_negative |= is_modular && is_signed && !matches!(operand, Operand::Constant(Value::Int(0..)));
            Lowered::Ok(operand)
        };
        let (left, right) = (operand(left)?, operand(right)?);
        let folded = match (left, right) {
            (Operand::Constant(Value::Int(left)), Operand::Constant(Value::Int(right))) => operator.apply(left, right),
            (Operand::Constant(_), Operand::Constant(_)) => operator.apply((left != right).into(), 0),
            _ => None,
        };
        let result = match folded {
            Some(truth) if compares => Value::Bool(truth != 0).into(),
            Some(number) => number.into(),
            None => self.code.binary(instruction, left, right),
        };
        Ok(match ty {
            _ if compares => Term::value(result, Ty::Bool),
            // Bits shifted out of an unsigned number are meant to be lost.
            Ty::Integer { bits: 32, signed: false } if operator == Infix::ShiftLeft && folded.is_none() => {
                let operator = Unary::Narrow { bits: 32, signed: false };
                Term::value(self.code.compute(|to| Op::Unary { to, operator, operand: result }), ty)
            }
            Ty::Integer { signed: false, .. } => Term::value(self.fit(result, &ty, may_be_negative), ty),
            _ => Term::value(result, ty),
        })
    }

    pub fn complement(&mut self, operand: Term) -> Lowered<Term> {
        let ty = operand.ty.common(&Ty::INT);
        let ones = Term::value(self.fit((-1).into(), &ty, true), ty);
        self.operate(Infix::BitXor, operand, ones)
    }
}

/// The instruction for an operator, and whether it compares.
fn instruction(operator: Infix) -> (Binary, bool) {
    match operator {
        Infix::Equal => (Binary::Equal, true),
        Infix::NotEqual => (Binary::NotEqual, true),
        Infix::Less => (Binary::Less, true),
        Infix::AtMost => (Binary::LessOrEqual, true),
        Infix::Greater => (Binary::Greater, true),
        Infix::AtLeast => (Binary::GreaterOrEqual, true),
        Infix::BitOr => (Binary::Or, false),
        Infix::BitXor => (Binary::Xor, false),
        Infix::BitAnd => (Binary::And, false),
        Infix::ShiftLeft => (Binary::ShiftLeft, false),
        Infix::ShiftRight => (Binary::ShiftRight, false),
        Infix::Add => (Binary::Add, false),
        Infix::Subtract => (Binary::Subtract, false),
        Infix::Multiply => (Binary::Multiply, false),
        Infix::Divide => (Binary::Divide, false),
        Infix::Remainder => (Binary::Remainder, false),
        Infix::Comma | Infix::Or | Infix::And => unreachable!("{operator:?} is control flow"),
    }
}
