//! What a program does for its lock outside the constructor: in `init`, or at the start of `main`.

use indexmap::IndexSet;

use super::arguments::Meaning;
use super::build::Builder;
use super::find_pair::Lock;
use super::survey::{Survey, container_name, integer, is_default, simple_name};
use super::{arguments, drivers, first_id, left_out, loop_bounds, words, writes_used_field};
use crate::java::lower::Body;
use crate::java::symbols::{MethodId, Symbols, TOP, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Method, Name, Stmt, StmtKind, TypeKind, Variable};
use crate::java::unit::{Job, Unit};
use crate::program::{ClassId, FunctionId, Order, Place};
use crate::source::Lowered;
use crate::source::{Diagnostic, FileId};

/// The statements of a `main` that set the static fields which the lock uses.
pub(super) struct FromMain<'a> {
    pub function: FunctionId,
    pub statements: Vec<&'a Stmt>,
}

/// The `main` of the lock's own file comes before any beside it, and before another method that starts threads.
pub(super) fn from_main<'a>(unit: &mut Unit<'a>, code: &Survey<'a>) -> Lowered<Option<FromMain<'a>>> {
    left_out::ask_for_setters(unit);
    let symbols = &unit.symbols;
    let with_statements = |(it, opening)| (it, setting_up(unit, code, symbols.method(it).tree, opening));
    let mut mains: Vec<_> = drivers::openings(unit).into_iter().map(with_statements).collect();
    mains.retain(|(_, statements)| !statements.is_empty());
    mains.sort_by_key(|(method, _)| symbols.method(*method).tree.name.text != "main");
    if let Some(own) = mains.iter().position(|(_, statements)| statements[0].span.file == FileId::default()) {
        mains = vec![mains.swap_remove(own)];
    }
    if let [(one, statements), (other, _), ..] = &mains[..] {
        let [one, other] = [one, other].map(|&main| symbols.class(symbols.method(main).owner).name);
        let error = Diagnostic::error(format!("both `{one}` and `{other}` set up the lock's variables in `main`"));
        return Err(error.at(statements[0].span).with_help("keep each program in a folder of its own"));
    }
    mains.pop().map(|(main, statements)| run(unit, main, statements)).transpose()
}

/// The statements of `opening` that the lock's static fields depend on.
fn setting_up<'a>(unit: &Unit<'a>, code: &Survey<'a>, main: &'a Method, opening: Vec<&'a Stmt>) -> Vec<&'a Stmt> {
    let symbols = &unit.symbols;
    let whole = Survey::of_methods([main]);
    let locals: Vec<_> = whole.variables.iter().map(|it| it.name.text.as_str()).collect();
    let fields = unit.used_fields.iter().map(|&it| symbols.field(it)).filter(|it| it.modifiers.is_static);
    let is_qualified = |name: &str| {
        whole.expressions.iter().any(|it| matches!(&it.kind, ExprKind::Field { name: field, .. } if field.text == name))
    };
    let mut needed: IndexSet<&str> =
        fields.map(|it| it.name).filter(|it| code.mentions(it) && (!locals.contains(it) || is_qualified(it))).collect();
    needed.retain(|name| !words::is_thread_count(name));
    let mut chosen: Vec<&Stmt> = Vec::new();
    for statement in opening.into_iter().rev() {
        let mut survey = Survey::of_statement(statement);
        let is_needed = match &statement.kind {
            StmtKind::Variables(variables) => variables.iter().any(|it| needed.contains(it.name.text.as_str())),
            _ => {
                // What a lambda or an anonymous class does, it does later, as a thread.
                survey.drop_deferred();
                let helpers = drivers::helpers(unit, &survey, |it| symbols.method(it).is_static);
                let sets_field = |helper: &Survey| {
                    let is_local = |target| {
                        helper.variables.iter().any(|it| Some(it.name.text.as_str()) == container_name(target))
                    };
                    helper
                        .writes()
                        .any(|(target, value)| !is_local(target) && changes_needed(unit, &needed, target, value))
                };
                survey.writes().any(|(target, value)| changes_needed(unit, &needed, target, value))
                    || helpers.iter().any(sets_field)
            }
        };
        if is_needed {
            if count_variable(statement).is_none() && counted_helper(symbols, statement).is_none() {
                let is_outer = |name: &&str| !survey.variables.iter().any(|own| own.name.text == *name);
                let names = survey.expressions.iter().filter_map(|it| simple_name(it));
                needed.extend(names.filter(|name| locals.contains(name)).filter(is_outer));
            }
            chosen.push(statement);
        }
    }
    chosen.reverse();
    chosen
}

/// To store 0, false or null changes only a field that is declared with another value.
fn changes_needed(unit: &Unit, needed: &IndexSet<&str>, target: &Expr, value: Option<&Expr>) -> bool {
    let Some(name) = container_name(target).filter(|name| needed.contains(name) && !words::is_thread_count(name))
    else {
        return false;
    };
    let mut fields = unit.used_fields.iter().map(|&it| unit.symbols.field(it));
    let has_value = fields.any(|it| it.name == name && it.value.is_some_and(|it| !is_default(it)));
    !value.is_some_and(is_default) || (has_value && simple_name(target).is_some())
}

fn run<'a>(unit: &mut Unit<'a>, main: MethodId, statements: Vec<&'a Stmt>) -> Lowered<FromMain<'a>> {
    let (span, context) = (statements[0].span, unit.symbols.method(main).context());
    let id = unit.make_function("main", span, context, |body| statements.iter().try_for_each(|it| lower(body, it)))?;
    let name = &unit.symbols.method(main).tree.name.text;
    if is_for_two(unit.symbols.method(main).tree, &statements) {
        unit.findings.declared_count = Some((2, format!("as `{name}` says")));
    }
    unit.note(
        Diagnostic::note(format!("the statements of `{name}` that set up the lock's variables are run first")).at(span),
    );
    Ok(FromMain { function: id, statements })
}

fn lower<'a>(body: &mut Body<'_, 'a>, statement: &'a Stmt) -> Lowered<()> {
    if let Some(helper) = counted_helper(body.symbols(), statement) {
        body.unit.findings.is_sized_by_thread_count = true;
        let count = body.unit.thread_count as i64;
        return body.call_exactly(helper, None, vec![count.into()], statement.span).map(drop);
    }
    let Some(name) = count_variable(statement) else {
        let help = "`main` sets up the lock's variables here; give them their values where they are declared";
        return body.lower_statement(statement).map_err(|error| error.with_help(help));
    };
    let slot = body.declare(name, Ty::INT)?;
    body.copy(slot, body.unit.thread_count as i64, name.span);
    body.unit.findings.is_sized_by_thread_count = true;
    Ok(())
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
        words::is_set_up(&info.tree.name.text)
            && (info.is_static || home.is_some())
            && !unit.uses(method)
            && writes_used_field(unit, info.tree)
    };
    let classes = symbols.enclosing(class).filter(|&each| each != TOP || class == TOP);
    let methods = classes
        .flat_map(|each| symbols.all_methods(each).filter(move |&it| each == class || symbols.method(it).is_static));
    let Some(method) = methods.collect::<Vec<_>>().into_iter().find(sets_up) else { return Ok(None) };
    let (meanings, name) = (arguments::meanings(symbols, method, false), &symbols.method(method).tree.name);
    let id = unit.make_function("setup", name.span, TOP.into(), |body| {
        let object = home.map(|home| body.load(home, Order::Plain, name.span));
        let arguments = builder.arguments(body, method, &meanings)?;
        body.call_exactly(method, object, arguments, name.span).map(drop)
    })?;
    unit.note(Diagnostic::note(format!("`{}` is called once, before any thread starts", name.text)).at(name.span));
    Ok(Some(id))
}

/// Gives a function that calls `ThreadID.reset()`, if building the lock uses up an id that is meant for a thread.
pub(super) fn reset_ids(unit: &mut Unit, lock: &Lock, setup: [Option<FunctionId>; 3]) -> Lowered<Option<FunctionId>> {
    let symbols = &unit.symbols;
    let is_called = |method: MethodId, name: &str| {
        let info = symbols.method(method);
        info.is_static && info.tree.name.text == name && info.tree.parameters.is_empty()
    };
    let classes = symbols.class_ids().map(|it| symbols.class(it)).filter(|class| words::is_id(class.name));
    let mut pairs = classes.filter_map(|class| {
        let [get, reset] = ["get", "reset"].map(|name| class.methods.iter().copied().find(|&it| is_called(it, name)));
        get.zip(reset).filter(|&(get, reset)| unit.uses(get) && !unit.uses(reset))
    });
    let Some((get, reset)) = pairs.next() else { return Ok(None) };
    let (span, expects_gap) =
        (symbols.method(reset).tree.name.span, first_id::id_less_one(symbols.method(lock.enter).tree).is_some());
    let get = unit.request(Job::Method(get));
    if expects_gap || !setup.into_iter().flatten().any(|function| unit.reachable(function).contains(&get)) {
        return Ok(None);
    }
    let call = |body: &mut Body| body.call_exactly(reset, None, Vec::new(), span).map(drop);
    let id = unit.make_function("setup", span, TOP.into(), call)?;
    unit.note(
        Diagnostic::note("building the lock uses up an id, so `reset` is called before any thread starts").at(span),
    );
    Ok(Some(id))
}

fn count_variable(statement: &Stmt) -> Option<&Name> {
    let StmtKind::Variables(variables) = &statement.kind else { return None };
    let is_count =
        |it: &&Variable| words::is_thread_count(&it.name.text) && matches!(it.ty.kind, TypeKind::Primitive(_));
    variables.first().filter(|_| variables.len() == 1).filter(is_count).map(|it| &it.name)
}

/// The method of a statement such as `reset(4);`, whose one argument is the thread count.
fn counted_helper(symbols: &Symbols, statement: &Stmt) -> Option<MethodId> {
    let StmtKind::Expr(Expr { kind: ExprKind::Call { name, arguments, .. }, .. }) = &statement.kind else {
        return None;
    };
    let mut named = drivers::methods(symbols).filter(|&it| symbols.method(it).tree.name.text == name.text);
    let only = named.next().filter(|&it| named.next().is_none() && symbols.method(it).is_static)?;
    let code = Survey::of_methods([symbols.method(only).tree]);
    let makes_arrays = code.expressions.iter().any(|it| matches!(it.kind, ExprKind::NewArray { .. }));
    (arguments.len() == 1 && makes_arrays && arguments::meanings(symbols, only, false) == [Meaning::Count])
        .then_some(only)
}

/// Whether the statements make an array of two, and the driver sets a count to 2. The array would not grow with it.
fn is_for_two(driver: &Method, statements: &[&Stmt]) -> bool {
    let is_pair = |it: &&Expr| match &it.kind {
        ExprKind::NewArray { lengths, .. } => lengths.first().and_then(integer) == Some(2),
        _ => false,
    };
    let code = Survey::of_methods([driver]);
    statements.iter().any(|it| Survey::of_statement(it).expressions.iter().any(is_pair))
        && loop_bounds::definitions(&code)
            .any(|(name, value)| words::is_thread_count(name) && integer(value) == Some(2))
}
