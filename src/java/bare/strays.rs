//! Writes to the lock's variables that the model does not run: by a driver, a worker, a factory or a test's set-up.

use super::survey::{Survey, container_name, is_all_zero};
use super::{drivers, words};
use crate::java::symbols::{FieldId, MethodId, Symbols, TOP};
use crate::java::syntax::tree::{Expr, ExprKind, Type, TypeKind};
use crate::java::unit::Unit;
use crate::program::ClassId;
use crate::source::Diagnostic;
use crate::source::Lowered;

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
        (!value.is_some_and(is_all_zero) || !field.value.is_none_or(is_all_zero)).then_some(field.name)
    };
    let may_set_up = |method| {
        let info = symbols.method(method);
        is_of_lock(info.owner) && !info.is_static && !words::is_protocol(&info.tree.name.text)
    };
    for statement in drivers::openings(unit).into_iter().flat_map(|(_, statements)| statements) {
        let mut code = Survey::of_statement(statement);
        code.drop_deferred();
        let helpers = drivers::helpers(unit, &code, may_set_up);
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

/// An array holds the threads' state, so a write to one is refused. A single variable may be only a counter.
pub(super) fn check(unit: &mut Unit, lock: ClassId) -> Lowered<()> {
    let symbols = &unit.symbols;
    let mut warnings = Vec::new();
    for method in drivers::methods(symbols).filter(|&it| !unit.uses(it) && surrounds_lock(symbols, it, lock)) {
        let tree = symbols.method(method).tree;
        let code = Survey::of_methods([tree]);
        for (target, _) in code.writes().filter(|(_, value)| !value.is_some_and(is_all_zero)) {
            let written = field_of(symbols, method, &code, target, lock).filter(|it| unit.used_fields.contains(it));
            let Some(field) = written.filter(|&it| !words::is_thread_count(symbols.field(it).name)) else { continue };
            let what = format!("this write to `{}` in `{}`", symbols.field(field).name, tree.name.text);
            if symbols.field_type(field)?.element().is_some() {
                let help = "move it into the lock's constructor, an `init()`, or its entry or exit method";
                return Err(Diagnostic::unsupported(&what, target.span, help));
            }
            warnings.push(Diagnostic::warning(format!("{what} is left out of the model")).at(target.span));
        }
    }
    warnings.into_iter().for_each(|warning| unit.note(warning));
    Ok(())
}

/// Whether the program runs this method before or round the lock. Any other may be a rival lock, or dead.
fn surrounds_lock(symbols: &Symbols, method: MethodId, lock: ClassId) -> bool {
    let info = symbols.method(method);
    let name = words::plain(&info.tree.name.text);
    let is_outside = !symbols.is_subclass(info.owner, lock) && !symbols.is_subclass(lock, info.owner);
    let makes_lock = info.is_static
        && Survey::of_methods([info.tree]).variables.iter().any(|it| names_class(symbols, &it.ty, lock))
        && !drivers::is_driver(info.tree);
    let prepares = name.starts_with("before") || name.starts_with("prepare");
    info.owner != TOP
        && (name == "run"
            || prepares
            || makes_lock
            || (is_outside && (info.is_constructor() || words::is_set_up(&name))))
}

/// The field of the lock's class, or the static one, that `target` is or is a part of.
fn field_of(symbols: &Symbols, method: MethodId, code: &Survey, target: &Expr, lock: ClassId) -> Option<FieldId> {
    let info = symbols.method(method);
    let local = |name: &str| {
        let parameters = info.tree.parameters.iter().map(|it| (&it.name, &it.ty));
        let mut locals = code.variables.iter().map(|it| (&it.name, &it.ty)).chain(parameters);
        locals.find(|(local, _)| local.text == name).map(|(_, ty)| ty)
    };
    let visible = |name: &str| symbols.enclosing(info.owner).find_map(|class| symbols.find_field(class, name));
    match &target.kind {
        ExprKind::Index { array, .. } => field_of(symbols, method, code, array, lock),
        ExprKind::Name(name) if local(&name.text).is_none() => visible(&name.text).filter(|&it| {
            let field = symbols.field(it);
            // Another class's constructor may set up that class's own fields.
            symbols.is_subclass(lock, field.owner) || (field.modifiers.is_static && !info.is_constructor())
        }),
        ExprKind::Field { target, name } => {
            let ExprKind::Name(object) = &target.kind else { return None };
            let is_lock = match local(&object.text) {
                Some(ty) => names_class(symbols, ty, lock),
                None => {
                    let ty = visible(&object.text).and_then(|it| symbols.field_type(it).ok());
                    object.text == symbols.class(lock).name || ty.is_some_and(|ty| ty.class_id() == Some(lock))
                }
            };
            symbols.find_field(lock, &name.text).filter(|_| is_lock)
        }
        _ => None,
    }
}

fn names_class(symbols: &Symbols, ty: &Type, class: ClassId) -> bool {
    matches!(&ty.kind, TypeKind::Named { path, .. } if path.last().is_some_and(|it| it.text == symbols.class(class).name))
}

/// As in `lock.flag[i]`, where a bare `flag` would be a local.
fn is_in_object(target: &Expr) -> bool {
    match &target.kind {
        ExprKind::Index { array: whole, .. } | ExprKind::Call { target: Some(whole), .. } => is_in_object(whole),
        kind => matches!(kind, ExprKind::Field { .. }),
    }
}
