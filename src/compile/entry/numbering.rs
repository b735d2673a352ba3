//! What `getId()` and `getName()` give. Whoever starts the threads decides that, so it is read off
//! the way that the lock uses them.

use indexmap::IndexSet;

use super::survey::{Survey, integer, simple_name, string};
use super::{scans, words};
use crate::compile::Lowered;
use crate::compile::symbols::{MethodId, TOP};
use crate::compile::unit::Unit;
use crate::syntax::tree::{BinaryOp, Expr, ExprKind, Member, Method, Name, StmtKind, TypeKind};
use crate::syntax::{Diagnostic, Span};

const JAVA_PREFIX: &str = "Thread-";
const POOL_PREFIX: &str = "pool-1-thread-";
const PARSERS: [&str; 4] = ["parseInt", "parseLong", "valueOf", "getNumericValue"];

/// Numbers the threads from 1 if a class's entry method can make no sense of an id of 0.
pub(super) fn follow_ids_from_one(unit: &mut Unit, enter: MethodId) {
    let enter = unit.symbols.method(enter);
    let mut classes = unit.symbols.class_ids().map(|class| unit.symbols.class(class));
    let hands_out_ids = classes.any(|class| class.tree().is_some() && words::is_id(class.name));
    if unit.first_id == 0
        && !hands_out_ids
        && let Some(span) = id_less_one(enter.tree).filter(|_| enter.owner != TOP)
    {
        unit.first_id = 1;
        return unit.note(Diagnostic::note("ids are taken to run from 1, as they are used").at(span));
    }
    let [id] = &enter.tree.parameters[..] else { return };
    let code = Survey::of_methods([enter.tree]);
    let is_id = |expr: &Expr| simple_name(expr) == Some(&id.name.text);
    let any = |test: &dyn Fn(&ExprKind) -> bool| code.expressions.iter().any(|expr| test(&expr.kind));
    let is_one_less = |kind: &ExprKind| matches!(kind, ExprKind::Binary { op: BinaryOp::Subtract, left, right } if is_id(left) && integer(right) == Some(1));
    let is_shifted = any(&|kind| matches!(kind, ExprKind::Index { index, .. } if is_one_less(&index.kind)))
        && !any(&|kind| matches!(kind, ExprKind::Index { index, .. } if is_id(index)));
    let is_one_or_two = any(&|kind| match kind {
        ExprKind::Binary { op: BinaryOp::Subtract, left, right } => integer(left) == Some(3) && is_id(right),
        ExprKind::Conditional { condition, then, otherwise } => {
            matches!((integer(then), integer(otherwise)), (Some(1), Some(2)) | (Some(2), Some(1)))
                && Survey::of_expression(condition).mentions(&id.name.text)
        }
        _ => false,
    });
    let knows_zero =
        any(&|kind| matches!(kind, ExprKind::Binary { left, right, .. } if is_id(left) && integer(right) == Some(0)));
    let members = unit.symbols.class(enter.owner).members.iter();
    let class = Survey::of_members(members.filter(|it| !matches!(it, Member::Method(it) if it.name.text == "main")));
    let skips_zero = scans::leave_out_zero(&class, enter.tree, &id.name.text);
    if unit.first_id == 0 && enter.owner != TOP && (is_shifted || is_one_or_two || skips_zero) && !knows_zero {
        unit.first_id = 1;
        unit.note(
            Diagnostic::note(format!("`{}` is taken to run from 1, as it is used", id.name.text)).at(id.name.span),
        );
    }
}

/// Where the method makes `ThreadID.get() - 1` its own id.
pub(super) fn id_less_one(enter: &Method) -> Option<Span> {
    let is_asked = |expr: &Expr| {
        matches!(&expr.kind, ExprKind::Call { target: Some(class), name, .. }
            if name.text == "get" && simple_name(class).is_some_and(words::is_id))
    };
    let code = Survey::of_methods([enter]);
    let first = code.variables.iter().filter_map(|it| it.value.as_ref()).find(|value| {
        matches!(&value.kind, ExprKind::Binary { op: BinaryOp::Subtract, left, right }
            if is_asked(left) && integer(right) == Some(1))
    });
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

/// The locals, parameters and methods, by name, that hold what some of a thread's methods give.
struct Flow<'a> {
    getters: &'static [&'static str],
    /// The calls that a value passes through.
    passes: fn(&str) -> bool,
    holders: IndexSet<&'a str>,
    source: Option<Span>,
}

impl<'a> Flow<'a> {
    fn new(code: &Survey<'a>, getters: &'static [&'static str], passes: fn(&str) -> bool) -> Self {
        let mut flow = Self { getters, passes, holders: IndexSet::new(), source: None };
        let is_own = |name: &str| code.methods.iter().any(|method| method.name.text == name);
        let sources = code.calls().filter(|(target, name, arguments)| {
            getters.contains(&name.text.as_str()) && arguments.is_empty() && (target.is_some() || !is_own(&name.text))
        });
        flow.source = sources.map(|(_, name, _)| name.span).next();
        let mut edges: Vec<(&str, &Expr)> = Vec::new();
        edges.extend(code.variables.iter().filter_map(|it| Some((it.name.text.as_str(), it.value.as_ref()?))));
        let is_local = |name: &&str| {
            let mut locals = code.statements.iter().filter_map(|it| match &it.kind {
                StmtKind::Variables(variables) => Some(variables),
                _ => None,
            });
            locals.any(|variables| variables.iter().any(|it| it.name.text == *name))
        };
        if flow.source.is_none() {
            return flow;
        }
        edges.extend(code.assignments().filter_map(|(to, value)| Some((simple_name(to).filter(is_local)?, value))));
        for &method in &code.methods {
            for statement in Survey::of_methods([method]).statements {
                if let StmtKind::Return(Some(value)) = &statement.kind {
                    edges.push((&method.name.text, value));
                }
            }
            for (_, _, arguments) in code.calls().filter(|(_, name, _)| name.text == method.name.text) {
                edges.extend(method.parameters.iter().map(|it| it.name.text.as_str()).zip(arguments));
            }
        }
        while let Some(at) = edges.iter().position(|(_, value)| flow.reaches(value)) {
            flow.holders.insert(edges.swap_remove(at).0);
        }
        flow
    }

    fn reaches(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => self.holders.contains(name.text.as_str()),
            ExprKind::Cast { operand, .. } => self.reaches(operand),
            ExprKind::Index { array, .. } => (self.passes)("[]") && self.reaches(array),
            ExprKind::Call { target, name, arguments } => {
                let name = name.text.as_str();
                let mut parts = target.as_deref().into_iter().chain(arguments);
                (target.is_some() && self.getters.contains(&name))
                    || self.holders.contains(name)
                    || (self.getters.contains(&name) && name != "threadId")
                    || (((self.passes)(name) || name == "toIntExact") && parts.any(|part| self.reaches(part)))
            }
            _ => false,
        }
    }

    /// Whether `expr` is a number at the point where it is parsed.
    fn is_first_use(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call { name, .. } if PARSERS.contains(&name.text.as_str())) && self.reaches(expr)
    }
}
