//! The methods that start threads, such as `main`, and what they do before that.

use super::survey::{Survey, container_name, is_default};
use crate::compile::symbols::{MethodId, Symbols, TOP};
use crate::compile::unit::Unit;
use crate::compile::{ClassId, Lowered};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Expr, ExprKind, Method, Stmt};

/// Each `main`, and each other static method that starts threads.
pub(super) fn all(unit: &Unit) -> Vec<MethodId> {
    let is_driver = |&method: &MethodId| {
        let info = unit.symbols.method(method);
        let drives = info.tree.name.text == "main" || starts_threads(&Survey::of_methods([info.tree]));
        info.is_static && info.owner != TOP && !unit.uses(method) && drives
    };
    methods(&unit.symbols).filter(is_driver).collect()
}

/// Its statements, up to and with the first that starts a thread.
pub(super) fn opening(driver: &Method) -> &[Stmt] {
    let Some(Ok(block)) = &driver.body else { return &[] };
    let first = block.statements.iter().position(|it| starts_threads(&Survey::of_statement(it)));
    &block.statements[..first.map_or(block.statements.len(), |at| at + 1)]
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
    let fields = unit.used_fields.iter().map(|&it| symbols.field(it));
    let fields: Vec<_> = fields.filter(|it| !it.modifiers.is_static && is_of_lock(it.owner)).collect();
    let changed = |(target, value): (&Expr, Option<&Expr>)| {
        let field = fields.iter().find(|it| container_name(target) == Some(it.name))?;
        (!value.is_some_and(is_blank) || !field.value.is_none_or(is_blank)).then_some(field.name)
    };
    for statement in all(unit).into_iter().flat_map(|driver| opening(symbols.method(driver).tree)) {
        let mut code = Survey::of_statement(statement);
        code.drop_deferred();
        let helpers = helpers(unit, &code, |it| is_of_lock(symbols.method(it).owner) && !symbols.method(it).is_static);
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

fn methods(symbols: &Symbols) -> impl Iterator<Item = MethodId> {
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

/// Whether the value is zero throughout, on its face.
fn is_blank(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::NewArray { .. } => true,
        ExprKind::New { arguments: parts, .. } | ExprKind::ArrayLiteral { elements: parts, .. } => {
            parts.iter().all(is_blank)
        }
        _ => is_default(value),
    }
}
