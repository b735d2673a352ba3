//! Written types to resolved ones, and their sizes.

use super::ty::Bindings;
use super::{Frame, Length, Lowering, Term, Ty};
use crate::c::syntax::tree::{Argument, Expr, TemplateParameter, Type};
use crate::program::{Operand, Value};
use crate::source::{Diagnostic, Lowered};

impl<'a> Lowering<'a> {
    pub fn resolve(&mut self, written: &'a Type) -> Lowered<Ty> {
        self.at(self.body.span, |this| {
            Ok(match written {
                Type::Void => Ty::Void,
                Type::Bool => Ty::Bool,
                Type::Float => Ty::Float,
                Type::Double => Ty::Double,
                Type::Auto => Ty::Inferred,
                Type::String => Ty::String,
                Type::Stream => Ty::Stream,
                Type::Opaque => Ty::Opaque,
                &Type::Integer { bits, signed } => Ty::Integer { bits, signed },
                Type::Record(record, arguments) => {
                    let template = &this.context.unit.records[*record].template;
                    if arguments.is_empty() && template.first().is_some_and(|it| it.default.is_none()) {
                        return Ok(this.instance_to_deduce(*record));
                    }
                    let arguments = this.template_arguments(arguments)?;
                    let bindings = this.bind_template(template, &arguments, &[])?;
                    Ty::Struct(this.instance_of(*record, bindings))
                }
                Type::Parameter(name) => this.frame().binding(name).cloned().unwrap_or(Ty::Inferred),
                Type::Member(outer, name) => {
                    let outer = this.resolve(outer)?;
                    this.member_type(&outer, &name.text)?.unwrap_or_else(|| this.unknown_type(&name.text))
                }
                Type::Pointer(target) => this.resolve(target)?.pointer(),
                Type::Reference { target, .. } => match this.resolve(target)? {
                    reference @ Ty::Reference(_) => reference,
                    target => Ty::Reference(target.into()),
                },
                Type::Array(element, length) => {
                    let known = length.as_ref().map(|length| this.constant(length));
                    let length = known.map_or(Length::Open, |it| it.map_or(Length::Variable, Length::Known));
                    Ty::Array(this.resolve(element)?.into(), length)
                }
                Type::Function(result) => Ty::Function(this.resolve(result)?.into()),
                Type::Atomic(inner) => match this.resolve(inner)? {
                    Ty::Struct(_) | Ty::Array(..) => {
                        Ty::Unknown(this.refusal("an atomic struct or array", "make its parts atomic").into())
                    }
                    inner => Ty::Atomic(inner.plain().clone().into()),
                },
                Type::Of(expression) => this.aside(|this| this.evaluate(expression))?.ty,
                Type::Unknown(name) => this.unknown_type(&name.text),
            })
        })
    }

    pub fn unknown_type(&self, name: &str) -> Ty {
        let skipped = self.context.unit.skipped.iter().find(|(_, words)| words.contains(name));
        let refusal = || self.refusal(&format!("the type `{name}`"), "define it in the file, or in a header beside it");
        Ty::Unknown(skipped.map_or_else(refusal, |it| it.0.clone()).into())
    }

    pub fn template_arguments(&mut self, arguments: &'a [Argument]) -> Lowered<Vec<Ty>> {
        let resolved = |argument: &'a Argument| match argument {
            Argument::Type(ty) => self.resolve(ty),
            Argument::Value(value) => self.constant(value).map(Ty::Number),
        };
        arguments.iter().map(resolved).collect()
    }

    /// A parameter that is not given takes what was `deduced`, or its default.
    pub(super) fn bind_template(
        &mut self,
        template: &'a [TemplateParameter],
        given: &[Ty],
        deduced: &[(std::rc::Rc<str>, Ty)],
    ) -> Lowered<Bindings> {
        let mut bindings = Vec::new();
        for (at, parameter) in template.iter().enumerate() {
            let found = given.get(at).or_else(|| deduced.iter().find(|it| it.0 == parameter.name).map(|it| &it.1));
            let ty = match (found, &parameter.default) {
                (Some(ty), _) => ty.clone(),
                (None, Some(default)) => {
                    let frame = Frame { bindings: bindings.clone().into(), ..Frame::default() };
                    self.in_frame(frame, |this| this.template_arguments(std::slice::from_ref(default)))?.remove(0)
                }
                (None, None) => Ty::Inferred,
            };
            bindings.push((parameter.name.clone(), ty));
        }
        Ok(bindings.into())
    }

    pub fn constant(&mut self, expression: &'a Expr) -> Lowered<i64> {
        match self.aside(|this| this.value_as(expression, &Ty::LONG))? {
            Operand::Constant(Value::Int(number)) => Ok(number),
            _ => self.at(expression.span, |this| Err(this.error("this must be a constant").with_help("`#define` it"))),
        }
    }

    /// The lengths of an array as it is written, outermost first, where they are not constants.
    pub fn variable_lengths(&mut self, mut written: &'a Type, mut ty: &Ty) -> Lowered<Vec<Operand>> {
        let mut lengths = Vec::new();
        while let (Type::Array(inner, given), Ty::Array(element, length)) = (written, ty) {
            if let (Some(given), Length::Variable) = (given, length) {
                lengths.push(self.value_as(given, &Ty::LONG)?);
            }
            (written, ty) = (inner, element);
        }
        Ok(lengths)
    }

    /// In bytes, as on x86-64.
    pub fn size_of(&mut self, ty: &Ty) -> Lowered<i64> {
        self.size_and_alignment(ty).map(|it| it.0)
    }

    pub fn size_of_term(&mut self, expression: &'a Expr) -> Lowered<Term> {
        let term = self.aside(|this| this.evaluate(expression))?;
        // In C a comparison gives an `int`.
        if term.ty == Ty::Bool && term.is_rvalue() && self.context.dialect == crate::c::Dialect::C {
            return Ok(Term::size(self.size_of(&Ty::INT)?));
        }
        let Ty::Array(element, Length::Variable) = &term.ty else {
            return Ok(Term::size(self.size_of(&term.ty)?));
        };
        let (array, size) = (self.evaluate(expression)?, self.size_of(element)?);
        let length = self.length(&array)?;
        Ok(Term::size(self.binary(crate::program::Binary::Multiply, length, size)))
    }

    fn size_and_alignment(&mut self, ty: &Ty) -> Lowered<(i64, i64)> {
        self.at(self.body.span, |this| match ty.plain() {
            Ty::Bool | Ty::Void => Ok((1, 1)),
            Ty::Float => Ok((4, 4)),
            Ty::Integer { bits, .. } => Ok((i64::from(bits / 8), i64::from(bits / 8))),
            Ty::Array(element, Length::Known(length)) => {
                this.size_and_alignment(element).map(|(size, alignment)| (size.saturating_mul(*length), alignment))
            }
            Ty::Array(..) => Err(this.refusal("the size of this array", "give it a constant length")),
            &Ty::Struct(id) => {
                let rounded = |size: i64, alignment: i64| size.saturating_add(alignment - 1) / alignment * alignment;
                let (mut size, mut alignment) = (0, 1);
                for member in &this.layout(id)?.members {
                    let (own, own_alignment) = this.size_and_alignment(&member.ty)?;
                    (size, alignment) =
                        (rounded(size, own_alignment).saturating_add(own), alignment.max(own_alignment));
                }
                Ok((rounded(size.max(1), alignment), alignment))
            }
            Ty::Unknown(refusal) => Err(Diagnostic::clone(refusal)),
            _ => Ok((8, 8)),
        })
    }
}
