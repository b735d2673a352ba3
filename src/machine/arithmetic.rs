//! The operators, on integers that are unbounded, wrap, or are kept only in part.

use std::cmp::Ordering;

use super::run::{Break, Run};
use super::{Bound, Fault, Model, Refinement};
use crate::program::{Binary, Exception, Unary, Value};
use crate::source::Diagnostic;

/// A constant further than this above the floor is taken to be above every timestamp, since
/// keeping every value up to it would take too many states.
const DISTANT: i64 = 32;

/// The operators on real values. Each gives None where it has no result: for operands of the wrong
/// type, a divisor of zero, or an unbounded integer that leaves 64 bits.
impl Model {
    #[inline]
    pub fn unary(self, operator: Unary, operand: Value) -> Option<Value> {
        Some(match (operator, operand) {
            (Unary::Not, Value::Bool(truth)) => Value::Bool(!truth),
            (Unary::Negate, Value::Int(number)) => self.fit(-i128::from(number))?,
            (Unary::Negate, Value::Float(bits)) => Value::float(-f64::from_bits(bits)),
            (Unary::Complement, Value::Int(number)) => Value::Int(!number),
            (Unary::IsEmptyRange, Value::Int(bound)) => Value::Bool(bound <= 0),
            (Unary::ToFloat, Value::Int(number)) => Value::float(number as f64),
            (Unary::ToInteger, Value::Float(bits)) => Value::Int(f64::from_bits(bits) as i64),
            (Unary::ToInteger, Value::Bool(truth)) => Value::Int(truth.into()),
            (Unary::ToPointer, Value::Int(0)) => Value::Null,
            (Unary::FromPointer, Value::Null) => Value::Int(0),
            (Unary::Unsigned(64..), Value::Int(..0)) => return None,
            (Unary::Unsigned(bits), Value::Int(number)) => Value::Int(low_bits(number, bits) as i64),
            (Unary::LongToInt, Value::Int(number)) => Value::Int(wrap(number, 32)),
            (Unary::ToSingle, Value::Float(bits)) => Value::single(f64::from_bits(bits)),
            _ if operator.is_cast() => operand,
            (Unary::Narrow { bits, signed: true }, Value::Int(number)) => Value::Int(wrap(number, bits.into())),
            (Unary::Narrow { bits, signed: false }, Value::Int(number)) => Value::Int(low_bits(number, bits) as i64),
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn binary(self, operator: Binary, left: Value, right: Value) -> Option<Value> {
        match (operator, left, right) {
            (Binary::Offset, ..) => moved(left, right.integer()?),
            (_, Value::Int(left), Value::Int(right)) => self.on_integers(operator, left, right),
            (_, Value::Float(left), Value::Float(right)) => {
                on_floats(operator, f64::from_bits(left), f64::from_bits(right))
            }
            (Binary::Equal, ..) => Some(Value::Bool(left == right)),
            (Binary::NotEqual, ..) => Some(Value::Bool(left != right)),
            (Binary::And, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left & right)),
            (Binary::Or, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left | right)),
            (Binary::Xor, Value::Bool(left), Value::Bool(right)) => Some(Value::Bool(left ^ right)),
            _ => on_addresses(operator, left, right),
        }
    }

    #[inline(always)]
    fn on_integers(self, operator: Binary, left: i64, right: i64) -> Option<Value> {
        if let Some(answer) = by_order(operator, left.cmp(&right), Value::Int(left), Value::Int(right)) {
            return Some(answer);
        }
        let (wide_left, wide_right, shift) = (i128::from(left), i128::from(right), right & 63);
        self.fit(match operator {
            Binary::Divide | Binary::Remainder if right == 0 => return None,
            Binary::Add => wide_left + wide_right,
            Binary::Subtract => wide_left - wide_right,
            Binary::Multiply => wide_left * wide_right,
            Binary::Divide => wide_left / wide_right,
            Binary::Remainder => wide_left % wide_right,
            Binary::And => wide_left & wide_right,
            Binary::Or => wide_left | wide_right,
            Binary::Xor => wide_left ^ wide_right,
            Binary::ShiftLeft => wide_left << shift,
            Binary::ShiftRight => wide_left >> shift,
            Binary::ShiftRightUnsigned(bits) if left < 0 && shift > 0 => (low_bits(left, bits) >> shift).into(),
            Binary::ShiftRightUnsigned(_) => wide_left >> shift,
            _ => unreachable!("{operator:?} goes by order"),
        })
    }

    pub(super) fn wrapped(self, value: Value) -> Value {
        value.integer().zip(self.int_bits).map_or(value, |(number, bits)| Value::Int(wrap(number, bits)))
    }

    #[inline(always)]
    fn fit(self, number: i128) -> Option<Value> {
        match self.int_bits {
            Some(bits) => Some(Value::Int(wrap(number as i64, bits))),
            None => i64::try_from(number).map(Value::Int).ok(),
        }
    }
}

impl Run<'_> {
    pub fn unary(&self, operator: Unary, operand: Value) -> Result<Value, Break> {
        if operator == Unary::Untrack {
            return Ok(self.untracked(Some(operand)));
        } else if let Value::Untracked(_) = operand {
            return Ok(self.untracked(shown(operand).and_then(|it| self.machine.model.unary(operator, it))));
        }
        let operand = if operator.is_cast() { operand } else { self.real(operand)? };
        self.machine.model.unary(operator, operand).ok_or_else(|| match (operator, operand) {
            (Unary::Unsigned(_), _) => {
                let error = Diagnostic::error("a wide unsigned number that goes below zero cannot be modelled");
                self.refuse(error.with_help("use a signed type"))
            }
            (Unary::Negate, Value::Int(_)) => Break::Cut(Bound::Overflow),
            _ => self.mistyped(operand),
        })
    }

    pub fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Result<Value, Break> {
        if let (Value::Untracked(_), _) | (_, Value::Untracked(_)) = (left, right) {
            let operands = shown(left).zip(shown(right));
            return Ok(self.untracked(operands.and_then(|it| self.machine.model.binary(operator, it.0, it.1))));
        }
        if operator == Binary::Add
            && let Some(sum) = self.counted_sum(left, right)?
        {
            return Ok(sum);
        }
        match (left, right) {
            (unset @ Value::Indeterminate(_), _) | (_, unset @ Value::Indeterminate(_)) => Err(self.mistyped(unset)),
            // A cast of a pointer has let one be read as the other.
            (Value::Bool(_) | Value::Float(_), Value::Int(_)) | (Value::Int(_), Value::Bool(_) | Value::Float(_))
                if self.is_c() =>
            {
                Err(self.mistyped(Value::Bool(true)))
            }
            (Value::Stamp(_), _) | (_, Value::Stamp(_)) => self.on_stamps(operator, left, right),
            (Value::Residue(_), _) | (_, Value::Residue(_)) => self.on_residue(operator, left, right),
            _ => self.on_real_values(operator, left, right),
        }
    }

    fn untracked(&self, value: Option<Value>) -> Value {
        let number = value.and_then(shown).and_then(Value::integer).filter(|_| self.machine.exact);
        Value::Untracked(number.and_then(|number| number.try_into().ok()))
    }

    fn on_real_values(&self, operator: Binary, left: Value, right: Value) -> Result<Value, Break> {
        self.machine.model.binary(operator, left, right).ok_or_else(|| match (left, right) {
            (Value::Int(_), _) if operator == Binary::Offset => self.object(left).err().unwrap_or(self.mistyped(left)),
            (Value::Int(_), Value::Int(0)) => Break::Fault(Fault::Raised(Exception::Division)),
            (Value::Int(_), Value::Int(_)) => Break::Cut(Bound::Overflow),
            (Value::Null | Value::Unset, _) => self.mistyped(left),
            _ => self.mistyped(right),
        })
    }

    /// The sum, where it gives a stamp or a residue.
    fn counted_sum(&mut self, left: Value, right: Value) -> Result<Option<Value>, Break> {
        let numbering = self.machine.numbering;
        if !numbering.is_abstract() {
            return Ok(None);
        }
        let counter = self.machine.code.growth.at(self.frame().function, self.frame().pc);
        let makes_stamp = counter.is_some_and(|counter| numbering.stamps.contains(&counter));
        let makes_residue = counter.is_some_and(|counter| numbering.residues.contains(&counter));
        Ok(match (left, right) {
            (Value::Stamp(stamp), Value::Int(1)) | (Value::Int(1), Value::Stamp(stamp)) => {
                Some(self.next_stamp(stamp)?)
            }
            (Value::Int(number), Value::Int(1)) | (Value::Int(1), Value::Int(number)) if makes_stamp => {
                match number.cmp(&numbering.floor) {
                    Ordering::Less => None,
                    Ordering::Equal => Some(self.next_stamp(number)?),
                    Ordering::Greater => return Err(Refinement::Floor(number).into()),
                }
            }
            (Value::Residue(residue), Value::Int(amount @ 0..))
            | (Value::Int(amount @ 0..), Value::Residue(residue)) => Some(self.residue(residue, amount)?),
            (Value::Int(left @ 0..), Value::Int(right @ 0..)) if makes_residue => Some(self.residue(left, right)?),
            _ => None,
        })
    }

    fn next_stamp(&mut self, stamp: i64) -> Result<Value, Break> {
        self.increased.push(stamp);
        self.assume_no_wrapping();
        stamp.checked_add(1).map(Value::Stamp).ok_or(Break::Cut(Bound::Overflow))
    }

    /// A stamp or a residue does not know how near it is to the largest integer.
    fn assume_no_wrapping(&mut self) {
        self.bounds.extend(self.machine.model.int_bits.map(|bits| Bound::Below(i64::MAX >> (64 - bits))));
    }

    fn residue(&mut self, left: i64, right: i64) -> Result<Value, Break> {
        self.assume_no_wrapping();
        let sum = left.checked_add(right).ok_or(Break::Cut(Bound::Overflow))?;
        Ok(Value::Residue(if self.machine.exact { sum } else { sum % self.machine.numbering.modulus }))
    }

    fn on_stamps(&mut self, operator: Binary, left: Value, right: Value) -> Result<Value, Break> {
        let floor = self.machine.numbering.floor;
        let mut numbers = [0; 2];
        for (number, side) in numbers.iter_mut().zip([left, right]) {
            *number = match side {
                Value::Int(constant) if constant > floor.saturating_add(DISTANT) => {
                    self.bounds.push(Bound::Below(constant));
                    constant
                }
                Value::Int(constant) if constant > floor => return Err(Refinement::Floor(constant).into()),
                Value::Int(number) | Value::Stamp(number) => number,
                Value::Null | Value::Unset if matches!(operator, Binary::Equal | Binary::NotEqual) => {
                    return Ok(Value::Bool(operator == Binary::NotEqual));
                }
                _ => return Err(Refinement::RealValues.into()),
            };
        }
        if self.machine.code.growth.is_sign(self.frame().function, self.frame().pc) {
            let difference = numbers[0].saturating_sub(numbers[1]);
            return Ok(Value::Int(if self.machine.exact { difference } else { difference.signum() }));
        }
        by_order(operator, numbers[0].cmp(&numbers[1]), left, right).ok_or(Refinement::RealValues.into())
    }

    fn on_residue(&self, operator: Binary, left: Value, right: Value) -> Result<Value, Break> {
        let (residue, operand, divisor) = match (operator, left, right) {
            (Binary::Remainder, Value::Residue(residue), Value::Int(divisor)) => {
                (residue, divisor, divisor.checked_abs())
            }
            (Binary::And, Value::Residue(residue), Value::Int(mask @ 0..)) => {
                (residue, mask, mask.checked_add(1).and_then(|size| (size as u64).next_power_of_two().try_into().ok()))
            }
            _ => return Err(Refinement::RealValues.into()),
        };
        match divisor.ok_or(Refinement::RealValues)? {
            divisor @ 1.. if self.machine.numbering.modulus % divisor != 0 => Err(Refinement::Modulus(divisor).into()),
            _ => self.on_real_values(operator, Value::Int(residue), Value::Int(operand)),
        }
    }
}

/// The integer that a trace would show.
fn shown(value: Value) -> Option<Value> {
    match value {
        Value::Untracked(number) => number.map(i64::from),
        _ => value.integer(),
    }
    .map(Value::Int)
}

/// The result of an operator that needs only the order of its operands.
#[inline(always)]
fn by_order(operator: Binary, order: Ordering, left: Value, right: Value) -> Option<Value> {
    Some(match operator {
        Binary::Equal => Value::Bool(order.is_eq()),
        Binary::NotEqual => Value::Bool(order.is_ne()),
        Binary::Less => Value::Bool(order.is_lt()),
        Binary::LessOrEqual => Value::Bool(order.is_le()),
        Binary::Greater => Value::Bool(order.is_gt()),
        Binary::GreaterOrEqual => Value::Bool(order.is_ge()),
        Binary::Compare => Value::Int(order as i64),
        Binary::Min if order.is_le() => left,
        Binary::Max if order.is_ge() => left,
        Binary::Min | Binary::Max => right,
        _ => return None,
    })
}

fn moved(pointer: Value, by: i64) -> Option<Value> {
    let Some((array, offset)) = pointer.address() else { return (by == 0).then_some(pointer) };
    Some(Value::pointer(array, offset.checked_add(by.try_into().ok()?)?))
}

/// Pointers into one array are ordered. An address is above any number that a program tests it against.
fn on_addresses(operator: Binary, left: Value, right: Value) -> Option<Value> {
    let order = match (left.address(), right.address()) {
        (Some((one, here)), Some((other, there))) if one == other && operator == Binary::Subtract => {
            return Some(Value::Int(i64::from(here) - i64::from(there)));
        }
        (Some((one, here)), Some((other, there))) if one == other => here.cmp(&there),
        (Some(_), None) if matches!(right, Value::Int(..=2) | Value::Null) => Ordering::Greater,
        _ => return None,
    };
    by_order(operator, order, left, right)
}

fn on_floats(operator: Binary, left: f64, right: f64) -> Option<Value> {
    match (operator, left.partial_cmp(&right)) {
        (Binary::Add, _) => Some(Value::float(left + right)),
        (Binary::Subtract, _) => Some(Value::float(left - right)),
        (Binary::Multiply, _) => Some(Value::float(left * right)),
        (Binary::Divide, _) => Some(Value::float(left / right)),
        (Binary::Remainder, _) => Some(Value::float(left % right)),
        // These put -0.0 before 0.0.
        (Binary::Min | Binary::Max | Binary::Compare, Some(_)) => {
            by_order(operator, left.total_cmp(&right), Value::float(left), Value::float(right))
        }
        (_, Some(order)) => by_order(operator, order, Value::float(left), Value::float(right)),
        (Binary::Min | Binary::Max, None) => Some(Value::float(f64::NAN)),
        (Binary::Compare, None) => Some(Value::Int(i64::from(left.is_nan()) - i64::from(right.is_nan()))),
        (_, None) => operator.compares().then_some(Value::Bool(operator == Binary::NotEqual)),
    }
}

/// The two's complement number with the same low `bits` bits.
fn wrap(number: i64, bits: u32) -> i64 {
    (number << (64 - bits)) >> (64 - bits)
}

fn low_bits(number: i64, bits: u8) -> u64 {
    number as u64 & (u64::MAX >> (64 - bits))
}
