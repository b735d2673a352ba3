//! Expressions: which kind is lowered where, and the joining of alternatives.

mod discard;
mod function_values;
mod lambdas;

pub(in crate::java) use self::function_values::{Lambda, TARGET};
use super::{Body, Typed, walk};
use crate::java::library;
use crate::java::library::semaphores;
use crate::java::symbols::{OBJECT, STRING, Ty};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, Primitive};
use crate::program::code::Label;
use crate::program::{Operand, Text, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// One of several ways to a value: control jumps to `label` with `value` computed.
#[derive(Clone)]
pub(in crate::java) struct Arm {
    label: Label,
    value: Typed,
    span: Span,
}

impl<'a> Body<'_, 'a> {
    /// Evaluates an expression that may have no value.
    pub fn evaluate(&mut self, expr: &'a Expr) -> Lowered<Typed> {
        let value = self.within(expr, |body| body.evaluate_kind(expr))?;
        if let ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Index { .. } | ExprKind::Call { .. } = expr.kind {
            self.code.record_expression(value.operand, expr.span);
        }
        if self.is_invariant && self.symbols().is_semaphore(&value.ty) {
            return semaphores::value(self, value.operand, expr.span);
        }
        Ok(value)
    }

    pub fn value(&mut self, expr: &'a Expr) -> Lowered<Typed> {
        let value = self.evaluate(expr)?;
        if value.ty == Ty::VOID {
            return Err(Diagnostic::error("this call gives no value").at(expr.span));
        }
        Ok(value)
    }

    pub fn values(&mut self, exprs: &'a [Expr]) -> Lowered<Vec<Typed>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Evaluates an expression as if to assign it to a variable of type `ty`.
    pub fn value_as(&mut self, expr: &'a Expr, ty: &Ty) -> Lowered<Operand> {
        if let ExprKind::ArrayLiteral { ty: None, elements } = &expr.kind {
            return self.within(expr, |body| body.array_literal(ty, elements, expr.span));
        }
        let value = self.value(expr)?;
        self.convert(value, ty, expr.span)
    }

    /// Runs `lower` as the lowering of `expr`.
    pub(super) fn within<T>(&mut self, expr: &Expr, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = self.copies_locals;
        self.copies_locals = outer.or_else(|| Some(walk::assigns_midway(expr)));
        let result = self.descend(expr.span, lower);
        self.copies_locals = outer;
        result
    }

    /// Ends one way to a value. Its conversion waits for `join`, where the common type is known.
    pub fn arm(&mut self, value: Typed, span: Span) -> Arm {
        let label = self.code.label();
        self.code.jump(label, span);
        Arm { label, value, span }
    }

    pub fn join(&mut self, arms: Vec<Arm>, span: Span) -> Lowered<Typed> {
        let types = arms.iter().map(|arm| arm.value.ty.clone());
        let ty = narrow_type(&arms).or_else(|| types.reduce(|one, other| self.common_type(one, other)));
        let ty = ty.ok_or_else(|| Diagnostic::error("this expression never gives a value").at(span))?;
        let (result, end) = (self.code.temporary(), self.code.label());
        for Arm { label, value, span } in arms {
            self.code.place(label);
            let converted = self.convert(value, &ty, span)?;
            self.copy(result, converted, span);
            self.code.jump(end, span);
        }
        self.code.place(end);
        Ok(Typed::new(result, ty))
    }

    fn common_type(&self, one: Ty, other: Ty) -> Ty {
        let symbols = self.symbols();
        match (&one, &other) {
            _ if one == other => one,
            _ if one.is_boolean() && other.is_boolean() => Ty::BOOLEAN,
            _ if one.is_numeric() && other.is_numeric() => one.promoted(&other),
            _ if self.accepts(&one.boxed(), &other) => one.boxed(),
            _ if self.accepts(&other.boxed(), &one) => other.boxed(),
            (Ty::Class(first, _), Ty::Class(second, _)) => {
                // With several supertypes in common, any of them may be meant.
                let mut shared = symbols.ancestors(*first);
                shared.retain(|&ancestor| symbols.is_subclass(*second, ancestor));
                let is_least = shared.iter().all(|&ancestor| symbols.is_subclass(shared[0], ancestor));
                if is_least { symbols.view_as(&one, shared[0]) } else { Ty::unknown() }
            }
            _ => Ty::class(OBJECT),
        }
    }

    /// The value of a literal, or of what `--set` has put in the expression's place.
    pub(super) fn constant(&self, expr: &Expr) -> Option<Typed> {
        let written = match &expr.kind {
            ExprKind::Literal(Literal::Double(number))
                if !self.is_in_library() && self.unit.sources.text(expr.span).ends_with(['f', 'F']) =>
            {
                Some(Typed::new(Value::single(*number), Ty::FLOAT))
            }
            ExprKind::Literal(value) => Some(literal(value)),
            _ => None,
        };
        match self.unit.constants.replaced.get(&expr.span) {
            Some(&value) => Some(Typed::new(value, written.map_or(Ty::INT, |it| it.ty))),
            None => written,
        }
    }

    fn evaluate_kind(&mut self, expr: &'a Expr) -> Lowered<Typed> {
        if let Some(value) = self.constant(expr) {
            return Ok(value);
        }
        if let Some(value) = library::use_of_fraction(self, expr)?.or_else(|| library::standard_stream(self, expr)) {
            return Ok(value);
        }
        let span = expr.span;
        let misplaced = |message: &str, help: &str| Err(Diagnostic::error(message).at(span).with_help(help));
        match &expr.kind {
            ExprKind::Literal(value) => Ok(literal(value)),
            ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Index { .. } => {
                let variable = self.variable(expr)?;
                Ok(self.read(&variable, span))
            }
            ExprKind::This(class) => self.qualified_this(class.as_ref(), span),
            ExprKind::Call { target, name, arguments } => self.call(target.as_deref(), name, arguments, span),
            ExprKind::New { outer, ty, arguments, body } => {
                self.new_expression(outer.as_deref(), ty, arguments, body.as_deref(), span)
            }
            ExprKind::NewArray { ty, lengths } => {
                let ty = self.resolve(ty)?;
                Ok(Typed::new(self.new_array(&ty, lengths, span)?, ty))
            }
            ExprKind::ArrayLiteral { ty: Some(ty), elements } => {
                let ty = self.resolve(ty)?;
                Ok(Typed::new(self.array_literal(&ty, elements, span)?, ty))
            }
            ExprKind::Binary { left, .. } if matches!(left.kind, ExprKind::Tuple(_)) => self.truth_value(expr),
            ExprKind::Binary { op: BinaryOp::And | BinaryOp::Or, .. }
            | ExprKind::InstanceOf { .. }
            | ExprKind::Quantified { .. } => self.truth_value(expr),
            ExprKind::Unary { op, operand } => self.prefix_operator(*op, operand, span),
            ExprKind::Binary { op, left, right } => {
                let left = self.value(left)?;
                let right = self.right_operand(*op, &left, right, span)?;
                self.operate(*op, left, right, span)
            }
            ExprKind::Increment { target, delta, is_prefix } => self.increment(target, *delta, *is_prefix, span),
            ExprKind::Assign { op, target, value } => self.assign(*op, target, value, span),
            ExprKind::Conditional { condition, then, otherwise } => self.conditional(condition, then, otherwise, span),
            ExprKind::Cast { ty, operand } => {
                let (ty, value) = (self.resolve(ty)?, self.value(operand)?);
                Ok(Typed::new(self.cast(value, &ty, span)?, ty))
            }
            ExprKind::Switch(switch) => self.switch_expression(switch, span),
            ExprKind::Lambda { .. } | ExprKind::MethodReference { .. } => self.function_value(expr),
            ExprKind::ClassLiteral(_) => Ok(library::opaque::class_literal(self, span)),
            ExprKind::Type(_) => Err(Diagnostic::unsupported("a class as a value", span, "use an object of your own")),
            ExprKind::Super(_) => misplaced("`super` is not a value", "write `this`"),
            ExprKind::ArrayLiteral { .. } => misplaced("this array needs a type", "write `new int[] { … }`"),
            ExprKind::Tuple(_) => misplaced("a pair can only be compared with a pair", "write `(a, b) << (c, d)`"),
            ExprKind::Range { .. } => misplaced("a range can only be given to `any`", "write `any(0..3)`"),
            ExprKind::Ellipsis { .. } => {
                misplaced("`...` can only be given to `max` or `min`", "write `max(label[0], ..., label[n - 1])`")
            }
        }
    }

    fn conditional(&mut self, condition: &'a Expr, then: &'a Expr, otherwise: &'a Expr, span: Span) -> Lowered<Typed> {
        let (if_true, if_false) = (self.code.label(), self.code.label());
        self.branch(condition, if_true, if_false)?;
        let mut arms = Vec::new();
        for (label, expr) in [(if_true, then), (if_false, otherwise)] {
            self.code.place(label);
            let value = self.value(expr)?;
            arms.push(self.arm(value, expr.span));
        }
        self.join(arms, span)
    }
}

/// The type of `c ? letter : 98` and the like, which are not promoted to `int`.
fn narrow_type(arms: &[Arm]) -> Option<Ty> {
    if arms.iter().all(|arm| arm.value.ty == arms[0].value.ty) {
        return None;
    }
    let ranges = [(Primitive::Byte, -0x80..0x80), (Primitive::Short, -0x8000..0x8000), (Primitive::Char, 0..0x10000)];
    let (narrow, _) = ranges.into_iter().find(|(narrow, range)| {
        let fits = |Arm { value, .. }: &Arm| match (value.ty.primitive(), value.operand) {
            (Some(Primitive::Int), Operand::Constant(Value::Int(number))) => range.contains(&number),
            (Some(Primitive::Byte), _) => *narrow != Primitive::Char,
            (ty, _) => ty == Some(*narrow),
        };
        arms.iter().all(fits) && arms.iter().any(|arm| arm.value.ty.primitive() == Some(*narrow))
    })?;
    Some(Ty::Primitive(narrow))
}

pub(super) fn literal(literal: &Literal) -> Typed {
    match literal {
        Literal::Null => Typed::new(Value::Null, Ty::Null),
        Literal::Boolean(truth) => Typed::new(Value::Bool(*truth), Ty::BOOLEAN),
        Literal::Int(number) => Typed::new(*number, Ty::INT),
        Literal::Long(number) => Typed::new(*number, Ty::LONG),
        Literal::Double(number) => Typed::new(Value::float(*number), Ty::DOUBLE),
        Literal::Char(code) => Typed::new(i64::from(*code), Ty::Primitive(Primitive::Char)),
        Literal::String(text) => Typed::new(Value::Text(Text::new(text)), Ty::class(STRING)),
    }
}
