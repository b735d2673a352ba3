//! The uses of a random fraction, or of a random `int` of any size, that have few outcomes.

use super::random::{choose, coin};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::BinaryOp::{self, Add, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder};
use crate::java::syntax::tree::{Expr, ExprKind, Literal};
use crate::program::{Binary, Operand, Value};
use crate::source::{Diagnostic, Lowered, Span};

/// The greatest `double` below 1.
const ALMOST_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// The value of `expr`, if it is like `Math.random() < p`, `(int) (r.nextDouble() * n)` or `r.nextInt() % n`.
pub(in crate::java) fn use_of_fraction<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> Lowered<Option<Typed>> {
    match &expr.kind {
        ExprKind::Binary { op: op @ (Less | LessOrEqual | Greater | GreaterOrEqual), left, right } => {
            comparison(body, *op, [left, right], expr.span)
        }
        ExprKind::Binary { op: Remainder, left, right } => remainder(body, left, right, expr.span),
        ExprKind::Cast { ty, operand } => {
            let scaled = argument_of(body, operand, "floor").unwrap_or(operand);
            if !is_scaled(body, scaled)
                && !operands(scaled, Add).is_some_and(|it| it.iter().any(|it| is_scaled(body, it)))
            {
                return Ok(None);
            }
            let Some(ty) = body.resolve(ty).ok().filter(|ty| [Ty::INT, Ty::LONG].contains(ty)) else { return Ok(None) };
            let number = whole_part(body, scaled, scaled.span != operand.span, expr.span)?;
            Ok(Some(Typed { ty, ..number }))
        }
        _ => Ok(None),
    }
}

/// If any fraction gives an outcome, then the least or the greatest does.
fn comparison<'a>(body: &mut Body<'_, 'a>, op: BinaryOp, sides: [&'a Expr; 2], span: Span) -> Lowered<Option<Typed>> {
    let Some(at) = sides.iter().position(|side| is_fraction(body, side) || is_scaled(body, side)) else {
        return Ok(None);
    };
    let is_open = matches!(sides[1 - at].kind, ExprKind::Literal(Literal::Double(it)) if 0.0 < it && it < 1.0);
    if is_open && is_fraction(body, sides[at]) {
        return body.discard(sides[at]).map(|()| Some(coin(body, span)));
    }
    let mut side = |position: usize| {
        if position != at {
            return body.value(sides[position]);
        }
        let factor = factor_of(body, sides[at])?;
        let end = Typed::new(choose(body, 0.into(), 2.into(), span), Ty::INT);
        let fraction =
            body.on_numbers(Binary::Multiply, end, Typed::new(Value::float(ALMOST_ONE), Ty::DOUBLE), span)?;
        body.on_numbers(Binary::Multiply, fraction, factor, span)
    };
    let (left, right) = (side(0)?, side(1)?);
    body.operate(op, left, right, span).map(Some)
}

/// Of `fraction * n` or `fraction * n + k`, rounded down or else toward zero.
fn whole_part<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr, rounds_down: bool, span: Span) -> Lowered<Typed> {
    let terms = operands(expr, Add).map_or_else(|| vec![expr], Vec::from);
    let at = terms.iter().position(|term| is_scaled(body, term)).unwrap_or_default();
    let mut values = Vec::new();
    for (position, term) in terms.into_iter().enumerate() {
        values.push(as_integer(if position == at { factor_of(body, term)? } else { body.value(term)? }));
    }
    if !values.iter().all(|value| value.ty.is_integral()) {
        return Ok(super::random::too_wide(body, Ty::INT, span));
    }
    let whole = choose(body, 0.into(), values.remove(at).operand, span);
    let Some(offset) = values.pop() else { return Ok(Typed::new(whole, Ty::INT)) };
    let sum = body.on_numbers(Binary::Add, Typed::new(whole, Ty::INT), offset, span)?;
    if rounds_down {
        return Ok(sum);
    }
    // Below zero a cast rounds up, unless the fraction is exactly 0.
    let part = Typed::new(Value::float(0.5), Ty::DOUBLE);
    let number = body.on_numbers(Binary::Add, sum, part, span)?;
    Ok(Typed::new(body.cast(number, &Ty::LONG, span)?, Ty::LONG))
}

fn remainder<'a>(body: &mut Body<'_, 'a>, left: &'a Expr, right: &'a Expr, span: Span) -> Lowered<Option<Typed>> {
    let signed = argument_of(body, left, "abs").unwrap_or(left);
    if !is_drawn(body, signed, &["nextInt", "nextLong"]) {
        return Ok(None);
    }
    let (drawn, divisor) = (body.value(signed)?, body.value(right)?);
    let ty = drawn.ty.promoted(&divisor.ty);
    if !divisor.ty.is_integral() {
        return Ok(Some(super::random::too_wide(body, ty, span)));
    }
    // This only throws if the divisor is 0.
    body.on_numbers(Binary::Remainder, Typed::new(0, Ty::INT), divisor.clone(), span)?;
    let low = if signed.span == left.span {
        body.binary(Binary::Subtract, 1, divisor.operand, span)
    } else {
        let note = "this random number is taken never to be `MIN_VALUE`, whose `abs` is negative";
        body.unit.note(Diagnostic::note(note).at(left.span));
        0.into()
    };
    Ok(Some(Typed::new(choose(body, low, divisor.operand, span), ty)))
}

/// Evaluates a fraction, which has the factor 1, or a product with one.
fn factor_of<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> Lowered<Typed> {
    match operands(expr, Multiply) {
        Some([left, right]) if is_fraction(body, left) => body.discard(left).and_then(|()| body.value(right)),
        Some([left, right]) => body.value(left).and_then(|factor| body.discard(right).map(|()| factor)),
        None => body.discard(expr).map(|()| Typed::new(1, Ty::INT)),
    }
}

/// `10` for `10.0`.
fn as_integer(value: Typed) -> Typed {
    match value.operand {
        Operand::Constant(Value::Float(bits)) if f64::from_bits(bits).fract() == 0.0 => {
            Typed::new(f64::from_bits(bits) as i64, Ty::LONG)
        }
        _ => value,
    }
}

fn is_scaled<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> bool {
    operands(expr, Multiply).is_some_and(|factors| factors.iter().any(|factor| is_fraction(body, factor)))
}

fn is_fraction<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> bool {
    arguments_of(body, expr, "random").is_some_and(<[_]>::is_empty)
        || is_drawn(body, expr, &["nextDouble", "nextFloat"])
}

/// Whether it calls one of these methods of a generator, with no bound.
fn is_drawn<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr, methods: &[&str]) -> bool {
    let ExprKind::Call { target: Some(target), name, arguments } = &expr.kind else { return false };
    let is_generator = |name: &str| super::random::CLASSES.iter().any(|class| class.name == name);
    arguments.is_empty()
        && methods.contains(&name.text.as_str())
        && body.type_of(target).is_ok_and(|ty| body.library_class_of(&ty).is_some_and(|it| is_generator(it.name)))
}

fn argument_of<'a>(body: &Body, expr: &'a Expr, function: &str) -> Option<&'a Expr> {
    if let [only] = arguments_of(body, expr, function)? { Some(only) } else { None }
}

/// If `expr` calls this function of `Math`.
fn arguments_of<'a>(body: &Body, expr: &'a Expr, function: &str) -> Option<&'a [Expr]> {
    let ExprKind::Call { target: Some(target), name, arguments } = &expr.kind else { return None };
    (name.text == function && body.names_library_class(target, &["Math"])).then_some(arguments)
}

fn operands(expr: &Expr, wanted: BinaryOp) -> Option<[&Expr; 2]> {
    let ExprKind::Binary { op, left, right } = &expr.kind else { return None };
    (*op == wanted).then_some([left, right])
}
