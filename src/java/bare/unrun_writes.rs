//! Writes to a bare lock's variables by the code round it, which the model does not run.
//!
//! Such a variable is given a value that cannot be modelled. So the check is refused if it decides anything.

use crate::java::lower::Body;
use indexmap::{IndexMap, IndexSet};

use super::build::unknown;
use super::identity::Home;
use super::words;
use crate::java::survey::{Survey, is_all_zero};
use crate::java::symbols::{FieldId, MethodId, TOP};
use crate::java::syntax::tree::{Expr, ExprKind, TypeKind};
use crate::java::unit::Unit;
use crate::program::words::Rank;
use crate::program::{ClassId, FunctionId, Order, Place};
use crate::source::{Diagnostic, Lowered, Span};

pub(super) struct Write<'a> {
    pub field: FieldId,
    pub value: Option<&'a Expr>,
    span: Span,
}

/// Gives a function that spoils those variables, if there are any.
pub(super) fn spoil(unit: &mut Unit, lock: ClassId, home: Home) -> Lowered<Option<FunctionId>> {
    let symbols = &unit.symbols;
    let is_of_lock = |class| symbols.is_subclass(class, lock) || symbols.is_subclass(lock, class);
    // The lock's other methods count only if these call them.
    let is_round_lock = |&method: &MethodId| {
        let info = symbols.method(method);
        let makes_lock = |it: &&Expr| matches!(&it.kind, ExprKind::New { ty, .. } if symbols.resolve(ty, info.context()).is_ok_and(|ty| ty.class_id() == Some(lock)));
        info.owner != TOP
            && (!is_of_lock(info.owner)
                || ["main", "run", "call"].contains(&info.tree.name.text.as_str())
                || (info.is_static && Survey::of_methods([info.tree]).expressions.iter().any(makes_lock)))
    };
    let is_part = |&method: &MethodId| {
        let methods = &symbols.class(symbols.method(method).owner).methods;
        !is_of_lock(symbols.method(method).owner)
            && methods.iter().any(|&it| unit.uses(it) && symbols.method(it).tree.name.text != "main")
            && !symbols.method(method).is_static
            && symbols.method(method).tree.name.text != "run"
    };
    let roots =
        program_methods(unit).filter(|it| is_round_lock(it) && !is_part(it) && !is_protocol(unit, *it)).collect();
    let mut spoilt = IndexMap::new();
    for method in called_from(unit, roots) {
        for Write { field, value, span } in of_method(unit, method) {
            let (info, is_run) = (symbols.field(field), unit.uses(method));
            // The model makes its own object, so it misses what even a `main` that is run does to the real one.
            let is_missed = if info.modifiers.is_static {
                !is_run
            } else {
                is_of_lock(info.owner) && (!is_run || symbols.method(method).is_static)
            };
            let is_rival = unit.starts_in_set_up.is_some() && symbols.method(method).tree.name.text == "main";
            let is_idle = value.is_some_and(is_all_zero) && info.value.is_none_or(is_all_zero) && !is_rival;
            if is_missed && !is_idle {
                let what = format!(
                    "this write to `{}` in `{}`, which is not run,",
                    info.name,
                    symbols.method(method).tree.name.text
                );
                let way_round =
                    "make it in the constructor or an `init()`, or write a `main` whose threads call the lock";
                spoilt.entry(field).or_insert(Diagnostic::unsupported(&what, span, way_round));
            }
        }
    }
    let spoil_all = |body: &mut Body| {
        for (&field, refusal) in &spoilt {
            let (info, span) = (body.symbols().field(field), refusal.span.unwrap_or_default());
            let (class, index) = (info.owner, info.index);
            let place = match home {
                _ if info.modifiers.is_static => Place::global(index),
                Home::Global(_, place) => Place::Field { object: body.load(place, Order::Plain, span), class, index },
                _ => continue,
            };
            let value = unknown(body, refusal.clone());
            body.store(place, value, Order::Plain, span);
        }
        Ok(())
    };
    (!spoilt.is_empty()).then(|| unit.make_function("setup", Span::default(), TOP.into(), spoil_all)).transpose()
}

/// These methods, and those that they may call by name, apart from the lock's ways in and out.
pub(super) fn called_from(unit: &Unit, roots: Vec<MethodId>) -> IndexSet<MethodId> {
    let (symbols, mut found, mut next) = (&unit.symbols, IndexSet::from_iter(roots), 0);
    while let Some(&method) = found.get_index(next) {
        let code = Survey::of_methods([symbols.method(method).tree]);
        let is_called =
            |&it: &MethodId| code.calls().any(|(_, name, _)| name.text == symbols.method(it).tree.name.text);
        found.extend(program_methods(unit).filter(is_called).filter(|&it| !is_protocol(unit, it)));
        next += 1;
    }
    found
}

/// The writes in a method to fields that the lock uses, other than the count of threads.
pub(super) fn of_method<'a>(unit: &Unit<'a>, method: MethodId) -> Vec<Write<'a>> {
    let code = Survey::of_methods([unit.symbols.method(method).tree]);
    let write = |(target, value): (&'a Expr, Option<&'a Expr>)| {
        let field = field_of(unit, method, &code, target).filter(|it| unit.used_fields.contains(it))?;
        (!words::is_thread_count(unit.symbols.field(field).name)).then_some(Write { field, value, span: target.span })
    };
    code.writes().filter_map(write).collect()
}

/// The field that `target` is, or is a part of.
fn field_of(unit: &Unit, method: MethodId, code: &Survey, target: &Expr) -> Option<FieldId> {
    let (symbols, info) = (&unit.symbols, unit.symbols.method(method));
    let local = |name: &str| {
        let parameters = info.tree.parameters.iter().map(|it| (&it.name, &it.ty));
        code.variables.iter().map(|it| (&it.name, &it.ty)).chain(parameters).find(|it| it.0.text == name).map(|it| it.1)
    };
    match &target.kind {
        ExprKind::Index { array: whole, .. } | ExprKind::Call { target: Some(whole), .. } => {
            field_of(unit, method, code, whole)
        }
        ExprKind::Name(name) if local(&name.text).is_none() => {
            symbols.enclosing(info.owner).find_map(|class| symbols.find_field(class, &name.text))
        }
        ExprKind::Field { target, name } => {
            let class = match &target.kind {
                ExprKind::This(_) => Some(info.owner),
                ExprKind::Name(object) => match local(&object.text) {
                    Some(ty) if matches!(ty.kind, TypeKind::Inferred) => None,
                    Some(ty) => Some(symbols.resolve(ty, info.context()).ok()?.class_id()?),
                    None => field_of(unit, method, code, target).map_or_else(
                        || symbols.find_class(object, info.owner),
                        |it| symbols.field_type(it).ok()?.class_id(),
                    ),
                },
                _ => None,
            };
            // Where the object's class is not plain to see, any field of the name may be meant.
            let any = || unit.used_fields.iter().copied().find(|&it| symbols.field(it).name == name.text);
            class.map_or_else(any, |class| symbols.find_field(class, &name.text))
        }
        _ => None,
    }
}

fn program_methods(unit: &Unit) -> impl Iterator<Item = MethodId> {
    unit.symbols.program_classes().flat_map(|class| unit.symbols.class(class).methods.iter().copied())
}

/// Such as `tryLock`, or a rival lock's pair. They leave the variables as they found them.
fn is_protocol(unit: &Unit, method: MethodId) -> bool {
    let name = &unit.symbols.method(method).tree.name.text;
    Rank::all().any(|rank| rank.names_entry(name) || rank.names_exit(name)) || words::plain(name).starts_with("try")
}
