//! The harness round a lock: builds it, and has each thread call `lock`, enter, and call `unlock`.

use super::pick::{self, Lock};
use crate::compile::lower::{Body, Typed};
use crate::compile::symbols::{MethodId, Symbols, TOP, Ty};
use crate::compile::unit::Unit;
use crate::compile::{ClassId, FunctionId, Lowered, Op, Order, Place, Reading, Role, ThreadCode, Value};
use crate::syntax::{Diagnostic, Span};

/// Names that say that a constructor's parameter is not the number of threads.
const ID_NAMES: [&str; 9] = ["id", "me", "myid", "tid", "pid", "threadid", "thread_id", "processid", "index"];

/// Gives the function that builds the lock, and the threads.
pub(super) fn threads(unit: &mut Unit, reading: &Reading) -> Lowered<(FunctionId, Vec<ThreadCode>)> {
    let lock = pick::lock(unit, reading)?;
    unit.symbols.shorten_static_names(lock.class);
    let home = Place::Field { object: Value::GLOBALS.into(), index: unit.symbols.add_unnamed_global() };
    let constructor = build(unit, &lock, home)?;
    let body = round(unit, &lock, home)?;
    unit.lower_all()?;
    for method in [lock.enter, lock.leave] {
        let function = unit.request(crate::compile::unit::Job::Method(method));
        if let Some(span) = unit.critical_section(function) {
            let error = Diagnostic::error("`critical();` cannot be inside a lock's own methods").at(span);
            return Err(error.with_help("the critical section lies between the two, so remove the statement"));
        }
    }
    Ok((constructor, vec![ThreadCode { name: None, role: Role::Repeats, prepare: None, body }; unit.thread_count]))
}

fn build(unit: &mut Unit, lock: &Lock, home: Place) -> Lowered<FunctionId> {
    let (id, class) = (unit.reserve(), lock.class);
    let mut body = Body::new(unit, id, TOP.into());
    let symbols = body.symbols();
    let span = symbols.class(class).span;
    let needs_object = [lock.enter, lock.leave].into_iter().any(|method| !symbols.method(method).is_static);
    if class != TOP && (needs_object || !symbols.constructors(class).is_empty()) {
        let constructor = constructor(symbols, class)?;
        let takes_count = constructor.is_some_and(|it| !symbols.method(it).tree.parameters.is_empty());
        body.unit.findings.is_sized_by_thread_count |= takes_count;
        let object = body.allocate(class, None, span)?;
        let count = takes_count.then(|| (body.unit.thread_count as i64).into());
        body.run_constructor(class, constructor, [object].into_iter().chain(count).collect(), span);
        body.store(home, object, Order::Plain, span);
    }
    body.need_class(class);
    let function = body.finish("setup", span)?;
    unit.define(id, function);
    Ok(id)
}

/// The one that takes the thread count, or else the one that takes nothing. None if it is implicit.
fn constructor(symbols: &Symbols, class: ClassId) -> Lowered<Option<MethodId>> {
    let declared = symbols.constructors(class);
    let takes_count = |&id: &MethodId| {
        let name = |parameter: &crate::syntax::tree::Parameter| parameter.name.text.to_lowercase();
        matches!(symbols.parameter_types(id).as_deref(), Ok([ty]) if ty.is_integral())
            && !ID_NAMES.contains(&name(&symbols.method(id).tree.parameters[0]).as_str())
    };
    let takes_nothing = |&id: &MethodId| symbols.method(id).tree.parameters.is_empty();
    let chosen = declared.iter().copied().find(takes_count).or_else(|| declared.iter().copied().find(takes_nothing));
    let info = symbols.class(class);
    if chosen.is_some() || (declared.is_empty() && info.record_components().is_none_or(<[_]>::is_empty)) {
        return Ok(chosen);
    }
    let span = declared.first().map_or(info.span, |&first| symbols.method(first).tree.name.span);
    let error = Diagnostic::error(format!("cannot tell what to pass to the constructor of `{}`", info.name));
    Err(error.at(span).with_help(
        "give it one that takes the number of threads or nothing, or build the lock yourself and \
         call it from `thread { … critical(); … }` blocks",
    ))
}

fn round(unit: &mut Unit, lock: &Lock, home: Place) -> Lowered<FunctionId> {
    let id = unit.reserve();
    let mut body = Body::new(unit, id, TOP.into());
    let [enter, leave] = [lock.enter, lock.leave].map(|method| &body.symbols().method(method).tree.name);
    let result = call(&mut body, lock.enter, home, None, enter.span)?;
    body.code.emit(Op::Critical, leave.span);
    if result.ty != Ty::VOID && !lock.passes_result {
        let message = format!("what `{}` returns is ignored: a thread enters whenever it returns", enter.text);
        body.unit.note(Diagnostic::note(message).at(enter.span));
    }
    call(&mut body, lock.leave, home, lock.passes_result.then_some(result), leave.span)?;
    let function = body.finish("thread", leave.span)?;
    unit.define(id, function);
    Ok(id)
}

/// A parameter gets `given`, or else the thread's id.
fn call(body: &mut Body, method: MethodId, home: Place, given: Option<Typed>, span: Span) -> Lowered<Typed> {
    let object = (!body.symbols().method(method).is_static).then(|| body.load(home, Order::Plain, span));
    let mut arguments = Vec::new();
    if let Some(ty) = body.symbols().parameter_types(method)?.first() {
        let value = given.unwrap_or_else(|| body.thread_id(span));
        arguments.push(body.cast(value, ty, span)?);
    }
    body.call_exactly(method, object, arguments, span)
}
