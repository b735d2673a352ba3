//! What the words in code show of it, for code that is not lowered and may not even be readable.

use rustc_hash::FxHashMap;

use super::pair::Pair;
use crate::syntax::Span;
use crate::syntax::c::tree::{Expr, ExprKind, Function, Piece, Stmt, StmtKind, Unit, Variable};

/// Whether these statements may lead to a call of the entry function.
pub(super) fn runs_lock(unit: &Unit, pair: &Pair, pieces: &[Piece]) -> bool {
    let callees = callees(unit, pieces);
    let reaches = |function: &Function| callees.iter().any(|it| std::ptr::eq(*it, function));
    // A variable may share its name with a method.
    reaches(pair.enter) && (pair.enter.owner.is_none() || reaches(pair.leave))
}

/// The functions that these statements name, and that those name in turn, in no order.
pub(super) fn callees<'a>(unit: &'a Unit, pieces: &[Piece]) -> Vec<&'a Function> {
    let mut unseen = FxHashMap::<&str, Vec<&Function>>::default();
    unit.functions.iter().for_each(|function| unseen.entry(&function.name.text).or_default().push(function));
    let (mut found, mut pending) = (Vec::new(), vec![pieces]);
    while let Some(pieces) = pending.pop() {
        let words = pieces.iter().flat_map(|piece| &piece.words);
        for function in words.filter_map(|word| unseen.remove(&**word)).flatten() {
            pending.push(&function.body);
            found.push(function);
        }
    }
    found
}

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

fn constant(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Number { value, .. } => Some(*value),
        ExprKind::Cast(_, operand) => constant(operand),
        ExprKind::Name(name) if ["NULL", "nullptr", "false", "EXIT_SUCCESS"].contains(&&**name) => Some(0),
        ExprKind::Name(name) if &**name == "true" => Some(1),
        _ => None,
    }
}
