//! Expressions and conditions.

use super::Dialect;
use super::count::{is_count_less_one, is_count_name};
use super::lowering::{Frame, Lowering};
use super::places::{Location, Term};
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Infix, Prefix};
use crate::program::code::Label;
use crate::program::{Operand, Place, Value};
use crate::source::Lowered;

const SIZE: Ty = Ty::Integer { bits: 64, signed: false };

impl Lowering<'_> {
    /// What the expression denotes, not yet read.
    pub fn evaluate(&mut self, expression: &Expr) -> Lowered<Term> {
        self.within(expression.span, |this| this.evaluate_kind(expression))
    }

    pub fn value(&mut self, expression: &Expr) -> Lowered<Term> {
        self.within(expression.span, |this| this.evaluate_kind(expression).and_then(|term| this.read(term)))
    }

    pub fn term_as(&mut self, expression: &Expr, wanted: &Ty) -> Lowered<Term> {
        self.within(expression.span, |this| {
            if let Ty::Pointer(element) = wanted.plain()
                && let Some(block) = this.allocation(expression, element)?
            {
                return Ok(block);
            }
            match &expression.kind {
                ExprKind::List { items, .. } if !wanted.is_aggregate() && items.len() < 2 => match items.first() {
                    Some(only) => this.term_as(only, wanted),
                    None => Ok(Term::value(wanted.zero(), wanted.plain().clone())),
                },
                _ if *wanted == Ty::Inferred => match this.evaluate(expression)? {
                    // It may be a `std::array` or a vector, which would be copied.
                    Term { ty: Ty::Array(..), .. } => {
                        Err(this.refusal("`auto` on a whole array", "write `auto &`, or copy each element"))
                    }
                    term => this.read(term),
                },
                _ => this.evaluate(expression).and_then(|term| this.convert(term, wanted)),
            }
        })
    }

    pub fn value_as(&mut self, expression: &Expr, wanted: &Ty) -> Lowered<Operand> {
        let term = self.term_as(expression, wanted)?;
        self.within(expression.span, |this| this.operand(&term))
    }

    /// What a reference of type `wanted` is bound to. For a number of another type, that is a copy.
    pub fn referent(&mut self, expression: &Expr, wanted: &Ty) -> Lowered<Term> {
        let term = self.evaluate(expression)?;
        if term.ty.is_number() && wanted.is_number() && term.ty != *wanted {
            self.convert(term, wanted)
        } else {
            Ok(term)
        }
    }

    /// Goes straight to one label or the other, so that no truth value is kept between steps.
    pub fn branch(&mut self, condition: &Expr, yes: Label, no: Label) -> Lowered<()> {
        self.within(condition.span, |this| match &condition.kind {
            ExprKind::Prefix(Prefix::Not, operand) => this.branch(operand, no, yes),
            ExprKind::Infix(operator @ (Infix::And | Infix::Or), left, right) => {
                let [open] = this.code.labels();
                if *operator == Infix::And {
                    this.branch(left, open, no)?
                } else {
                    this.branch(left, yes, open)?
                }
                this.code.place(open);
                this.branch(right, yes, no)
            }
            _ => this.value_as(condition, &Ty::Bool).map(|truth| this.code.branch(truth, yes, no)),
        })
    }

    /// The variable of this name that is in scope.
    pub fn variable(&mut self, name: &str) -> Lowered<Option<Term>> {
        if let Some((_, local)) = self.frame.locals.iter().rfind(|(known, _)| &**known == name) {
            return Ok(Some(local.clone()));
        }
        if let Some(this @ Term { ty: Ty::Struct(record), .. }) = self.frame.this.clone() {
            if name == "this" {
                return self.address(this).map(Some);
            } else if self.unit.records[record].fields.iter().any(|field| &*field.name.text == name) {
                return self.member(this, name).map(Some);
            }
        }
        self.globals.declared.get_index_of(name).map(|index| self.global(index)).transpose()
    }

    fn evaluate_kind(&mut self, expression: &Expr) -> Lowered<Term> {
        match &expression.kind {
            ExprKind::Number { value, ty, origin } => {
                if let Some(name) = origin.as_ref().filter(|name| is_count_name(&name.text)) {
                    self.findings.counts.insert(name.text.clone(), (Some(*value), name.span));
                }
                let ty = self.resolve(ty)?;
                Ok(Term::value(self.fit((*value).into(), &ty, false), ty))
            }
            ExprKind::Opaque(what) => Ok(Term { ty: self.opaque(what), ..Term::VOID }),
            ExprKind::Name(name) => self.named(name),
            ExprKind::Global(name) => self.in_frame(Frame::default(), |this| this.named(name)),
            ExprKind::Prefix(Prefix::Address, operand) => self.evaluate(operand).and_then(|it| self.address(it)),
            ExprKind::Prefix(Prefix::Dereference, operand) => self.value(operand).and_then(|it| self.dereference(it)),
            ExprKind::Prefix(Prefix::Complement, operand) => self.value(operand).and_then(|it| self.complement(it)),
            ExprKind::Prefix(Prefix::Not, operand) => {
                let truth = self.term_as(operand, &Ty::Bool)?;
                self.operate(Infix::Equal, truth, Term::value(Value::Bool(false), Ty::Bool))
            }
            ExprKind::Infix(Infix::Comma, left, right) => self.evaluate(left).and_then(|_| self.evaluate(right)),
            ExprKind::Infix(Infix::And | Infix::Or, ..) => self.truth(expression),
            ExprKind::Infix(Infix::ShiftLeft, ..) if is_printing(expression) => {
                self.effects(expression).map(|()| Term::VOID)
            }
            ExprKind::Infix(operator, left, right) => {
                self.findings.masks_by_count |=
                    *operator == Infix::BitAnd && [left, right].into_iter().any(|it| is_count_less_one(it));
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.operate(*operator, left, right)
            }
            ExprKind::Assign { operator, target, value, gives_old } => {
                self.assign(*operator, target, value, *gives_old)
            }
            ExprKind::Conditional(condition, yes, no) => self.conditional(condition, [yes, no]),
            ExprKind::Index(array, index) => self.indexed(array, index),
            ExprKind::Member(object, name) => self.evaluate(object).and_then(|object| self.member(object, &name.text)),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Cast(ty, operand) => match self.resolve(ty)? {
                Ty::Void => self.evaluate(operand).map(|_| Term::VOID),
                ty => self.term_as(operand, &ty),
            },
            ExprKind::SizeOfType(ty) => {
                let ty = self.resolve(ty)?;
                Ok(Term::value(self.size_of(&ty)?, SIZE))
            }
            ExprKind::SizeOf(operand) => {
                let ty = self.aside(|this| this.evaluate(operand))?.ty;
                Ok(Term::value(self.size_of(&ty)?, SIZE))
            }
            ExprKind::New { ty, length, initial } => self.new_object(ty, length.as_deref(), initial.as_deref()),
            ExprKind::Lambda(_) | ExprKind::Loose { .. } => Err(self.refusal("a lambda", "write it as a function")),
            ExprKind::List { .. } | ExprKind::Designated(..) => {
                Err(self.refusal("a list in braces outside a declaration", "set each part in turn"))
            }
        }
    }

    fn named(&mut self, name: &str) -> Lowered<Term> {
        match self.variable(name)? {
            Some(variable) => Ok(variable),
            None if self.unit.functions.iter().any(|function| &*function.name.text == name) => {
                Ok(Term { ty: self.opaque("a pointer to a function"), ..Term::VOID })
            }
            None => self.library_constant(name).ok_or_else(|| self.undeclared(name)),
        }
    }

    /// A condition as a value.
    fn truth(&mut self, condition: &Expr) -> Lowered<Term> {
        let (truth, [yes, no, end]) = (self.code.slot(None), self.code.labels());
        self.branch(condition, yes, no)?;
        for (label, holds) in [(yes, true), (no, false)] {
            self.code.place(label);
            self.code.copy(truth, Value::Bool(holds));
            self.code.jump(end);
        }
        self.code.place(end);
        Ok(Term::value(truth, Ty::Bool))
    }

    fn indexed(&mut self, array: &Expr, index: &Expr) -> Lowered<Term> {
        let array = self.evaluate(array)?;
        let array = if array.ty.is_aggregate() { array } else { self.read(array)? };
        let index = self.value(index)?;
        let index = if index.ty == Ty::Bool || !index.ty.is_number() { self.convert(index, &Ty::INT)? } else { index };
        self.operand(&index).and_then(|index| self.element(array, index))
    }

    fn assign(&mut self, operator: Option<Infix>, target: &Expr, value: &Expr, gives_old: bool) -> Lowered<Term> {
        let given = |this: &mut Self, ty: &Ty| this.term_as(value, if operator.is_some() { &Ty::Inferred } else { ty });
        // C++ promises to evaluate the right side first.
        let (target, value) = if self.dialect == Dialect::Cpp {
            let value = self.aside(|this| this.evaluate(target)).and_then(|target| given(self, &target.ty))?;
            (self.evaluate(target)?, value)
        } else {
            let target = self.evaluate(target)?;
            given(self, &target.ty).map(|value| (target, value))?
        };
        self.note_assigned(&target);
        let Some(operator) = operator else {
            let operand = self.operand(&value)?;
            return self.write(&target, operand, target.order()).map(|()| value);
        };
        let (old, new) = self.update(&target, matches!(target.ty, Ty::Atomic(_)), Some(operator), value)?;
        Ok(if gives_old { old } else { new })
    }

    pub fn note_assigned(&mut self, target: &Term) {
        if let Location::Cell(Place::Field { object: Operand::Constant(Value::GLOBALS), index, .. }) = target.at {
            self.globals.assigned.insert(index as usize);
        }
    }

    fn conditional(&mut self, condition: &Expr, arms: [&Expr; 2]) -> Lowered<Term> {
        let (result, [yes, no, finish_yes, end]) = (self.code.slot(None), self.code.labels());
        let known = self.aside(|this| this.value_as(condition, &Ty::Bool))?;
        self.branch(condition, yes, no)?;
        // The first arm's value is converted after the second arm, when their common type is known.
        self.code.place(yes);
        let first = self.value(arms[0])?;
        self.code.jump(finish_yes);
        self.code.place(no);
        let second = self.value(arms[1])?;
        let ty = match (&first.ty, &second.ty) {
            (one, other) if one == other => one.clone(),
            (one, other) if one.is_number() && other.is_number() => one.common(other),
            (one, other) => if one.is_number() || first.is_constant(Value::Null.into()) { other } else { one }.clone(),
        };
        let mut constant = None;
        for (arm, holds, next) in [(second, false, finish_yes), (first, true, end)] {
            let value = if ty == Ty::Void { Term::VOID } else { self.convert(arm, &ty)? };
            let value = self.operand(&value)?;
            if known == Value::Bool(holds).into() && matches!(value, Operand::Constant(_)) {
                constant = Some(value);
            }
            self.code.copy(result, value);
            self.code.jump(end);
            self.code.place(next);
        }
        Ok(Term::value(constant.unwrap_or(result.into()), ty))
    }
}

fn is_printing(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Infix(Infix::ShiftLeft, stream, _) => is_printing(stream),
        ExprKind::Name(name) => ["cout", "cerr", "clog"].contains(&&**name),
        _ => false,
    }
}
