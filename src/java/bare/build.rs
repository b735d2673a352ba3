//! Makes the objects that `main` would make: the lock, what threads share, and each thread's own.

use indexmap::IndexMap;

use super::arguments::{self, Constructor, Meaning};
use crate::java::lower::{Body, Typed};
use crate::java::survey::{Survey, container_name, is_default, simple_name};
use crate::java::symbols::{MethodId, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Method, Name, TypeKind};
use crate::program::{ClassId, Op, Operand, Order, Place};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// The most objects that are made, one for another, to be passed to a constructor.
const MAX_NESTING: usize = 4;

pub(super) struct Builder<'s, 'a> {
    /// All of the main file.
    pub file: &'s Survey<'a>,
    /// The thread that objects are being made for.
    pub thread: Option<usize>,
    /// Whether to make the arrays and objects that a constructor takes, or to leave them unknown.
    pub makes_shared: bool,
    /// The global that keeps each shared argument, by its parameter or its class.
    shared: IndexMap<Span, u32>,
    depth: usize,
}

impl<'s, 'a> Builder<'s, 'a> {
    pub fn new(file: &'s Survey<'a>) -> Self {
        Self { file, thread: None, makes_shared: true, shared: IndexMap::new(), depth: 0 }
    }

    /// An object on which no constructor has run.
    pub fn allocate(&mut self, body: &mut Body, class: ClassId) -> Lowered<Operand> {
        let info = body.symbols().class(class);
        let span = info.span;
        let outer = info.outer.filter(|_| info.is_inner).map(|outer| {
            let name = Name { text: String::new(), span: body.symbols().class(outer).span };
            self.shared(body, &name, &Ty::class(outer)).map(|object| Typed::new(object, Ty::class(outer)))
        });
        body.allocate(class, outer.transpose()?.as_ref(), span)
    }

    pub fn construct(&mut self, body: &mut Body, class: ClassId, object: Operand) -> Lowered<()> {
        let Constructor { method, meanings } = Constructor::of(body.symbols(), class)?;
        let mut arguments = vec![object];
        arguments.extend(method.map(|it| self.arguments(body, it, &meanings)).transpose()?.unwrap_or_default());
        body.run_constructor(class, method, arguments, body.symbols().class(class).span);
        Ok(())
    }

    pub fn arguments(&mut self, body: &mut Body, method: MethodId, meanings: &[Meaning]) -> Lowered<Vec<Operand>> {
        let info = body.symbols().method(method);
        let mut operands = Vec::new();
        for (parameter, meaning) in info.tree.parameters.iter().zip(meanings) {
            let (name, first) = (&parameter.name, body.unit.first_id);
            operands.push(match (meaning, self.thread) {
                (Meaning::Id, Some(index)) => {
                    let note = format!(
                        "each thread has a `{}` of its own, whose `{}` is its id",
                        body.symbols().class(info.owner).name,
                        name.text
                    );
                    if info.is_constructor() {
                        body.unit.note(Diagnostic::note(note).at(name.span));
                    }
                    first.saturating_add(index as i64).into()
                }
                (Meaning::OtherId, Some(index)) => {
                    body.unit.findings.other_thread.get_or_insert(name.span);
                    first.saturating_add(1 - index as i64).into()
                }
                (Meaning::Count, _) => {
                    body.unit.findings.is_sized_by_thread_count |= Survey::of_methods([info.tree]).mentions(&name.text);
                    body.unit.findings.is_given_thread_count = true;
                    body.unit.findings.uses_given_count |=
                        is_put_to_use(&body.symbols().survey(), info.tree, &name.text);
                    (body.unit.thread_count as i64).into()
                }
                (Meaning::Delay, _) => {
                    body.unit
                        .note(Diagnostic::note(format!("the delay `{}` is taken to be 1", name.text)).at(name.span));
                    1.into()
                }
                (Meaning::Shared, _) if self.makes_shared => {
                    let ty = body.symbols().resolve(&parameter.ty, info.context())?;
                    self.shared(body, name, &ty)?
                }
                _ => unknown(body, arguments::unclear(body.symbols().class(info.owner).name).at(name.span)),
            });
        }
        Ok(operands)
    }

    /// Threads are prepared in order, so the first makes the value and the others find it.
    fn shared(&mut self, body: &mut Body, name: &Name, ty: &Ty) -> Lowered<Operand> {
        if let Some(&index) = self.shared.get(&name.span) {
            return Ok(body.load(Place::global(index), Order::Plain, name.span));
        }
        self.depth += 1;
        let thread = self.thread.take();
        let value = self.make(body, name, ty);
        (self.depth, self.thread) = (self.depth - 1, thread);
        let (value, index) = (value?, body.unit.symbols.add_global(&name.text));
        body.store(Place::global(index), value, Order::Plain, name.span);
        self.shared.insert(name.span, index);
        Ok(value)
    }

    fn make(&mut self, body: &mut Body, name: &Name, ty: &Ty) -> Lowered<Operand> {
        let (span, count) = (name.span, body.unit.thread_count as i64);
        let type_name = body.describe(ty);
        let is_plain = self.depth <= MAX_NESTING && self.starts_blank(&name.text, &type_name);
        let info = ty.class_id().map(|class| (class, body.symbols().class(class)));
        let value = match (ty.element(), info) {
            (Some(element), _) if is_plain && !element.is_reference() => {
                body.compute(span, |to| Op::NewArray { to, length: count.into(), fill: element.default_value() })
            }
            (_, Some((class, info)))
                if is_plain && ["AtomicInteger", "AtomicBoolean", "AtomicLong"].contains(&info.name) =>
            {
                body.allocate(class, None, span)?
            }
            (_, Some((class, info))) if self.depth <= MAX_NESTING && info.tree().is_some() && !info.is_abstract() => {
                let object = self.allocate(body, class)?;
                self.construct(body, class, object)?;
                object
            }
            _ => {
                let error =
                    Diagnostic::error(format!("cannot tell what to pass to the constructor as `{}`", name.text));
                let help = "make it a `static` field with its first value, or build the lock yourself and \
                            call it from `thread { … critical(); … }` blocks";
                return Ok(unknown(body, error.at(span).with_help(help)));
            }
        };
        if !name.text.is_empty() {
            let length = if ty.element().is_some() { ", with an element for each thread" } else { "" };
            let note = format!("`{}` is taken to be one new `{type_name}` that all threads share{length}", name.text);
            body.unit.note(Diagnostic::note(note).at(span));
        }
        Ok(value)
    }

    /// Whether nothing in the file suggests that whoever makes the value puts something in it.
    fn starts_blank(&self, name: &str, type_name: &str) -> bool {
        let main = Survey::of_methods(self.file.methods.iter().copied().filter(|method| method.name.text == "main"));
        let is_filled = main.writes().any(|(target, value)| {
            let is_new = |it: &Expr| matches!(it.kind, ExprKind::New { .. } | ExprKind::NewArray { .. });
            (container_name(target) == Some(name) || value.is_some_and(|it| !is_new(it)))
                && !value.is_some_and(is_default)
        });
        let has_contents = |expr: &&Expr| match &expr.kind {
            ExprKind::ArrayLiteral { elements, .. } => type_name.ends_with(']') && !elements.iter().all(is_default),
            ExprKind::New { ty, arguments, .. } => {
                matches!(&ty.kind, TypeKind::Named { path, .. } if path.iter().any(|part| part.text == type_name))
                    && !arguments.iter().all(is_default)
            }
            _ => false,
        };
        !is_filled && !self.file.expressions.iter().any(has_contents)
    }
}

pub(super) fn unknown(body: &mut Body, refusal: Diagnostic) -> Operand {
    body.compute(refusal.span.unwrap_or_default(), |to| Op::Unmodelled { to, refusal: Box::new(refusal) })
}

/// Whether the method does more with a parameter than to copy it to fields that nothing in `program` reads.
fn is_put_to_use(program: &Survey, method: &Method, parameter: &str) -> bool {
    let code = Survey::of_methods([method]);
    let count = |code: &Survey, name| code.expressions.iter().filter(|it| simple_name(it) == Some(name)).count();
    let mut idle = 0;
    for (target, value) in code.assignments().filter(|(_, value)| simple_name(value) == Some(parameter)) {
        let Some(field) = simple_name(target) else { return true };
        // In `this.n = n`, both sides have the parameter's name.
        let mentions = 1 + usize::from(simple_name(value) == Some(field));
        if count(program, field) > mentions {
            return true;
        }
        idle += mentions;
    }
    count(&code, parameter) > idle
}
