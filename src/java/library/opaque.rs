//! Java's classes that only report or measure, such as dates, formats and files.
//!
//! Their types are [`Ty::Opaque`]. Whatever is done with one gives a value that is refused if it decides anything.

use super::{Call, strings};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{OBJECT, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Name};
use crate::program::{Binary, Operand};
use crate::source::{Diagnostic, Lowered, Span};

/// Methods of the same kind in classes that are otherwise modelled.
const METHODS: [(&str, &str); 13] = [
    ("System", "gc getProperties getProperty getenv identityHashCode runFinalization setErr setOut setProperty"),
    ("Runtime", "freeMemory gc maxMemory totalMemory version"),
    ("Thread", "dumpStack getStackTrace"),
    ("Throwable", "getCause getStackTrace"),
    ("PrintStream", "checkError write"),
    ("Logger", "addHandler getHandlers getLevel getName getParent removeHandler setUseParentHandlers"),
    ("LogManager", "getLogManager"),
    ("String", "formatted getBytes"),
    ("Math", "acos asin atan atan2 cos cosh hypot log1p sin sinh tan tanh toDegrees toRadians"),
    ("Integer", "toHexString toOctalString toUnsignedString"),
    ("Long", "toHexString toOctalString toUnsignedString"),
    ("Double", "isFinite isInfinite isNaN toHexString"),
    ("Float", "isFinite isInfinite isNaN toHexString"),
];

/// Methods that block, run something or end the program, or whose failure can serve as a lock.
const ACTING: &str =
    "createDirectory createFile exec exit halt join lock notify notifyAll poll run start take tryLock wait";
/// Methods that only turn their arguments into text.
const WRITING: &str = "append format formatted print printf println write";
/// Methods whose result is a string, which tells overloads apart.
const GIVING_TEXT: &str = "format formatted getName getProperty getSimpleName toString";
/// Classes of the library whose objects hold nothing that is modelled.
const EMPTY: &str = "Logger PrintStream Random SecureRandom StringBuffer StringBuilder ThreadLocalRandom Throwable";

/// The type of a result, of which nothing is known.
fn unknown() -> Ty {
    Ty::Opaque("?".into())
}

/// What stands for an opaque class itself, before a static member.
pub(in crate::java) fn class(body: &mut Body, name: &Name) -> Typed {
    value(body, &name.text, Ty::Opaque(name.text.as_str().into()), name.span)
}

pub(in crate::java) fn class_literal(body: &mut Body, span: Span) -> Typed {
    value(body, ".class", Ty::Opaque("Class".into()), span)
}

pub(in crate::java) fn field(body: &mut Body, owner: &Ty, name: &Name) -> Typed {
    value(body, &member_name(body, owner, name), unknown(), name.span)
}

pub(in crate::java) fn imported_constant(body: &mut Body, name: &Name) -> Option<Typed> {
    body.symbols().is_reporting_constant(name).then(|| value(body, &name.text, unknown(), name.span))
}

/// Whether `new` gives an opaque value. A `PrintStream` has methods of its own, none of which looks at it.
pub(in crate::java) fn constructs(body: &Body, ty: &Ty) -> bool {
    ty.is_opaque() || body.library_class_of(ty).is_some_and(|class| class.name == "PrintStream")
}

/// `call.receiver.ty` is the class.
pub(in crate::java) fn construct<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, has_body: bool) -> Lowered<Typed> {
    let what = format!("new {}", call.name.text);
    // Java's `Writer` is abstract, so that is a class of the program's own, whose file is missing.
    if has_body || call.name.text == "Writer" {
        let way_round = format!("if `{0}` is your own class, put `{0}.java` beside this file", call.name.text);
        return Err(Diagnostic::unsupported(
            &format!("a subclass of Java's `{}`", call.name.text),
            call.span,
            &way_round,
        ));
    }
    hand_over(body, &what, call)?;
    Ok(value(body, &what, call.receiver.ty.clone(), call.span))
}

/// The result of the call, if the method is an opaque one of the type `owner`.
pub(in crate::java) fn call<'a>(body: &mut Body<'_, 'a>, owner: &Ty, call: &Call<'a>) -> Lowered<Option<Typed>> {
    let (symbols, name) = (body.symbols(), call.name.text.as_str());
    let is_listed = |class| {
        let lists =
            |&(class_name, methods): &(&str, &str)| class_name == symbols.class(class).name && has(methods, name);
        !symbols.is_of_program(class) && METHODS.iter().any(lists)
    };
    let inherits =
        |class| symbols.ancestors(class).into_iter().any(is_listed) && symbols.methods_below(class, name).is_empty();
    if !owner.is_opaque() && !owner.class_id().is_some_and(inherits) {
        return Ok(None);
    }
    if let Some(instance) = body.unit.instance.filter(|_| name == "availableProcessors") {
        body.unit.findings.asks_for_numbers = true;
        return Ok(Some(Typed::new(instance.processors, Ty::INT)));
    }
    let what = member_name(body, owner, call.name);
    if has(ACTING, name) {
        return Err(Diagnostic::unsupported(&format!("`{what}`"), call.span, super::UNKNOWN_METHOD_HELP));
    }
    if has(WRITING, name) {
        body.mark(crate::program::Mark::Message, call.span);
    }
    hand_over(body, &what, call)?;
    let ty = if has(GIVING_TEXT, name) { Ty::Opaque("String".into()) } else { unknown() };
    Ok(Some(value(body, &what, ty, call.span)))
}

pub(super) fn get_class<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    body.check_not_null(call.receiver.operand, call.span);
    Ok(value(body, "getClass", Ty::Opaque("Class".into()), call.span))
}

/// The result, if an operand is opaque. It rests on that operand, so that a refusal names the call that gave it.
pub(in crate::java) fn operate(body: &mut Body, operator: Binary, operands: [&Typed; 2], span: Span) -> Option<Typed> {
    let [left, right] = operands;
    let opaque: Operand = operands.iter().find(|it| it.ty.is_opaque())?.operand;
    Some(match operator {
        // A variable may still be null.
        Binary::Equal | Binary::NotEqual => {
            Typed::new(body.binary(operator, left.operand, right.operand, span), Ty::BOOLEAN)
        }
        Binary::Add if left.ty.is_string() || right.ty.is_string() => {
            Typed::new(body.concatenate(&[left.clone(), right.clone()], span).operand, strings::string())
        }
        _ => Typed::new(opaque, unknown()),
    })
}

/// Evaluates the arguments for their effects, and refuses one that the callee could run or change.
fn hand_over<'a>(body: &mut Body<'_, 'a>, what: &str, call: &Call<'a>) -> Lowered<()> {
    for argument in call.arguments {
        let given = match type_of_argument(body, argument)? {
            Some(ty) if is_safe(body, &ty, has(WRITING, &call.name.text)) => continue,
            Some(ty) => format!("a `{}`, which it may run or change,", body.describe(&ty)),
            None => "a function".to_owned(),
        };
        let way_round = "give it only numbers and strings, or remove the call";
        return Err(Diagnostic::unsupported(&format!("giving `{what}` {given}"), argument.span, way_round));
    }
    let note = "Java's classes for dates, files, formats and the like are taken to have no effect, and never to fail";
    body.unit.note(Diagnostic::note(note).at(call.span));
    Ok(())
}

/// Evaluates it as a part of a message. A function has no type.
fn type_of_argument<'a>(body: &mut Body<'_, 'a>, argument: &'a Expr) -> Lowered<Option<Ty>> {
    Ok(Some(match argument.kind {
        ExprKind::Lambda { .. } | ExprKind::MethodReference { .. } => return Ok(None),
        // A number, a truth value or a string, which are all alike here.
        ExprKind::Binary { .. } | ExprKind::Unary { .. } => body.discard(argument).map(|()| strings::string())?,
        ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Index { .. } => {
            let ty = body.type_of(argument)?;
            body.discard(argument).map(|()| ty)?
        }
        _ => body.value(argument)?.ty,
    }))
}

fn is_safe(body: &Body, ty: &Ty, is_only_written: bool) -> bool {
    let symbols = body.symbols();
    let has_plain_text = |class| symbols.methods_below(class, "toString").is_empty();
    match ty {
        Ty::Primitive(_) | Ty::Boxed(_) | Ty::Null | Ty::Opaque(_) => true,
        _ if ty.is_string() || body.library_class_of(ty).is_some_and(|class| has(EMPTY, class.name)) => true,
        Ty::Class(class, _) if symbols.class(*class).enum_constants().is_some() => has_plain_text(*class),
        Ty::Function(_) => false,
        _ if !is_only_written => false,
        Ty::Array(element) => is_safe(body, element, true),
        // The text of a container or a record has that of whatever it holds.
        Ty::Class(class, _) if symbols.is_of_program(*class) && symbols.class(*class).record_components().is_none() => {
            has_plain_text(*class)
        }
        Ty::Class(..) | Ty::Variable(_) => has_plain_text(OBJECT),
    }
}

fn value(body: &mut Body, what: &str, ty: Ty, span: Span) -> Typed {
    let way_round = "use it only in a message, and decide by the program's own variables";
    body.unmodelled(ty, Diagnostic::unsupported(&format!("a decision that rests on `{what}`"), span, way_round), span)
}

fn member_name(body: &Body, owner: &Ty, name: &Name) -> String {
    if *owner == unknown() { name.text.clone() } else { format!("{}.{}", body.describe(owner), name.text) }
}

fn has(names: &str, name: &str) -> bool {
    names.split(' ').any(|each| each == name)
}
