//! What each thread is given before it starts: its `Thread` object, its own lock object, and its id.

use super::arguments::Meaning;
use super::build::{self, Builder};
use super::identity::{self, Home};
use super::{first_id, id_registration, thread_names};
use crate::java::library::threads;
use crate::java::lower::Body;
use crate::java::survey::Survey;
use crate::java::symbols::{MethodId, TOP};
use crate::java::unit::{Job, Unit};
use crate::program::{ClassId, FunctionId, Op, Operand, Order, Place, Text, Value};
use crate::source::Lowered;
use crate::source::Span;

/// What is done for every thread.
struct Plan {
    home: Home,
    thread_objects: Option<ThreadObjects>,
    registrations: Vec<MethodId>,
    span: Span,
}

/// What `currentThread()` gives. An id or a name that cannot be told is refused only if it decides anything.
struct ThreadObjects {
    class: ClassId,
    /// Whether each is also its thread's own lock object.
    are_locks: bool,
    first_java_id: Lowered<i64>,
    names: Lowered<Vec<String>>,
}

/// Gives each thread's `prepare`, if they need one. `code` is what the threads run.
pub(super) fn prepare<'a>(
    unit: &mut Unit<'a>,
    builder: &mut Builder<'_, 'a>,
    code: &Survey<'a>,
    home: Home,
) -> Lowered<Vec<Option<FunctionId>>> {
    let registrations = id_registration::choose(unit, home);
    // They may be the only code that asks for the running thread.
    for &method in &registrations {
        unit.request(Job::Method(method));
    }
    unit.lower_requested()?;
    let own = if let Home::Own(class) = home { Some(class) } else { None };
    let thread_objects = ThreadObjects::of(unit, code, builder.file, own)?;
    let class = thread_objects.as_ref().map(|objects| objects.class).or(own);
    if class.is_none() && registrations.is_empty() {
        return Ok(vec![None; unit.thread_count]);
    }
    let span = class
        .filter(|&it| unit.symbols.is_of_program(it))
        .map(|class| unit.symbols.class(class).span)
        .unwrap_or_default();
    let (plan, count) = (Plan { home, thread_objects, registrations, span }, unit.thread_count);
    let prepare = |thread| unit.make_function("setup", span, TOP.into(), |body| plan.lower(body, builder, thread));
    (0..count).map(prepare).map(|function| function.map(Some)).collect()
}

impl Plan {
    fn lower(&self, body: &mut Body, builder: &mut Builder, thread: usize) -> Lowered<()> {
        builder.thread = Some(thread);
        let mut object = None;
        if let Some(objects) = &self.thread_objects {
            object = Some(objects.make(body, builder, thread, self.span)?).filter(|_| objects.are_locks);
        }
        builder.makes_shared = true;
        match self.home {
            Home::Own(class) if object.is_none() => {
                let made = builder.allocate(body, class)?;
                identity::construct(body, builder, class, made)?;
                object = Some(made);
            }
            Home::Global(_, place) => object = Some(body.load(place, Order::Plain, self.span)),
            _ => {}
        }
        for &method in &self.registrations {
            let tree = body.symbols().method(method).tree;
            let arguments = builder.arguments(body, method, &vec![Meaning::Id; tree.parameters.len()])?;
            body.call_exactly(method, object, arguments, tree.name.span)?;
        }
        let own = object.filter(|_| matches!(self.home, Home::Own(_)));
        body.code.emit(Op::Return(Some(own.unwrap_or(Value::Null.into()))), self.span);
        Ok(())
    }
}

impl ThreadObjects {
    /// None if no code needs them. `own` is the class of a thread's own lock object.
    fn of(unit: &mut Unit, code: &Survey, file: &Survey, own: Option<ClassId>) -> Lowered<Option<Self>> {
        let own_thread = own.filter(|&class| unit.symbols.is_subclass(class, threads::class(&unit.symbols)));
        let class = match (own_thread, unit.thread_objects) {
            (Some(class), _) => class,
            (None, Some(_)) => identity::thread_class(unit, code)?,
            (None, None) => return Ok(None),
        };
        let has_own_getter =
            unit.symbols.program_methods(class).any(|it| unit.symbols.method(it).tree.name.text == "getId");
        let first_java_id = if has_own_getter { Ok(0) } else { first_id::first_java_id(unit, code) };
        let names = thread_names::names(unit, code, file);
        Ok(Some(Self { class, are_locks: own_thread.is_some(), first_java_id, names }))
    }

    fn make(&self, body: &mut Body, builder: &mut Builder, thread: usize, span: Span) -> Lowered<Operand> {
        builder.makes_shared = self.are_locks;
        let object = builder.allocate(body, self.class)?;
        let id_from = |first: i64| Value::Int(first.saturating_add(thread as i64));
        let cells = [
            (threads::ID, Ok(id_from(body.unit.first_id))),
            (threads::JAVA_ID, self.first_java_id.clone().map(id_from)),
            (threads::NAME, self.names.clone().map(|names| Value::Text(Text::new(&names[thread])))),
        ];
        for (index, value) in cells {
            let value = value.map_or_else(|refusal| build::unknown(body, refusal), Operand::from);
            body.store(threads::cell(body.symbols(), object, index), value, Order::Plain, span);
        }
        if self.class != threads::class(body.symbols()) {
            identity::construct(body, builder, self.class, object)?;
        }
        publish(body, object, thread, span);
        Ok(object)
    }
}

/// Puts a thread's object where `currentThread()` finds it.
fn publish(body: &mut Body, object: Operand, thread: usize, span: Span) {
    let Some(index) = body.unit.thread_objects else { return };
    let (table, length) = (Place::global(index), body.unit.thread_count as i64);
    if thread == 0 {
        let array = body.compute(span, |to| Op::NewArray { to, length: length.into(), fill: Value::Null });
        body.store(table, array, Order::Plain, span);
    }
    let array = body.load(table, Order::Plain, span);
    body.store(Place::Element { array, index: (thread as i64).into() }, object, Order::Plain, span);
}
