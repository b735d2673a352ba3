//! The methods that start threads, such as `main`, and what they do before that.

use indexmap::IndexSet;

use super::survey::{Survey, container_name};
use super::words;
use crate::java::symbols::{MethodId, Symbols, TOP};
use crate::java::syntax::tree::{Method, Stmt, StmtKind};
use crate::java::unit::Unit;

/// Each `main`, and each other static method that starts threads, with its opening statements.
pub(super) fn openings<'a>(unit: &Unit<'a>) -> Vec<(MethodId, Vec<&'a Stmt>)> {
    let tree = |method| unit.symbols.method(method).tree;
    let is_wanted = |&method: &MethodId| {
        let info = unit.symbols.method(method);
        info.is_static && info.owner != TOP && !unit.uses(method) && is_driver(info.tree)
    };
    let drivers: Vec<_> = methods(&unit.symbols).filter(is_wanted).collect();
    let starters = drivers.iter().map(|&it| tree(it)).filter(|it| starts_threads(&Survey::of_methods([*it])));
    let starters = starters.map(|it| it.name.text.as_str()).collect();
    drivers.into_iter().map(|it| (it, opening(tree(it), &starters))).collect()
}

pub(super) fn is_driver(method: &Method) -> bool {
    method.name.text == "main" || starts_threads(&Survey::of_methods([method]))
}

/// Its statements, up to and with the first that itself starts threads. A block round both is looked into.
/// A call of one of the `starters` does not end them, since it may be for another lock.
fn opening<'a>(driver: &'a Method, starters: &IndexSet<&str>) -> Vec<&'a Stmt> {
    let starts = |statement: &Stmt| {
        let code = Survey::of_statement(statement);
        starts_threads(&code) || code.calls().any(|(_, name, _)| starters.contains(name.text.as_str()))
    };
    let mut pending: Vec<_> = driver.body.iter().flatten().flat_map(|block| block.statements.iter().rev()).collect();
    let mut found = Vec::new();
    while let Some(statement) = pending.pop() {
        if let Some(inner) = wrapped(statement, &starts) {
            pending.extend(inner.iter().rev());
            continue;
        }
        found.push(statement);
        if starts_threads(&Survey::of_statement(statement)) {
            break;
        }
    }
    found
}

/// What a block, a `try`, an `if` or a loop over trials holds. A loop that starts a thread in each round is none.
fn wrapped<'a>(statement: &'a Stmt, starts: &impl Fn(&Stmt) -> bool) -> Option<&'a [Stmt]> {
    let starts_one = |body: &Stmt| {
        let code = Survey::of_statement(body);
        let is_loop =
            |it: &&&Stmt| matches!(it.kind, StmtKind::For { .. } | StmtKind::ForEach { .. } | StmtKind::While { .. });
        starts_threads(&code) && !code.statements.iter().filter(is_loop).any(|it| starts(it))
    };
    let inner = match &statement.kind {
        StmtKind::Block(block) | StmtKind::Try { body: block, .. } => &block.statements[..],
        StmtKind::If { then, otherwise, .. } => {
            let mut starting = [then].into_iter().chain(otherwise).filter(|it| starts(it));
            std::slice::from_ref(&**starting.next().filter(|_| starting.next().is_none())?)
        }
        StmtKind::While { body, .. } if !starts_one(body) => std::slice::from_ref(&**body),
        StmtKind::For { init, body, .. } if !starts_one(body) && !uses_counter(init, body, starts) => {
            std::slice::from_ref(&**body)
        }
        _ => return None,
    };
    inner.iter().any(starts).then_some(inner)
}

/// Whether what comes before the threads start depends on the round, other than by the thread count or in printing.
fn uses_counter(init: &[Stmt], body: &Stmt, starts: &impl Fn(&Stmt) -> bool) -> bool {
    let counters = init.iter().flat_map(|it| Survey::of_statement(it).variables);
    let counters: Vec<_> = counters.map(|it| &it.name.text).filter(|name| !words::is_thread_count(name)).collect();
    let uses = |statement: &Stmt| {
        let code = Survey::of_statement(statement);
        let is_print = code.calls().next().is_some_and(|(_, name, _)| name.text.starts_with("print"));
        let sets_count = code.writes().next().and_then(|it| container_name(it.0)).is_some_and(words::is_thread_count);
        !is_print && !sets_count && counters.iter().any(|name| code.mentions(name))
    };
    match &body.kind {
        StmtKind::Block(block) => match block.statements.iter().position(starts) {
            Some(at) if matches!(block.statements[at].kind, StmtKind::For { .. } | StmtKind::Expr(_)) => {
                block.statements[..at].iter().any(uses)
            }
            _ => uses(body),
        },
        _ => uses(body),
    }
}

/// The code of the `wanted` methods that `code` leads to, less the lock's own and those that start threads.
pub(super) fn helpers<'a>(unit: &Unit<'a>, code: &Survey<'a>, wanted: impl Fn(MethodId) -> bool) -> Vec<Survey<'a>> {
    let mut unseen: Vec<_> = methods(&unit.symbols).filter(|&it| !unit.uses(it) && wanted(it)).collect();
    let mut called: Vec<_> = code.calls().map(|(_, name, _)| &name.text).collect();
    let mut found = Vec::new();
    while let Some(name) = called.pop() {
        for method in unseen.extract_if(.., |it| unit.symbols.method(*it).tree.name.text == *name) {
            let mut helper = Survey::of_methods([unit.symbols.method(method).tree]);
            helper.drop_deferred();
            if !starts_threads(&helper) {
                called.extend(helper.calls().map(|(_, name, _)| &name.text));
                found.push(helper);
            }
        }
    }
    found
}

pub(super) fn methods(symbols: &Symbols) -> impl Iterator<Item = MethodId> {
    symbols.class_ids().flat_map(|class| symbols.class(class).methods.clone())
}

fn starts_threads(code: &Survey) -> bool {
    code.calls().any(|(_, name, _)| ["start", "submit", "execute"].contains(&name.text.as_str()))
}
