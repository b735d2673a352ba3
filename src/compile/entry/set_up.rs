//! What a program does for its lock outside the constructor: in `init`, or at the start of `main`.

use indexmap::IndexSet;

use super::arguments;
use super::build::Builder;
use super::survey::{Survey, container_name, is_default, simple_name};
use super::words;
use crate::compile::lower::Body;
use crate::compile::symbols::{MethodId, TOP, Ty};
use crate::compile::unit::Unit;
use crate::compile::{ClassId, FunctionId, Lowered, Order, Place};
use crate::syntax::Diagnostic;
use crate::syntax::tree::{ExprKind, Method, MethodKind, Name, Stmt, StmtKind, TypeKind, Variable};

/// Gives a function that runs the statements of `main` that set the static fields which the lock uses.
pub(super) fn from_main<'a>(unit: &mut Unit<'a>, code: &Survey<'a>) -> Lowered<Option<FunctionId>> {
    let symbols = &unit.symbols;
    let mut mains =
        symbols.class_ids().flat_map(|class| symbols.class(class).methods.clone()).map(|it| symbols.method(it));
    let main =
        mains.find(|it| it.tree.name.text == "main" && it.is_static && it.tree.name.span.file == Default::default());
    let Some((main, Some(Ok(block)))) = main.filter(|it| it.owner != TOP).map(|it| (it, &it.tree.body)) else {
        return Ok(None);
    };
    let locals: Vec<_> = Survey::of_methods([main.tree]).variables.iter().map(|it| it.name.text.as_str()).collect();
    let fields = unit.used_fields.iter().map(|&it| symbols.field(it)).filter(|it| it.modifiers.is_static);
    let mut needed: IndexSet<&str> =
        fields.map(|it| it.name).filter(|it| code.mentions(it) && !locals.contains(it)).collect();
    needed.retain(|name| !words::is_thread_count(name));
    let starts =
        |it: &Survey| it.calls().any(|(_, name, _)| ["start", "submit", "execute"].contains(&name.text.as_str()));
    let end = block
        .statements
        .iter()
        .position(|it| starts(&Survey::of_statement(it)))
        .map_or(block.statements.len(), |at| at + 1);
    let mut chosen: Vec<&Stmt> = Vec::new();
    for statement in block.statements[..end].iter().rev() {
        let mut survey = Survey::of_statement(statement);
        let is_needed = match &statement.kind {
            StmtKind::Variables(variables) => variables.iter().any(|it| needed.contains(it.name.text.as_str())),
            _ => {
                // What a lambda or an anonymous class does, it does later, as a thread.
                survey.drop_deferred();
                let matters = |(target, value): (_, Option<_>)| {
                    container_name(target).is_some_and(|name| {
                        let has_value = unit
                            .used_fields
                            .iter()
                            .map(|&it| symbols.field(it))
                            .any(|it| it.name == name && it.value.is_some_and(|it| !is_default(it)));
                        needed.contains(name)
                            && (!value.is_some_and(is_default) || (has_value && simple_name(target).is_some()))
                    })
                };
                survey.writes().any(matters)
            }
        };
        if is_needed {
            if count_variable(statement).is_none() {
                needed.extend(
                    survey
                        .expressions
                        .iter()
                        .filter_map(|it| simple_name(it))
                        .filter(|it| locals.contains(it) && !survey.variables.iter().any(|own| own.name.text == *it)),
                );
            }
            chosen.push(statement);
        }
    }
    let Some(span) = chosen.last().map(|first| first.span) else { return Ok(None) };
    let id = unit.reserve();
    let mut body = Body::new(unit, id, main.context());
    for statement in chosen.into_iter().rev() {
        if let Some(name) = count_variable(statement) {
            let slot = body.declare(name, Ty::INT)?;
            body.copy(slot, body.unit.thread_count as i64, name.span);
            body.unit.findings.is_sized_by_thread_count = true;
        } else {
            body.lower_statement(statement).map_err(|error| {
                error.with_help(
                    "`main` sets up the lock's variables here; give them their values where they are declared",
                )
            })?;
        }
    }
    let function = body.finish("main", span)?;
    unit.define(id, function);
    unit.note(Diagnostic::note("the statements of `main` that set up the lock's variables are run first").at(span));
    Ok(Some(id))
}

/// Gives a function that calls the lock's `init`, if it has one that nothing else calls.
pub(super) fn from_init(
    unit: &mut Unit,
    builder: &mut Builder,
    class: ClassId,
    home: Option<Place>,
) -> Lowered<Option<FunctionId>> {
    let symbols = &unit.symbols;
    let sets_up = |&method: &MethodId| {
        let info = symbols.method(method);
        let is_used = |name| unit.used_fields.iter().any(|&field| symbols.field(field).name == name);
        words::is_set_up(&info.tree.name.text)
            && (info.is_static || home.is_some())
            && !unit.uses(method)
            && Survey::of_methods([info.tree]).writes().filter_map(|(target, _)| container_name(target)).any(is_used)
    };
    let classes = symbols.enclosing(class).filter(|&each| each != TOP || class == TOP);
    let methods = classes
        .flat_map(|each| symbols.all_methods(each).filter(move |&it| each == class || symbols.method(it).is_static));
    let Some(method) = methods.collect::<Vec<_>>().into_iter().find(sets_up) else { return Ok(None) };
    let (meanings, name) = (arguments::meanings(symbols, method, false), &symbols.method(method).tree.name);
    let id = unit.reserve();
    let mut body = Body::new(unit, id, TOP.into());
    let object = home.map(|home| body.load(home, Order::Plain, name.span));
    let arguments = builder.arguments(&mut body, method, &meanings)?;
    body.call_exactly(method, object, arguments, name.span)?;
    let function = body.finish("setup", name.span)?;
    unit.define(id, function);
    unit.note(Diagnostic::note(format!("`{}` is called once, before any thread starts", name.text)).at(name.span));
    Ok(Some(id))
}

/// Refuses a field that gets its only value from code that is not run: the lock would see 0 or null.
pub(super) fn check_nothing_is_left_out(unit: &Unit, file: &Survey, code: &Survey, runs_main: bool) -> Lowered<()> {
    let symbols = &unit.symbols;
    for &id in &unit.used_fields {
        let (field, owner) = (symbols.field(id), symbols.class(symbols.field(id).owner));
        let assigns = |code: &Survey| {
            let writes = code.expressions.iter().filter_map(|expr| match &expr.kind {
                ExprKind::Assign { target, .. } | ExprKind::Increment { target, .. } => simple_name(target),
                _ => None,
            });
            writes.into_iter().any(|name| name == field.name)
        };
        let is_settled = field.value.is_some()
            || field.modifiers.is_final
            || field.owner == TOP
            || unit.id_fields.contains(&id)
            || unit.findings.count_fields.contains(&(owner.name.to_owned(), field.name.to_owned()))
            || symbols.field_type(id).is_ok_and(|ty| ty.is_boolean() || ty.is_string())
            || assigns(code);
        if is_settled {
            continue;
        }
        let gives_value = |method: &&&Method| {
            let code = Survey::of_methods([**method]);
            code.assignments().any(|(target, value)| simple_name(target) == Some(field.name) && !is_default(value))
        };
        let own = Survey::of_members(owner.members);
        let setter =
            file.methods.iter().chain(&own.methods).filter(|it| it.kind == MethodKind::Method).find(gives_value);
        if let Some(Method { name, .. }) =
            setter.filter(|it| !(runs_main && field.modifiers.is_static && it.name.text == "main"))
        {
            let message = format!("`{}` gets its value in `{}`, which the lock does not call", field.name, name.text);
            return Err(Diagnostic::error(message)
                .at(name.span)
                .with_help("set it where it is declared, or in the constructor"));
        }
    }
    Ok(())
}

fn count_variable(statement: &Stmt) -> Option<&Name> {
    let StmtKind::Variables(variables) = &statement.kind else { return None };
    let is_count =
        |it: &&Variable| words::is_thread_count(&it.name.text) && matches!(it.ty.kind, TypeKind::Primitive(_));
    variables.first().filter(|_| variables.len() == 1).filter(is_count).map(|it| &it.name)
}
