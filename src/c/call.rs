//! Calls. The user's own functions are written out where they are called.

use super::atomics::Operation;
use super::effects::BodyId;
use super::lowering::{Frame, Lowering};
use super::places::Term;
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Function, Type, Variable};
use crate::program::{Binary, Op};
use crate::source::Diagnostic;
use crate::source::Lowered;

impl<'a> Lowering<'a> {
    pub fn call(&mut self, callee: &Expr, arguments: &[Expr]) -> Lowered<Term> {
        let (object, name) = match &callee.kind {
            ExprKind::Member(object, name) => (Some(self.evaluate(object)?), &*name.text),
            ExprKind::Name(name) => {
                (self.frame.this.clone().filter(|it| !self.methods(&it.ty, name).is_empty()), &**name)
            }
            _ => return Err(self.refusal("a call through a pointer", "call the function by its name")),
        };
        let candidates = match &object {
            Some(object) => self.methods(&object.ty, name),
            None => {
                self.unit.functions.iter().filter(|it| &*it.name.text == name && self.owner(it).is_none()).collect()
            }
        };
        if candidates.is_empty() {
            return match object {
                Some(object) => self.library_method(object, name, arguments),
                None => self.library_call(name, arguments),
            };
        }
        let function = self.overload(candidates, arguments.len())?;
        let arguments = self.arguments(function, arguments)?;
        self.inline(function, object, arguments)
    }

    pub fn body_of(&self, function: &Function) -> BodyId {
        self.unit.functions.iter().position(|it| std::ptr::eq(it, function)).expect("it is one of the unit's")
    }

    pub fn is_lowered(&self, function: &Function) -> bool {
        self.run_by_threads.contains(&function.name.span) || self.run_by_set_up.contains(&function.name.span)
    }

    /// The record that `function` is a method of.
    pub fn owner(&self, function: &Function) -> Option<usize> {
        let owner = function.owner.as_ref()?;
        self.unit.records.iter().position(|record| record.name.text == *owner)
    }

    pub fn overload(&self, mut candidates: Vec<&'a Function>, given: usize) -> Lowered<&'a Function> {
        candidates.retain(|it| it.takes(given));
        match candidates[..] {
            [only] => Ok(only),
            [] => Err(self.error(format!("no definition of this takes {given} arguments"))),
            _ => Err(self.refusal("choosing between these overloads", "give them different names")),
        }
    }

    pub fn arguments(&mut self, function: &Function, given: &[Expr]) -> Lowered<Vec<Term>> {
        let defaults = function.parameters.iter().skip(given.len()).filter_map(|it| it.initial.as_deref());
        let pass = |(parameter, argument): (&Variable, &Expr)| {
            let ty = self.parameter_type(parameter)?;
            match parameter.ty {
                Type::Reference(_) => self.referent(argument, &ty),
                _ => self.term_as(argument, &ty),
            }
        };
        function.parameters.iter().zip(given.iter().chain(defaults)).map(pass).collect()
    }

    /// An array is passed as a pointer.
    pub fn parameter_type(&mut self, parameter: &Variable) -> Lowered<Ty> {
        self.in_frame(Frame::default(), |this| match &parameter.ty {
            Type::Array(element, _) => this.resolve(element).map(Ty::pointer),
            other => this.within(parameter.name.span, |this| this.resolve(other)),
        })
    }

    /// `arguments` already have the types of the parameters.
    pub fn inline(&mut self, function: &Function, this: Option<Term>, arguments: Vec<Term>) -> Lowered<Term> {
        let name = &function.name;
        if self.calls.contains(&name.span) {
            return Err(self.refusal(&format!("the recursion in `{}`", name.text), "write it as a loop"));
        }
        self.calls.push(name.span);
        if self.is_in_thread { &mut self.run_by_threads } else { &mut self.run_by_set_up }.insert(name.span);
        let this = this.map(|object| self.read(object)).transpose()?;
        let result = self.in_frame(Frame { this, ..Frame::default() }, |this| this.body(function, arguments));
        self.calls.pop();
        result
    }

    fn body(&mut self, function: &Function, arguments: Vec<Term>) -> Lowered<Term> {
        let result = match (&function.result, self.resolve(&function.result)?) {
            (Type::Reference(_), _) => return Err(self.refusal("returning a reference", "return a value")),
            (_, Ty::Inferred) => return Err(self.refusal("a result of type `auto`", "write the type")),
            (_, Ty::Void) => Term::VOID,
            (_, ty) => self.unset_local(None, ty),
        };
        let [exit] = self.code.labels();
        self.frame.exit = Some((exit, result.clone()));
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            let name = &parameter.name;
            if matches!(parameter.ty, Type::Reference(_)) {
                self.frame.locals.push((name.text.clone(), argument));
            } else {
                // A memory order has to stay a constant on its way to the access.
                self.bind(name, argument, name.text.contains("order") || &*name.text == "mo")?;
            }
        }
        if let Some(object @ Term { ty: Ty::Struct(record), .. }) = self.frame.this.clone()
            && function.is_constructor()
        {
            let given: Vec<_> = function.initialisers.iter().map(|(field, value)| (&*field.text, value)).collect();
            self.construct_fields(&object, record, &given)?;
        }
        for piece in &function.body {
            self.statement(piece.statement.as_ref().map_err(Clone::clone)?)?;
        }
        self.code.place(exit);
        self.check_labels().map(|()| result)
    }

    pub fn check_labels(&self) -> Lowered<()> {
        let missing = self.frame.labels.values().filter_map(|(_, wanted)| wanted.as_ref()).min_by_key(|it| it.span);
        missing.map_or(Ok(()), |it| Err(Diagnostic::error(format!("there is no label `{}`", it.text)).at(it.span)))
    }

    fn methods(&self, ty: &Ty, name: &str) -> Vec<&'a Function> {
        let is_method =
            |it: &&Function| &*it.name.text == name && self.owner(it).is_some_and(|it| *ty == Ty::Struct(it));
        self.unit.functions.iter().filter(is_method).collect()
    }

    fn library_method(&mut self, object: Term, name: &str, arguments: &[Expr]) -> Lowered<Term> {
        match (&object.ty, name, arguments) {
            (Ty::Opaque(refusal), ..) => Err((**refusal).clone()),
            (Ty::Array(..), "at", [index]) => {
                self.value_as(index, &Ty::LONG).and_then(|index| self.element(object, index))
            }
            (Ty::Array(element, None), "resize" | "assign", [length, fill @ ..])
                if fill.len() < 2 && !self.is_in_thread =>
            {
                let array = self.operand(&object)?;
                let present = self.code.compute(|to| Op::Length { to, array });
                let is_empty = self.code.binary(Binary::Equal, present, 0);
                let refusal = self.refusal("resizing a vector that has elements", "give it its length once");
                self.code.require(is_empty, true, refusal);
                self.give_length(&object, element, length, fill.first()).map(|()| Term::VOID)
            }
            (Ty::Array(..), "size", []) => {
                let array = self.operand(&object)?;
                let length = self.code.compute(|to| Op::Length { to, array });
                Ok(Term::value(length, Ty::Integer { bits: 64, signed: false }))
            }
            _ => match Operation::named(name).filter(|_| matches!(object.ty, Ty::Atomic(_))) {
                Some(operation) => self.atomic(operation, object, arguments, true),
                None => Err(self.refusal(&format!("the method `{name}`"), "define it in this file, or do without it")),
            },
        }
    }
}
