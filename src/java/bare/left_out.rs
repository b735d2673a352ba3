//! Refuses a field that gets its only value from code that is not run: the lock would see 0 or null.

use super::words;
use crate::java::library::collections::is_collection;
use crate::java::survey::{Survey, integer, is_default, simple_name};
use crate::java::symbols::{FieldId, Symbols, TOP};
use crate::java::syntax::tree::{Expr, ExprKind, Literal, Member, Method, MethodKind};
use crate::java::unit::Unit;
use crate::source::Diagnostic;
use crate::source::Lowered;

/// How the names begin of the methods that put something in a container.
const FILLERS: [&str; 6] = ["add", "put", "set", "offer", "push", "compute"];

/// Has the files beside the lock searched for code that sets its fields.
fn ask_for_setters(unit: &Unit) {
    let symbols = &unit.symbols;
    for field in unit.used_fields.iter().map(|&id| symbols.field(id)) {
        let owner = symbols.class(field.owner);
        if !field.modifiers.is_private && owner.tree().is_some() {
            symbols.ask_for_setters(owner.name, field.name);
        }
    }
}

/// `code` is what the threads and the constructors run.
pub(super) fn check(unit: &Unit, file: &Survey, code: &Survey) -> Lowered<()> {
    let symbols = &unit.symbols;
    ask_for_setters(unit);
    let members = symbols.program_classes().flat_map(|class| symbols.class(class).members);
    let everywhere = Survey::of_members(members.filter(|it| matches!(it, Member::Method(_))));
    for &id in unit.used_fields.iter().filter(|&&id| symbols.field(id).owner != TOP) {
        let Some(lack) = Lack::of(unit, id, code) else { continue };
        let (field, name) = (symbols.field(id), symbols.field(id).name);
        let (owner, help) = (symbols.class(field.owner), "set it where it is declared, or in the constructor");
        let own = Survey::of_members(owner.members);
        let sets = |&&method: &&&Method| {
            let is_near = own.methods.iter().chain(&file.methods).any(|&it| std::ptr::eq(it, method));
            // Elsewhere a bare name is another variable, and a constructor that is not run is another way to build.
            let is_bare_meant = is_near && method.kind == MethodKind::Method;
            let places = lack.places_set(&Survey::of_methods([method]));
            places.into_iter().any(|place| simple_name(place) == Some(name) && (is_bare_meant || is_qualified(place)))
        };
        if let Some(Method { name: setter, .. }) = everywhere.methods.iter().chain(&file.methods).find(sets) {
            let what = if lack == Lack::Value { "value" } else { "elements" };
            let message = format!("`{name}` gets its {what} in `{}`, which the lock does not call", setter.text);
            return Err(Diagnostic::error(message).at(setter.span).with_help(help));
        }
        // Any other file of the program may make such an array, whether or not it is here to be read.
        let is_open = field.modifiers.is_static && !field.modifiers.is_private;
        if lack == Lack::Value && is_open && symbols.field_type(id)?.element().is_some() {
            let declared = own.variables.iter().find(|it| it.name.text == name).map_or(owner.span, |it| it.name.span);
            let error = Diagnostic::error(format!("nothing that the lock runs makes the array `{name}`"));
            return Err(error.at(declared).with_help(help));
        }
    }
    Ok(())
}

/// What the code that is run never gives a field.
#[derive(Clone, Copy, PartialEq)]
enum Lack {
    Value,
    /// The objects in an array.
    Elements,
    /// What is in a list, a map or a `ThreadLocal`.
    Contents,
}

impl Lack {
    fn of(unit: &Unit, id: FieldId, code: &Survey) -> Option<Self> {
        let (symbols, name) = (&unit.symbols, unit.symbols.field(id).name);
        if lacks_value(unit, id) && !assigns(code, name) {
            return Some(Self::Value);
        }
        let ty = symbols.field_type(id).ok()?;
        let class = ty.class_id().map(|class| symbols.class(class));
        let lack = match ty.element() {
            Some(element) => element.is_reference().then_some(Self::Elements)?,
            None => {
                class.filter(|it| is_collection(symbols, &ty) || it.name == "ThreadLocal").map(|_| Self::Contents)?
            }
        };
        (!lack.may_fill(symbols, code, name)).then_some(lack)
    }

    /// The variables to which the code gives what is lacking.
    fn places_set<'a>(self, code: &Survey<'a>) -> Vec<&'a Expr> {
        let targets = code.assignments().filter(|(_, value)| !is_default(value)).map(|(target, _)| target);
        let array =
            |target: &'a Expr| if let ExprKind::Index { array, .. } = &target.kind { Some(&**array) } else { None };
        let fillers = code.calls().filter(|(_, name, _)| FILLERS.iter().any(|it| name.text.starts_with(it)));
        match self {
            Self::Value => targets.collect(),
            Self::Elements => targets.filter_map(array).collect(),
            Self::Contents => fillers.filter_map(|(target, ..)| target).collect(),
        }
    }

    /// Whether the code may fill the variable: itself, under another name, or by making it full.
    fn may_fill(self, symbols: &Symbols, code: &Survey, name: &str) -> bool {
        let is_it = |expr: &Expr| simple_name(expr) == Some(name);
        let variables = code.variables.iter().filter_map(|it| Some((Some(it.name.text.as_str()), it.value.as_ref()?)));
        let mut values = variables.chain(code.assignments().map(|(target, value)| (simple_name(target), value)));
        values.any(|(target, value)| is_it(value) || (target == Some(name) && !is_blank(symbols, value)))
            || self.places_set(code).into_iter().any(is_it)
            || code.calls().any(|(_, _, arguments)| arguments.iter().any(is_it))
    }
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

/// Whether the expression makes an array or a container with nothing in it.
fn is_blank(symbols: &Symbols, value: &Expr) -> bool {
    match &value.kind {
        ExprKind::NewArray { lengths, .. } => lengths.len() == 1,
        ExprKind::New { ty, arguments, body: None, .. } => {
            let is_capacity = |it: &Expr| integer(it).is_some() || simple_name(it).is_some_and(words::is_thread_count);
            symbols
                .resolve(ty, TOP.into())
                .is_ok_and(|ty| ty.class_id().is_some_and(|it| symbols.class(it).is_library()))
                && arguments.iter().all(is_capacity)
        }
        _ => false,
    }
}

/// As in `Peterson.flag` or `lock.flag`.
fn is_qualified(place: &Expr) -> bool {
    matches!(&place.kind, ExprKind::Field { target, .. } if !matches!(target.kind, ExprKind::This(_)))
}
