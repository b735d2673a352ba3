//! The numbers written in a program, and those that `--set` and the harness put in their places.

use indexmap::IndexMap;

use crate::java::survey::{Survey, integer, simple_name};
use crate::java::syntax::tree::{Expr, Primitive, TypeKind};
use crate::program::{Instance, Literal, Reading};
use crate::source::{Diagnostic, Lowered, Span};

pub(in crate::java) struct Constants {
    pub literals: Vec<Literal>,
    /// By the expression that each takes the place of.
    pub replaced: IndexMap<Span, i64>,
    /// An error if `--set` names something that the program does not have.
    pub are_known: Lowered<()>,
}

impl Constants {
    pub(super) fn of(code: &Survey, reading: &Reading, instance: Option<&Instance>) -> Self {
        let is_number = |kind: &TypeKind| matches!(kind, TypeKind::Primitive(Primitive::Int | Primitive::Long));
        let numbers = || code.variables.iter().filter(|it| is_number(&it.ty.kind));
        let mut given: Vec<(&str, &Expr)> =
            numbers().filter_map(|it| Some((&*it.name.text, it.value.as_ref()?))).collect();
        let assigned = code.assignments().filter_map(|(target, value)| Some((simple_name(target)?, value)));
        let is_declared_bare = |name: &str| numbers().any(|it| it.name.text == name && it.value.is_none());
        given.extend(assigned.filter(|(name, value)| integer(value).is_some() && is_declared_bare(name)));
        let literal = |expr: &&Expr| {
            let name = given.iter().find(|(_, value)| value.span == expr.span).map(|(name, _)| (*name).to_owned());
            let mut bodies = code.methods.iter().filter_map(|it| Some(it.body.as_ref()?.as_ref().ok()?.span));
            let method = bodies.find(|body| body.contains(expr.span));
            Some(Literal { span: expr.span, value: integer(expr)?, name, method })
        };
        let is_size = |expr: &&&Expr| integer(expr).is_some_and(|value| value > 0);
        let literals: Vec<_> = code.expressions.iter().filter(is_size).filter_map(literal).collect();
        let mut replaced: IndexMap<_, _> = instance.iter().flat_map(|it| it.resized.iter().copied()).collect();
        let mut are_known = Ok(());
        for (name, value) in &reading.settings {
            let named = given.iter().filter(|it| it.0 == name).map(|it| it.1.span);
            let unnamed = literals.iter().filter(|it| it.name.is_none() && it.value.to_string() == *name);
            let places: Vec<_> = named.chain(unnamed.map(|it| it.span)).collect();
            if places.is_empty() {
                let error = Diagnostic::error(format!("`--set` finds no whole number called `{name}`"));
                are_known = Err(error.suggesting(name, given.iter().map(|it| it.0)));
            }
            replaced.extend(places.into_iter().map(|span| (span, *value)));
        }
        Self { literals, replaced, are_known }
    }
}
