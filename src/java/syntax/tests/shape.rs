//! Trees as short text, so that a test can state a whole shape.

use crate::java::syntax::tree::{Expr, ExprKind, Literal, Stmt, StmtKind, Type, TypeKind, Variable};

pub(super) fn statements(all: &[Stmt]) -> String {
    join(all, statement, "; ")
}

pub(super) fn variable(variable: &Variable) -> String {
    let lengths = join(&variable.lengths, |length| format!("[{}]", expression(length)), "");
    let value = variable.value.as_ref().map_or(String::new(), |value| format!(" = {}", expression(value)));
    format!("{} {}{lengths}{value}", ty(&variable.ty), variable.name.text)
}

fn statement(it: &Stmt) -> String {
    match &it.kind {
        StmtKind::Variables(variables) => join(variables, variable, ", "),
        StmtKind::Expr(value) => expression(value),
        StmtKind::Return(Some(value)) => format!("return {}", expression(value)),
        StmtKind::Await(value) => format!("await {}", expression(value)),
        StmtKind::Yield(value) => format!("yield {}", expression(value)),
        StmtKind::Block(block) => format!("{{{}}}", statements(&block.statements)),
        StmtKind::Labeled { label, body } => format!("{}: {}", label.text, statement(body)),
        StmtKind::If { then, otherwise, .. } => {
            format!("If({})", join([then].into_iter().chain(otherwise), |it| statement(it), " else "))
        }
        other => variant(other),
    }
}

fn expression(it: &Expr) -> String {
    let list = |head: String, parts: &[&Expr]| format!("{head}({})", join(parts, |part| expression(part), ", "));
    let all = |parts: &[Expr]| join(parts, expression, ", ");
    match &it.kind {
        ExprKind::Literal(Literal::Int(value)) => value.to_string(),
        ExprKind::Literal(other) => format!("{other:?}"),
        ExprKind::Name(name) => name.text.clone(),
        ExprKind::Field { target, name } => format!("{}.{}", expression(target), name.text),
        ExprKind::Index { array, index } => format!("{}[{}]", expression(array), expression(index)),
        ExprKind::Call { target, name, arguments } => {
            format!("{}{}({})", join(target, |it| expression(it) + ".", ""), name.text, all(arguments))
        }
        ExprKind::Unary { op, operand } => list(variant(op), &[operand]),
        ExprKind::Increment { target, delta, is_prefix } => {
            list(format!("{}{delta:+}", if *is_prefix { "Pre" } else { "Post" }), &[target])
        }
        ExprKind::Binary { op, left, right } => list(variant(op), &[left, right]),
        ExprKind::Assign { op, target, value } => list(format!("Set{}", join(op, variant, "")), &[target, value]),
        ExprKind::Conditional { condition, then, otherwise } => list("If".into(), &[condition, then, otherwise]),
        ExprKind::Cast { ty: to, operand } => list(format!("Cast:{}", ty(to)), &[operand]),
        ExprKind::NewArray { ty: whole, lengths } => format!("New:{}({})", ty(whole), all(lengths)),
        ExprKind::ArrayLiteral { elements, .. } => format!("{{{}}}", all(elements)),
        ExprKind::Lambda { parameters, body, .. } => {
            format!("Lambda/{}({})", parameters.len(), statements(&body.statements))
        }
        ExprKind::Switch(switch) => format!("Switch({})", join(&switch.cases, |case| statements(&case.body), " | ")),
        ExprKind::Quantified { quantifier, variable, filter, body } => {
            format!(
                "{quantifier:?}[{}{}]({})",
                variable.text,
                join(filter, |it| format!(": {}", expression(it)), ""),
                expression(body)
            )
        }
        ExprKind::Tuple(parts) => format!("({})", all(parts)),
        ExprKind::Range { low, high } => list("Range".into(), &[low, high]),
        ExprKind::Ellipsis { first, last } => list("Ellipsis".into(), &[first, last]),
        other => variant(other),
    }
}

fn ty(it: &Type) -> String {
    match &it.kind {
        TypeKind::Primitive(primitive) => variant(primitive).to_lowercase(),
        TypeKind::Named { path, arguments } if arguments.is_empty() => join(path, |name| name.text.clone(), "."),
        TypeKind::Named { path, arguments } => {
            format!("{}<{}>", join(path, |name| name.text.clone(), "."), join(arguments, ty, ", "))
        }
        TypeKind::Array(element) => format!("{}[]", ty(element)),
        TypeKind::Inferred => "?".into(),
    }
}

fn variant(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

fn join<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> String, separator: &str) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}
