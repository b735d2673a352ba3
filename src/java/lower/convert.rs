//! Conversions between types: on assignment, and by a cast.

use super::{Body, Typed};
use crate::java::library::{Creation, exceptions, semaphores};
use crate::java::symbols::{OBJECT, Ty};
use crate::java::syntax::tree::Primitive;
use crate::program::{Binary, Op, Operand, Unary, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

impl Body<'_, '_> {
    /// The value as assignment to a variable of type `to` gives it.
    pub fn convert(&mut self, value: Typed, to: &Ty, span: Span) -> Lowered<Operand> {
        if value.ty.is_integral() && self.symbols().is_semaphore(to) {
            let count = self.convert(value, &Ty::LONG, span)?;
            return semaphores::make(self, count, span);
        }
        // Java lets a constant narrow, and a cast narrows a double.
        let narrows = match to.primitive() {
            Some(Primitive::Byte | Primitive::Short | Primitive::Char) => value.ty == Ty::INT,
            Some(Primitive::Float) => value.ty == Ty::DOUBLE,
            _ => false,
        };
        if !narrows && !self.accepts(to, &value.ty) {
            let error = self.mismatch(&value.ty, to, span);
            return Err(match value.operand {
                Operand::Constant(Value::Int(number)) if to.is_boolean() => {
                    error.with_help(format!("a number is not a truth value: write `{}`", number != 0))
                }
                _ => error,
            });
        }
        if let Ty::Function(shape) = value.ty {
            return self.lambda_object(shape, value.operand, to);
        }
        if value.ty.is_reference() && !to.is_reference() && !value.ty.is_opaque() {
            self.check_not_null(value.operand, span);
        }
        let floats = value.ty.is_integral() && to.is_floating();
        let operand = if floats { self.unary(Unary::ToFloat, value.operand, span) } else { value.operand };
        let widens = value.ty.primitive() == Some(Primitive::Float) || !value.ty.is_numeric();
        Ok(if widens { operand } else { self.rounded(operand, to, span) })
    }

    /// A `float` is held as a double, so whatever makes one must round it.
    pub(super) fn rounded(&mut self, number: Operand, ty: &Ty, span: Span) -> Operand {
        if ty.primitive() == Some(Primitive::Float) { self.unary(Unary::ToSingle, number, span) } else { number }
    }

    pub fn cast(&mut self, value: Typed, to: &Ty, span: Span) -> Lowered<Operand> {
        let from = &value.ty;
        // A cast of a box to its own type does not open it, and so lets null through.
        if from.is_numeric() && to.is_numeric() && !(from == to && to.is_reference()) {
            return self.cast_number(value, to, span);
        }
        if self.accepts(to, from) {
            return self.convert(value, to, span);
        }
        if !self.may_be_both(from, &to.boxed()) {
            let message = format!("`{}` cannot be cast to `{}`", self.describe(from), self.describe(to));
            return Err(Diagnostic::error(message).at(span));
        }
        if !to.is_reference() {
            self.check_not_null(value.operand, span);
        } else if let Ok(is_instance) = self.instance_test(&value, to, span) {
            let fine = self.code.label();
            self.code.jump_if(is_instance, fine, span);
            let is_object = self.binary(Binary::NotEqual, value.operand, Value::Null, span);
            let exception = self.exception(exceptions::ancestry("ClassCastException"));
            self.throw_if(is_object, exception, span);
            self.code.place(fine);
        }
        Ok(value.operand)
    }

    pub(super) fn accepts(&self, to: &Ty, from: &Ty) -> bool {
        self.symbols().accepts(to, from)
    }

    /// Whether one object could have both types.
    pub fn may_be_both(&self, one: &Ty, other: &Ty) -> bool {
        let symbols = self.symbols();
        let is_open = |ty: &Ty| ty.class_id().is_some_and(|class| symbols.class(class).is_abstract());
        one.is_reference()
            && other.is_reference()
            && (self.accepts(one, other) || self.accepts(other, one) || is_open(one) || is_open(other))
    }

    pub(super) fn instance_test(&mut self, value: &Typed, ty: &Ty, span: Span) -> Lowered<Operand> {
        let object = value.operand;
        let has_objects = |&class: &_| {
            let library = self.symbols().class(class).library();
            library.is_none_or(|library| matches!(library.creation, Creation::Object(_)))
        };
        match ty.class_id().filter(has_objects) {
            Some(OBJECT) => Ok(self.binary(Binary::NotEqual, object, Value::Null, span)),
            Some(class) => Ok(self.compute(span, |to| Op::IsInstance { to, object, classes: vec![class] })),
            None => {
                let what = format!("a test for the type `{}`", self.describe(ty));
                Err(Diagnostic::unsupported(&what, span, "keep the value in a variable of its own type"))
            }
        }
    }

    pub(super) fn mismatch(&self, found: &Ty, expected: &Ty, span: Span) -> Diagnostic {
        let (found_name, expected_name) = (self.describe(found), self.describe(expected));
        let error = Diagnostic::error(format!("expected `{expected_name}`, found `{found_name}`")).at(span);
        if found.is_numeric() && expected.is_numeric() {
            error.with_help(format!("convert it with a cast: `({expected_name}) …`"))
        } else if found.is_numeric() && expected.is_boolean() {
            error.with_help("a number is not a truth value: compare it with `==` or `!=`")
        } else if self.symbols().is_semaphore(found) {
            error
                .with_help("a thread can only `wait` on a semaphore and `signal` it; an `invariant` may read its value")
        } else if found_name.starts_with("Atomic") && expected.primitive().is_some() {
            error.with_help("read its value with `.get()`")
        } else if expected_name.starts_with("Atomic") && found.primitive().is_some() {
            error.with_help(format!("write its value with `.set(…)`, or make one with `new {expected_name}(…)`"))
        } else {
            error
        }
    }

    fn cast_number(&mut self, value: Typed, to: &Ty, span: Span) -> Lowered<Operand> {
        if to.is_floating() {
            return self.convert(value, &Ty::DOUBLE, span).map(|number| self.rounded(number, to, span));
        }
        let (was_floating, promoted) = (value.ty.is_floating(), value.ty.promoted(&Ty::INT));
        let mut number = self.convert(value, &promoted, span)?;
        if was_floating {
            number = self.unary(Unary::ToInteger, number, span);
            if to.primitive() != Some(Primitive::Long) {
                number = self.binary(Binary::Min, number, i64::from(i32::MAX), span);
                number = self.binary(Binary::Max, number, i64::from(i32::MIN), span);
            }
        }
        let (bits, signed) = match to.primitive() {
            Some(Primitive::Byte) => (8, true),
            Some(Primitive::Short) => (16, true),
            Some(Primitive::Char) => (16, false),
            Some(Primitive::Int) if promoted == Ty::LONG => return Ok(self.unary(Unary::LongToInt, number, span)),
            _ => return Ok(number),
        };
        Ok(self.unary(Unary::Narrow { bits, signed }, number, span))
    }
}
