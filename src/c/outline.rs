//! What can be told of a function from its statements alone, without lowering it.

use crate::c::syntax::tree::{Expr, ExprKind, Function, Piece, Stmt, StmtKind, Unit, Variable};
use crate::source::Span;

pub(super) fn main(unit: &Unit) -> &[Piece] {
    unit.functions.iter().find(|function| &*function.name.text == "main").map_or(&[], |main| &main.body)
}

pub(super) fn declared(piece: &Piece) -> &[Variable] {
    match piece.statement.as_ref().map(|statement| &statement.kind) {
        Ok(StmtKind::Declare(variables)) => variables,
        _ => &[],
    }
}

/// A `return` by which the function may give something other than one constant.
pub(super) fn varying_return(function: &Function) -> Option<Span> {
    let mut pending: Vec<&Stmt> = function.body.iter().flat_map(|piece| &piece.statement).collect();
    let mut only = None;
    while let Some(statement) = pending.pop() {
        match &statement.kind {
            StmtKind::Block(inner) | StmtKind::Switch(_, inner) => pending.extend(inner),
            StmtKind::If(_, then, otherwise) => pending.extend([&**then].into_iter().chain(otherwise.as_deref())),
            StmtKind::Loop { body, .. } | StmtKind::ForEach(_, _, body) => pending.push(body),
            StmtKind::Return(Some(value)) if constant(value).is_none_or(|it| it != *only.get_or_insert(it)) => {
                return Some(statement.span);
            }
            _ => {}
        }
    }
    None
}

pub(super) fn constant(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Number { value, .. } => Some(*value),
        ExprKind::Cast(_, operand) => constant(operand),
        ExprKind::Infix(operator, left, right) => operator.apply(constant(left)?, constant(right)?),
        ExprKind::Name(name) if ["NULL", "nullptr", "false", "EXIT_SUCCESS"].contains(&&**name) => Some(0),
        ExprKind::Name(name) if &**name == "true" => Some(1),
        _ => None,
    }
}
