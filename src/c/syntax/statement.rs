//! Statements.

use super::Parsed;
use super::parser::Parser;
use super::token::Kind;
use super::tree::{Expr, Piece, Stmt, StmtKind, Variable};
use crate::source::Diagnostic;

impl Parser<'_> {
    pub fn function_body(&mut self) -> Parsed<Vec<Piece>> {
        let open = self.at;
        self.expect("{")?;
        self.at = open;
        self.skip_group()?;
        let end = std::mem::replace(&mut self.at, open + 1);
        let mut pieces = Vec::new();
        while self.at < end - 1 {
            let start = self.at;
            let statement = self.statement();
            if statement.is_err() && (self.skip_from(start).is_err() || self.at >= end) {
                self.at = end - 1;
            }
            let fragments = if statement.is_err() { self.fragments_since(start) } else { Vec::new() };
            let (words, called) = (self.words_since(start), self.called_since(start));
            pieces.push(Piece { statement, span: self.since(start), words, called, fragments });
        }
        self.at = end;
        Ok(pieces)
    }

    /// An expression or nothing, up to and with `close`.
    pub fn optional_expression(&mut self, close: &str) -> Parsed<Option<Expr>> {
        let expression = (!self.is(close)).then(|| self.expression()).transpose()?;
        self.expect(close)?;
        Ok(expression)
    }

    pub fn statement(&mut self) -> Parsed<Stmt> {
        let start = self.at;
        let kind = self.nested(Self::statement_kind)?;
        Ok(Stmt { kind, span: self.since(start) })
    }

    /// The body of an `if` or a loop, with any labels before it.
    fn substatement(&mut self) -> Parsed<Box<Stmt>> {
        let start = self.at;
        let mut parts = vec![self.statement()?];
        while parts.last().is_some_and(|last| matches!(last.kind, StmtKind::Label(_) | StmtKind::Case(_))) {
            parts.push(self.statement()?);
        }
        Ok(Box::new(Stmt { kind: StmtKind::Block(parts), span: self.since(start) }))
    }

    fn statement_kind(&mut self) -> Parsed<StmtKind> {
        let start = self.at;
        let first = self.advance();
        Ok(match &*first.text {
            "{" => StmtKind::Block(self.rest_of_block()?),
            "if" => {
                let (condition, then) = (self.condition()?, self.substatement()?);
                StmtKind::If(condition, then, self.eat("else").then(|| self.substatement()).transpose()?)
            }
            "while" => {
                let condition = Some(self.condition()?);
                StmtKind::Loop { condition, update: None, body: self.substatement()?, tests_first: true }
            }
            "do" => {
                let body = self.substatement()?;
                self.expect("while")?;
                let condition = Some(self.condition()?);
                self.ending(";", StmtKind::Loop { condition, update: None, body, tests_first: false })?
            }
            "for" => self.for_loop()?,
            "switch" => {
                let subject = self.condition()?;
                self.expect("{")?;
                StmtKind::Switch(subject, self.rest_of_block()?)
            }
            "case" | "default" => StmtKind::Case(self.optional_expression(":")?),
            "break" => self.ending(";", StmtKind::Break)?,
            "continue" => self.ending(";", StmtKind::Continue)?,
            "return" => StmtKind::Return(self.optional_expression(";")?),
            "goto" => self.name().and_then(|label| self.ending(";", StmtKind::Goto(label)))?,
            "asm" | "__asm" | "__asm__" => self.assembly()?,
            _ if first.is_word() && self.eat(":") => StmtKind::Label(first.name()),
            _ => {
                self.at = start;
                self.simple_statement()?
            }
        })
    }

    fn simple_statement(&mut self) -> Parsed<StmtKind> {
        let last = self.after_scopes(0);
        let has_unknown_type = self.peek(last).is_word() && self.peek(last + 1).is_word() && !self.is("delete");
        if self.is("throw") || self.is("try") {
            Err(Diagnostic::unsupported("a C++ exception", self.peek(0).span, "use `assert`"))
        } else if self.is_type(0) || has_unknown_type {
            self.declaration(None, false).map(StmtKind::Declare)
        } else {
            Ok(self.optional_expression(";")?.map_or(StmtKind::Block(Vec::new()), StmtKind::Evaluate))
        }
    }

    fn ending(&mut self, close: &str, kind: StmtKind) -> Parsed<StmtKind> {
        self.expect(close).map(|()| kind)
    }

    fn rest_of_block(&mut self) -> Parsed<Vec<Stmt>> {
        std::iter::from_fn(|| (!self.eat("}")).then(|| self.statement())).collect()
    }

    fn condition(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")").map(|()| condition)
    }

    fn for_loop(&mut self) -> Parsed<StmtKind> {
        self.expect("(")?;
        let start = self.at;
        let header_end = (0..12).map(|ahead| self.peek(ahead)).find(|token| [":", ";", "="].contains(&&*token.text));
        if self.is_type(0) && header_end.is_some_and(|token| token.is(":")) {
            let (base, storage) = self.specifiers()?;
            let (ty, name) = (self.pointers(base)?, self.name()?);
            self.expect(":")?;
            let sequence = self.expression()?;
            self.expect(")")?;
            return Ok(StmtKind::ForEach(
                Variable { name, ty, storage, initial: None },
                sequence,
                self.substatement()?,
            ));
        }
        let first = self.simple_statement()?;
        let (condition, update) = (self.optional_expression(";")?, self.optional_expression(")")?);
        let rest = StmtKind::Loop { condition, update, body: self.substatement()?, tests_first: true };
        Ok(StmtKind::Block([first, rest].map(|kind| Stmt { kind, span: self.since(start) }).into()))
    }

    fn assembly(&mut self) -> Parsed<StmtKind> {
        while ["volatile", "__volatile", "__volatile__", "inline"].iter().any(|word| self.eat(word)) {}
        let start = self.at;
        self.skip_group()?;
        let inside = self.tokens.get(start + 1..self.at).unwrap_or_default();
        let text = inside.iter().take_while(|token| token.kind == Kind::String).map(|it| it.text.trim_matches('"'));
        let has_operands = inside.is_empty() || inside.iter().any(|token| token.is("("));
        let operands = self.fragments_since(start + 1);
        self.ending(";", StmtKind::Assembly { text: text.collect(), has_operands, operands })
    }
}
