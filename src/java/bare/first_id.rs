//! Where the threads' ids start, read off the way that the lock uses them: its own ids, and Java's `getId()`.

use super::value_uses::Flow;
use super::{loop_bounds, words};
use crate::java::survey::{Survey, integer, less_one, simple_name};
use crate::java::symbols::{MethodId, TOP};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Method};
use crate::java::unit::Unit;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// Numbers the threads from 1 if a class's entry method can make no sense of an id of 0.
pub(super) fn follow_ids_from_one(unit: &mut Unit, enter: MethodId, file: &Survey) {
    let enter = unit.symbols.method(enter);
    let mut classes = unit.symbols.class_ids().map(|class| unit.symbols.class(class));
    let hands_out_ids = classes.any(|class| class.tree().is_some() && words::is_id(class.name));
    if !hands_out_ids && let Some(span) = id_less_one(enter.tree).filter(|_| enter.owner != TOP) {
        unit.first_id = 1;
        return unit.note(Diagnostic::note("ids are taken to run from 1, as they are used").at(span));
    }
    let [id] = &enter.tree.parameters[..] else { return };
    let class = Survey::of_class(unit.symbols.class(enter.owner).members);
    if enter.owner != TOP
        && (is_called_from_one(file, enter.tree) || counts_from_one(&class, enter.tree, &id.name.text))
    {
        unit.first_id = 1;
        let note = Diagnostic::note(format!("`{}` is taken to run from 1, as it is used", id.name.text));
        unit.note(note.at(id.name.span));
    }
}

/// Whether the file has `lock(1)` and `lock(2)`, and no call that could be `lock(0)`.
fn is_called_from_one(file: &Survey, enter: &Method) -> bool {
    let calls = file.calls().filter(|(_, name, _)| name.text == enter.name.text);
    let ids: Option<Vec<_>> = calls.map(|(.., arguments)| integer(arguments.first()?)).collect();
    ids.is_some_and(|ids| ids.iter().min() == Some(&1) && ids.contains(&2))
}

/// Whether `enter` uses its parameter `id` as only a number from 1 can be used.
fn counts_from_one(class: &Survey, enter: &Method, id: &str) -> bool {
    let code = Survey::of_methods([enter]);
    let is_id = |expr: &Expr| simple_name(expr) == Some(id);
    let any = |test: &dyn Fn(&ExprKind) -> bool| code.expressions.iter().any(|expr| test(&expr.kind));
    let is_one_less = |expr: &Expr| less_one(expr).is_some_and(is_id);
    let is_index = loop_bounds::accesses(&code).any(|(_, index)| index == id)
        || any(&|kind| matches!(kind, ExprKind::Index { index, .. } if is_id(index)));
    let is_shifted = any(&|kind| matches!(kind, ExprKind::Index { index, .. } if is_one_less(index)))
        || code.variables.iter().flat_map(|it| &it.value).any(is_one_less);
    let is_compared_with = |number| {
        any(&|kind| match kind {
            ExprKind::Binary { op: BinaryOp::Equal, left, right } => is_id(left) && integer(right) == Some(number),
            _ => false,
        })
    };
    let is_counted = !is_index && (is_shifted || (is_compared_with(1) && is_compared_with(2)));
    let is_one_or_two = any(&|kind| match kind {
        ExprKind::Binary { op: BinaryOp::Subtract, left, right } => integer(left) == Some(3) && is_id(right),
        ExprKind::Conditional { condition, then, otherwise } => {
            matches!((integer(then), integer(otherwise)), (Some(1), Some(2)) | (Some(2), Some(1)))
                && Survey::of_expression(condition).mentions(id)
        }
        _ => false,
    });
    let knows_zero =
        any(&|kind| matches!(kind, ExprKind::Binary { left, right, .. } if is_id(left) && integer(right) == Some(0)));
    (is_counted || is_one_or_two || loop_bounds::leave_out_zero(class, enter, id)) && !knows_zero
}

/// Where the method makes `ThreadID.get() - 1` its own id.
pub(super) fn id_less_one(enter: &Method) -> Option<Span> {
    let is_asked = |expr: &Expr| {
        matches!(&expr.kind, ExprKind::Call { target: Some(class), name, .. }
            if name.text == "get" && simple_name(class).is_some_and(words::is_id))
    };
    let code = Survey::of_methods([enter]);
    let first = code.variables.iter().filter_map(|it| it.value.as_ref()).find(|it| less_one(it).is_some_and(is_asked));
    first.filter(|_| code.expressions.iter().filter(|it| is_asked(it)).count() == 1).map(|value| value.span)
}

/// The first thread's `getId()`. Java's are positive, which a lock that keeps 0 for "nobody" relies on.
pub(super) fn first_java_id(unit: &mut Unit, code: &Survey) -> Lowered<i64> {
    let ids = Flow::new(code, &["getId", "threadId"], |_| false);
    let Some(span) = ids.source else { return Ok(unit.first_id) };
    let (mut first, mut offset, mut is_index) = (10 * unit.thread_count as i64, None, false);
    for expr in &code.expressions {
        match &expr.kind {
            ExprKind::Index { index, .. } => is_index |= ids.reaches(index),
            ExprKind::Call { name, arguments, target: Some(_) } if ["get", "set"].contains(&name.text.as_str()) => {
                is_index |= arguments.len() == 1 + usize::from(name.text == "set") && ids.reaches(&arguments[0]);
            }
            ExprKind::Binary { op, left, right } if ids.reaches(left) => match (op, integer(right)) {
                (BinaryOp::Subtract, Some(number)) => offset = Some(number),
                (BinaryOp::Subtract, None) if !ids.reaches(right) => {
                    let error = Diagnostic::error("cannot tell which ids Java gives the threads").at(expr.span);
                    return Err(error.with_help("pass the thread's id to `lock`, or use `ThreadID.get()`"));
                }
                (BinaryOp::Remainder, Some(modulus @ 1..=1000)) if first % modulus != 0 => {
                    first = first.saturating_mul(modulus).min(1 << 40);
                }
                (BinaryOp::Equal | BinaryOp::NotEqual, Some(0 | 1)) | (BinaryOp::Add | BinaryOp::Divide, _) => {
                    is_index |= !matches!(op, BinaryOp::Add) || integer(right).is_some();
                }
                (BinaryOp::Equal | BinaryOp::NotEqual, Some(number @ 2..)) => {
                    offset = Some(offset.map_or(number, |least: i64| least.min(number)));
                }
                _ => {}
            },
            ExprKind::Binary { op: BinaryOp::Subtract, left, right } => {
                is_index |= integer(left).is_some() && ids.reaches(right);
            }
            _ => {}
        }
    }
    let first = offset.unwrap_or(if is_index { unit.first_id } else { first });
    let note = Diagnostic::note(format!("Java's ids for the threads are taken to be consecutive, from {first}"));
    unit.note(note.at(span).with_help("Java promises only that they are positive and different"));
    Ok(first)
}
