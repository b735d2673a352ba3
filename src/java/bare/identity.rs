//! Which objects are a thread's own, and how each learns the thread's id.

use super::arguments::{Constructor, Meaning};
use super::build::Builder;
use super::words;
use crate::java::library::threads;
use crate::java::lower::Body;
use crate::java::survey::{Survey, simple_name};
use crate::java::symbols::{FieldId, Symbols};
use crate::java::syntax::tree::ExprKind;
use crate::java::unit::Unit;
use crate::program::{ClassId, Operand, Order, Place};
use crate::source::Diagnostic;
use crate::source::Lowered;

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
    let methods = symbols.program_methods(class).map(|method| symbols.method(method).tree);
    let code =
        Survey::of_methods(methods.filter(|it| it.name.text != "main" && !words::is_registration(&it.name.text)));
    symbols
        .bases(class)
        .filter(|&it| symbols.is_of_program(it))
        .flat_map(|base| symbols.class(base).fields.clone())
        .find(|&id| {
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
        && super::loop_bounds::accesses(code).any(|(array, index)| index == id && is_own(array))
        && Constructor::of(symbols, class).is_ok_and(|it| !it.takes(Meaning::Shared) && !it.takes(Meaning::Id))
        && symbols.class(class).fields.iter().all(|&it| !symbols.field(it).modifiers.is_static)
}

/// Runs the constructor of a thread's own object, and gives it its id if the constructor does not.
pub(super) fn construct(body: &mut Body, builder: &mut Builder, class: ClassId, object: Operand) -> Lowered<()> {
    builder.construct(body, class, object)?;
    body.unit.id_fields.extend(id_field(&body.unit.symbols, class));
    let symbols = body.symbols();
    let Some(field) = id_field(symbols, class).map(|field| symbols.field(field)) else { return Ok(()) };
    let constructors =
        symbols.bases(class).filter(|&it| symbols.is_of_program(it)).flat_map(|base| symbols.constructors(base));
    let code = Survey::of_methods(constructors.map(|method| symbols.method(method).tree));
    let (name, owner, index, span) = (field.name, field.owner, field.index, symbols.class(class).span);
    let is_set = field.value.is_some_and(|value| !matches!(value.kind, ExprKind::Literal(_) | ExprKind::Unary { .. }))
        || code.writes().any(|(target, _)| simple_name(target) == Some(name));
    let takes_id = Constructor::of(symbols, class)?.takes(Meaning::Id);
    // A constructor that forgets to keep the id leaves it 0.
    if takes_id && !super::is_written_anywhere(symbols, name) {
        return Ok(());
    }
    if !is_set {
        let id = body.thread_id(span).operand;
        body.store(Place::Field { object, class: owner, index }, id, Order::Plain, span);
    }
    if !is_set || !takes_id {
        let note =
            format!("each thread has a `{}` of its own, whose `{name}` is its id", body.symbols().class(class).name);
        body.unit.note(Diagnostic::note(note).at(span));
    }
    Ok(())
}

/// The class that fits every cast of `currentThread()`.
pub(super) fn thread_class(unit: &mut Unit, code: &Survey) -> Lowered<ClassId> {
    let (symbols, thread) = (&unit.symbols, threads::class(&unit.symbols));
    let named = |name: &str| {
        symbols.class_ids().find(|&class| symbols.class(class).name == name && symbols.class(class).tree().is_some())
    };
    let casts: Vec<_> = code.thread_casts().filter_map(|path| path.last()).collect();
    let mut wanted: Vec<_> = casts.iter().filter_map(|name| named(&name.text)).collect();
    wanted.extend(threads::self_numbering_class(symbols).into_iter().chain(unit.passed_thread));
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
