//! What is known while a file is lowered, and the limits on that work.

use crate::program::ClassId;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use super::count::{Count, Findings};
use super::effects::Effects;
use super::emitter::Emitter;
use super::globals::Globals;
use super::places::Term;
use crate::c::syntax::too_deep;
use crate::c::syntax::tree::{Name, Unit};
use crate::program::code::Label;
use crate::program::{Class, Field, Function, FunctionId, Operand, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, MAX_DEPTH, Span};

/// The most expressions and statements lowered, counting a function again at each call.
const MAX_WORK: usize = 100_000;

pub(super) struct Lowering<'a> {
    pub unit: &'a Unit,
    pub effects: &'a Effects<'a>,
    pub dialect: Dialect,
    pub count: &'a Count,
    pub code: Emitter,
    pub frame: Frame,
    pub globals: Globals,
    /// The functions being inlined, and those that have been, each by the span of its name.
    pub calls: Vec<Span>,
    pub run_by_threads: FxHashSet<Span>,
    pub run_by_set_up: FxHashSet<Span>,
    /// Whether threads run the code being emitted.
    pub is_in_thread: bool,
    pub functions: Vec<Function>,
    /// The globals, and then one for each of the unit's records.
    pub classes: Vec<Class>,
    pub notes: IndexSet<Diagnostic>,
    pub findings: Findings,
    depth: usize,
    work: usize,
}

/// One call of a function.
#[derive(Default)]
pub(super) struct Frame {
    /// Innermost last.
    pub locals: Vec<(Rc<str>, Term)>,
    pub this: Option<Term>,
    /// Where `return` goes, and where it leaves its value.
    pub exit: Option<(Label, Term)>,
    pub on_break: Option<Label>,
    pub on_continue: Option<Label>,
    /// Each label, with the `goto` that wants it until it is placed.
    pub labels: FxHashMap<Rc<str>, (Label, Option<Name>)>,
}

/// A cast can give one struct the type of another, so the analyses must take the fields of all to be one class's.
pub(super) const STRUCTS: ClassId = ClassId::GLOBALS;

impl<'a> Lowering<'a> {
    pub fn new(unit: &'a Unit, effects: &'a Effects<'a>, dialect: Dialect, count: &'a Count) -> Self {
        let records = unit.records.iter().map(|record| {
            let fields = record.fields.iter().map(|it| Field::new(&*it.name.text, Value::Null, STRUCTS));
            let name = if record.name.text.starts_with('#') { "struct" } else { &record.name.text };
            Class { name: name.to_owned(), fields: fields.collect() }
        });
        Self {
            unit,
            effects,
            dialect,
            count,
            code: Emitter::default(),
            frame: Frame::default(),
            globals: Globals::of(unit),
            calls: Vec::new(),
            run_by_threads: FxHashSet::default(),
            run_by_set_up: FxHashSet::default(),
            is_in_thread: false,
            functions: Vec::new(),
            classes: [Class { name: "globals".into(), fields: Vec::new() }].into_iter().chain(records).collect(),
            notes: IndexSet::new(),
            findings: Findings::default(),
            depth: 0,
            work: 0,
        }
    }

    /// Lowers something nested, whose instructions and errors are at `span`.
    pub fn within<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.work += 1;
        if self.depth > MAX_DEPTH {
            return Err(too_deep(span));
        } else if self.work > MAX_WORK {
            let error = Diagnostic::error("this lock is too large once its calls are written out");
            return Err(error.at(span).with_help("keep only the lock, in short functions"));
        }
        let outer = std::mem::replace(&mut self.code.span, span);
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        self.code.span = outer;
        result
    }

    /// Lowers something only for its type or its constant value.
    pub fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = std::mem::take(&mut self.code);
        let result = self.within(outer.span, lower);
        self.code = outer;
        result
    }

    pub fn in_frame<T>(&mut self, frame: Frame, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = self.within(self.code.span, lower);
        self.frame = outer;
        result
    }

    /// Makes a function of what `lower` emits. The result that `lower` gives is the function's.
    pub fn function(
        &mut self,
        name: &Name,
        parameters: u32,
        lower: impl FnOnce(&mut Self) -> Lowered<Option<Operand>>,
    ) -> Lowered<FunctionId> {
        let outer = std::mem::take(&mut self.code);
        self.code.span = name.span;
        let result = self.in_frame(Frame::default(), lower)?;
        self.functions.push(std::mem::replace(&mut self.code, outer).finish(&name.text, parameters, result));
        Ok(FunctionId(self.functions.len() as u32 - 1))
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.code.span)
    }

    pub fn refusal(&self, what: &str, help: &str) -> Diagnostic {
        Diagnostic::unsupported(what, self.code.span, help)
    }

    /// Says something once, at the first place that it is true of.
    pub fn note(&mut self, note: Diagnostic) {
        if !self.notes.iter().any(|earlier| earlier.message == note.message) {
            self.notes.insert(Diagnostic { span: note.span.or(Some(self.code.span)), ..note });
        }
    }

    /// The error for a name with no declaration, which may be one that could not be read.
    pub fn undeclared(&self, name: &str) -> Diagnostic {
        if let Some((error, _)) = self.unit.skipped.iter().find(|(_, words)| words.contains(name)) {
            return error.clone();
        }
        let globals = self.unit.globals.iter().map(|global| &*global.name.text);
        let functions = self.unit.functions.iter().map(|function| &*function.name.text);
        let known = self.frame.locals.iter().map(|(name, _)| &**name).chain(globals).chain(functions);
        self.error(format!("`{name}` is not defined in this file or in a header beside it"))
            .with_help("copy its definition into the file")
            .suggesting(name, known)
    }
}
