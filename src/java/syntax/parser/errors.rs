//! Syntax errors, with hints for the habits that people bring from other languages.

use super::Parser;
use crate::source::token::{Kind, Token};
use crate::source::{Diagnostic, Span};

impl Parser<'_> {
    /// "expected `what`, found …", at the current token.
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = self.current();
        let plain = || Diagnostic::error(format!("expected {what}, found {}", found.describe())).at(found.span);
        self.hinted(found.complaint().unwrap_or_else(plain))
    }

    /// The error for a missing symbol or keyword. One that ends something belongs just after the previous token.
    pub(super) fn missing(&self, text: &str) -> Diagnostic {
        let last = self.previous();
        if !matches!(text, ";" | ")" | "]") || matches!(self.current().kind, Kind::Junk(_)) {
            return self.expected(&format!("`{text}`"));
        }
        let mut message = format!("expected `{text}` after {}", last.describe());
        if !self.current().starts_line {
            message += &format!(", found {}", self.current().describe());
        }
        self.hinted(Diagnostic::error(message).at(Span { start: last.span.end, ..last.span }))
    }

    pub(super) fn missing_name(&self) -> Diagnostic {
        let error = self.expected("a name");
        match self.current() {
            found if found.kind == Kind::Keyword && !found.starts_line && error.help.is_none() => {
                error.with_help(format!("`{}` is a reserved word, so it cannot be a name", found.text))
            }
            _ => error,
        }
    }

    /// Adds a hint if the tokens around the current one show a known habit.
    pub(super) fn hinted(&self, error: Diagnostic) -> Diagnostic {
        let (last, found) = (self.previous(), self.current());
        let hint = split_operator(last, found)
            .or_else(|| self.leading_word().and_then(word_habit))
            .or_else(|| symbol_habit(found, self.peek(1)))
            .or_else(|| word_habit(found.text).filter(|_| !found.starts_line))
            .or_else(|| word_habit(last.text).filter(|_| !found.starts_line && found.kind != Kind::Symbol));
        match hint {
            Some(hint) if error.help.is_none() => error.with_help(hint),
            _ => error,
        }
    }

    /// Like [`Parser::hinted`], with `help` for when no habit shows.
    pub(super) fn hinted_or(&self, error: Diagnostic, help: impl Into<String>) -> Diagnostic {
        let error = self.hinted(error);
        if error.help.is_some() { error } else { error.with_help(help) }
    }

    /// The word that starts the current statement, unless it is used there as a variable.
    fn leading_word(&self) -> Option<&str> {
        const REACH: usize = 32;
        let ends_statement = |position: usize| matches!(self.tokens[position].text, ";" | "{" | "}");
        let mut recent = (self.position.saturating_sub(REACH)..=self.position).rev();
        let start = recent.find(|&position| position == 0 || ends_statement(position - 1))?;
        let is_variable = matches!(self.token_at(start + 1).text, "=" | "." | "[" | "++" | "--" | "+=" | "-=");
        (!is_variable).then_some(self.tokens[start].text)
    }
}

fn split_operator(first: &Token, second: &Token) -> Option<&'static str> {
    Some(match (first.text, second.text) {
        ("=", "<") => "write `<=` for \"less than or equal\"",
        ("=", ">") => "write `>=` for \"greater than or equal\", or `->` in a lambda",
        ("<", ">") => "write `!=` for \"not equal\"",
        ("==" | "!=", "=") => "compare with `==` or `!=`",
        ("=" | "<" | ">" | "!" | "+" | "-", "=") | ("&", "&") | ("|", "|") => "write the operator with no space in it",
        ("*", "*") => "there is no `**` operator: multiply, or shift with `<<`",
        _ => return None,
    })
}

fn symbol_habit(found: &Token, next: &Token) -> Option<&'static str> {
    Some(match found.text {
        ":=" | "←" => "assign with `=`",
        "#" if matches!(next.text, "include" | "define" | "ifndef" | "ifdef" | "pragma") => {
            "this is a C preprocessor line, and the file is read as Java"
        }
        "#" => "a comment starts with `//`",
        "'" | "‘" | "’" | "`" => "a string goes in double quotes, and a `char` is one character in single quotes",
        "\\" if next.text.starts_with('u') => "write the character itself: `\\u` escapes are read only inside quotes",
        ":" if next.starts_line => "a block goes in braces, as in `while (condition) { … }`",
        "..." => "replace `...` with the code that it stands for",
        _ => return None,
    })
}

pub(super) fn word_habit(word: &str) -> Option<&'static str> {
    Some(match word {
        "elif" | "elseif" | "elsif" => "write `else if`, as two words",
        "and" | "AND" => "write `&&` for \"and\"",
        "or" | "OR" => "write `||` for \"or\"",
        "not" | "NOT" => "write `!` for \"not\"",
        "mod" => "write `%` for a remainder",
        "then" => "there is no `then`: write `if (condition) { … }`",
        "begin" | "endif" | "endwhile" | "fi" | "od" => "a block goes in braces: `{ … }`",
        "def" | "function" | "procedure" | "func" | "fn" => "a method is written `void lock(int i) { … }`",
        "pass" | "skip" | "nop" => "to do nothing, write `{}`",
        "repeat" | "until" => "write `do { … } while (!condition);`, or `await condition;` to wait",
        "loop" | "forever" => "write `while (true) { … }`",
        "in" | "to" | "range" | "foreach" => "a loop is written `for (int k = 0; k < n; k++)` or `for (int x : array)`",
        "const" => "write `final` for a constant",
        "shared" => "leave out `shared`: every variable declared outside a method is shared",
        "If" | "While" | "For" | "Else" | "Do" | "Return" | "Public" | "Private" | "Class" | "Static" | "Await" => {
            "keywords are written in lower case"
        }
        _ => return None,
    })
}
