//! Text to tokens. This never fails: what is no token becomes [`Kind::Junk`].

use std::borrow::Cow;

use logos::Logos;

use super::token::{Junk, Kind, Token};
use super::{FileId, Span};

/// The tokens of `text`, ending with [`Kind::End`].
pub(crate) fn tokenize(text: &str, file: FileId) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut lexer = Lexeme::lexer(text);
    let (mut starts_line, mut indent) = (true, indent_of(text));
    while let Some(lexeme) = lexer.next() {
        let written = lexer.slice();
        let (kind, spelling) = match lexeme {
            Ok(Lexeme::Newline) => {
                (starts_line, indent) = (true, indent_of(lexer.remainder()));
                continue;
            }
            Ok(Lexeme::Space | Lexeme::Comment) => continue,
            Ok(Lexeme::BadComment(junk)) => (Kind::Junk(junk), written),
            Ok(Lexeme::Word) => keyword(written).map_or((Kind::Word, written), |keyword| (Kind::Keyword, keyword)),
            Ok(Lexeme::Symbol) => (Kind::Symbol, written),
            Ok(Lexeme::Respelt(symbol)) => (Kind::Symbol, symbol),
            Ok(Lexeme::Literal(kind)) => (kind, written),
            Ok(Lexeme::Stray) | Err(()) => (Kind::Junk(Junk::Character), written),
        };
        let span = Span { file, start: lexer.span().start as u32, end: lexer.span().end as u32 };
        tokens.push(Token { kind, text: spelling, span, starts_line, indent });
        starts_line = false;
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        span: Span { file, start: end, end },
        starts_line: true,
        indent: 0,
    });
    tokens
}

/// The comments in `text`, which is the text of `span`.
pub(crate) fn comments(text: &str, span: Span) -> impl Iterator<Item = Span> {
    let comments = Lexeme::lexer(text).spanned().filter(|(lexeme, _)| matches!(lexeme, Ok(Lexeme::Comment)));
    comments.map(move |(_, at)| Span { start: span.start + at.start as u32, end: span.start + at.end as u32, ..span })
}

/// A word without a PDF's ligatures and invisible characters, so that `ﬂag` is `flag`.
pub(crate) fn plain_word(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return word.into();
    }
    let mut plain = String::new();
    for c in word.chars() {
        match c {
            '\u{fb00}'..='\u{fb04}' => plain.push_str(["ff", "fi", "fl", "ffi", "ffl"][c as usize - 0xfb00]),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {}
            _ => plain.push(c),
        }
    }
    plain.into()
}

/// Java's reserved words, less `goto` and `const`, which it does not use.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "abstract", "assert", "boolean", "break", "byte", "case", "catch", "char", "class", "continue", "default", "do",
    "double", "else", "enum", "extends", "false", "final", "finally", "float", "for", "if", "implements", "import",
    "instanceof", "int", "interface", "long", "native", "new", "null", "package", "private", "protected", "public",
    "return", "short", "static", "strictfp", "super", "switch", "synchronized", "this", "throw", "throws",
    "transient", "true", "try", "void", "volatile", "while",
];

type Lexer<'a> = logos::Lexer<'a, Lexeme>;

/// An alias, because logos takes any lifetime written in a variant for the source's.
type Spelling = &'static str;

#[derive(Logos)]
enum Lexeme {
    #[token("\n")]
    Newline,

    #[regex(
        r"[ \t\r\x0b\x0c\u{85}\u{a0}\u{ad}\u{2000}-\u{200f}\u{2028}\u{2029}\u{202f}\u{205f}\u{2060}\u{3000}\u{feff}]+"
    )]
    Space,

    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,

    BadComment(Junk),

    #[regex(r"[\p{XID_Start}\p{Sc}_][\p{XID_Continue}\p{Sc}\u{ad}\u{200b}-\u{200f}\u{2060}\u{feff}]*")]
    Word,

    #[regex(r"[(){}\[\];,.@?:~<>=!+\-*/%&|^]|[<>=!+\-*/%&|^:]=|<<=?|&&|\|\||\+\+|--|->|::|\.\.\.?")]
    Symbol,

    #[regex(r"∃|\\exists?", |_| "∃")]
    #[regex(r"∀|\\forall", |_| "∀")]
    #[regex(r"≠|=\u{338}|\u{338}=", |_| "!=")]
    #[regex("[≤⩽≦]", |_| "<=")]
    #[regex("[≥⩾≧]", |_| ">=")]
    #[token("≪", |_| "<<")]
    #[token("∧", |_| "&&")]
    #[token("∨", |_| "||")]
    #[token("¬", |_| "!")]
    #[token("∗", |_| "*")]
    #[regex("[−–‐‑]", |_| "-")]
    #[regex("[−–‐‑][−–‐‑]", |_| "--")]
    #[regex("[−–‐‑]=", |_| "-=")]
    #[regex("[−–‐‑]>", |_| "->")]
    #[regex(r"[…⋯]|\. \. \.", |_| "...")]
    Respelt(Spelling),

    #[regex(r"\.?[0-9]", number)]
    #[regex(r"'([^'\\\n]|\\[^\n]|\\[0-7][0-7][0-7]?|\\u+[0-9a-fA-F]{4})'|[‘’][^\n][‘’]", |_| Kind::Char)]
    #[token("\"", |lexer| string(lexer, &['"']))]
    #[regex("[“”]", |lexer| string(lexer, &['"', '“', '”']))]
    #[token("\"\"\"", text_block)]
    Literal(Kind),

    /// Matching these alone keeps a failed longer match from swallowing a brace.
    #[regex(r"['‘’\\]")]
    Stray,
}

fn keyword(word: &str) -> Option<&'static str> {
    KEYWORDS.binary_search(&plain_word(word).as_ref()).ok().map(|index| KEYWORDS[index])
}

fn indent_of(line: &str) -> u32 {
    let blanks = line.chars().take_while(|c| matches!(c, ' ' | '\t' | '\u{a0}'));
    blanks.map(|c| if c == '\t' { 4 } else { 1 }).sum()
}

fn line_comment(lexer: &mut Lexer) -> Lexeme {
    let comment = lexer.remainder().split('\n').next().unwrap_or("");
    lexer.bump(comment.len());
    comment_unless_escapes(comment, &["000a", "000d"])
}

fn block_comment(lexer: &mut Lexer) -> Lexeme {
    let rest = lexer.remainder();
    let Some(length) = rest.find("*/") else {
        lexer.bump(rest.len());
        return Lexeme::BadComment(Junk::OpenComment);
    };
    lexer.bump(length + 2);
    comment_unless_escapes(&rest[..length], &["002a", "002f"])
}

fn comment_unless_escapes(comment: &str, codes: &[&str]) -> Lexeme {
    let mut escapes = comment.split("\\u").skip(1).filter_map(|after| after.trim_start_matches('u').get(..4));
    let may_end_early = escapes.any(|digits| codes.iter().any(|code| code.eq_ignore_ascii_case(digits)));
    if may_end_early { Lexeme::BadComment(Junk::EscapeInComment) } else { Lexeme::Comment }
}

/// Takes all that might belong to a number, leaving the dots of `0..3`. Whether it is one is settled with its value.
fn number(lexer: &mut Lexer) -> Kind {
    let rest = lexer.remainder().as_bytes();
    let exponent = if matches!(rest.first(), Some(b'x' | b'X')) { b'p' } else { b'e' };
    let belongs = |at: usize| match rest[at] {
        b'.' => rest.get(at + 1) != Some(&b'.') && (at == 0 || rest[at - 1] != b'.'),
        b'+' | b'-' => at > 0 && rest[at - 1].to_ascii_lowercase() == exponent,
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    lexer.bump((0..rest.len()).take_while(|&at| belongs(at)).count());
    Kind::Number
}

fn string(lexer: &mut Lexer, closers: &[char]) -> Kind {
    let rest = lexer.remainder();
    let mut is_escaped = false;
    for (at, c) in rest.char_indices().take_while(|&(_, c)| c != '\n') {
        if !is_escaped && closers.contains(&c) {
            lexer.bump(at + c.len_utf8());
            return Kind::String;
        }
        is_escaped = !is_escaped && c == '\\';
    }
    // Braces that end the line are most likely code, and are needed to find the method's end.
    let line = rest.split('\n').next().unwrap_or("");
    lexer.bump(line.trim_end_matches(['{', '}', ' ', '\t']).len());
    Kind::Junk(Junk::OpenString)
}

fn text_block(lexer: &mut Lexer) -> Kind {
    let rest = lexer.remainder().as_bytes();
    let mut at = 0;
    while at < rest.len() {
        if rest[at..].starts_with(b"\"\"\"") {
            lexer.bump(at + 3);
            return Kind::TextBlock;
        }
        at += if rest[at] == b'\\' { 2 } else { 1 };
    }
    lexer.bump(rest.len());
    Kind::Junk(Junk::OpenTextBlock)
}
