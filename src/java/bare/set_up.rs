//! What a bare lock needs done outside its constructor.

use super::build::Builder;
use super::find_pair::Lock;
use super::{arguments, first_id, words, writes_used_field};
use crate::java::lower::Body;
use crate::java::symbols::{MethodId, TOP};
use crate::java::unit::{Job, Unit};
use crate::program::{ClassId, FunctionId, Order, Place};
use crate::source::{Diagnostic, Lowered};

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
    let methods = classes.flat_map(|each| {
        symbols.program_methods(each).filter(move |&it| each == class || symbols.method(it).is_static)
    });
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
pub(super) fn reset_ids(unit: &mut Unit, lock: &Lock, setup: [Option<FunctionId>; 2]) -> Lowered<Option<FunctionId>> {
    let symbols = &unit.symbols;
    let is_called = |method: MethodId, name: &str| {
        let info = symbols.method(method);
        info.is_static && info.tree.name.text == name && info.tree.parameters.is_empty()
    };
    let classes = symbols.program_classes().map(|it| symbols.class(it)).filter(|class| words::is_id(class.name));
    let mut pairs = classes.filter_map(|class| {
        let [get, reset] = ["get", "reset"].map(|name| class.methods.iter().copied().find(|&it| is_called(it, name)));
        get.zip(reset).filter(|&(get, reset)| unit.uses(get) && !unit.uses(reset))
    });
    let Some((get, reset)) = pairs.next() else { return Ok(None) };
    drop(pairs);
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
