//! Statements, and what a function's tokens show of the variables that it writes.

use super::Parsed;
use super::parser::Parser;
use super::token::{Kind, Token};
use super::tree::{Expr, Piece, Stmt, StmtKind, Variable, Write};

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
            let writes = writes(&self.tokens[start - 1..self.at]);
            pieces.push(Piece { statement, span: self.since(start), words: self.words_since(start), writes });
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

    fn statement(&mut self) -> Parsed<Stmt> {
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
        let has_unknown_type = self.peek(0).is_word() && self.peek(1).is_word() && !self.is("delete");
        if self.is("throw") || self.is("try") {
            Err(super::unsupported("a C++ exception", self.peek(0).span, "use `assert`"))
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
        self.ending(";", StmtKind::Assembly(text.collect(), has_operands))
    }
}

/// The writes that `tokens` show. The first token is only what comes before.
fn writes(tokens: &[Token]) -> Vec<Write> {
    (1..tokens.len()).filter_map(|at| write_at(&tokens[..at], &tokens[at], &tokens[at + 1..])).collect()
}

fn write_at(before: &[Token], name: &Token, after: &[Token]) -> Option<Write> {
    let previous = before.last()?;
    let is_declared = previous.is_word() && !previous.is("else") && !previous.is("do");
    if !name.is_word() || is_declared || previous.is(".") || previous.is("->") {
        return None;
    }
    let (mut depth, mut last) = (0, name);
    let path_length = after.iter().take(100).position(|token| {
        let is_path = depth > 0 || ["[", ".", "->", ")"].contains(&&*token.text) || last.is(".") || last.is("->");
        depth += i32::from(token.is("[")) - i32::from(token.is("]"));
        last = if is_path { token } else { last };
        !is_path
    })?;
    let next = |ahead: usize| after.get(path_length + ahead).map_or("", |token| &*token.text);
    let caller = before.iter().rev().take(8).take_while(|token| !token.is(";") && !token.is(","));
    let is_written = (next(0).ends_with('=') && !["==", "!=", "<=", ">="].contains(&next(0)))
        || [next(0), &previous.text].iter().any(|text| ["++", "--"].contains(text))
        || (next(0) == "(" && !std::ptr::eq(last, name) && is_writer(last))
        || (["(", ")", "&"].contains(&&*previous.text) && caller.into_iter().any(is_writer))
        || (previous.is("&") && before.iter().rev().take(8).any(|token| token.is("scanf")))
        || (previous.is(">") && before.iter().rev().take(8).any(|token| token.is("cin")));
    let is_zero = next(0) == "=" && ["0", "false"].contains(&next(1)) && next(2) == ";";
    is_written.then(|| Write { name: name.name(), is_zero })
}

/// Whether a library function of this name writes to its object or its first argument.
fn is_writer(function: &Token) -> bool {
    #[rustfmt::skip]
    const PARTS: &[&str] = &[
        "store", "atomic_init", "memset", "memcpy", "bzero", "fill", "fetch", "exchange", "clear", "test_and_set",
        "__sync_", "resize", "assign", "push_back", "emplace_back",
    ];
    PARTS.iter().any(|part| function.text.contains(part))
}
