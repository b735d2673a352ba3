//! Library functions that compute a value from values and touch nothing else.

use super::{Exception, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pure {
    Abs,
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
        match (self, arguments) {
            (Pure::Abs, [Value::Int(number)]) => Ok(Value::Int(number.saturating_abs())),
            _ => Err(PureFailure::Refused(format!("{self:?} cannot take these arguments"))),
        }
    }
}
