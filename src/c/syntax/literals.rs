//! The values of numbers, characters and strings.

use super::Parsed;
use super::token::Token;
use super::tree::{Expr, ExprKind, Integer, Type};
use crate::c::Dialect;
use crate::source::{Diagnostic, Span};

const UNITS_OF_TIME: [&str; 6] = ["ns", "us", "ms", "s", "min", "h"];

impl Expr {
    pub(super) fn number(value: i64, span: Span) -> Self {
        let number = Integer { value, ty: Type::INT, written: None, name: None, is_macro: false };
        Self { kind: ExprKind::Integer(number), span }
    }
}

pub(super) fn number(token: &Token) -> Parsed<ExprKind> {
    let text = token.text.to_ascii_lowercase().replace('_', "");
    let body = text.trim_end_matches(['u', 'l']);
    let suffix = &text[body.len()..];
    let (digits, radix) = match body.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (body, if body.starts_with('0') { 8 } else { 10 }),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return match body.trim_end_matches('f').parse() {
            Ok(fraction) => Ok(ExprKind::Float(fraction, if body.ends_with('f') { Type::Float } else { Type::Double })),
            Err(_) if UNITS_OF_TIME.iter().any(|unit| text.ends_with(unit)) => Ok(ExprKind::Duration),
            Err(_) => Err(Diagnostic::error("this is not a number").at(token.span)),
        };
    }
    let too_large = |_| Diagnostic::error("this number does not fit in 63 bits").at(token.span);
    let value = i64::from_str_radix(digits, radix).map_err(too_large)?;
    let may_be_unsigned = suffix.contains('u') || radix != 10;
    let is_long = suffix.contains('l') || value >> (31 + u32::from(may_be_unsigned)) != 0;
    let signed = !suffix.contains('u') && (is_long || value >> 31 == 0);
    let ty = Type::Integer { bits: if is_long { 64 } else { 32 }, signed };
    let (written, name) = (Some(token.written), token.origin.clone());
    Ok(ExprKind::Integer(Integer { value, ty, written, is_macro: name.is_some(), name }))
}

pub(super) fn character(token: &Token, dialect: Dialect) -> ExprKind {
    let code = unquoted(token).chars().next().map_or(0, |letter| letter as i64);
    // A `char` has a sign, so `'\377'` is -1.
    let is_byte = token.text.is_ascii() && code < 256;
    let value = if is_byte { i64::from(code as i8) } else { code };
    let ty = if is_byte && dialect == Dialect::Cpp { Type::Integer { bits: 8, signed: true } } else { Type::INT };
    ExprKind::Integer(Integer { value, ty, written: None, name: None, is_macro: false })
}

/// The text of a string or a character.
pub(super) fn unquoted(token: &Token) -> String {
    let mut letters = token.text.chars();
    letters.next();
    letters.next_back();
    let (mut letters, mut text) = (letters.peekable(), String::new());
    while let Some(letter) = letters.next() {
        if letter != '\\' {
            text.push(letter);
            continue;
        }
        let (radix, most) = if letters.next_if_eq(&'x').is_some() { (16, 2) } else { (8, 3) };
        let digits: String = std::iter::from_fn(|| letters.next_if(|it| it.is_digit(radix))).take(most).collect();
        let code = u32::from_str_radix(&digits, radix).ok().and_then(char::from_u32);
        text.extend(code.or_else(|| {
            let escaped = letters.next()?;
            Some("ntrabfve".find(escaped).map_or(escaped, |at| b"\n\t\r\x07\x08\x0c\x0b\x1b"[at].into()))
        }));
    }
    text
}
