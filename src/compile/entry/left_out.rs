//! Refuses a field that gets its only value from code that is not run: the lock would see 0 or null.

use super::survey::{Survey, is_default, simple_name};
use crate::compile::Lowered;
use crate::compile::symbols::{FieldId, TOP};
use crate::compile::unit::Unit;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Expr, ExprKind, Literal, Member, Method, MethodKind, Stmt};

/// Has the files beside the lock searched for code that sets its fields.
pub(super) fn ask_for_setters(unit: &Unit) {
    let symbols = &unit.symbols;
    for field in unit.used_fields.iter().map(|&id| symbols.field(id)) {
        let owner = symbols.class(field.owner);
        if !field.modifiers.is_private && owner.tree().is_some() {
            symbols.ask_for_setters(owner.name, field.name);
        }
    }
}

/// `code` is what the threads and the constructors run, and `from_main` what is run of `main`.
pub(super) fn check(unit: &Unit, file: &Survey, code: &Survey, from_main: &[&Stmt]) -> Lowered<()> {
    let symbols = &unit.symbols;
    let from_main: Vec<_> = from_main.iter().map(|statement| Survey::of_statement(statement)).collect();
    let is_run = |test: &dyn Fn(&Survey) -> bool| test(code) || from_main.iter().any(test);
    let classes = symbols.class_ids().map(|class| symbols.class(class)).filter(|class| class.tree().is_some());
    let beside =
        Survey::of_members(classes.flat_map(|class| class.members).filter(|it| matches!(it, Member::Method(_))));
    for &id in unit.used_fields.iter().filter(|&&id| symbols.field(id).owner != TOP) {
        let (field, name) = (symbols.field(id), symbols.field(id).name);
        let (what, is_place): (_, fn(&Expr, &str) -> bool) =
            if lacks_value(unit, id) && !is_run(&|it| assigns(it, name)) {
                ("value", |target, name| simple_name(target) == Some(name))
            } else if holds_objects(unit, id) && !is_run(&|it| may_fill(it, name)) {
                ("elements", is_element)
            } else {
                continue;
            };
        let own = Survey::of_members(symbols.class(field.owner).members);
        let sets = |method: &&&Method| {
            let is_own = own.methods.iter().any(|it| std::ptr::eq(*it, **method));
            let is_in_file = file.methods.iter().any(|it| std::ptr::eq(*it, **method));
            let code = Survey::of_methods([**method]);
            let is_field = |target: &Expr| {
                let is_qualified = |it: &&Expr| matches!(&it.kind, ExprKind::Field { target, .. } if simple_name(it) == Some(name) && !matches!(target.kind, ExprKind::This(_)));
                Survey::of_expression(target).expressions.iter().any(is_qualified)
                    || ((is_own || is_in_file) && method.kind == MethodKind::Method)
            };
            code.writes().any(|(target, value)| {
                let is_given = if what == "value" { value.is_some_and(|it| !is_default(it)) } else { true };
                is_place(target, name) && is_given && is_field(target)
            })
        };
        if let Some(Method { name: setter, .. }) = file.methods.iter().chain(&beside.methods).find(sets) {
            let message = format!("`{name}` gets its {what} in `{}`, which the lock does not call", setter.text);
            let error = Diagnostic::error(message).at(setter.span);
            return Err(error.with_help("set it where it is declared, or in the constructor"));
        }
    }
    Ok(())
}

fn lacks_value(unit: &Unit, id: FieldId) -> bool {
    let (symbols, field) = (&unit.symbols, unit.symbols.field(id));
    !(field.value.is_some_and(|value| !matches!(value.kind, ExprKind::Literal(Literal::Null)))
        || field.modifiers.is_final
        || unit.id_fields.contains(&id)
        || unit.findings.count_fields.contains(&(symbols.class(field.owner).name.to_owned(), field.name.to_owned()))
        || symbols.field_type(id).is_ok_and(|ty| ty.is_boolean() || ty.is_string()))
}

fn assigns(code: &Survey, name: &str) -> bool {
    code.expressions.iter().any(|expr| {
        matches!(&expr.kind, ExprKind::Assign { target, .. } | ExprKind::Increment { target, .. }
            if simple_name(target) == Some(name))
    })
}

fn holds_objects(unit: &Unit, id: FieldId) -> bool {
    unit.symbols.field_type(id).is_ok_and(|ty| ty.element().is_some_and(|element| element.is_reference()))
}

fn is_element(target: &Expr, name: &str) -> bool {
    matches!(&target.kind, ExprKind::Index { array, .. } if simple_name(array) == Some(name))
}

/// Whether the code may put objects in the array: itself, under another name, or by making it with them.
fn may_fill(code: &Survey, name: &str) -> bool {
    let is_array = |expr: &Expr| simple_name(expr) == Some(name);
    let is_blank = |value: &Expr| matches!(&value.kind, ExprKind::NewArray { lengths, .. } if lengths.len() == 1);
    let variables = code.variables.iter().filter_map(|it| Some((Some(it.name.text.as_str()), it.value.as_ref()?)));
    let mut values = variables.chain(code.assignments().map(|(target, value)| (simple_name(target), value)));
    values.any(|(target, value)| is_array(value) || (target == Some(name) && !is_blank(value)))
        || code.assignments().any(|(target, _)| is_element(target, name))
        || code.calls().any(|(_, _, arguments)| arguments.iter().any(is_array))
}
