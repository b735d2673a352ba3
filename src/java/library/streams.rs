//! Streams. A pipeline that is written as one expression becomes one loop, which takes each
//! element through every stage before it reads the next, as Java does.

use super::collections::{Freedom, new_list};
use super::sequence::{Sequence, appended, keep_extreme};
use super::{Call, optionals};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::{Expr, ExprKind};
use crate::program::code::Label;
use crate::program::{Binary, Operand, Slot, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

const STAGES: [&str; 7] = ["filter", "map", "mapToInt", "mapToLong", "mapToObj", "boxed", "asLongStream"];
const ENDS: [&str; 15] = [
    "anyMatch",
    "allMatch",
    "noneMatch",
    "forEach",
    "forEachOrdered",
    "max",
    "min",
    "findFirst",
    "findAny",
    "reduce",
    "sum",
    "count",
    "toArray",
    "toList",
    "collect",
];
const CLASSES: [&str; 3] = ["IntStream", "LongStream", "Stream"];

/// Lowers `target.call`, if that is the end of a pipeline.
pub(in crate::java) fn pipeline<'a>(
    body: &mut Body<'_, 'a>,
    target: &'a Expr,
    end: &Call<'a>,
) -> Lowered<Option<Typed>> {
    let (mut stages, mut rest) = (Vec::new(), target);
    let (holder, source) = loop {
        let ExprKind::Call { target: Some(target), name, arguments } = &rest.kind else { return Ok(None) };
        let call = Call { receiver: Typed::VOID, name, arguments, span: rest.span };
        if is_source(body, target, &call) {
            break (&**target, call);
        }
        if ENDS.contains(&name.text.as_str()) {
            return Ok(None);
        }
        stages.insert(0, call);
        rest = target;
    };
    if let Some(unknown) = stages.iter().find(|stage| !STAGES.contains(&stage.name.text.as_str())) {
        return Err(refusal(unknown));
    }
    let mut sink = Sink::start(body, end)?;
    generate(body, holder, &source, |body, mut value, next| {
        for stage in &stages {
            value = pass(body, stage, value, next)?;
        }
        sink.take(body, end, value, next)
    })?;
    sink.finish(body, end).map(Some)
}

fn is_source(body: &Body, holder: &Expr, call: &Call) -> bool {
    let symbols = body.symbols();
    match call.name.text.as_str() {
        "stream" => symbols.class_ids().all(|class| symbols.find_methods(class, "stream").is_empty()),
        _ => body.names_library_class(holder, &CLASSES),
    }
}

fn refusal(call: &Call) -> Diagnostic {
    Diagnostic::unsupported(
        &format!("this `{}` on a stream", call.name.text),
        call.name.span,
        "write the stream as a loop",
    )
}

fn generate<'u, 'a>(
    body: &mut Body<'u, 'a>,
    holder: &'a Expr,
    source: &Call<'a>,
    each: impl FnOnce(&mut Body<'u, 'a>, Typed, Label) -> Lowered<()>,
) -> Lowered<()> {
    let span = source.span;
    let sequence = match (source.name.text.as_str(), source.arguments) {
        (name @ ("range" | "rangeClosed"), [start, end]) => {
            let ty = if body.names_library_class(holder, &["LongStream"]) { Ty::LONG } else { Ty::INT };
            let (start, end, counter) = (body.value_as(start, &ty)?, body.value_as(end, &ty)?, body.code.temporary());
            let end = body.binary(Binary::Add, end, i64::from(name == "rangeClosed"), span);
            return body.count(counter, (start, end), span, |body, next| each(body, Typed::new(counter, ty), next));
        }
        ("stream", []) => Sequence::of(body, holder)?,
        ("stream" | "of", [array]) => Sequence::of(body, array)?,
        _ => return Err(refusal(source)),
    };
    sequence.each(body, |body, turn| each(body, turn.value, turn.next))
}

fn pass<'a>(body: &mut Body<'_, 'a>, stage: &Call<'a>, value: Typed, next: Label) -> Lowered<Typed> {
    let ty = match (stage.name.text.as_str(), stage.arguments) {
        ("boxed", []) => return Ok(Typed::new(value.operand, value.ty.boxed())),
        ("asLongStream", []) => return Ok(Typed::new(value.operand, Ty::LONG)),
        ("filter", [test]) => {
            let passes = applied(body, test, std::slice::from_ref(&value), &Ty::BOOLEAN)?;
            body.code.jump_unless(passes, next, stage.span);
            return Ok(value);
        }
        ("mapToInt", [_]) => Ty::INT,
        ("mapToLong", [_]) => Ty::LONG,
        ("map", [_]) if !value.ty.is_reference() => value.ty.clone(),
        ("map" | "mapToObj", [function]) => {
            return body.apply(function, &[value]).map(|result| Typed::new(result.operand, result.ty.boxed()));
        }
        _ => return Err(refusal(stage)),
    };
    Ok(Typed::new(applied(body, &stage.arguments[0], &[value], &ty)?, ty))
}

fn applied<'a>(body: &mut Body<'_, 'a>, function: &'a Expr, arguments: &[Typed], ty: &Ty) -> Lowered<Operand> {
    let result = body.apply(function, arguments)?;
    body.convert(result, ty, function.span)
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    /// Stops at the first element for which the test gives `on`, with `answer`.
    Match {
        on: bool,
        answer: bool,
    },
    ForEach,
    Extreme,
    First,
    Fold,
    Sum,
    Count,
    Array,
    /// With whether it may be changed.
    List(bool),
}

/// What the last call of a pipeline has made of the elements so far.
struct Sink {
    end: End,
    result: Slot,
    element: Ty,
    done: Label,
}

impl Sink {
    fn start<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Self> {
        let end = match (call.name.text.as_str(), call.arguments) {
            ("anyMatch", [_]) => End::Match { on: true, answer: true },
            ("allMatch", [_]) => End::Match { on: false, answer: false },
            ("noneMatch", [_]) => End::Match { on: true, answer: false },
            ("forEach" | "forEachOrdered", [_]) => End::ForEach,
            ("max" | "min", [] | [_]) => End::Extreme,
            ("findFirst" | "findAny", []) => End::First,
            ("reduce", [_, _]) => End::Fold,
            ("sum", []) => End::Sum,
            ("count", []) => End::Count,
            ("toArray", [] | [_]) => End::Array,
            ("toList", []) => End::List(false),
            ("collect", [Expr { kind: ExprKind::Call { name, .. }, .. }]) if name.text == "toList" => End::List(true),
            _ => return Err(refusal(call)),
        };
        let first = match end {
            End::Match { answer, .. } => Value::Bool(!answer).into(),
            End::ForEach | End::Extreme | End::First => Value::Null.into(),
            End::Fold => body.value(&call.arguments[0])?.operand,
            End::Sum | End::Count => 0.into(),
            End::Array | End::List(_) => body.array_of(&Ty::unknown(), &[], call.span),
        };
        let result = body.snapshot_in_slot(first, call.span);
        Ok(Self { end, result, element: Ty::unknown(), done: body.code.label() })
    }

    fn take<'a>(&mut self, body: &mut Body<'_, 'a>, call: &Call<'a>, value: Typed, next: Label) -> Lowered<()> {
        let (span, so_far) = (call.span, Typed::new(self.result, value.ty.clone()));
        self.element = value.ty.clone();
        let new = match self.end {
            End::Match { on, answer } => {
                let (holds, stop) = (applied(body, &call.arguments[0], &[value], &Ty::BOOLEAN)?, body.code.label());
                let (if_true, if_false) = if on { (stop, next) } else { (next, stop) };
                body.code.branch(holds, if_true, if_false, span);
                body.code.place(stop);
                Value::Bool(answer).into()
            }
            End::ForEach => return body.apply(&call.arguments[0], &[value]).map(drop),
            End::Extreme => {
                return keep_extreme(body, self.result, value, (&call.name.text, call.arguments.first()), span);
            }
            End::First => {
                body.check_not_null(value.operand, span);
                value.operand
            }
            End::Fold => applied(body, &call.arguments[1], &[so_far, value], &self.element)?,
            End::Sum => body.on_numbers(Binary::Add, so_far, value, span)?.operand,
            End::Count => body.binary(Binary::Add, self.result, 1, span),
            End::Array | End::List(_) => appended(body, self.result.into(), &value, span)?,
        };
        body.copy(self.result, new, span);
        if matches!(self.end, End::Match { .. } | End::First) {
            body.code.jump(self.done, span);
        }
        Ok(())
    }

    fn finish(self, body: &mut Body, call: &Call) -> Lowered<Typed> {
        body.code.place(self.done);
        let (span, result) = (call.span, |ty| Typed::new(self.result, ty));
        Ok(match self.end {
            End::Match { .. } => result(Ty::BOOLEAN),
            End::ForEach => Typed::VOID,
            End::Extreme | End::First => result(optionals::holding(body, &self.element)),
            End::Fold | End::Sum => result(self.element),
            End::Count => result(Ty::LONG),
            End::Array => result(self.element.array()),
            End::List(false) => new_list(body, result(self.element), Freedom::Read, span)?,
            End::List(true) => new_list(body, result(self.element), Freedom::Resize, span)?,
        })
    }
}
