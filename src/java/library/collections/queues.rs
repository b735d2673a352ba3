//! Stacks, queues and deques: lists that are used at their ends.

use super::lists::receiver;
use crate::java::library::{Call, Entry, exceptions, method};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::program::{Binary, Op, Value};
use crate::source::Lowered;

#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

#[derive(Clone, Copy, PartialEq)]
enum Act {
    Look,
    Take,
}

/// What an empty one throws. With none, it gives null.
type IfEmpty = Option<&'static str>;
const NO_ELEMENT: IfEmpty = Some("NoSuchElementException");
const EMPTY_STACK: IfEmpty = Some("EmptyStackException");

pub(super) const STACK: &[Entry] = &[
    method(&["push"], 1, |body, call| put(body, call, End::Last)),
    method(&["pop"], 0, |body, call| at_end(body, call, Act::Take, End::Last, EMPTY_STACK)),
    method(&["peek"], 0, |body, call| at_end(body, call, Act::Look, End::Last, EMPTY_STACK)),
];

pub(super) const DEQUE: &[Entry] = &[
    method(&["push", "addFirst", "offerFirst"], 1, |body, call| put(body, call, End::First).map(|_| accepted())),
    method(&["offer", "addLast", "offerLast"], 1, |body, call| put(body, call, End::Last).map(|_| accepted())),
    method(&["pop", "remove", "removeFirst"], 0, |body, call| at_end(body, call, Act::Take, End::First, NO_ELEMENT)),
    method(&["removeLast"], 0, |body, call| at_end(body, call, Act::Take, End::Last, NO_ELEMENT)),
    method(&["poll", "pollFirst"], 0, |body, call| at_end(body, call, Act::Take, End::First, None)),
    method(&["pollLast"], 0, |body, call| at_end(body, call, Act::Take, End::Last, None)),
    method(&["element", "getFirst"], 0, |body, call| at_end(body, call, Act::Look, End::First, NO_ELEMENT)),
    method(&["getLast"], 0, |body, call| at_end(body, call, Act::Look, End::Last, NO_ELEMENT)),
    method(&["peek", "peekFirst"], 0, |body, call| at_end(body, call, Act::Look, End::First, None)),
    method(&["peekLast"], 0, |body, call| at_end(body, call, Act::Look, End::Last, None)),
];

fn accepted() -> Typed {
    Typed::new(Value::Bool(true), Ty::BOOLEAN)
}

fn put<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>, end: End) -> Lowered<Typed> {
    let list = receiver(body, call);
    let value = body.value_as(&call.arguments[0], &list.element)?;
    match end {
        End::First => list.splice(body, 0.into(), Some(value))?,
        End::Last => list.append(body, value)?,
    }
    Ok(Typed::new(value, list.element))
}

fn at_end(body: &mut Body, call: &Call, act: Act, end: End, if_empty: IfEmpty) -> Lowered<Typed> {
    let (list, span, done) = (receiver(body, call), call.span, body.code.label());
    let (size, result, has_some) =
        (list.size(body), body.snapshot_in_slot(Value::Null.into(), span), body.code.label());
    let is_empty = body.binary(Binary::Equal, size, 0, span);
    body.code.jump_unless(is_empty, has_some, span);
    match if_empty.map(|class| body.exception(exceptions::ancestry(class))) {
        Some(exception) => body.code.emit(Op::Throw(exception), span),
        None => body.code.jump(done, span),
    }
    body.code.place(has_some);
    let index = match end {
        End::First => 0.into(),
        End::Last => body.binary(Binary::Subtract, size, 1, span),
    };
    let value = if act == Act::Take { list.remove(body, index)? } else { list.get(body, index) };
    body.copy(result, value.operand, span);
    body.code.place(done);
    Ok(Typed::new(result, list.element))
}
