//! The walk that finds a file's effects: its declarations, scopes and statements.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, BodyId, Cell, Cells, Effects, Event, EventKind, Manner};
use crate::c::syntax::tree::{Expr, ExprKind, Function, Lambda, Record, Stmt, StmtKind, Type, Unit, Variable};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// The most expressions, and links between them, that are looked at.
const MAX_WORK: usize = 4_000_000;

pub(super) struct Survey<'a> {
    pub unit: &'a Unit,
    pub effects: Effects<'a>,
    pub functions: FxHashMap<&'a str, Vec<BodyId>>,
    pub records: FxHashMap<&'a str, &'a Record>,
    /// Each record's name with each of its fields'.
    fields: FxHashSet<(&'a str, &'a str)>,
    /// For each class and each of the lock's structs, one cell for all its objects.
    pub objects: FxHashMap<&'a str, Cell>,
    /// The class whose method the entry function is.
    pub lock_class: Option<&'a str>,
    pub globals: FxHashMap<&'a str, Binding>,
    /// Each name's declarations in scope, innermost last.
    pub locals: FxHashMap<&'a str, Vec<Binding>>,
    in_scope: Vec<&'a str>,
    pub body: BodyId,
    /// The class of the method that `body` is, or is in.
    owner: Option<&'a str>,
    piece: usize,
    work: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub cell: Cell,
    pub is_number: bool,
    pub lambda: Option<BodyId>,
}

impl<'a> Effects<'a> {
    /// Every object of a struct that `enter` takes is held to be the one that it is given.
    pub fn of(unit: &'a Unit, enter: &'a Function) -> Lowered<Self> {
        let mut survey = Survey::new(unit);
        survey.lock_class = enter.owner.as_deref();
        let functions: Vec<_> = unit.functions.iter().chain(&unit.salvaged).collect();
        let taken: Vec<_> = enter.parameters.iter().filter_map(|it| survey.innermost_record(&it.ty)).collect();
        let owners = functions.iter().filter_map(|function| function.owner.as_deref());
        let with_defaults = unit.records.iter().filter(|it| it.fields.iter().any(|field| field.initial.is_some()));
        for name in owners.chain(taken.into_iter().map(|it| it.0).chain(with_defaults).map(|it| &*it.name.text)) {
            survey.objects.entry(name).or_insert_with(|| survey.effects.cells.fresh());
        }
        for &function in &functions {
            let body = survey.new_body(Some(function));
            survey.functions.entry(&function.name.text).or_default().push(body);
        }
        survey.outer_initialisers();
        for (body, function) in functions.into_iter().enumerate() {
            survey.owner = function.owner.as_deref();
            survey.function(body, function);
        }
        if survey.work > MAX_WORK {
            let error = Diagnostic::error("this file is too large to search for writes to the lock");
            return Err(error.with_help("keep only the lock in the file"));
        }
        Ok(survey.effects)
    }
}

impl<'a> Survey<'a> {
    fn new(unit: &'a Unit) -> Self {
        let fields_of = |record: &'a Record| record.fields.iter().map(|field| (&*record.name.text, &*field.name.text));
        let (cells, variables) = (Cells::default(), FxHashMap::default());
        Self {
            unit,
            effects: Effects { bodies: Vec::new(), globals: 0, defaults: 0, sites: Vec::new(), cells, variables },
            functions: FxHashMap::default(),
            records: unit.records.iter().map(|record| (&*record.name.text, record)).collect(),
            fields: unit.records.iter().flat_map(fields_of).collect(),
            objects: FxHashMap::default(),
            lock_class: None,
            globals: FxHashMap::default(),
            locals: FxHashMap::default(),
            in_scope: Vec::new(),
            body: 0,
            owner: None,
            piece: 0,
            work: 0,
        }
    }

    /// Counts work, and says whether it may be done.
    pub fn afford(&mut self, work: usize) -> bool {
        self.work += work;
        self.work <= MAX_WORK
    }

    pub fn emit(&mut self, kind: EventKind, span: Span) {
        self.effects.bodies[self.body].events.push(Event { kind, piece: self.piece, span });
    }

    pub fn record_use(&mut self, cell: Cell, name: &Rc<str>) {
        self.effects.bodies[self.body].uses.push(super::Use { cell, name: name.clone(), piece: self.piece });
    }

    /// Whether `name` is a field of the object that the method being walked has.
    pub fn is_field(&self, name: &'a str) -> bool {
        self.owner.is_some_and(|owner| self.fields.contains(&(owner, name)))
    }

    pub fn lambda(&mut self, lambda: &'a Lambda) -> BodyId {
        let body = self.new_body(Some(&lambda.function));
        self.effects.bodies[body].this = self.effects.bodies[self.body].this;
        self.scoped(|this| {
            lambda.captures.iter().for_each(|capture| this.declare(capture));
            this.function(body, &lambda.function);
        });
        body
    }

    fn new_body(&mut self, function: Option<&'a Function>) -> BodyId {
        let parameters = function.iter().flat_map(|it| &it.parameters).map(|it| self.binding(it, None).cell).collect();
        let owner = function.and_then(|it| it.owner.as_deref()).filter(|owner| self.records.contains_key(owner));
        let (this, result) = (owner.map(|owner| self.objects[owner]), self.effects.cells.fresh());
        self.effects.bodies.push(Body { function, events: Vec::new(), uses: Vec::new(), this, parameters, result });
        self.effects.bodies.len() - 1
    }

    fn binding(&mut self, variable: &'a Variable, known: Option<Cell>) -> Binding {
        let cell = known.unwrap_or_else(|| self.effects.cells.fresh());
        // The variables that one use of a macro declares all have its span.
        let cell = *self.effects.variables.entry((variable.name.span, variable.name.text.clone())).or_insert(cell);
        self.classify(cell, &variable.ty);
        Binding { cell, is_number: self.is_number(&variable.ty), lambda: None }
    }

    fn outer_initialisers(&mut self) {
        let unit = self.unit;
        for variable in &unit.globals {
            let binding = self.binding(variable, self.globals.get(&*variable.name.text).map(|known| known.cell));
            self.globals.insert(&variable.name.text, binding);
        }
        self.body = self.new_body(None);
        self.effects.globals = self.body;
        for variable in &unit.globals {
            self.initialise_variable(self.globals[&*variable.name.text].cell, variable);
        }
        self.body = self.new_body(None);
        self.effects.defaults = self.body;
        for record in &unit.records {
            let Some(&object) = self.objects.get(&*record.name.text) else { continue };
            for field in &record.fields {
                let cell = self.effects.cells.field(object, &field.name.text);
                self.classify(cell, &field.ty);
                self.initialise_variable(cell, field);
            }
        }
    }

    fn function(&mut self, body: BodyId, function: &'a Function) {
        let outer = (std::mem::replace(&mut self.body, body), std::mem::take(&mut self.piece));
        self.scoped(|this| {
            function.parameters.iter().for_each(|parameter| this.declare(parameter));
            this.field_initialisers(function);
            for (index, piece) in function.body.iter().enumerate() {
                this.piece = index;
                piece.statement.iter().chain(&piece.fragments).for_each(|statement| this.statement(statement));
            }
        });
        (self.body, self.piece) = outer;
    }

    fn field_initialisers(&mut self, constructor: &'a Function) {
        let record = constructor.owner.as_deref().and_then(|owner| self.records.get(owner).copied());
        let (Some(record), Some(object)) = (record, self.effects.bodies[self.body].this) else { return };
        for (name, value) in &constructor.initialisers {
            let field = record.fields.iter().find(|field| field.name.text == name.text);
            let cell = self.effects.cells.field(object, &name.text);
            self.initialise(cell, field.map_or(&Type::Auto, |field| &field.ty), value, (&name.text, Manner::Assigns));
        }
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let known = self.in_scope.len();
        walk(self);
        for name in self.in_scope.split_off(known) {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
    }

    fn declare(&mut self, variable: &'a Variable) {
        if variable.storage.is_extern {
            return;
        }
        let mut binding = self.binding(variable, None);
        match variable.initial.as_deref() {
            Some(Expr { kind: ExprKind::Lambda(lambda), .. }) => binding.lambda = Some(self.lambda(lambda)),
            _ => self.initialise_variable(binding.cell, variable),
        }
        self.locals.entry(&variable.name.text).or_default().push(binding);
        self.in_scope.push(&variable.name.text);
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Block(parts) | StmtKind::Assembly { operands: parts, .. } => self.block(parts),
            StmtKind::Declare(variables) => variables.iter().for_each(|variable| self.declare(variable)),
            StmtKind::Evaluate(expression) => self.discarded(expression),
            StmtKind::If(condition, then, otherwise) => {
                self.place(condition);
                [then].into_iter().chain(otherwise).for_each(|arm| self.statement(arm));
            }
            StmtKind::Loop { condition, update, body, .. } => {
                condition.iter().for_each(|condition| self.discarded(condition));
                self.statement(body);
                update.iter().for_each(|update| self.discarded(update));
            }
            StmtKind::ForEach(variable, sequence, body) => self.scoped(|this| {
                let element = this.place(sequence);
                let (element, each) = (this.contents(element).cell, this.binding(variable, None).cell);
                this.bind(each, &variable.ty, element);
                this.declare(variable);
                this.statement(body);
            }),
            StmtKind::Switch(subject, body) => {
                self.place(subject);
                self.block(body);
            }
            StmtKind::Return(Some(value)) => {
                let Body { function, result, .. } = self.effects.bodies[self.body];
                let ty = function.map_or(&Type::Auto, |function| &function.result);
                let value = self.value_for(ty, value).cell;
                self.bind(result, ty, value);
            }
            StmtKind::Case(_) | StmtKind::Label(_) | StmtKind::Goto(_) => {}
            StmtKind::Break | StmtKind::Continue | StmtKind::Return(None) => {}
        }
    }

    fn block(&mut self, parts: &'a [Stmt]) {
        self.scoped(|this| parts.iter().for_each(|part| this.statement(part)));
    }
}
