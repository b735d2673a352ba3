//! What the lexer gives and the parser takes.

use super::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    /// As written, except that a keyword or a symbol has its one standard spelling: `≠` is `!=`.
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
    /// The width of the white space that starts this token's line.
    pub indent: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An identifier, which includes words that are special only in some places: `await`, `exists`, `record`, `var`.
    Word,
    Keyword,
    /// `>>` is two of these and `>>=` is `>` then `>=`, since a `>` may close type arguments.
    Symbol,
    Number,
    Char,
    String,
    TextBlock,
    /// An error only if the parser comes to it.
    Junk(Junk),
    /// Always the last token.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junk {
    Character,
    OpenString,
    OpenTextBlock,
    OpenComment,
    /// Java translates `\u000a` before it looks for a comment's end, so what looks like a comment may be code.
    EscapeInComment,
}

impl Token<'_> {
    pub fn is_literal(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Char | Kind::String | Kind::TextBlock)
            || matches!(self.text, "true" | "false" | "null")
    }

    /// Whether `next` follows with no space between.
    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }

    /// How a message names this token.
    pub fn describe(&self) -> String {
        const LONGEST: usize = 40;
        match self.kind {
            Kind::End => "the end of the file".into(),
            Kind::String | Kind::TextBlock => "a string".into(),
            _ => match self.text.char_indices().nth(LONGEST) {
                Some((cut, _)) => format!("`{}…`", &self.text[..cut]),
                None => format!("`{}`", self.text),
            },
        }
    }

    /// What is wrong with this token, if it is junk.
    pub fn complaint(&self) -> Option<Diagnostic> {
        let Kind::Junk(junk) = self.kind else { return None };
        let opener = |bytes: u32| Span { end: self.span.start + bytes, ..self.span };
        Some(match junk {
            Junk::Character => Diagnostic::error(match self.text.chars().next() {
                Some(c) if c.is_ascii_graphic() => format!("unexpected character `{c}`"),
                Some(c) if !c.is_control() => format!("unexpected character `{c}` (U+{:04X})", u32::from(c)),
                other => format!("unexpected control character U+{:04X}", other.map_or(0, u32::from)),
            })
            .at(self.span),
            Junk::OpenString => Diagnostic::error("this string is never closed")
                .at(self.span)
                .with_help("end it with `\"` on the same line"),
            Junk::OpenTextBlock => {
                Diagnostic::error("this text block is never closed").at(opener(3)).with_help("end it with `\"\"\"`")
            }
            Junk::OpenComment => {
                Diagnostic::error("this comment is never closed").at(opener(2)).with_help("end it with `*/`")
            }
            Junk::EscapeInComment => Diagnostic::error("a Unicode escape in this comment may end it early in Java")
                .at(opener(2))
                .with_help("remove the `\\u` escape"),
        })
    }
}
