//! The methods that start threads, such as `main`, and what they do before that.

use indexmap::IndexSet;

use super::survey::{Survey, container_name, is_blank};
use super::words;
use crate::compile::symbols::{MethodId, Symbols, TOP};
use crate::compile::unit::Unit;
use crate::compile::{ClassId, Lowered};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Expr, ExprKind, Method, Stmt, StmtKind};

/// Each `main`, and each other static method that starts threads.
pub(super) fn all(unit: &Unit) -> Vec<MethodId> {
    let is_wanted = |&method: &MethodId| {
        let info = unit.symbols.method(method);
        info.is_static && info.owner != TOP && !unit.uses(method) && is_driver(info.tree)
    };
    methods(&unit.symbols).filter(is_wanted).collect()
}

pub(super) fn is_driver(method: &Method) -> bool {
    method.name.text == "main" || starts_threads(&Survey::of_methods([method]))
}

/// Its statements, up to and with the first that itself starts threads. A block round both is looked into.
/// A call that starts some does not end them, since it may be for another lock.
pub(super) fn opening<'a>(unit: &Unit, driver: &'a Method) -> Vec<&'a Stmt> {
    let starters = starters(unit);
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
    starts(statement).then_some(())?;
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

/// The names of the static methods that start threads.
fn starters<'a>(unit: &Unit<'a>) -> IndexSet<&'a str> {
    let trees = all(unit).into_iter().map(|it| unit.symbols.method(it).tree);
    trees.filter(|it| starts_threads(&Survey::of_methods([*it]))).map(|it| it.name.text.as_str()).collect()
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

/// The model makes its own object of the lock's class, so it would miss what a driver does to the real one.
pub(super) fn check_lock_is_untouched(unit: &Unit, class: ClassId) -> Lowered<()> {
    let symbols = &unit.symbols;
    let is_of_lock = |owner| symbols.is_subclass(class, owner);
    // A string is a name to print.
    let fields = unit.used_fields.iter().filter(|&&it| !symbols.field_type(it).is_ok_and(|ty| ty.is_string()));
    let fields = fields.map(|&it| symbols.field(it));
    let fields: Vec<_> = fields
        .filter(|it| !it.modifiers.is_static && is_of_lock(it.owner) && !words::is_about_output(it.name))
        .collect();
    let changed = |(target, value): (&Expr, Option<&Expr>)| {
        let field = fields.iter().find(|it| container_name(target) == Some(it.name))?;
        (!value.is_some_and(is_blank) || !field.value.is_none_or(is_blank)).then_some(field.name)
    };
    let may_set_up = |method| {
        let info = symbols.method(method);
        is_of_lock(info.owner) && !info.is_static && !words::is_protocol(&info.tree.name.text)
    };
    for statement in all(unit).into_iter().flat_map(|driver| opening(unit, symbols.method(driver).tree)) {
        let mut code = Survey::of_statement(statement);
        code.drop_deferred();
        let helpers = helpers(unit, &code, may_set_up);
        let direct = code.writes().filter(|(target, _)| is_in_object(target));
        if let Some(name) = direct.chain(helpers.iter().flat_map(Survey::writes)).find_map(changed) {
            let what = format!("this change to the lock's `{name}`");
            return Err(Diagnostic::unsupported(
                &what,
                statement.span,
                "make it in the constructor, or in an `init()`",
            ));
        }
    }
    Ok(())
}

pub(super) fn methods(symbols: &Symbols) -> impl Iterator<Item = MethodId> {
    symbols.class_ids().flat_map(|class| symbols.class(class).methods.clone())
}

fn starts_threads(code: &Survey) -> bool {
    code.calls().any(|(_, name, _)| ["start", "submit", "execute"].contains(&name.text.as_str()))
}

/// As in `lock.flag[i]`, where a bare `flag` would be a local.
fn is_in_object(target: &Expr) -> bool {
    match &target.kind {
        ExprKind::Index { array: whole, .. } | ExprKind::Call { target: Some(whole), .. } => is_in_object(whole),
        kind => matches!(kind, ExprKind::Field { .. }),
    }
}
