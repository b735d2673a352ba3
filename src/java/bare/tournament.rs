//! What a tournament's arithmetic says of the thread counts that it is built for.

use super::words;
use crate::java::survey::{Survey, integer, simple_name};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Stmt, StmtKind};

/// Whether the code shapes a tree by halving the count or by its logarithm, or tests it for being a
/// power of two, and nowhere makes room for the threads that would be left over.
pub(super) fn must_be_full(code: &Survey) -> bool {
    let calls = |wanted: &[&str]| code.calls().any(|(_, name, _)| wanted.contains(&name.text.as_str()));
    let any = |test: fn(&Expr) -> bool| code.expressions.iter().any(|expr| test(expr));
    let takes_logarithm = code.calls().any(|(_, name, arguments)| {
        ["log", "log10", "numberOfTrailingZeros", "numberOfLeadingZeros", "bitCount"].contains(&name.text.as_str())
            && matches!(arguments, [only] if is_count(only))
    });
    let assumes = takes_logarithm || any(|it| halved(it).is_some_and(is_count)) || any(clears_lowest_bit);
    let rounds_up = calls(&["ceil", "ceilDiv", "round", "highestOneBit"])
        || any(minds_odd_count)
        || code.statements.iter().any(|it| grows_to_count(it));
    assumes && !rounds_up
}

pub(super) fn halves(expr: &Expr) -> bool {
    halved(expr).is_some()
}

fn halved(expr: &Expr) -> Option<&Expr> {
    let (op, whole, by) = operation(expr)?;
    matches!((op, integer(by)), (BinaryOp::Divide, Some(2)) | (BinaryOp::ShiftRight, Some(1))).then_some(whole)
}

fn operation(expr: &Expr) -> Option<(BinaryOp, &Expr, &Expr)> {
    match &expr.kind {
        ExprKind::Binary { op, left, right } | ExprKind::Assign { op: Some(op), target: left, value: right } => {
            Some((*op, left, right))
        }
        _ => None,
    }
}

fn is_count(expr: &Expr) -> bool {
    simple_name(expr).is_some_and(|name| words::is_thread_count(name) || words::is_amount(name))
}

/// As in `n & (n - 1)`.
fn clears_lowest_bit(expr: &Expr) -> bool {
    let Some((BinaryOp::BitAnd, number, less)) = operation(expr) else { return false };
    matches!(operation(less), Some((BinaryOp::Subtract, same, one))
        if integer(one) == Some(1) && simple_name(same).is_some() && simple_name(same) == simple_name(number))
}

/// As in `n % 2`, `(n + 1) / 2` or `n - n / 2`.
fn minds_odd_count(expr: &Expr) -> bool {
    let is_one_more =
        |it| matches!(operation(it), Some((BinaryOp::Add, n, one)) if is_count(n) && integer(one) == Some(1));
    halved(expr).is_some_and(is_one_more)
        || match operation(expr) {
            Some((BinaryOp::Remainder, count, two)) => is_count(count) && integer(two) == Some(2),
            Some((BinaryOp::Subtract, count, half)) => is_count(count) && halved(half).is_some_and(is_count),
            _ => false,
        }
}

/// As in `while (leaves < n) leaves *= 2`, or a count that is raised until it passes a test.
fn grows_to_count(statement: &Stmt) -> bool {
    if !matches!(statement.kind, StmtKind::While { .. } | StmtKind::DoWhile { .. }) {
        return false;
    }
    let code = Survey::of_statement(statement);
    let doubles = |expr: &&Expr| match operation(expr) {
        Some((BinaryOp::Multiply, left, right)) => integer(left) == Some(2) || integer(right) == Some(2),
        other => matches!(other, Some((BinaryOp::ShiftLeft, ..))),
    };
    let is_below_count = |expr: &&Expr| matches!(operation(expr), Some((BinaryOp::Less, _, end)) if is_count(end));
    let raises_count = |expr: &&Expr| matches!(&expr.kind, ExprKind::Increment { target, .. } if is_count(target));
    (code.expressions.iter().any(doubles) && code.expressions.iter().any(is_below_count))
        || code.expressions.iter().any(raises_count)
}
