//! Arithmetic and comparisons, in C's types.

use super::{Location, Lowering, Term, Ty};
use crate::c::syntax::tree::Infix;
use crate::program::pure::OnNumbers;
use crate::program::{Binary, Op, Operand, Pure, Unary, Value};
use crate::source::Lowered;

/// So that a loop up to `1e7` is counted.
fn as_whole_number(term: Term) -> Term {
    let Some(Value::Float(bits)) = term.constant() else { return term };
    let number = f64::from_bits(bits);
    if number.fract() == 0.0 && number.abs() < 1e15 { Term::value(number as i64, Ty::LONG) } else { term }
}

impl Lowering<'_> {
    pub fn operate(&mut self, operator: Infix, left: Term, right: Term) -> Lowered<Term> {
        let (left, right) = (self.read(left)?, self.read(right)?);
        let (left, right) = if instruction(operator).compares() && left.ty.is_integer() {
            (left, as_whole_number(right))
        } else {
            (left, right)
        };
        let (instruction, has) = (instruction(operator), |ty: &Ty| left.ty == *ty || right.ty == *ty);
        let is_equality = matches!(operator, Infix::Equal | Infix::NotEqual);
        if let Some(bare) = &mut self.bare {
            bare.note_operation(operator, left.constant());
        }
        if matches!(left.ty, Ty::Struct(_)) || matches!(right.ty, Ty::Struct(_)) {
            return self.overloaded_operator(operator.symbol(), left, right);
        } else if has(&Ty::Opaque) {
            let (left, right) = (self.content(&left)?, self.content(&right)?);
            return Ok(Term::value(
                self.binary(instruction, left, right),
                if instruction.compares() { Ty::Bool } else { Ty::Opaque },
            ));
        } else if has(&Ty::String) && !is_equality {
            return Ok(self
                .unmodelled(if instruction.compares() { Ty::Bool } else { Ty::String }, "text that is put together"));
        } else if let Some(choice) = self.random_choice(operator, &left, &right)? {
            return Ok(choice);
        }
        let pointers = [&left, &right].into_iter().filter(|term| matches!(term.ty, Ty::Pointer(_)));
        let ty = match (pointers.min_by_key(|term| term.ty == Ty::Void.pointer()), operator) {
            _ if has(&Ty::String) => Ty::String,
            (Some(pointer), _) if instruction.compares() => pointer.ty.clone(),
            (Some(_), _) => return self.pointer_arithmetic(operator, left, right),
            _ if is_equality && left.ty == Ty::Bool && right.ty == Ty::Bool => Ty::Bool,
            (_, Infix::ShiftLeft | Infix::ShiftRight) => left.ty.common(&Ty::INT),
            _ => left.ty.common(&right.ty),
        };
        let is_shift = matches!(operator, Infix::ShiftLeft | Infix::ShiftRight);
        let is_size = ty == Ty::SIZE && (left.is_size || (right.is_size && !is_shift)) && !self.frame().is_library;
        let needs_sign = matches!(operator, Infix::Divide | Infix::Remainder | Infix::ShiftRight)
            || (instruction.compares() && !is_equality);
        let (left, right) =
            if is_size && needs_sign { (self.without_sign(left)?, self.without_sign(right)?) } else { (left, right) };
        let result = self.on_one_type(operator, ty, left, right)?;
        Ok(Term { is_size: is_size && !instruction.compares(), ..result })
    }

    /// The same number, which is refused if it is below zero.
    fn without_sign(&mut self, term: Term) -> Lowered<Term> {
        let number = self.operand_as(term, &Ty::Integer { bits: 64, signed: false })?;
        Ok(Term::value(number, Ty::SIZE))
    }

    fn on_one_type(&mut self, operator: Infix, ty: Ty, left: Term, right: Term) -> Lowered<Term> {
        let instruction = instruction(operator);
        // A sum or a product is the same modulo the type's size whether or not its operands are converted first.
        let is_modular = matches!(operator, Infix::Add | Infix::Subtract | Infix::Multiply) && !ty.is_fraction();
        let mut may_be_negative = operator == Infix::Subtract;
        let mut operand = |term: Term| {
            let is_kept = is_modular && matches!(term.ty, Ty::Integer { signed: true, .. });
            let operand = if is_kept { self.content(&term)? } else { self.operand_as(term, &ty)? };
            may_be_negative |= is_kept && !matches!(operand, Operand::Constant(Value::Int(0..)));
            Lowered::Ok(operand)
        };
        let (left, right) = (operand(left)?, operand(right)?);
        let is_unsigned_int = ty == Ty::Integer { bits: 32, signed: false };
        // With a sign on one factor, the product has the same low bits, and fits in 64.
        let may_overflow = is_unsigned_int && operator == Infix::Multiply && self.findings.wraps;
        let left = if may_overflow { self.fit(left, &Ty::INT, false) } else { left };
        let folded = match (left, right) {
            (Operand::Constant(Value::Int(left)), Operand::Constant(Value::Int(right))) => operator.apply(left, right),
            (Operand::Constant(_), Operand::Constant(_)) if matches!(operator, Infix::Equal | Infix::NotEqual) => {
                operator.apply((left != right).into(), 0)
            }
            _ => None,
        };
        let result = match folded {
            Some(truth) if instruction.compares() => Value::Bool(truth != 0).into(),
            Some(number) => number.into(),
            None if ty.is_fraction() && operator == Infix::Divide => {
                self.pure(Pure::Number(OnNumbers::Quotient), vec![left, right])
            }
            None => self.binary(instruction, left, right),
        };
        self.findings.wraps |= is_unsigned_int && operator == Infix::Subtract && folded.is_none();
        Ok(match ty {
            _ if instruction.compares() => Term::value(result, Ty::Bool),
            Ty::Float => Term::value(self.unary(Unary::ToSingle, result), ty),
            // Bits shifted out of an unsigned number are meant to be lost.
            _ if is_unsigned_int && operator == Infix::ShiftLeft && folded.is_none() => {
                Term::value(self.unary(Unary::Unsigned(32), result), ty)
            }
            Ty::Integer { signed: false, .. } if is_modular || folded.is_some() => {
                Term::value(self.fit(result, &ty, may_be_negative), ty)
            }
            _ => Term::value(result, ty),
        })
    }

    fn pointer_arithmetic(&mut self, operator: Infix, left: Term, right: Term) -> Lowered<Term> {
        let (pointer, other) = if matches!(left.ty, Ty::Pointer(_)) { (left, right) } else { (right, left) };
        let Ty::Pointer(element) = &pointer.ty else { return Err(self.error("expected a pointer")) };
        // `(void *) id + 1` is a number still.
        if let (Ty::Void, Location::Value(_)) = (&**element, &pointer.at) {
            let number = self.convert(pointer.clone(), &Ty::LONG)?;
            let sum = self.operate(operator, number, other)?;
            return self.convert(sum, &pointer.ty);
        }
        self.note_indexed(element);
        let start = self.content(&pointer)?;
        let distance = match (operator, &other.ty) {
            (Infix::Subtract, Ty::Pointer(_)) => {
                let other = self.content(&other)?;
                return Ok(Term::value(self.binary(Binary::Subtract, start, other), Ty::LONG));
            }
            (Infix::Add, _) => other,
            (Infix::Subtract, _) => {
                let distance = self.convert(other, &Ty::LONG)?;
                self.operate(operator, Term::value(0, Ty::LONG), distance)?
            }
            _ => return Err(self.error("a pointer can only be added to, subtracted from and compared")),
        };
        let distance = self.operand_as(distance, &Ty::LONG)?;
        Ok(Term::value(self.binary(Binary::Offset, start, distance), pointer.ty))
    }

    pub fn complement(&mut self, operand: Term) -> Lowered<Term> {
        let ty = operand.ty.plain().common(&Ty::INT);
        let ones = if ty == (Ty::Integer { bits: 64, signed: false }) {
            Term::value(-1, Ty::LONG)
        } else {
            Term::value(self.fit((-1).into(), &ty, true), ty)
        };
        let operand = self.convert(operand, &ones.ty)?;
        self.operate(Infix::BitXor, operand, ones)
    }

    pub fn pure(&mut self, function: Pure, arguments: Vec<Operand>) -> Operand {
        self.compute(|to| Op::Library { to, function, arguments })
    }
}

fn instruction(operator: Infix) -> Binary {
    match operator {
        Infix::Equal => Binary::Equal,
        Infix::NotEqual => Binary::NotEqual,
        Infix::Less => Binary::Less,
        Infix::AtMost => Binary::LessOrEqual,
        Infix::Greater => Binary::Greater,
        Infix::AtLeast => Binary::GreaterOrEqual,
        Infix::BitOr => Binary::Or,
        Infix::BitXor => Binary::Xor,
        Infix::BitAnd => Binary::And,
        Infix::ShiftLeft => Binary::ShiftLeft,
        Infix::ShiftRight => Binary::ShiftRight,
        Infix::Add => Binary::Add,
        Infix::Subtract => Binary::Subtract,
        Infix::Multiply => Binary::Multiply,
        Infix::Divide => Binary::Divide,
        Infix::Remainder => Binary::Remainder,
        Infix::Comma | Infix::Or | Infix::And => unreachable!("{operator:?} is control flow"),
    }
}
