//! The parser's place in the tokens, and the small moves that every part of the grammar makes.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::token::{Kind, Token};
use super::tree::{Lambda, Name, Unit};
use super::{MAX_NESTING, Parsed, too_deep};
use crate::source::{Diagnostic, Span};

pub(super) struct Parser<'a> {
    pub tokens: &'a [Token],
    pub at: usize,
    pub unit: Unit,
    /// The structs, classes, enums and aliases met so far.
    pub type_names: FxHashSet<Rc<str>>,
    pub depth: usize,
    /// Each lambda by where it starts, with where it ends.
    pub lambdas: FxHashMap<usize, (Rc<Lambda>, usize)>,
    /// How many tokens were passed in failed attempts to salvage code.
    pub wasted: usize,
}

impl<'a> Parser<'a> {
    /// `tokens` ends with [`Kind::End`].
    pub fn new(tokens: &'a [Token]) -> Self {
        let (type_names, lambdas) = Default::default();
        Self { tokens, at: 0, unit: Unit::default(), type_names, depth: 0, lambdas, wasted: 0 }
    }

    pub fn peek(&self, ahead: usize) -> &'a Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn text(&self) -> &'a str {
        &self.peek(0).text
    }

    pub fn is(&self, text: &str) -> bool {
        self.peek(0).is(text)
    }

    pub fn is_at_end(&self) -> bool {
        self.peek(0).kind == Kind::End
    }

    pub fn advance(&mut self) -> &'a Token {
        let token = self.peek(0);
        self.at += usize::from(!self.is_at_end());
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is(text);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.peek(0).unexpected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if self.peek(0).is_word() { Ok(self.advance().name()) } else { Err(self.peek(0).unexpected("a name")) }
    }

    /// The last two parts of `a::b::c`.
    pub fn qualified_name(&mut self) -> Parsed<(Option<Rc<str>>, Name)> {
        self.eat("::");
        let (mut owner, mut name) = (None, self.name()?);
        while self.eat("::") {
            owner = Some(std::mem::replace(&mut name, self.name()?).text);
        }
        Ok((owner, name))
    }

    /// From the token at `start` to the last one taken.
    pub fn since(&self, start: usize) -> Span {
        let (first, last) = (self.tokens[start].span, self.tokens[self.at.saturating_sub(1)].span);
        if first.file == last.file { first.to(last) } else { first }
    }

    /// Counts one more level, until the nearest `nested` ends.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(too_deep(self.peek(0).span)) } else { Ok(()) }
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    /// Items with commas between them, up to and with `close`.
    pub fn separated<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    /// Passes one token, or a bracket with all that is in it.
    pub fn skip_group(&mut self) -> Parsed<()> {
        let open = self.advance();
        let mut depth = open.nesting();
        let counts = |token: &Token| !open.is("{") || token.is("{") || token.is("}");
        while depth > 0 {
            if self.is_at_end() {
                return Err(Diagnostic::error(format!("this `{}` is never closed", open.text)).at(open.span));
            }
            depth += Some(self.advance()).filter(|token| counts(token)).map_or(0, Token::nesting);
        }
        Ok(())
    }

    /// Passes the declaration or the statement that begins at `start`.
    pub fn skip_from(&mut self, start: usize) -> Parsed<()> {
        self.at = start;
        loop {
            let is_last = self.is(";") || self.is("{");
            self.skip_group()?;
            if is_last || self.is("}") || self.is_at_end() {
                return Ok(());
            }
        }
    }

    pub fn words_since(&self, start: usize) -> FxHashSet<Rc<str>> {
        self.tokens[start..self.at].iter().filter(|token| token.is_word()).map(|token| token.text.clone()).collect()
    }

    pub fn called_since(&self, start: usize) -> FxHashSet<Rc<str>> {
        let calls = self.tokens[start..self.at].windows(2).filter(|pair| pair[0].is_word() && &*pair[1].text == "(");
        calls.map(|pair| pair[0].text.clone()).collect()
    }
}
