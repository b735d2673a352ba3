//! The effects of calls: to the file's own functions, to the library, and to code that is not there.

use super::expression::Place;
use super::survey::Survey;
use super::{BodyId, Cell, EventKind, Manner, Site};
use crate::c::atomics::Operation;
use crate::c::library::has_no_effect;
use crate::c::syntax::tree::{Expr, ExprKind, Function, Prefix};
use crate::source::Span;

const STARTERS: [&str; 7] =
    ["pthread_create", "thrd_create", "thread", "jthread", "async", "CreateThread", "_beginthreadex"];
const JOINERS: [&str; 5] = ["pthread_join", "thrd_join", "join", "WaitForSingleObject", "WaitForMultipleObjects"];
#[rustfmt::skip]
const READERS: &[&str] = &[
    "free", "assert", "memcmp", "sprintf", "snprintf", "max", "min", "size", "empty", "length", "capacity", "count",
    "is_lock_free", "notify_one", "notify_all", "wait", "lock_guard", "unique_lock", "scoped_lock",
];
/// These give back their argument, or a pointer to its elements.
const FORWARDERS: [&str; 9] = ["ref", "cref", "move", "forward", "get", "data", "begin", "end", "ATOMIC_VAR_INIT"];
const INSERTERS: [&str; 7] = ["push_back", "emplace_back", "push", "emplace", "insert", "assign", "resize"];

/// A call with its arguments walked. For a method, the object is not among them.
struct Call<'a> {
    name: &'a str,
    written: &'a [Expr],
    arguments: Vec<Place>,
    span: Span,
}

impl<'a> Survey<'a> {
    pub fn call(&mut self, callee: &'a Expr, written: &'a [Expr], span: Span) -> Place {
        let (object, name, own) = match &callee.kind {
            ExprKind::Member(object, name) => (Some(self.location(object)), &*name.text, self.own(&name.text)),
            ExprKind::Name(name) if !self.constructors(name).is_empty() => (None, &**name, self.constructors(name)),
            ExprKind::Name(name) => (None, &**name, self.function_value(callee).unwrap_or_default()),
            ExprKind::Lambda(lambda) => (None, "", vec![self.lambda(lambda)]),
            // An operand of inline assembly, such as `"=m"(turn)`.
            ExprKind::Opaque(_) => (None, "swap", Vec::new()),
            _ => (Some(self.place(callee)), "()", Vec::new()),
        };
        let call = self.arguments(name, written, span);
        let result = self.call_own(&own, object.as_ref(), &call);
        // A method of the file's may share its name with one of the library's.
        let library = match object {
            Some(object) => self.library_method(object, &call, own.is_empty()),
            None if own.is_empty() => self.library_function(&call),
            None => None,
        };
        match library {
            Some(library) if own.is_empty() => return library,
            Some(library) => self.effects.cells.merge(result.cell, library.cell),
            None => {}
        }
        result
    }

    /// `Class object(items)`.
    pub fn construct(&mut self, object: Cell, class: &'a str, items: &'a [Expr], span: Span) {
        let (call, constructors) = (self.arguments(class, items, span), self.constructors(class));
        if !constructors.is_empty() {
            self.call_own(&constructors, None, &call);
        } else if let ("unique_ptr" | "shared_ptr", Some(pointer)) = (class, call.arguments.first()) {
            self.effects.cells.copy(object, pointer.cell);
        } else {
            self.library_function(&call);
        }
    }

    /// The default constructor and the destructor of a variable. The lock's own destructor runs after its last use.
    pub fn implied_calls(&mut self, class: &str, is_default: bool, span: Span) {
        let mut callees = if is_default { self.constructors(class) } else { Vec::new() };
        if self.lock_class != Some(class) {
            callees.extend(self.own("~"));
        }
        for callee in callees {
            let Some(function) = self.effects.bodies[callee].function else { continue };
            if function.owner.as_deref() == Some(class) && function.takes(0) {
                self.emit(EventKind::Call(callee), span);
                self.record_site(callee, &[], false);
            }
        }
    }

    /// The functions that `expression` may be, if it names any or is a lambda.
    pub fn function_value(&mut self, expression: &'a Expr) -> Option<Vec<BodyId>> {
        match &expression.kind {
            ExprKind::Lambda(lambda) => Some(vec![self.lambda(lambda)]),
            ExprKind::Name(name) => match self.declared(name) {
                Some(variable) => variable.lambda.map(|lambda| vec![lambda]),
                None if self.is_field(name) || !self.constructors(name).is_empty() => None,
                None => Some(self.own(name)).filter(|functions| !functions.is_empty()),
            },
            ExprKind::Prefix(Prefix::Address, inner) | ExprKind::Cast(_, inner) => self.function_value(inner),
            _ => None,
        }
    }

    pub fn constructors(&mut self, class: &str) -> Vec<BodyId> {
        let mut functions = self.own(class);
        functions.retain(|&body| self.effects.bodies[body].function.is_some_and(Function::is_constructor));
        functions
    }

    fn own(&mut self, name: &str) -> Vec<BodyId> {
        let functions = self.functions.get(name).cloned().unwrap_or_default();
        if self.afford(functions.len()) { functions } else { Vec::new() }
    }

    fn arguments(&mut self, name: &'a str, written: &'a [Expr], span: Span) -> Call<'a> {
        let mut call = Call { name, written, arguments: Vec::new(), span };
        let callees: Vec<_> =
            self.own(name).into_iter().filter_map(|body| self.effects.bodies[body].function).collect();
        let mut is_handing = false;
        for (index, argument) in written.iter().enumerate() {
            if let Some(functions) = callees.is_empty().then(|| self.function_value(argument)).flatten() {
                self.hand(&functions, &written[index + 1..], argument.span);
                is_handing = true;
                break;
            }
            if !self.afford(callees.len()) {
                break;
            }
            let is_reference = |it: &&'a Function| it.parameters.get(index).is_some_and(|it| self.is_reference(&it.ty));
            let place = if callees.iter().any(is_reference) { self.location(argument) } else { self.place(argument) };
            call.arguments.push(place);
        }
        match name {
            _ if !callees.is_empty() => {}
            "__openmp_directive" => self.emit(EventKind::StartTeam, span),
            _ if JOINERS.contains(&name) => self.emit(EventKind::JoinThread, span),
            _ if STARTERS.contains(&name) || (is_handing && INSERTERS.contains(&name)) => {
                self.emit(EventKind::StartThread, span);
            }
            _ => {}
        }
        call
    }

    /// A function that the library is given gets the arguments that follow it, as a thread's does.
    fn hand(&mut self, functions: &[BodyId], following: &'a [Expr], span: Span) {
        functions.iter().for_each(|&function| self.record_site(function, following, true));
        let following: Vec<_> = following.iter().map(|argument| self.place(argument)).collect();
        for &function in functions {
            let body = &self.effects.bodies[function];
            let takes_object = body.this.is_some() && body.parameters.len() < following.len();
            self.pass(function, &following[usize::from(takes_object)..]);
            self.emit(EventKind::Hand(function), span);
        }
    }

    fn record_site(&mut self, callee: BodyId, arguments: &'a [Expr], starts_thread: bool) {
        self.effects.sites.push(Site { caller: self.body, callee, arguments, starts_thread });
    }

    fn pass(&mut self, callee: BodyId, arguments: &[Place]) {
        let declared = self.effects.bodies[callee].function.iter().flat_map(|function| &function.parameters);
        let declared: Vec<_> = declared.take(arguments.len()).collect();
        if self.afford(declared.len()) {
            for (index, (parameter, argument)) in declared.into_iter().zip(arguments).enumerate() {
                self.bind(self.effects.bodies[callee].parameters[index], &parameter.ty, argument.cell);
            }
        }
    }

    fn call_own(&mut self, callees: &[BodyId], object: Option<&Place>, call: &Call<'a>) -> Place {
        let result = Place { root: call.name.into(), name: call.name.into(), ..self.temporary() };
        for &callee in callees {
            self.pass(callee, &call.arguments);
            let body = &self.effects.bodies[callee];
            let (this, returned) = (body.this, body.result);
            if let (Some(this), Some(object)) = (this, object) {
                self.effects.cells.merge(this, object.cell);
            }
            self.effects.cells.merge(result.cell, returned);
            self.emit(EventKind::Call(callee), call.span);
            self.record_site(callee, call.written, false);
        }
        result
    }

    fn library_function(&mut self, call: &Call<'a>) -> Option<Place> {
        let Call { name, written, ref arguments, span } = *call;
        let is_zero = |index: usize| written.get(index).is_some_and(Expr::is_plainly_zero);
        match (name, &arguments[..]) {
            (_, [address, rest @ ..]) if let Some(operation) = Operation::of_function(name) => {
                let target = self.contents(address.clone());
                return Some(self.atomic(operation, target, rest, is_zero(1), span));
            }
            (_, [only]) if FORWARDERS.contains(&name) => return Some(only.clone()),
            ("memset" | "bzero" | "fill" | "fill_n" | "memcpy" | "memmove", [block, second, ..]) => {
                let target = self.contents(block.clone());
                if name.starts_with("memm") || name == "memcpy" {
                    self.effects.cells.copy(block.cell, second.cell);
                }
                let is_zero = name == "bzero" || is_zero(if name.starts_with("fill") { 2 } else { 1 });
                self.write(&target, Manner::Assigns, is_zero, span);
            }
            ("swap" | "exchange" | "tie", [first, ..]) => arguments.iter().for_each(|argument| {
                self.effects.cells.copy(first.cell, argument.cell);
                self.write(argument, Manner::Assigns, false, span);
                self.expose(argument, span);
            }),
            _ if has_no_effect(name) || READERS.contains(&name) => {}
            _ => arguments.iter().for_each(|argument| self.expose(argument, span)),
        }
        None
    }

    /// `is_unknown` says that the file has no method of this name.
    fn library_method(&mut self, object: Place, call: &Call<'a>, is_unknown: bool) -> Option<Place> {
        let Call { name, written, ref arguments, span } = *call;
        let is_zero = written.first().is_some_and(Expr::is_plainly_zero);
        match name {
            _ if let Some(operation) = Operation::named(name) => {
                return Some(self.atomic(operation, object, arguments, is_zero, span));
            }
            "at" | "front" | "back" => return Some(self.contents(object)),
            _ if FORWARDERS.contains(&name) => return Some(object),
            _ if INSERTERS.contains(&name) || name == "fill" => {
                let element = self.contents(object.clone());
                arguments.iter().for_each(|argument| self.effects.cells.copy(element.cell, argument.cell));
                let is_fill = name == "fill";
                self.write(if is_fill { &element } else { &object }, Manner::Assigns, is_fill && is_zero, span);
            }
            _ if !is_unknown || READERS.contains(&name) => {}
            _ => {
                self.write(&object, Manner::Exposes, false, span);
                arguments.iter().for_each(|argument| self.expose(argument, span));
            }
        }
        None
    }

    /// Gives the value that was there.
    fn atomic(&mut self, operation: Operation, target: Place, rest: &[Place], is_zero: bool, span: Span) -> Place {
        let (stored, is_zero) = match operation {
            Operation::Load => return target,
            Operation::Store(_) | Operation::Exchange => (rest.first(), is_zero),
            Operation::CompareExchange { .. } | Operation::CompareAndSwap { .. } => (rest.get(1), false),
            Operation::Clear(_) => (None, true),
            Operation::TestAndSet | Operation::Fetch { .. } => (None, false),
        };
        if let Some(stored) = stored {
            self.effects.cells.copy(target.cell, stored.cell);
        }
        self.write(&target, Manner::Assigns, is_zero, span);
        target
    }
}
