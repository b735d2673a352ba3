//! What each thread is given before it starts: its `Thread` object, its own lock object, and its id.

use super::arguments::{Constructor, Meaning};
use super::build::{self, Builder};
use super::survey::{Survey, container_name, simple_name};
use super::{numbering, words};
use crate::compile::library::threads;
use crate::compile::lower::Body;
use crate::compile::symbols::{FieldId, MethodId, Symbols, TOP, Ty};
use crate::compile::unit::{Job, Unit};
use crate::compile::{ClassId, FunctionId, Lowered, Op, Operand, Order, Place, Text, Value};
use crate::syntax::tree::ExprKind;
use crate::syntax::{Diagnostic, Span};

/// The lock's class, and where its object is.
#[derive(Clone, Copy)]
pub(super) enum Home {
    None,
    Global(ClassId, Place),
    /// Each thread has one, as the argument of its body.
    Own(ClassId),
}

/// Whether the class is that of a thread's own object, and not of one that threads share.
pub(super) fn is_per_thread(symbols: &Symbols, class: ClassId) -> Lowered<bool> {
    Ok(Constructor::of(symbols, class)?.takes(Meaning::Id) || id_field(symbols, class).is_some())
}

/// A field that is named as an id, is read, and is set only while its object is being set up.
fn id_field(symbols: &Symbols, class: ClassId) -> Option<FieldId> {
    let methods = symbols.all_methods(class).map(|method| symbols.method(method).tree);
    let code =
        Survey::of_methods(methods.filter(|it| it.name.text != "main" && !words::is_registration(&it.name.text)));
    symbols.bases(class).flat_map(|base| symbols.class(base).fields.clone()).find(|&id| {
        let field = symbols.field(id);
        !field.modifiers.is_static
            && words::is_id(field.name)
            && symbols.field_type(id).is_ok_and(|ty| ty.is_integral())
            && code.mentions(field.name)
            && !code.writes().any(|(target, _)| simple_name(target) == Some(field.name))
            && !code.variables.iter().any(|local| local.name.text == field.name && field.name == "i")
            && !is_only_passed(symbols, class, &code, field.name)
    })
}

/// Whether only `run` reads the field, to pass it to methods that index the object's own array by it.
/// Such an array is of use only if the threads share the object.
fn is_only_passed(symbols: &Symbols, class: ClassId, code: &Survey, id: &str) -> bool {
    let is_own = |name| symbols.own_field(class, name).is_some_and(|it| !symbols.field(it).modifiers.is_static);
    let mut readers = code.methods.iter().filter(|it| it.name.text != "run" && Survey::of_methods([**it]).mentions(id));
    readers.all(|method| method.parameters.iter().any(|it| it.name.text == id))
        && super::scans::accesses(code).any(|(array, index)| index == id && is_own(array))
        && Constructor::of(symbols, class).is_ok_and(|it| !it.takes(Meaning::Shared) && !it.takes(Meaning::Id))
        && symbols.class(class).fields.iter().all(|&it| !symbols.field(it).modifiers.is_static)
}

/// Runs the constructor of a thread's own object, and gives it its id if the constructor does not.
fn construct(body: &mut Body, builder: &mut Builder, class: ClassId, object: Operand) -> Lowered<()> {
    builder.construct(body, class, object)?;
    body.unit.id_fields.extend(id_field(&body.unit.symbols, class));
    let symbols = body.symbols();
    let Some(field) = id_field(symbols, class).map(|field| symbols.field(field)) else { return Ok(()) };
    let constructors = symbols.bases(class).flat_map(|base| symbols.constructors(base));
    let code = Survey::of_methods(constructors.map(|method| symbols.method(method).tree));
    let (name, index, span) = (field.name, field.index, symbols.class(class).span);
    let is_set = field.value.is_some_and(|value| !matches!(value.kind, ExprKind::Literal(_) | ExprKind::Unary { .. }))
        || code.writes().any(|(target, _)| simple_name(target) == Some(name));
    if !is_set {
        let id = body.thread_id(span).operand;
        body.store(Place::Field { object, index }, id, Order::Plain, span);
    }
    if !is_set || !Constructor::of(body.symbols(), class)?.takes(Meaning::Id) {
        let note =
            format!("each thread has a `{}` of its own, whose `{name}` is its id", body.symbols().class(class).name);
        body.unit.note(Diagnostic::note(note).at(span));
    }
    Ok(())
}

/// Gives each thread's `prepare`, if they need one. `code` is what the threads run.
pub(super) fn prepare<'a>(
    unit: &mut Unit<'a>,
    builder: &mut Builder<'_, 'a>,
    code: &Survey<'a>,
    home: Home,
) -> Lowered<Vec<Option<FunctionId>>> {
    let greetings = greetings(unit, home);
    // They may be the only code that asks for the running thread.
    for &method in &greetings {
        unit.request(Job::Method(method));
    }
    unit.lower_requested()?;
    let thread = threads::class(&unit.symbols);
    let own = if let Home::Own(class) = home { Some(class) } else { None };
    let own_thread = own.filter(|&class| unit.symbols.is_subclass(class, thread));
    let class = match (own_thread, unit.thread_objects) {
        (None, Some(_)) => Some(thread_class(unit, code)?),
        _ => own_thread,
    };
    if class.is_none() && own.is_none() && greetings.is_empty() {
        return Ok(vec![None; unit.thread_count]);
    }
    let has_getter = |name| class.is_some_and(|class| !unit.symbols.find_methods(class, name).is_empty());
    let java_id = if class.is_none() || has_getter("getId") { Ok(0) } else { numbering::first_java_id(unit, code) };
    let names = class.map_or(Ok(Vec::new()), |_| numbering::names(unit, code, builder.file));
    let mut functions = Vec::new();
    for index in 0..unit.thread_count {
        let (id, span) = (unit.reserve(), class.or(own).map(|it| unit.symbols.class(it).span).unwrap_or_default());
        let mut body = Body::new(unit, id, TOP.into());
        builder.thread = Some(index);
        let mut object = None;
        if let Some(class) = class {
            builder.makes_shared = own_thread.is_some();
            let made = builder.allocate(&mut body, class)?;
            let cells = [
                (threads::ID, Ok(Value::Int(body.unit.first_id.saturating_add(index as i64)))),
                (threads::JAVA_ID, java_id.clone().map(|first| Value::Int(first.saturating_add(index as i64)))),
                (threads::NAME, names.clone().map(|names| Value::Text(Text::new(&names[index])))),
            ];
            for (index, value) in cells {
                let value = value.map_or_else(|refusal| build::unknown(&mut body, refusal), Operand::from);
                body.store(Place::Field { object: made, index }, value, Order::Plain, span);
            }
            if class != thread {
                construct(&mut body, builder, class, made)?;
            }
            publish(&mut body, made, index, span);
            object = own_thread.map(|_| made);
        }
        builder.makes_shared = true;
        match home {
            Home::Own(class) if object.is_none() => {
                let made = builder.allocate(&mut body, class)?;
                construct(&mut body, builder, class, made)?;
                object = Some(made);
            }
            Home::Global(_, place) => object = Some(body.load(place, Order::Plain, span)),
            _ => {}
        }
        for &method in &greetings {
            let tree = body.symbols().method(method).tree;
            let arguments = builder.arguments(&mut body, method, &vec![Meaning::Id; tree.parameters.len()])?;
            body.call_exactly(method, object, arguments, tree.name.span)?;
        }
        body.code.emit(Op::Return(Some(own.and(object).unwrap_or(Value::Null.into()))), span);
        let function = body.finish("setup", span)?;
        unit.define(id, function);
        functions.push(Some(id));
    }
    Ok(functions)
}

/// Puts a thread's object where `currentThread()` finds it.
fn publish(body: &mut Body, object: Operand, thread: usize, span: Span) {
    let Some(index) = body.unit.thread_objects else { return };
    let (table, length) = (Place::Field { object: Value::GLOBALS.into(), index }, body.unit.thread_count as i64);
    if thread == 0 {
        let array = body.compute(span, |to| Op::NewArray { to, length: length.into(), fill: Value::Null });
        body.store(table, array, Order::Plain, span);
    }
    let array = body.load(table, Order::Plain, span);
    body.store(Place::Element { array, index: (thread as i64).into() }, object, Order::Plain, span);
}

/// The class that fits every cast of `currentThread()`.
fn thread_class(unit: &mut Unit, code: &Survey) -> Lowered<ClassId> {
    let (symbols, thread) = (&unit.symbols, threads::class(&unit.symbols));
    let named = |name: &str| {
        symbols.class_ids().find(|&class| symbols.class(class).name == name && symbols.class(class).tree().is_some())
    };
    let casts: Vec<_> = code.thread_casts().filter_map(|path| path.last()).collect();
    let mut wanted: Vec<_> = casts.iter().filter_map(|name| named(&name.text)).collect();
    wanted.extend(threads::self_numbering_class(symbols));
    let fits = |&class: &ClassId| {
        !symbols.class(class).is_abstract() && wanted.iter().chain([&thread]).all(|&it| symbols.is_subclass(class, it))
    };
    let Some(class) = wanted.iter().copied().chain(symbols.class_ids()).find(fits) else {
        let error = Diagnostic::error("cannot tell which class the threads are of");
        let error = error.at(casts.first().map(|name| name.span).unwrap_or_default());
        return Err(error.with_help("cast to one class that extends `Thread`, or use `ThreadID.get()`"));
    };
    if class == thread || is_per_thread(symbols, class)? || !wanted.iter().any(|&it| has_numbers(symbols, it)) {
        return Ok(class);
    }
    let info = symbols.class(class);
    let error = Diagnostic::error(format!("cannot tell how a `{}` gets its id", info.name)).at(info.span);
    Err(error.with_help("give its constructor a parameter called `id`"))
}

fn has_numbers(symbols: &Symbols, class: ClassId) -> bool {
    let is_number =
        |&it: &_| !symbols.field(it).modifiers.is_static && symbols.field_type(it).is_ok_and(|ty| ty.is_integral());
    symbols.class(class).fields.iter().any(is_number)
}

/// The methods by which a thread gets or gives its id, in a `ThreadLocal` or in a table of the lock.
fn greetings(unit: &mut Unit, home: Home) -> Vec<MethodId> {
    let symbols = &unit.symbols;
    let lock = if let Home::Global(class, _) | Home::Own(class) = home { Some(class) } else { None };
    let mut chosen = Vec::new();
    for class in symbols.class_ids() {
        let info = symbols.class(class);
        let is_local = |ty: Ty| {
            let mut ancestors = ty.class_id().into_iter().flat_map(|it| symbols.ancestors(it));
            ancestors.any(|it| symbols.class(it).name == "ThreadLocal")
        };
        if !info.fields.iter().any(|it| unit.used_fields.contains(it) && symbols.field_type(*it).is_ok_and(is_local)) {
            continue;
        }
        let has_object = lock.is_some_and(|lock| symbols.is_subclass(lock, class));
        let methods = || info.methods.iter().copied().filter(|&it| has_object || symbols.method(it).is_static);
        let code = Survey::of_members(info.members);
        let calls = |wanted: &[&str]| code.calls().any(|(_, name, _)| wanted.contains(&name.text.as_str()));
        let has_first_value = calls(&["withInitial"]) || code.methods.iter().any(|it| it.name.text == "initialValue");
        // Ids that are handed out with a race are left to the search.
        let is_orderly = calls(&["getAndIncrement", "incrementAndGet"])
            || code.methods.iter().any(|it| it.modifiers.is_synchronized);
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
        chosen.extend(methods().find(registers).or_else(|| methods().find(gets)));
    }
    if let (Home::Global(class, _), []) = (home, &chosen[..]) {
        chosen.extend(symbols.all_methods(class).find(|&method| enrols(unit, method)));
    }
    for &method in &chosen {
        let name = &unit.symbols.method(method).tree.name;
        let note = format!("each thread calls `{}` once, in order, before any starts, to settle its id", name.text);
        unit.note(Diagnostic::note(note).at(name.span));
    }
    chosen
}

/// Whether the method is a `register()` that enters its caller in something that the lock reads.
fn enrols(unit: &Unit, method: MethodId) -> bool {
    let tree = unit.symbols.method(method).tree;
    let is_used = |name| unit.used_fields.iter().any(|&field| unit.symbols.field(field).name == name);
    words::plain(&tree.name.text).starts_with("register")
        && tree.parameters.is_empty()
        && !unit.uses(method)
        && Survey::of_methods([tree]).writes().filter_map(|(target, _)| container_name(target)).any(is_used)
}
