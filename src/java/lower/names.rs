//! What a name, a field or an element refers to.

use super::assign::Variable;
use super::{Body, Typed};
use crate::java::library::{opaque, threads};
use crate::java::symbols::{FieldId, OBJECT, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Name};
use crate::program::{ClassId, Operand, Order, Place, Slot, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// What stands before a dot.
pub(super) enum Qualifier {
    Value(Typed),
    Class(ClassId),
    /// `super`: this object, as one of its supertypes.
    Super(Typed),
}

impl<'a> Body<'_, 'a> {
    /// Evaluates all of `expr` but the access itself.
    pub(super) fn variable(&mut self, expr: &'a Expr) -> Lowered<Variable> {
        match &expr.kind {
            ExprKind::Name(name) => match self.declared_variable(&name.text, name.span)? {
                Some(variable) => Ok(variable),
                None => self
                    .implicit_name(name)?
                    .or_else(|| opaque::imported_constant(self, name))
                    .map(Variable::Fixed)
                    .ok_or_else(|| self.unknown_name(name)),
            },
            ExprKind::Field { target, name } => {
                let qualifier = self.qualifier(target)?;
                self.member(qualifier, name)
            }
            ExprKind::Index { array, index } => {
                let (sequence, ty) = self.array(array)?;
                let index = self.value_as(index, &Ty::INT)?;
                Ok(Variable::Cell { place: Place::Element { array: sequence, index }, order: Order::Plain, ty })
            }
            _ => Ok(Variable::Fixed(self.value(expr)?)),
        }
    }

    pub(super) fn qualifier(&mut self, expr: &'a Expr) -> Lowered<Qualifier> {
        if let ExprKind::Super(name) = &expr.kind {
            return self.super_object(name.as_ref(), expr.span).map(Qualifier::Super);
        }
        let path = self.path_of(expr).unwrap_or_default();
        let class = (!path.is_empty()).then(|| self.symbols().class_at(&path, self.context).ok()).flatten();
        match (class, &expr.kind) {
            // `Thread` is missing as a base class, but its static methods are known.
            (Some(class), _) if self.symbols().class(class).is_missing() => {
                Ok(Qualifier::Class(self.symbols().library_class(self.symbols().class(class).name).unwrap_or(class)))
            }
            (Some(class), _) => Ok(Qualifier::Class(class)),
            (None, ExprKind::Name(name) | ExprKind::Field { name, .. }) if self.symbols().is_reporting_class(&path) => {
                Ok(Qualifier::Value(opaque::class(self, name)))
            }
            (None, ExprKind::Name(name)) if name.text.starts_with(char::is_uppercase) && !self.is_variable(name) => {
                Err(self.symbols().unknown_class(name).suggesting(&name.text, self.variable_names()))
            }
            _ => self.value(expr).map(Qualifier::Value),
        }
    }

    /// The local or field that a bare name means.
    pub(super) fn declared_variable(&mut self, name: &str, span: Span) -> Lowered<Option<Variable>> {
        if let Some(local) = self.local(name) {
            return Ok(Some(Variable::Local(local.slot, local.ty.clone())));
        }
        let Some((class, field)) = self.field_in_scope(name) else {
            let constant = self
                .symbols()
                .imported_from(name, self.context.class)
                .find_map(|class| self.library_constant(class, name));
            return Ok(constant.map(Variable::Fixed));
        };
        let is_static = self.symbols().field(field).modifiers.is_static;
        let object = (!is_static).then(|| self.enclosing_object(class, name, span)).transpose()?;
        self.field(field, object, span).map(Some)
    }

    pub(super) fn field(&mut self, id: FieldId, object: Option<Typed>, span: Span) -> Lowered<Variable> {
        if !self.symbols().class(self.symbols().field(id).owner).is_library() {
            self.unit.used_fields.insert(id);
        }
        let symbols = self.symbols();
        let (field, declared) = (symbols.field(id), symbols.field_type(id)?);
        if self
            .unit
            .findings
            .count_fields
            .contains(&(symbols.class(field.owner).name.to_owned(), field.name.to_owned()))
        {
            return Ok(Variable::Fixed(Typed::new(self.unit.thread_count as i64, declared)));
        }
        let (owner, modifiers, index) = (field.owner, field.modifiers, field.index);
        let constant = field.value.filter(|_| modifiers.is_final).and_then(|value| self.constant(value));
        let (object, ty) = match object {
            _ if modifiers.is_static => (Operand::from(Value::GLOBALS), declared),
            Some(object) => (object.operand, symbols.member_type(&declared, owner, &object.ty)),
            None => return Err(needs_object(field.name, span)),
        };
        if modifiers.is_static {
            self.need_class(owner);
        }
        // A constant has its value even before its initialiser has run.
        if let Some(constant) = constant.filter(|constant| constant.ty == ty) {
            if !modifiers.is_static {
                self.check_not_null(object, span);
            }
            return Ok(Variable::Fixed(constant));
        }
        let order = if modifiers.is_volatile { Order::SeqCst } else { Order::Plain };
        let class = if modifiers.is_static { ClassId::GLOBALS } else { owner };
        let cell = Variable::Cell { place: Place::Field { object, class, index }, order, ty };
        let may_assign = !modifiers.is_final || (self.initialises && self.context.class == owner);
        Ok(if may_assign { cell } else { Variable::Final(Box::new(cell)) })
    }

    pub(super) fn this(&self) -> Typed {
        Typed::new(Slot(0), Ty::class(self.context.class))
    }

    /// The class of `this`, which in a lambda is that of the code around it.
    fn own_class(&self) -> ClassId {
        let mut classes = self.symbols().enclosing(self.context.class);
        classes.find(|&class| !self.symbols().class(class).is_lambda()).unwrap_or(self.context.class)
    }

    pub(super) fn qualified_this(&mut self, class: Option<&Name>, span: Span) -> Lowered<Typed> {
        let class = match class {
            Some(name) => self.symbols().class_at(std::slice::from_ref(name), self.context)?,
            None => self.own_class(),
        };
        self.enclosing_object(class, "this", span)
    }

    /// The object of the enclosing class `class` that this code runs in, for the use of `member`.
    pub(super) fn enclosing_object(&mut self, class: ClassId, member: &str, span: Span) -> Lowered<Typed> {
        if !self.has_this {
            return Err(needs_object(member, span));
        }
        let (mut current, mut object) = (self.context.class, self.this().operand);
        while current != class {
            let info = self.symbols().class(current);
            let (Some(index), Some(outer)) = (info.outer_cell, info.outer) else {
                return Err(needs_object(member, span));
            };
            (current, object) = (outer, self.load(Place::Field { object, class: current, index }, Order::Plain, span));
        }
        Ok(Typed::new(object, Ty::class(class)))
    }

    pub(super) fn is_variable(&self, name: &Name) -> bool {
        self.local(&name.text).is_some() || self.field_in_scope(&name.text).is_some()
    }

    fn field_in_scope(&self, name: &str) -> Option<(ClassId, FieldId)> {
        let symbols = self.symbols();
        let mut classes = symbols.enclosing(self.context.class).chain(symbols.imported_from(name, self.context.class));
        classes.find_map(|class| Some((class, symbols.visible_field(class, name)?)))
    }

    /// The parts of a dotted name that starts with no variable.
    fn path_of(&self, expr: &Expr) -> Option<Vec<Name>> {
        let mut path = Vec::new();
        let mut rest = expr;
        while let ExprKind::Field { target, name } = &rest.kind {
            path.push(name.clone());
            rest = target;
        }
        let ExprKind::Name(first) = &rest.kind else { return None };
        path.push(first.clone());
        path.reverse();
        (!self.is_variable(first)).then_some(path)
    }

    fn super_object(&mut self, name: Option<&Name>, span: Span) -> Lowered<Typed> {
        let symbols = self.symbols();
        let named = name.map(|name| symbols.class_at(std::slice::from_ref(name), self.context)).transpose()?;
        let (class, parent) = match named {
            Some(interface) if symbols.class(interface).is_interface() => (self.context.class, Some(interface)),
            _ => {
                let class = named.unwrap_or(self.own_class());
                (class, symbols.class(class).base)
            }
        };
        if let Some(base) = parent.map(|it| symbols.class(it)).filter(|it| it.is_missing()) {
            let error = Diagnostic::error(format!("`super` is a `{}`, which was not found", base.name)).at(span);
            return Err(error.with_help(format!("put `{}.java` beside this file", base.name)));
        }
        let object = self.enclosing_object(class, "super", span)?;
        Ok(Typed::new(object.operand, self.symbols().view_as(&object.ty, parent.unwrap_or(OBJECT))))
    }

    fn member(&mut self, qualifier: Qualifier, name: &Name) -> Lowered<Variable> {
        let (ty, object) = match qualifier {
            Qualifier::Class(class) => (Ty::class(class), None),
            Qualifier::Value(object) | Qualifier::Super(object) => (object.ty.clone(), Some(object)),
        };
        if let (Ty::Array(_), Some(array), "length") = (&ty, &object, name.text.as_str()) {
            return Ok(Variable::Fixed(Typed::new(self.length(array.operand, name.span), Ty::INT)));
        }
        if ty.is_opaque() {
            return Ok(Variable::Fixed(opaque::field(self, &ty, name)));
        }
        let class = ty.class_id().unwrap_or(OBJECT);
        if let Some(field) = self.symbols().find_field(class, &name.text) {
            return self.field(field, object, name.span);
        }
        if let Some(object) = object.as_ref().filter(|_| class == threads::class(self.symbols()))
            && threads::ID_FIELDS.contains(&name.text.to_lowercase().replace('_', "").as_str())
        {
            let place = threads::cell(self.symbols(), object.operand, threads::ID);
            return Ok(Variable::Final(Box::new(Variable::Cell { place, order: Order::Plain, ty: Ty::INT })));
        }
        self.library_constant(class, &name.text).map(Variable::Fixed).ok_or_else(|| {
            let owner = self.describe(&ty);
            let error = match self.symbols().class(class).is_library() {
                true if object.is_none() => format!("`{owner}.{}` cannot be modelled", name.text),
                _ => format!("`{owner}` has no field called `{}`", name.text),
            };
            let known = self.symbols().field_names(class).chain(ty.element().map(|_| "length"));
            let error = Diagnostic::error(error).at(name.span).suggesting(&name.text, known);
            self.symbols().blame_missing_supertype(error, [class])
        })
    }

    fn library_constant(&self, class: ClassId, name: &str) -> Option<Typed> {
        let library = self.symbols().class(class).library()?;
        if let Some(&(_, length)) = threads::TIME_UNITS.iter().find(|it| it.0 == name && library.name == "TimeUnit") {
            return Some(Typed::new(length, Ty::class(class)));
        }
        let &(_, ty, value) = library.constants.iter().find(|constant| constant.0 == name)?;
        // `Boolean.TRUE` is an object, where `Integer.MAX_VALUE` is a plain number.
        Some(Typed::new(value, if library.name == "Boolean" { Ty::Boxed(ty) } else { Ty::Primitive(ty) }))
    }

    fn variable_names(&self) -> impl Iterator<Item = &'a str> {
        let fields = self.symbols().enclosing(self.context.class).flat_map(|class| self.symbols().field_names(class));
        self.locals.iter().map(|local| local.name).chain(fields)
    }

    fn unknown_name(&self, name: &Name) -> Diagnostic {
        let (symbols, text) = (self.symbols(), &name.text);
        let error =
            symbols.blame_missing_import(Diagnostic::error(format!("cannot find `{text}`")).at(name.span), name);
        // Two slips would take `turn` for `true`.
        let is_one_slip_away = |literal: &&str| strsim::osa_distance(literal, &text.to_lowercase()) <= 1;
        let literals = ["true", "false", "null"].into_iter().filter(is_one_slip_away);
        let error = error.suggesting(text, self.variable_names().chain(literals));
        let mut error = symbols.blame_missing_supertype(error, symbols.enclosing(self.context.class));
        error.help.get_or_insert_with(|| {
            format!("declare it with its type, as in `int {text};`, outside the methods if the threads share it")
        });
        error
    }
}

pub(super) fn needs_object(member: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("`{member}` belongs to an object, and there is none here"));
    error.at(span).with_help("reach it through an object, or make it `static`")
}
