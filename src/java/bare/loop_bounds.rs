//! What a lock's loops over the threads say of where the ids start.

use crate::java::survey::{Survey, integer, simple_name};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Method, MethodKind, Stmt, StmtKind};

/// Whether each array that `enter` indexes by `id` has a spare element, and every scan of the threads starts at 1.
pub(super) fn leave_out_zero(class: &Survey, enter: &Method, id: &str) -> bool {
    let own = Survey::of_methods([enter]);
    let arrays: Vec<&str> = accesses(&own).filter(|(_, index)| *index == id).map(|(array, _)| array).collect();
    let has_spare = |array: &&str| {
        let mut lengths = values(class, array).filter_map(length).peekable();
        lengths.peek().is_some() && lengths.all(|length| is_one_more(class, length))
    };
    let mut starts = Vec::new();
    for &method in
        class.methods.iter().filter(|it| it.kind == MethodKind::Method && !super::words::is_set_up(&it.name.text))
    {
        let code = Survey::of_methods([method]);
        for statement in &code.statements {
            let inside = Survey::of_statement(statement);
            let is_thread = |name: &str| {
                accesses(&inside).any(|(array, index)| index == name && arrays.contains(&array))
                    || inside.expressions.iter().any(|expr| compares(expr, name, id))
            };
            let scans = counters(statement, &code).into_iter().filter(|(name, _)| is_thread(name));
            starts.extend(scans.map(|(_, start)| integer(start)));
        }
    }
    !arrays.is_empty() && arrays.iter().all(has_spare) && !starts.is_empty() && starts.iter().all(|&it| it == Some(1))
}

/// The variables that a loop counts with, and their first values.
fn counters<'a>(statement: &'a Stmt, method: &Survey<'a>) -> Vec<(&'a str, &'a Expr)> {
    match &statement.kind {
        StmtKind::For { init, .. } if !init.is_empty() => {
            init.iter().flat_map(|it| definitions(&Survey::of_statement(it)).collect::<Vec<_>>()).collect()
        }
        StmtKind::For { .. } | StmtKind::While { .. } | StmtKind::DoWhile { .. } => {
            let inside = Survey::of_statement(statement);
            let is_step = |name, value: Option<&Expr>| value.is_none_or(|it| Survey::of_expression(it).mentions(name));
            let is_changed =
                |name| inside.writes().any(|(target, value)| simple_name(target) == Some(name) && is_step(name, value));
            let is_inner = |name| inside.variables.iter().any(|it| it.name.text == name);
            let firsts = definitions(method).filter(|&(name, value)| !Survey::of_expression(value).mentions(name));
            firsts.filter(|&(name, _)| is_changed(name) && !is_inner(name)).collect()
        }
        _ => Vec::new(),
    }
}

/// The array and the index of each `a[i]`, `a.get(i)` and `a.set(i, …)`.
pub(super) fn accesses<'a>(code: &Survey<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    code.expressions.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Index { array, index } => simple_name(array).zip(simple_name(index)),
        ExprKind::Call { target: Some(array), name, arguments } => match (name.text.as_str(), &arguments[..]) {
            ("get", [index]) | ("set", [index, _]) => simple_name(array).zip(simple_name(index)),
            _ => None,
        },
        _ => None,
    })
}

pub(super) fn definitions<'a>(code: &Survey<'a>) -> impl Iterator<Item = (&'a str, &'a Expr)> {
    let declared = code.variables.iter().filter_map(|it| Some((it.name.text.as_str(), it.value.as_ref()?)));
    declared.chain(code.assignments().filter_map(|(target, value)| Some((simple_name(target)?, value))))
}

fn values<'a>(code: &Survey<'a>, name: &str) -> impl Iterator<Item = &'a Expr> {
    definitions(code).filter(move |(each, _)| *each == name).map(|(_, value)| value)
}

fn length(value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::NewArray { lengths, .. } | ExprKind::New { arguments: lengths, .. } => lengths.first(),
        _ => None,
    }
}

/// `n + 1`, or a variable that is set to that.
fn is_one_more(class: &Survey, length: &Expr) -> bool {
    let adds_one = |expr: &Expr| {
        matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::Add, left, right }
            if integer(left) == Some(1) || integer(right) == Some(1))
    };
    // In `this.n = n + 1; a = new int[n];` the length is the parameter.
    let is_parameter = |name: &str| {
        let mut constructors = class.methods.iter().filter(|it| it.kind != MethodKind::Method);
        matches!(length.kind, ExprKind::Name(_))
            && constructors.any(|it| it.parameters.iter().any(|it| it.name.text == name))
    };
    adds_one(length) || simple_name(length).is_some_and(|name| !is_parameter(name) && values(class, name).any(adds_one))
}

fn compares(expr: &Expr, one: &str, other: &str) -> bool {
    matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::Equal | BinaryOp::NotEqual, left, right }
        if [(left, right), (right, left)].iter().any(|(a, b)| simple_name(a) == Some(one) && simple_name(b) == Some(other)))
}
