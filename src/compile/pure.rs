//! Library functions that compute a value from values and touch nothing else.

use super::{Exception, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pure {
    Abs,
    FloorDiv,
    FloorMod,
    Ceil,
    Floor,
    Sqrt,
    Log,
    Pow,
}

/// Why a library function gave no value.
#[derive(Clone, Debug)]
pub(crate) enum PureFailure {
    /// Java would throw.
    Throws(Exception),
    /// The result cannot be modelled; the string says why and gives a way round.
    Refused(String),
}

impl Pure {
    /// Integer arguments are always [`Value::Int`].
    pub fn apply(self, arguments: &[Value]) -> Result<Value, PureFailure> {
        let on_double = |function: fn(f64) -> f64, bits: &u64| Ok(Value::float(function(f64::from_bits(*bits))));
        match (self, arguments) {
            (Pure::Abs, [Value::Int(number)]) => Ok(Value::Int(number.saturating_abs())),
            (Pure::FloorDiv | Pure::FloorMod, [_, Value::Int(0)]) => Err(PureFailure::Throws(Exception::Division)),
            (Pure::FloorDiv, [Value::Int(left), Value::Int(right)]) => Ok(Value::Int(floor_divide(*left, *right).0)),
            (Pure::FloorMod, [Value::Int(left), Value::Int(right)]) => Ok(Value::Int(floor_divide(*left, *right).1)),
            (Pure::Abs, [Value::Float(bits)]) => on_double(f64::abs, bits),
            (Pure::Ceil, [Value::Float(bits)]) => on_double(f64::ceil, bits),
            (Pure::Floor, [Value::Float(bits)]) => on_double(f64::floor, bits),
            (Pure::Sqrt, [Value::Float(bits)]) => on_double(f64::sqrt, bits),
            (Pure::Log, [Value::Float(bits)]) => on_double(f64::ln, bits),
            (Pure::Pow, [Value::Float(base), Value::Float(exponent)]) => {
                Ok(Value::float(f64::from_bits(*base).powf(f64::from_bits(*exponent))))
            }
            _ => Err(PureFailure::Refused(format!("{self:?} cannot take these arguments"))),
        }
    }
}

/// The quotient rounded down, and its remainder.
fn floor_divide(left: i64, right: i64) -> (i64, i64) {
    let (quotient, remainder) = (left.wrapping_div(right), left.wrapping_rem(right));
    if remainder != 0 && (remainder < 0) != (right < 0) {
        (quotient - 1, remainder + right)
    } else {
        (quotient, remainder)
    }
}
