//! Expressions.

use super::{Fill, Length, Location, Lowering, Term, Ty};
use crate::c::Dialect;
use crate::c::syntax::is_in_library;
use crate::c::syntax::tree::{Expr, ExprKind, Infix, Integer, Prefix, Type};
use crate::program::code::Label;
use crate::program::{Exception, Literal, Op, Operand, Text, Unary, Value};
use crate::source::{Diagnostic, Lowered};

impl<'a> Lowering<'a> {
    /// What `expression` denotes. A variable is not read yet.
    pub fn evaluate(&mut self, expression: &'a Expr) -> Lowered<Term> {
        let term = self.at(expression.span, |this| this.evaluate_kind(&expression.kind))?;
        Ok(if is_in_library(expression.span) { term } else { Term { span: Some(expression.span), ..term } })
    }

    pub fn value(&mut self, expression: &'a Expr) -> Lowered<Term> {
        self.evaluate(expression).and_then(|term| self.read(term))
    }

    fn evaluate_kind(&mut self, kind: &'a ExprKind) -> Lowered<Term> {
        match kind {
            ExprKind::Integer(number) => self.integer(number),
            ExprKind::Float(number, ty) => {
                self.resolve(ty).and_then(|ty| self.convert(Term::value(Value::float(*number), Ty::Double), &ty))
            }
            ExprKind::Duration => Ok(self.unmodelled(Ty::Opaque, "a time")),
            ExprKind::String(text) => Ok(Term::value(Value::Text(Text::new(text)), Ty::CHAR.pointer())),
            ExprKind::Name(key, arguments) => self.named(key, arguments)?.ok_or_else(|| self.undeclared(key)),
            ExprKind::Global(key) => self.outer_name(key, &[])?.ok_or_else(|| self.undeclared(key)),
            ExprKind::OfClass(class, name) => self.resolve(class).and_then(|class| self.of_class(&class, &name.text)),
            ExprKind::Prefix(operator, operand) => self.prefixed(*operator, operand),
            ExprKind::Infix(operator, left, right) => self.infixed(*operator, left, right),
            ExprKind::Assign { operator, target, value, gives_old } => {
                self.assign(*operator, target, value, *gives_old)
            }
            ExprKind::Conditional(condition, yes, no) => self.conditional(condition, yes, no),
            ExprKind::Index(array, index) => self.indexed(array, index),
            ExprKind::Member(object, name) => self.evaluate(object).and_then(|object| self.member(object, &name.text)),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Cast(ty, operand) => self.cast(ty, operand),
            ExprKind::Construct(ty, list) => self.constructed(ty, list),
            ExprKind::SizeOfType(ty) => self.resolve(ty).and_then(|ty| self.size_of(&ty)).map(Term::size),
            ExprKind::SizeOf(operand) => match &operand.kind {
                ExprKind::String(text) => Ok(Term::size(text.len() as i64 + 1)),
                _ => self.size_of_term(operand),
            },
            ExprKind::New(ty, initial) => self.new_expression(ty, initial.as_deref()),
            ExprKind::Delete(pointer) => {
                self.value(pointer).and_then(|pointer| self.delete(pointer)).map(|()| Term::VOID)
            }
            ExprKind::Throw => self.throw(),
            ExprKind::List { items, in_braces } => self.list(items, *in_braces),
            ExprKind::Lambda(lambda) => self.lambda(lambda),
            ExprKind::Statements(statements) => self.statement_expression(statements),
            ExprKind::Designated(..) | ExprKind::Expansion(..) => Err(self.error("this cannot stand here")),
        }
    }

    /// `--set` and the harness may put another number in the place of any that is written.
    fn integer(&mut self, number: &'a Integer) -> Lowered<Term> {
        let (ty, mut value) = (self.resolve(&number.ty)?, number.value);
        let Some(span) = number.written.filter(|&span| !is_in_library(span)) else { return Ok(Term::value(value, ty)) };
        let name = number.name.as_ref().map(|name| name.text.to_string());
        let is_set = |(set, _): &&(String, i64)| *set == name.clone().unwrap_or_else(|| value.to_string());
        let setting = self.context.reading.settings.iter().find(is_set).map(|it| it.1);
        let method =
            self.frame().function.and_then(|it| it.body.as_ref()).map(|it| it.span).filter(|it| it.contains(span));
        self.literals.insert(span, Literal { span, value, name, method });
        value =
            setting.or(self.context.instance.resized.iter().find(|it| it.0 == span).map(|it| it.1)).unwrap_or(value);
        if let (Some(bare), Some(name), true) = (&mut self.bare, &number.name, number.is_macro) {
            value = bare.count_called(name, Some(value)).unwrap_or(value);
        }
        Ok(Term::value(self.fit(value.into(), &ty, false), ty))
    }

    fn prefixed(&mut self, operator: Prefix, operand: &'a Expr) -> Lowered<Term> {
        let operand = self.evaluate(operand)?;
        match operator {
            Prefix::Address => {
                self.findings.addresses_array |= matches!(operand.ty, Ty::Array(..)) && !self.frame().is_library;
                self.address(operand)
            }
            Prefix::Dereference => self.dereference(operand),
            Prefix::Complement => self.complement(operand),
            Prefix::Not => {
                let truth = match self.operand_as(operand, &Ty::Bool)? {
                    Operand::Constant(known) => Value::Bool(known == Value::Bool(false)).into(),
                    truth => self.unary(Unary::Not, truth),
                };
                Ok(Term::value(truth, Ty::Bool))
            }
        }
    }

    fn infixed(&mut self, operator: Infix, left: &'a Expr, right: &'a Expr) -> Lowered<Term> {
        match operator {
            Infix::Comma => self.evaluate(left).and_then(|_| self.evaluate(right)),
            Infix::And | Infix::Or => {
                let settles = Value::Bool(operator == Infix::Or);
                let first = self.value_as(left, &Ty::Bool)?;
                if let Operand::Constant(known) = first {
                    return Ok(Term::value(
                        if known == settles { first } else { self.value_as(right, &Ty::Bool)? },
                        Ty::Bool,
                    ));
                }
                let (result, [goes_on, end]) = (self.body.code.temporary(), self.labels());
                self.copy(result, settles);
                let (if_true, if_false) = if operator == Infix::Or { (end, goes_on) } else { (goes_on, end) };
                self.body.code.branch(first, if_true, if_false, self.body.span);
                self.body.code.place(goes_on);
                let second = self.only_if((first, operator == Infix::And), |this| this.value_as(right, &Ty::Bool))?;
                self.copy(result, second);
                self.body.code.place(end);
                Ok(Term::value(result, Ty::Bool))
            }
            _ => {
                let left = self.value(left)?;
                if left.ty == Ty::Stream && operator == Infix::ShiftLeft {
                    return self.print(std::slice::from_ref(right)).map(|()| left);
                }
                if let Some(bare) = &mut self.bare {
                    bare.note_operand(operator, right);
                }
                let right = self.evaluate(right)?;
                match left.ty {
                    Ty::Struct(_) => self.overloaded_operator(operator.symbol(), left, right),
                    _ => self.operate(operator, left, right),
                }
            }
        }
    }

    /// Goes one way or the other, and makes no value for `!`, `&&` and `||`.
    pub fn branch(&mut self, condition: &'a Expr, if_true: Label, if_false: Label) -> Lowered<()> {
        self.at(condition.span, |this| match &condition.kind {
            ExprKind::Prefix(Prefix::Not, operand) => this.branch(operand, if_false, if_true),
            ExprKind::Infix(operator @ (Infix::And | Infix::Or), left, right) => {
                let [next] = this.labels();
                let (yes, no) = if *operator == Infix::And { (next, if_false) } else { (if_true, next) };
                this.branch(left, yes, no)?;
                this.body.code.place(next);
                this.branch(right, if_true, if_false)
            }
            ExprKind::Assign { operator: None, target, .. } if !is_in_library(condition.span) => {
                // `a && b = c` assigns to all of `a && b`.
                let is_misread = matches!(target.kind, ExprKind::Infix(..) | ExprKind::Prefix(Prefix::Not, _));
                let helped = |it: Diagnostic| if is_misread || it.help.is_none() { it.meaning_equality() } else { it };
                let truth = this.with_temporaries(|this| this.value_as(condition, &Ty::Bool)).map_err(helped)?;
                this.note(Diagnostic::assigns_in_condition(this.context.sources.text(condition.span), condition.span));
                this.body.code.branch(truth, if_true, if_false, this.body.span);
                Ok(())
            }
            _ => {
                let truth = this.with_temporaries(|this| this.value_as(condition, &Ty::Bool))?;
                this.body.code.branch(truth, if_true, if_false, this.body.span);
                Ok(())
            }
        })
    }

    fn conditional(&mut self, condition: &'a Expr, yes: &'a Expr, no: &'a Expr) -> Lowered<Term> {
        let truth = self.value_as(condition, &Ty::Bool)?;
        if let Operand::Constant(known) = truth {
            let (taken, other) = if known == Value::Bool(true) { (yes, no) } else { (no, yes) };
            return self.settled_choice(taken, other);
        }
        let (result, [first, second, converts_first, end]) = (self.body.code.temporary(), self.labels());
        self.body.code.branch(truth, first, second, self.body.span);
        self.body.code.place(first);
        let yes = self.only_if((truth, true), |this| this.value(yes))?;
        self.jump(converts_first);
        self.body.code.place(second);
        let no = self.only_if((truth, false), |this| this.value(no))?;
        let ty = match (&yes.ty, &no.ty) {
            (Ty::Void, _) | (_, Ty::Void) => Ty::Void,
            (Ty::Overloads(_), _) => self.pointer_to_function(&yes)?,
            (one, other) if one != other && one.is_number() && other.is_number() => one.common(other),
            (one, other) if one.is_number() || *one == Ty::Void.pointer() || *other == Ty::String => other.clone(),
            (one, _) => one.clone(),
        };
        for (value, label) in [(no, None), (yes, Some(converts_first))] {
            label.into_iter().for_each(|label| self.body.code.place(label));
            let value = self.only_if((truth, label.is_some()), |this| this.operand_as(value, &ty))?;
            self.copy(result, value);
            self.jump(end);
        }
        self.body.code.place(end);
        Ok(Term::value(result, ty))
    }

    /// The branch that is not taken still has a say in the type, as in `1 ? 1 : 2.0`.
    fn settled_choice(&mut self, taken: &'a Expr, other: &'a Expr) -> Lowered<Term> {
        let taken = self.evaluate(taken)?;
        if self.frame().is_library || !taken.ty.is_number() {
            return Ok(taken);
        }
        match self.aside(|this| this.evaluate(other)) {
            Ok(other) if other.ty.is_number() && other.ty.plain() != taken.ty.plain() => {
                let ty = taken.ty.plain().common(other.ty.plain());
                self.convert(taken, &ty)
            }
            _ => Ok(taken),
        }
    }

    /// `x += y` evaluates `y` first, and so does any assignment in C++.
    fn assign(&mut self, operator: Option<Infix>, target: &'a Expr, value: &'a Expr, gives_old: bool) -> Lowered<Term> {
        let early =
            (operator.is_some() || self.context.dialect == Dialect::Cpp).then(|| self.value(value)).transpose()?;
        let target = self.evaluate(target)?;
        let value = early.map_or_else(|| self.value(value), Ok)?;
        match operator {
            None => self.assign_term(&target, value),
            Some(operator) if target.ty.is_aggregate() => {
                let old = gives_old.then(|| self.temporary(&target.ty)).transpose()?;
                old.iter().try_for_each(|old| self.initialise(old, target.clone()))?;
                let new = self.overloaded_operator(&format!("{}=", operator.symbol()), target, value)?;
                Ok(old.unwrap_or(new))
            }
            Some(operator) => {
                let (old, new) = self.update(&target, matches!(target.ty, Ty::Atomic(_)), Some(operator), value)?;
                Ok(if gives_old { old } else { new })
            }
        }
    }

    fn indexed(&mut self, array: &'a Expr, index: &'a Expr) -> Lowered<Term> {
        let array = self.evaluate(array)?;
        if let Ty::Struct(_) = array.ty {
            let index = self.evaluate(index)?;
            return self.call_method(array, "operator[]", vec![index]);
        }
        // The array is found before its index is.
        let array = Term { at: Location::Value(self.content(&array)?), ..array };
        let index = self.value_as(index, &Ty::LONG)?;
        self.element(array, index)
    }

    fn cast(&mut self, written: &'a Type, operand: &'a Expr) -> Lowered<Term> {
        let (ty, operand) = (self.resolve(written)?, self.evaluate(operand)?);
        match (&ty, &operand.ty) {
            (Ty::Pointer(_), Ty::Overloads(_)) => Ok(operand),
            (Ty::Reference(target), own) if target.plain() == own.plain() || own.is_aggregate() => {
                Ok(Term { ty: Ty::clone(target), ..operand })
            }
            (Ty::Reference(_), _) => Err(self.refusal("a cast to a reference of another type", "cast the value")),
            (Ty::Void, _) => Ok(Term::VOID),
            _ => self.convert(Term { is_size: false, ..operand }, &ty),
        }
    }

    fn constructed(&mut self, written: &'a Type, list: &'a Expr) -> Lowered<Term> {
        let (ty, list) = (self.resolve(written)?, self.evaluate(list)?);
        let ty = self.completed(ty, Some(&list))?;
        self.convert(list, &ty)
    }

    fn list(&mut self, items: &'a [Expr], in_braces: bool) -> Lowered<Term> {
        let mut terms = Vec::new();
        for item in items {
            match &item.kind {
                ExprKind::Designated(field, value) => terms.push((Some(field.clone()), self.evaluate(value)?)),
                _ => terms.extend(self.arguments(std::slice::from_ref(item))?.into_iter().map(|term| (None, term))),
            }
        }
        Ok(Term::at(Location::List(terms.into(), in_braces), Ty::List))
    }

    fn new_expression(&mut self, written: &'a Type, initial: Option<&'a Expr>) -> Lowered<Term> {
        let mut ty = self.resolve(written)?;
        let (mut lengths, mut initial) =
            (self.variable_lengths(written, &ty)?, initial.map(|it| self.evaluate(it)).transpose()?);
        // As `make_unique<int[]>(n)` asks for it.
        if let (Ty::Array(element, Length::Open), Some(Location::List(items, false))) =
            (&ty, initial.as_ref().map(|it| it.at.clone()))
        {
            lengths.push(self.scalar_of(&Ty::LONG, items.iter().map(|it| it.1.clone()).collect())?.constant_or_slot());
            (ty, initial) = (
                Ty::Array(element.clone(), Length::Variable),
                Some(Term::at(Location::List([].into(), true), Ty::List)),
            );
        }
        let ty = self.completed(ty, initial.as_ref())?;
        let fill =
            if self.bare.is_some() { Fill::Zero } else { self.fill_for(&ty, "memory from `new`", initial.is_some()) };
        let object = self.new_object(&ty, &fill, &lengths)?;
        match initial {
            Some(initial) => self.initialise(&object, initial)?,
            None => self.construct_by_default(&object)?,
        }
        let pointer = self.address(object)?;
        Ok(Term::value(self.content(&pointer)?, pointer.ty))
    }

    fn throw(&mut self) -> Lowered<Term> {
        if self.context.unit.functions.iter().any(|function| function.words.contains("catch")) {
            return Err(Diagnostic::unsupported(
                "a C++ exception that may be caught",
                self.body.span,
                "return an error code",
            ));
        }
        self.emit(Op::Throw(Exception::Thrown(Text::new("an exception"))));
        Ok(Term::VOID)
    }
}
