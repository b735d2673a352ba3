//! What `getName()` gives. Whoever starts the threads decides that, so it is read off the way that the lock uses it.

use indexmap::IndexSet;

use super::value_uses::{Flow, PARSERS};
use crate::java::survey::{Survey, integer, simple_name, string};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Name, TypeKind};
use crate::java::unit::Unit;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

const JAVA_PREFIX: &str = "Thread-";
const POOL_PREFIX: &str = "pool-1-thread-";

/// Each thread's `getName()`. `file` is all of the main file, which may name the threads itself.
pub(super) fn names(unit: &mut Unit, code: &Survey, file: &Survey) -> Lowered<Vec<String>> {
    let names = Flow::new(code, &["getName"], |call| ["trim", "strip", "toString"].contains(&call));
    let numbers = Flow::new(code, &["getName"], |_| true);
    let given = given_names(file);
    let literals: IndexSet<&str> = given.iter().filter_map(|name| string(name)).collect();
    let uses: Vec<_> = code.calls().filter_map(|call| prefix_for(&names, code, call)).collect();
    let Some(&(_, span)) = uses.first() else { return Ok(numbered(JAVA_PREFIX, 0, unit)) };
    let mut prefixes: IndexSet<String> = uses.iter().filter_map(|(prefix, _)| prefix.clone()).collect();
    let given_prefix = given.iter().find_map(|name| match &name.kind {
        ExprKind::Binary { op: BinaryOp::Add, left, .. } => string(left),
        _ => None,
    });
    let is_unclear = uses.iter().any(|(prefix, _)| prefix.is_none());
    prefixes.retain(|prefix| prefix != "*");
    let all = if literals.len() == given.len() && literals.len() == unit.thread_count {
        literals.into_iter().map(str::to_owned).collect()
    } else {
        let prefix = match (given_prefix, prefixes.first()) {
            (Some(prefix), _) => prefix,
            (None, first) if prefixes.len() <= 1 && !is_unclear => first.map_or(JAVA_PREFIX, String::as_str),
            _ => {
                let error = Diagnostic::error("cannot tell what the threads are called").at(span);
                return Err(
                    error.with_help("name them in this file, with `new Thread(task, name)`, or use `ThreadID.get()`")
                );
            }
        };
        let is_from_one = |expr: &&Expr| {
            matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::Subtract, left, right }
                if integer(right) == Some(1) && numbers.is_first_use(left))
        };
        let is_from_one = prefix == POOL_PREFIX || code.expressions.iter().any(is_from_one);
        numbered(prefix, if is_from_one { 1 } else { unit.first_id }, unit)
    };
    unit.note(Diagnostic::note(format!("the threads are taken to be called \"{}\"", all.join("\", \""))).at(span));
    Ok(all)
}

fn numbered(prefix: &str, first: i64, unit: &Unit) -> Vec<String> {
    (0..unit.thread_count as i64).map(|index| format!("{prefix}{}", first.saturating_add(index))).collect()
}

fn given_names<'a>(file: &Survey<'a>) -> Vec<&'a Expr> {
    let name = |expr: &&'a Expr| match &expr.kind {
        ExprKind::Call { name, arguments, .. } if name.text == "setName" => arguments.first(),
        ExprKind::New { ty, arguments, .. } => match &ty.kind {
            TypeKind::Named { path, .. } if path.last().is_some_and(|last| last.text == "Thread") => arguments.get(1),
            _ => None,
        },
        _ => None,
    };
    file.expressions.iter().filter_map(name).collect()
}

/// If the call takes a thread's name apart: what must stand before the number, "*" if anything may.
fn prefix_for(
    names: &Flow,
    code: &Survey,
    (target, name, arguments): (Option<&Expr>, &Name, &[Expr]),
) -> Option<(Option<String>, Span)> {
    let (method, first) = (name.text.as_str(), arguments.first()?);
    let before_digits = |text: &str| {
        let prefix = text.trim_end_matches(|c: char| c.is_ascii_digit());
        match prefix {
            _ if prefix.len() == text.len() => None,
            "" if method != "equals" => Some("*".to_owned()),
            _ => Some(prefix.to_owned()),
        }
    };
    if names.reaches(first) {
        let prefix = match target.and_then(string) {
            Some(text) => before_digits(text),
            None if PARSERS.contains(&method) && target.and_then(simple_name) != Some("String") => Some(String::new()),
            None => return None,
        };
        return Some((prefix, name.span));
    }
    if !names.reaches(target?) {
        return None;
    }
    let takes_fourth = |expr: &&Expr| matches!(&expr.kind, ExprKind::Index { index, .. } if integer(index) == Some(3));
    let prefix = match (method, integer(first), string(first)) {
        ("substring" | "charAt", Some(14), _) => Some(POOL_PREFIX.to_owned()),
        ("substring" | "charAt", Some(length), _) => JAVA_PREFIX.get(..length as usize).map(str::to_owned),
        ("split", _, Some("-")) if code.expressions.iter().any(takes_fourth) => Some(POOL_PREFIX.to_owned()),
        ("split" | "indexOf" | "lastIndexOf", _, Some(mark @ ("-" | " " | "_" | "#" | ":"))) => {
            Some(format!("Thread{mark}"))
        }
        ("replaceAll", _, Some(pattern)) if pattern.contains(['\\', '[']) => Some("*".to_owned()),
        ("replace" | "replaceAll" | "replaceFirst" | "split", _, Some(text)) => Some(text.to_owned()),
        (_, _, Some(text)) => before_digits(text),
        ("equals", ..) => return None,
        _ => Some("*".to_owned()),
    };
    Some((prefix, name.span))
}
