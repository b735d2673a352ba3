//! Questions about code that has not been lowered yet.

use crate::java::syntax::tree::{Expr, ExprKind, Stmt, StmtKind};

/// Whether `test` holds of `expr` or of any expression that is evaluated as a part of it.
pub(super) fn any_part(expr: &Expr, test: &impl Fn(&Expr) -> bool) -> bool {
    test(expr) || expr.parts().into_iter().any(|part| any_part(part, test))
}

pub(super) fn assigns(expr: &Expr) -> bool {
    any_part(expr, &|part| {
        matches!(part.kind, ExprKind::Assign { .. } | ExprKind::Increment { .. } | ExprKind::Switch(_))
    })
}

/// Whether `expr` may assign anything before its own, last, operation.
pub(super) fn assigns_midway(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Switch(_)) || expr.parts().into_iter().any(assigns)
}

pub(super) fn is_empty(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Block(block) => block.statements.iter().all(is_empty),
        kind => matches!(kind, StmtKind::Empty),
    }
}

/// The statements directly inside this one, apart from those of a `finally` clause.
pub(super) fn substatements(statement: &Stmt) -> Vec<&Stmt> {
    match &statement.kind {
        StmtKind::Block(body) | StmtKind::Atomic(body) | StmtKind::Synchronized { body, .. } => {
            body.statements.iter().collect()
        }
        StmtKind::If { then, otherwise, .. } => [&**then].into_iter().chain(otherwise.as_deref()).collect(),
        StmtKind::While { body, .. }
        | StmtKind::DoWhile { body, .. }
        | StmtKind::For { body, .. }
        | StmtKind::ForEach { body, .. }
        | StmtKind::Labeled { body, .. } => vec![body],
        StmtKind::Switch(switch) => switch.cases.iter().flat_map(|case| &case.body).collect(),
        StmtKind::Try { body, catches, .. } => {
            body.statements.iter().chain(catches.iter().flat_map(|catch| &catch.body.statements)).collect()
        }
        _ => Vec::new(),
    }
}
