//! Reads what it can of code that does not parse, so that its writes and calls are still seen.

use super::Parsed;
use super::parser::Parser;
use super::tree::{Expr, ExprKind, Function, Name, Stmt, StmtKind, Type, Variable};

/// The most tokens that failed attempts may pass in one file.
pub(super) const MAX_WASTED: usize = 20_000_000;

impl Parser<'_> {
    /// Statements that do at least what the tokens from `start` to here may do to variables.
    pub fn fragments_since(&mut self, start: usize) -> Vec<Stmt> {
        let end = std::mem::replace(&mut self.at, start);
        let fragments = self.leaving_unit(|this| {
            let mut fragments = Vec::new();
            while this.at < end && this.wasted <= MAX_WASTED {
                fragments.extend(this.fragment(end));
            }
            fragments
        });
        self.at = end;
        fragments
    }

    /// Keeps the body of the declaration from `start` to here, if it is like a function: a template or an operator.
    pub fn salvage_function(&mut self, start: usize, class: Option<&Name>) {
        let end = self.at;
        let head = self.tokens[start..end].iter().take_while(|token| !token.is("{"));
        let (body, open) = (start + head.clone().count(), head.clone().position(|token| token.is("(")));
        let Some(open @ 1..) = open.filter(|_| body < end) else { return };
        let special = head.take(open).find(|token| token.is("~") || token.is("operator"));
        let name = special.unwrap_or(&self.tokens[start + open - 1]).name();
        let function = self.leaving_unit(|this| {
            this.at = start + open + 1;
            if this.is(")") && this.peek(1).is("(") {
                this.at += 2;
            }
            let parameters = this.separated(")", Self::parameter).unwrap_or_default();
            this.at = body;
            let (owner, body) = (class.map(|class| class.text.clone()), this.function_body().ok()?);
            Some(Function { name, owner, result: Type::Auto, parameters, initialisers: Vec::new(), body })
        });
        self.unit.salvaged.extend(function);
        self.at = end;
    }

    /// Reads without declaring any type or constant.
    fn leaving_unit<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let unit = std::mem::take(&mut self.unit);
        let result = read(self);
        self.unit = unit;
        result
    }

    fn fragment(&mut self, end: usize) -> Option<Stmt> {
        let start = self.at;
        let kind = if let Some(statement) = self.attempt(end, Self::statement) {
            statement.kind
        } else if let Some(variable) = self.is_type(0).then(|| self.attempt(end, Self::bare_variable)).flatten() {
            StmtKind::Declare(vec![variable?])
        } else if let Some(operand) = self.attempt(end, Self::prefixed) {
            let is_written = self.is_assignment_next();
            StmtKind::Evaluate(self.loose(start, operand, is_written))
        } else {
            let token = Some(self.advance()).filter(|token| token.is_word())?;
            let name = Expr { kind: ExprKind::Name(token.text.clone()), span: token.span };
            StmtKind::Evaluate(match self.text() {
                "(" => Expr { kind: ExprKind::Call(name.into(), Vec::new()), span: token.span },
                _ => self.loose(start, name, true),
            })
        };
        Some(Stmt { kind, span: self.since(start) })
    }

    fn attempt<T>(&mut self, end: usize, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.at;
        let parsed = self.nested(parse).ok().filter(|_| self.at <= end);
        if parsed.is_none() {
            self.wasted += std::mem::replace(&mut self.at, start).saturating_sub(start);
        }
        parsed
    }

    /// A declaration up to its initialiser. None if it names nothing.
    fn bare_variable(&mut self) -> Parsed<Option<Variable>> {
        let (base, storage) = self.specifiers()?;
        let declarator = self.declarator(base)?;
        Ok(declarator.name.map(|name| Variable { name, ty: declarator.ty, storage, initial: None }))
    }

    fn is_assignment_next(&self) -> bool {
        let next = (0..8).map(|ahead| &*self.peek(ahead).text).find(|text| *text != ")").unwrap_or_default();
        ["++", "--"].contains(&next) || (next.ends_with('=') && !["==", "!=", "<=", ">="].contains(&next))
    }

    fn loose(&self, start: usize, operand: Expr, is_written: bool) -> Expr {
        Expr { kind: ExprKind::Loose { operand: operand.into(), is_written }, span: self.since(start) }
    }
}
