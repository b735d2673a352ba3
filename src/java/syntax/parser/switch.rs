//! Switch statements and switch expressions.

use super::{Parsed, Parser};
use crate::java::syntax::tree::{Case, Stmt, StmtKind, Switch};
use crate::source::Diagnostic;

impl Parser<'_> {
    pub(super) fn switch(&mut self, is_expression: bool) -> Parsed<Switch> {
        let subject = Box::new(self.header()?);
        self.expect("{")?;
        let outside = self.in_switch_expression;
        self.in_switch_expression |= is_expression;
        let cases = self.cases(is_expression);
        self.in_switch_expression = outside;
        Ok(Switch { subject, cases: cases? })
    }

    fn cases(&mut self, is_expression: bool) -> Parsed<Vec<Case>> {
        let mut cases: Vec<Case> = Vec::new();
        while !self.eat("}") {
            let case = self.case(is_expression)?;
            if cases.first().is_some_and(|first| first.falls_through != case.falls_through) {
                return Err(Diagnostic::error("one `switch` cannot mix `case …:` with `case … ->`").at(case.span));
            }
            cases.push(case);
        }
        Ok(cases)
    }

    fn case(&mut self, is_expression: bool) -> Parsed<Case> {
        let start = self.current().span;
        let mut is_default = self.eat("default");
        let mut values = Vec::new();
        if !is_default {
            if !self.eat("case") {
                return Err(self.expected("`case`, `default` or `}`"));
            }
            // Not `expression`, which would take `A -> …` for a lambda.
            let value =
                |parser: &mut Self| (!parser.eat("default")).then(|| parser.nested(Self::conditional)).transpose();
            let labels = self.separated(",", value)?;
            is_default = labels.iter().any(Option::is_none);
            values.extend(labels.into_iter().flatten());
        }
        let span = self.since(start);
        let falls_through = self.eat(":");
        let body = if falls_through {
            self.statements_until(&["case", "default", "}"])?
        } else if self.eat("->") {
            vec![self.arrow_body(is_expression)?]
        } else if self.is_word(0) && matches!(self.peek(1).text, "->" | ":" | "when") {
            let error = Diagnostic::error("type patterns in a `switch` are not supported").at(span);
            return Err(error.with_help("use `if` with `instanceof`"));
        } else {
            return Err(self.expected("`:` or `->`"));
        };
        Ok(Case { values, is_default, falls_through, body, span })
    }

    fn arrow_body(&mut self, is_expression: bool) -> Parsed<Stmt> {
        if !is_expression || self.at("{") || self.at("throw") {
            return self.statement();
        }
        self.spanned_statement(|parser| {
            let value = parser.expression()?;
            parser.expect(";")?;
            Ok(StmtKind::Yield(value))
        })
    }
}
