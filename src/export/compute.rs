//! The instructions that give a value: worked out here if it is known, and otherwise left to Spin.

use super::cursor::Cursor;
use super::held::{Held, Sort};
use super::process::Process;
use super::step::Next;
use super::{Translated, expression, inexpressible};
use crate::program::{Binary, Exception, Op, Operand, PureFailure, Slot, Unary, Value};

const MAX_CHOICES: i64 = 256;
/// Arithmetic with a constant larger than this might leave Promela's 32 bits.
const LARGEST_TERM: u64 = 1 << 24;

impl Process<'_> {
    pub fn evaluate(&self, cursor: &Cursor, op: &Op) -> Translated<Result<Held, Exception>> {
        let model = self.prepared.subject.model;
        let operands: Vec<Held> = op.operands().iter().map(|operand| cursor.get(*operand)).collect();
        let known: Option<Vec<Value>> =
            operands.iter().map(|held| if let Held::Known(value) = held { Some(*value) } else { None }).collect();
        let value = match (op, known.as_deref()) {
            (Op::Copy { from, .. }, _) => return Ok(Ok(cursor.get(*from))),
            (Op::Unary { operator: Unary::Untrack, .. }, _) | (Op::Unary { .. }, Some([Value::Untracked(_)])) => {
                return Ok(Ok(Held::UNTRACKED));
            }
            (Op::Unary { .. } | Op::Length { .. }, Some([Value::Null])) => return Ok(Err(Exception::Null)),
            (Op::Unary { operator, .. }, None) => {
                return Ok(Ok(Held::number(expression::unary(model, *operator, &operands[0].text()?)?)));
            }
            (Op::Unary { operator, .. }, Some(&[operand])) => model.unary(*operator, operand),
            (Op::ThreadIndex { .. }, _) => Some(Value::Int(self.me as i64)),
            (Op::Length { .. }, Some(&[array])) => self.object(array)?.map(|array| Value::Int(array.length() as i64)),
            (Op::IsInstance { classes, .. }, Some(&[object])) => {
                Some(Value::Bool(self.object(object)?.and_then(|it| it.class).is_some_and(|it| classes.contains(&it))))
            }
            (Op::Library { function, .. }, Some(arguments)) => match function.apply(arguments) {
                Err(PureFailure::Throws(exception)) => return Ok(Err(exception)),
                result => result.ok(),
            },
            _ => None,
        };
        Ok(Ok(Held::Known(value.ok_or_else(|| inexpressible("this operation on a value that varies"))?)))
    }

    pub fn binary(&mut self, cursor: Cursor, to: Slot, operator: Binary, operands: [Operand; 2]) -> Next {
        let model = self.prepared.subject.model;
        let [left, right] = operands.map(|operand| cursor.get(operand));
        let divides = matches!(operator, Binary::Divide | Binary::Remainder);
        let grows = matches!(operator, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::ShiftLeft);
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let held = match (&left, &right) {
            _ if left.is_untracked() || right.is_untracked() => return self.defining(cursor, to, Held::UNTRACKED),
            (Held::Known(Value::Null), _) | (_, Held::Known(Value::Null)) if !is_equality => {
                return self.fault(cursor, Exception::Null);
            }
            (_, Held::Known(Value::Int(0))) if divides => return self.fault(cursor, Exception::Division),
            (Held::Known(left), Held::Known(right)) => {
                Held::Known(model.binary(operator, *left, *right).ok_or_else(|| inexpressible("this operation"))?)
            }
            _ if is_equality && (left.is_varying_list() || right.is_varying_list()) => {
                match left.sort() == right.sort() {
                    true => {
                        let [left, right] = [left.text_as(Sort::Threads)?, right.text_as(Sort::Threads)?];
                        Held::number(expression::binary(model, operator, &left, &right)?)
                    }
                    false => Held::Known(Value::Bool(operator == Binary::NotEqual)),
                }
            }
            // What varies is now a number or a boolean.
            (Held::Known(Value::Null | Value::Unset), _) | (_, Held::Known(Value::Null | Value::Unset))
                if is_equality =>
            {
                Held::Known(Value::Bool(operator == Binary::NotEqual))
            }
            (Held::Known(Value::Int(term)), _) | (_, Held::Known(Value::Int(term)))
                if grows && term.unsigned_abs() > LARGEST_TERM =>
            {
                return Err(inexpressible("arithmetic on a number this large"));
            }
            _ => Held::number(expression::binary(model, operator, &left.text()?, &right.text()?)?),
        };
        if divides && !matches!(right, Held::Known(_)) {
            let is_zero = format!("{} == 0", right.text()?);
            return self.unless(cursor, &is_zero, Exception::Division, |this, cursor| this.defining(cursor, to, held));
        }
        self.defining(cursor, to, held)
    }

    pub fn choose(&mut self, cursor: &mut Cursor, to: Slot, low: Operand, high: Operand) -> Translated {
        let (low, high) = (cursor.get(low), cursor.get(high));
        if let (Held::Known(Value::Int(low)), Held::Known(Value::Int(high))) = (&low, &high) {
            if !(0..MAX_CHOICES).contains(&high.saturating_sub(*low)) {
                return Err(inexpressible(&format!("a choice from {low} to {high}")));
            }
            let name = self.variable(cursor, to, Sort::Number);
            self.emit("if");
            for number in *low..=*high {
                self.emit(format!(":: {name} = {};", expression::literal(Value::Int(number))?));
            }
            self.emit("fi;");
        } else if self.is_in_library(cursor) {
            // Which waiter is woken. The library never chooses from an empty range.
            let name = self.variable(cursor, to, Sort::Number);
            self.emit(format!("{name} = {};", low.text()?));
            self.emit(format!("do :: {name} < {} -> {name}++ :: true -> break od;", high.text()?));
        } else {
            return Err(inexpressible("a choice from a range that varies"));
        }
        // The library chooses within an access, so no loop comes back to that in the same step.
        if !(self.is_in_library(cursor) && cursor.stage.is_atomic) {
            cursor.has_chosen_in_loop |= cursor.lap.is_some();
        }
        // Chance does not hold a thread back for ever.
        if !self.is_in_library(cursor) {
            self.get_on(cursor);
        }
        Ok(())
    }
}
