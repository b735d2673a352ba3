//! `synchronized`, `wait` and `notify`: which object they mean. `$Monitor` in `classes/Thread.java` does the rest.

use super::{Call, Entry};
use crate::java::lower::{Body, Typed};
use crate::java::survey::{simple_name, string};
use crate::java::symbols::{TOP, Ty};
use crate::java::syntax::tree::{Expr, ExprKind};
use crate::java::unit::NamedMonitor;
use crate::program::{ClassId, Operand, Order, Place, Text, Value};
use crate::source::{Diagnostic, Lowered, Span};

pub(super) const METHODS: &[Entry] = &[
    Entry { names: &["wait"], arity: 0..=2, is_static: false, lower: wait },
    Entry { names: &["notify", "notifyAll"], arity: 0..=0, is_static: false, lower: notify },
];

/// An object, as something to lock.
#[derive(Clone, Copy)]
pub(in crate::java) struct Monitor(pub Operand);

/// A monitor that the code being lowered is in.
#[derive(Clone, Copy)]
pub(in crate::java) struct Held {
    monitor: Monitor,
    is_outermost: Operand,
}

impl Monitor {
    /// The one that `synchronized (expr)` means.
    pub fn of_expression<'a>(body: &mut Body<'_, 'a>, expr: &'a Expr) -> Lowered<Self> {
        let value = match &expr.kind {
            ExprKind::ClassLiteral(class) => match body.resolve(class)? {
                Ty::Class(class, _) => return Ok(Self::of_class(body, class, expr.span)),
                _ => body.value(expr)?,
            },
            _ => body.value(expr)?,
        };
        Self::of_value(body, &value, expr.span)
    }

    pub fn of_class(body: &mut Body, class: ClassId, span: Span) -> Self {
        let name = if class == TOP { String::new() } else { body.symbols().class(class).name.to_owned() };
        Self::named(body, NamedMonitor::Class(class), &name, span)
    }

    fn of_value(body: &mut Body, value: &Typed, span: Span) -> Lowered<Self> {
        match constant_text(body, value).map_or(value.operand, |text| Value::Text(text).into()) {
            Operand::Constant(Value::Text(text)) => {
                Ok(Self::named(body, NamedMonitor::Text(text), &format!("{:?}", text.get()), span))
            }
            object if value.ty.is_reference() && (value.ty.is_integral() || value.ty.is_boolean()) => {
                body.check_not_null(object, span);
                Ok(Self(body.call_in_library("$Box", "of", vec![object], span)?.operand))
            }
            _ if value.ty.primitive().is_some() || value.ty.is_string() => Err(Diagnostic::unsupported(
                "a monitor on a fraction, or on a string that is not a constant,",
                span,
                "lock a `new Object()` instead",
            )),
            object => {
                body.check_not_null(object, span);
                Ok(Self(body.snapshot(object, span)))
            }
        }
    }

    /// The set-up makes an object to stand for what is none here.
    fn named(body: &mut Body, key: NamedMonitor, name: &str, span: Span) -> Self {
        let unit = &mut *body.unit;
        let index = *unit.named_monitors.entry(key).or_insert_with(|| unit.symbols.add_global(name));
        Self(body.load(Place::global(index), Order::Plain, span))
    }

    pub fn enter(self, body: &mut Body, span: Span) -> Lowered<Held> {
        let is_outermost = body.call_in_library("$Monitor", "enter", vec![self.0], span)?.operand;
        Ok(Held { monitor: self, is_outermost })
    }
}

impl Held {
    pub fn leave(self, body: &mut Body, span: Span) -> Lowered<()> {
        let done = body.code.label();
        body.code.jump_unless(self.is_outermost, done, span);
        body.call_in_library("$Monitor", "exit", vec![self.monitor.0], span)?;
        body.code.place(done);
        Ok(())
    }
}

/// The literal that a string variable holds, if every variable of its name holds that one for good.
fn constant_text(body: &Body, value: &Typed) -> Option<Text> {
    let expression = body.code.expression_of(value.operand).filter(|_| value.ty.is_string())?;
    let (name, code) = (body.unit.sources.text(expression).rsplit('.').next()?, body.symbols().survey());
    let mut literals = code.variables.iter().filter(|it| it.name.text == name).map(|it| string(it.value.as_ref()?));
    let first = literals.next()??;
    let is_parameter = code.methods.iter().flat_map(|it| &it.parameters).any(|it| it.name.text == name);
    let changes = is_parameter || code.writes().any(|(target, _)| simple_name(target) == Some(name));
    (!changes && literals.all(|other| other == Some(first))).then(|| Text::new(first))
}

/// The methods of a class's own monitor, as in `Foo.class.wait()`.
pub(in crate::java) fn call_on_class<'a>(
    body: &mut Body<'_, 'a>,
    target: &'a Expr,
    call: &Call<'a>,
) -> Lowered<Option<Typed>> {
    let entry = METHODS.iter().find(|entry| entry.fits(call) && matches!(target.kind, ExprKind::ClassLiteral(_)));
    let Some(entry) = entry else { return Ok(None) };
    let receiver = Typed::new(Monitor::of_expression(body, target)?.0, Ty::unknown());
    (entry.lower)(body, &Call { receiver, ..*call }).map(Some)
}

fn wait<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let Monitor(object) = Monitor::of_value(body, &call.receiver, call.span)?;
    let limit = body.values(call.arguments)?;
    let is_timed = limit.iter().any(|part| part.operand != 0.into());
    if !is_timed {
        body.warn_of_wait_in_no_loop(call);
    }
    body.call_in_library("$Monitor", "await", vec![object, Value::Bool(is_timed).into()], call.span)
}

fn notify<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let Monitor(object) = Monitor::of_value(body, &call.receiver, call.span)?;
    let is_for_all = Value::Bool(call.name.text == "notifyAll");
    body.call_in_library("$Monitor", "signal", vec![object, is_for_all.into()], call.span)
}
