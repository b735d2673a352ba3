//! Switch statements and switch expressions.

use super::jumps::Frame;
use super::{Body, Typed};
use crate::java::library::exceptions;
use crate::java::syntax::tree::{Expr, ExprKind, Literal, Switch};
use crate::program::code::Label;
use crate::program::{Binary, Op, Operand};
use crate::source::Lowered;
use crate::source::Span;

impl<'a> Body<'_, 'a> {
    pub(super) fn switch_statement(&mut self, switch: &'a Switch, span: Span) -> Lowered<()> {
        let end = self.code.label();
        self.framed(Frame::Switch(end), |body| body.scoped(|body| body.cases(switch, end, span)))?;
        self.code.place(end);
        Ok(())
    }

    pub(super) fn switch_expression(&mut self, switch: &'a Switch, span: Span) -> Lowered<Typed> {
        let unmatched = self.code.label();
        let frame = Frame::SwitchExpression(Vec::new());
        let frame = self.framed(frame, |body| body.scoped(|body| body.cases(switch, unmatched, span)))?;
        self.code.place(unmatched);
        let exception = self.exception(exceptions::ancestry("MatchException"));
        self.code.emit(Op::Throw(exception), span);
        self.join(if let Frame::SwitchExpression(arms) = frame { arms } else { Vec::new() }, span)
    }

    fn cases(&mut self, switch: &'a Switch, end: Label, span: Span) -> Lowered<()> {
        let subject = self.value(&switch.subject)?;
        let mut values = switch.cases.iter().flat_map(|case| &case.values);
        if subject.ty.is_reference() && !values.any(|value| matches!(value.kind, ExprKind::Literal(Literal::Null))) {
            self.check_not_null(subject.operand, switch.subject.span);
        }
        let cases: Vec<_> = switch.cases.iter().map(|case| (case, self.code.label())).collect();
        for &(case, label) in &cases {
            for value in &case.values {
                let constant = self.case_value(&subject, value)?;
                let matches = self.binary(Binary::Equal, subject.operand, constant, value.span);
                self.code.jump_if(matches, label, value.span);
            }
        }
        self.code.jump(cases.iter().find(|(case, _)| case.is_default).map_or(end, |&(_, label)| label), span);
        for (case, label) in cases {
            self.code.place(label);
            if case.falls_through {
                self.statements(&case.body)?;
            } else {
                self.scoped(|body| body.statements(&case.body))?;
                self.code.jump(end, case.span);
            }
        }
        Ok(())
    }

    fn case_value(&mut self, subject: &Typed, value: &'a Expr) -> Lowered<Operand> {
        let is_enum = |&class: &_| self.symbols().class(class).enum_constants().is_some();
        match (subject.ty.class_id().filter(is_enum), &value.kind) {
            (Some(class), ExprKind::Name(name)) => self.enum_constant(class, name),
            _ if subject.ty.is_integral() && !subject.ty.is_reference() => {
                self.value_as(value, &subject.ty.promoted(&subject.ty))
            }
            _ => self.value_as(value, &subject.ty),
        }
    }
}
