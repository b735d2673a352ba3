//! Values and operators as Promela expressions. Each is a single term or is in parentheses.

use super::{Translated, inexpressible};
use crate::machine::Model;
use crate::program::{Binary, Unary, Value};
use crate::source::Diagnostic;

pub(super) fn literal(value: Value) -> Translated<String> {
    match value {
        Value::Bool(truth) => Ok(truth.to_string()),
        Value::Int(number @ 0..=0x7fff_ffff) => Ok(number.to_string()),
        Value::Int(number @ -0x7fff_ffff..0) => Ok(format!("({number})")),
        Value::Null => Ok("0".to_owned()),
        Value::Threads(list) => {
            let digits = list.iter().zip(0..).map(|(thread, at)| (thread as i64 + 1) << (4 * at));
            literal(Value::Int(digits.sum()))
        }
        _ => Err(unsayable(value)),
    }
}

/// The refusal of a variable that would have to hold `value`.
pub(super) fn unsayable(value: Value) -> Diagnostic {
    inexpressible(match value {
        Value::Int(_) | Value::Stamp(_) | Value::Residue(_) => "a number this large",
        Value::Null | Value::Ref(_) | Value::Pointer(..) => "a shared reference that changes",
        Value::Text(_) => "strings that vary",
        Value::Float(_) => "floating-point numbers that vary",
        Value::Unset | Value::Indeterminate(_) => "a variable that may have no value",
        Value::Bool(_) | Value::Untracked(_) | Value::Threads(_) | Value::Exception(_) => "this value",
    })
}

pub(super) fn unary(model: Model, operator: Unary, operand: &str) -> Translated<String> {
    Ok(match operator {
        Unary::Untrack => unreachable!("an untracked value is known"),
        Unary::Not => format!("(!{operand})"),
        Unary::Negate => fitted(model, format!("(-{operand})")),
        Unary::Complement => format!("(~{operand})"),
        Unary::IsEmptyRange => format!("({operand} <= 0)"),
        Unary::Narrow { bits: 32.., signed: true } => operand.to_owned(),
        Unary::Narrow { bits: bits @ ..32, signed: true } => wrapped(operand, bits.into()),
        Unary::Narrow { bits: bits @ ..32, signed: false } => format!("({operand} & {})", (1i64 << bits) - 1),
        Unary::ToPointer | Unary::FromPointer => return Err(inexpressible("a number that varies, kept in a pointer")),
        Unary::Narrow { .. } | Unary::Unsigned(_) => return Err(inexpressible("wide unsigned integers")),
        Unary::ToInteger | Unary::LongToInt => operand.to_owned(),
        Unary::ToFloat | Unary::ToSingle => return Err(inexpressible("floating-point numbers that vary")),
    })
}

pub(super) fn binary(model: Model, operator: Binary, left: &str, right: &str) -> Translated<String> {
    let infix = |symbol| format!("({left} {symbol} {right})");
    Ok(match operator {
        Binary::Add => fitted(model, infix("+")),
        Binary::Subtract => fitted(model, infix("-")),
        Binary::Multiply => fitted(model, infix("*")),
        Binary::Divide => fitted(model, infix("/")),
        Binary::Remainder => fitted(model, infix("%")),
        Binary::And => fitted(model, infix("&")),
        Binary::Or => fitted(model, infix("|")),
        Binary::Xor => fitted(model, infix("^")),
        Binary::ShiftLeft => fitted(model, infix("<<")),
        Binary::ShiftRight => fitted(model, infix(">>")),
        Binary::ShiftRightUnsigned(_) => return Err(inexpressible("`>>>` on a number that varies")),
        Binary::Offset => return Err(inexpressible("a pointer that varies")),
        Binary::Equal => infix("=="),
        Binary::NotEqual => infix("!="),
        Binary::Less => infix("<"),
        Binary::LessOrEqual => infix("<="),
        Binary::Greater => infix(">"),
        Binary::GreaterOrEqual => infix(">="),
        Binary::Min => format!("({left} <= {right} -> {left} : {right})"),
        Binary::Max => format!("({left} >= {right} -> {left} : {right})"),
        Binary::Compare => format!("({} - {})", infix(">"), infix("<")),
    })
}

fn fitted(model: Model, number: String) -> String {
    match model.int_bits {
        Some(bits) => wrapped(&number, bits),
        None => number,
    }
}

fn wrapped(number: &str, bits: u32) -> String {
    let half = 1i64 << (bits - 1);
    format!("((({number} + {half}) & {}) - {half})", 2 * half - 1)
}
