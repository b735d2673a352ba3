//! The statements of a file, found from its tokens alone. It serves every language well enough to suggest an edit, and
//! only compiling tells whether the edit makes sense.

use std::ops::Range;

use super::lexer::tokenize;
use super::token::{Kind, Token};
use super::{FileId, Sources, Span};

/// Statements nested more deeply than this are not looked into.
const DEEPEST: usize = 40;
const CONTAINERS: [&str; 6] = ["class", "struct", "enum", "interface", "namespace", "record"];
const HEADS: [&str; 6] = ["if", "while", "for", "synchronized", "switch", "catch"];

pub(crate) struct Outline<'a> {
    pub text: &'a str,
    pub tokens: Vec<Token<'a>>,
    /// Each comes after those inside it.
    pub statements: Vec<Statement>,
    /// Whether a statement is a line.
    pub is_pseudo_code: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub tokens: Range<usize>,
    /// Its tokens before any body.
    pub head: Range<usize>,
    /// Statements of one list are next to one another. The body of a loop with no braces is in none.
    pub list: Option<usize>,
    /// The first token of the function or the `thread` block that it is in. None for a declaration.
    pub function: Option<usize>,
    pub has_inner: bool,
}

impl<'a> Outline<'a> {
    pub fn of(sources: &'a Sources, file: FileId) -> Self {
        let (text, is_pseudo_code) = (sources.file(file).text.as_str(), sources.file(file).is_pseudo_code());
        let mut outline = Self { text, tokens: tokenize(text, file), statements: Vec::new(), is_pseudo_code };
        let mut at = 0;
        while !outline.is_end(at) {
            at = if is_pseudo_code { outline.line(at) } else { outline.list(at, None, 0) + 1 };
        }
        outline
    }

    pub fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    pub fn words(&self, tokens: Range<usize>) -> impl Iterator<Item = &'a str> + Clone {
        self.tokens[tokens].iter().map(|token| token.text)
    }

    pub fn span(&self, tokens: &Range<usize>) -> Span {
        self.tokens[tokens.start].span.to(self.tokens[tokens.end - 1].span)
    }

    pub fn bytes(&self, tokens: &Range<usize>) -> Range<usize> {
        let span = self.span(tokens);
        span.start as usize..span.end as usize
    }

    pub fn written(&self, tokens: &Range<usize>) -> &'a str {
        &self.text[self.bytes(tokens)]
    }

    /// The statements after this one in its list.
    pub fn following(&self, statement: &Statement) -> impl Iterator<Item = &Statement> {
        let (list, end) = (statement.list, statement.tokens.end);
        self.statements.iter().filter(move |it| list.is_some() && it.list == list && it.tokens.start >= end)
    }

    /// Just past the bracket that closes the one at `at`.
    pub fn past_brackets(&self, mut at: usize) -> usize {
        let mut depth = 0;
        while !self.is_end(at) {
            depth += i32::from(matches!(self.word(at), "(" | "[" | "{"))
                - i32::from(matches!(self.word(at), ")" | "]" | "}"));
            at += 1;
            if depth <= 0 {
                break;
            }
        }
        at
    }

    fn is_end(&self, at: usize) -> bool {
        self.tokens.get(at).is_none_or(|token| token.kind == Kind::End)
    }

    fn end_of_line(&self, at: usize) -> usize {
        (at + 1..).find(|&next| self.is_end(next) || self.tokens[next].starts_line).unwrap_or(at + 1)
    }

    /// A line of pseudo-code, without a label such as `p1:` or `3.`.
    fn line(&mut self, at: usize) -> usize {
        let end = self.end_of_line(at);
        let label = match (self.tokens[at].kind, self.word(at + 1)) {
            (_, ":") | (Kind::Number, "." | ")") => 2,
            (Kind::Number, _) => 1,
            _ => 0,
        };
        if at + label < end {
            let has_inner = !self.is_end(end) && self.tokens[end].indent > self.tokens[at].indent;
            let (tokens, list) = (at + label..end, Some(self.tokens[at].indent as usize).filter(|_| !has_inner));
            self.statements.push(Statement { head: tokens.clone(), tokens, list, function: Some(0), has_inner });
        }
        end
    }

    /// Gives the place of the closing brace.
    fn list(&mut self, first: usize, function: Option<usize>, depth: usize) -> usize {
        let mut at = first;
        while !self.is_end(at) && self.word(at) != "}" {
            at = self.statement(at, Some(first), function, depth);
        }
        at
    }

    fn statement(&mut self, start: usize, list: Option<usize>, function: Option<usize>, depth: usize) -> usize {
        if self.word(start) == "#" {
            return self.end_of_line(start);
        } else if depth > DEEPEST || self.is_end(start) || self.word(start) == "}" {
            return if self.word(start) == "}" { start } else { self.past_brackets(start) };
        }
        let before = self.statements.len();
        let body = |this: &mut Self, at: usize| match this.word(at) {
            "{" => this.block(at, function, depth),
            ";" => at + 1,
            _ => this.statement(at, None, function, depth + 1),
        };
        let (head, end) = match (self.word(start), self.word(start + 1)) {
            (word, "(") if HEADS.contains(&word) && function.is_some() => {
                let head = self.past_brackets(start + 1);
                let end = body(self, head);
                (head, if word == "if" && self.word(end) == "else" { body(self, end + 1) } else { end })
            }
            ("do", _) => {
                let end = body(self, start + 1);
                (start + 1, self.simple(end, function, depth).1)
            }
            _ => self.simple(start, function, depth),
        };
        let (end, has_inner) = (end.clamp(start + 1, self.tokens.len() - 1), self.statements.len() > before);
        self.statements.push(Statement {
            tokens: start..end,
            head: start..head.clamp(start + 1, end),
            list,
            function,
            has_inner,
        });
        end
    }

    fn block(&mut self, open: usize, function: Option<usize>, depth: usize) -> usize {
        self.list(open + 1, function, depth + 1) + 1
    }

    /// Up to a semicolon, or the end of a body. Gives the end of its head too.
    fn simple(&mut self, start: usize, function: Option<usize>, depth: usize) -> (usize, usize) {
        let (mut at, mut brackets, mut head) = (start, 0, None);
        while !self.is_end(at) && self.word(at) != "}" {
            match self.word(at) {
                "(" | "[" => brackets += 1,
                ")" | "]" => brackets -= 1,
                ";" if brackets <= 0 => return (head.unwrap_or(at + 1), at + 1),
                "{" if matches!(self.word(at.saturating_sub(1)), "=" | "," | "]") => at = self.past_brackets(at) - 1,
                "{" => {
                    let is_container = self.words(start..at).any(|word| CONTAINERS.contains(&word))
                        && self.word(at.saturating_sub(1)) != ")";
                    head.get_or_insert(at);
                    at = self.block(at, if is_container { None } else { function.or(Some(start)) }, depth);
                    if brackets <= 0 && !matches!(self.word(at), ";" | "catch" | "finally" | ".") {
                        return (head.unwrap_or(at), at);
                    }
                    continue;
                }
                _ => {}
            }
            at += 1;
        }
        (head.unwrap_or(at), at)
    }
}
