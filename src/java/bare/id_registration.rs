//! The methods by which a thread gets or gives its id, in a `ThreadLocal` or in a table of the lock.

use super::identity::Home;
use super::{words, writes_used_field};
use crate::java::library::threads;
use crate::java::survey::Survey;
use crate::java::symbols::{MethodId, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Name, Stmt, StmtKind};
use crate::java::unit::Unit;
use crate::program::ClassId;
use crate::source::Diagnostic;

/// The methods that each thread calls once before any starts.
pub(super) fn choose(unit: &mut Unit, home: Home) -> Vec<MethodId> {
    let symbols = &unit.symbols;
    let lock = if let Home::Global(class, _) | Home::Own(class) = home { Some(class) } else { None };
    let mut chosen: Vec<_> =
        symbols.program_classes().filter_map(|class| for_thread_local(unit, class, lock)).collect();
    if let (Home::Global(class, _), []) = (home, &chosen[..]) {
        chosen.extend(symbols.program_methods(class).find(|&method| enrols(unit, method)));
    }
    for &method in &chosen {
        let name = &unit.symbols.method(method).tree.name;
        let note = format!("each thread calls `{}` once, in order, before any starts, to settle its id", name.text);
        unit.note(Diagnostic::note(note).at(name.span));
    }
    chosen
}

/// The method that gives a thread its value of a `ThreadLocal` of `class`, if the lock uses one.
fn for_thread_local(unit: &Unit, class: ClassId, lock: Option<ClassId>) -> Option<MethodId> {
    let symbols = &unit.symbols;
    let info = symbols.class(class);
    let is_local = |ty: Ty| {
        let mut ancestors = ty.class_id().into_iter().flat_map(|it| symbols.ancestors(it));
        ancestors.any(|it| symbols.class(it).name == "ThreadLocal")
    };
    if !info.fields.iter().any(|it| unit.used_fields.contains(it) && symbols.field_type(*it).is_ok_and(is_local)) {
        return None;
    }
    let has_object = lock.is_some_and(|lock| symbols.is_subclass(lock, class));
    let methods = || info.methods.iter().copied().filter(|&it| has_object || symbols.method(it).is_static);
    let code = Survey::of_members(info.members);
    let calls = |wanted: &[&str]| code.calls().any(|(_, name, _)| wanted.contains(&name.text.as_str()));
    let has_first_value = calls(&["withInitial"]) || code.methods.iter().any(|it| it.name.text == "initialValue");
    // Ids that are handed out with a race are left to the search.
    let is_increment = |name: &Name| ["getAndIncrement", "incrementAndGet"].contains(&name.text.as_str());
    let drops_increment = |statement: &&Stmt| match &statement.kind {
        StmtKind::Expr(Expr { kind: ExprKind::Call { name, .. }, .. }) => is_increment(name),
        _ => false,
    };
    let is_orderly = (code.calls().any(|(_, name, _)| is_increment(name))
        && !code.statements.iter().any(drops_increment))
        || code.methods.iter().any(|it| it.modifiers.is_synchronized && it.name.text != "reset");
    let registers = |&method: &MethodId| {
        let takes_id = match symbols.parameter_types(method).as_deref() {
            Ok([]) => true,
            Ok([ty]) => ty.is_integral(),
            _ => false,
        };
        !has_first_value
            && takes_id
            && !unit.uses(method)
            && words::is_registration(&symbols.method(method).tree.name.text)
    };
    let gets = |&method: &MethodId| {
        let tree = symbols.method(method).tree;
        let is_getter = threads::ID_GETTERS.contains(&tree.name.text.as_str())
            || (tree.name.text == "get" && words::is_id(info.name));
        is_orderly && is_getter && tree.parameters.is_empty() && unit.uses(method)
    };
    methods().find(registers).or_else(|| methods().find(gets))
}

/// Whether the method is a `register()` that enters its caller in something that the lock reads.
fn enrols(unit: &Unit, method: MethodId) -> bool {
    let tree = unit.symbols.method(method).tree;
    words::plain(&tree.name.text).starts_with("register")
        && tree.parameters.is_empty()
        && !unit.uses(method)
        && writes_used_field(unit, tree)
}
