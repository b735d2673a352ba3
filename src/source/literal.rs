//! The values of literals.

use std::iter::Peekable;
use std::str::Chars;

use super::Diagnostic;
use super::token::{Kind, Token};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Null,
    Boolean(bool),
    /// With Java's value, so `0xFFFFFFFF` is -1. A decimal one may exceed 32 bits.
    Int(i64),
    Long(i64),
    /// A `double` or a `float`.
    Double(f64),
    Char(u16),
    String(String),
}

/// The value of a token for which [`Token::is_literal`] holds.
pub(crate) fn value(token: &Token) -> Result<Literal, Diagnostic> {
    let string = |units: Vec<u16>| Literal::String(String::from_utf16_lossy(&units));
    let value = match token.kind {
        Kind::Number => number(token),
        Kind::Char => unescape(unquote(token.text)).and_then(|units| match units[..] {
            [unit] => Ok(Literal::Char(unit)),
            _ => Err(Diagnostic::error("this does not fit in one `char`").with_help("a string goes in double quotes")),
        }),
        Kind::String => unescape(unquote(token.text)).map(string),
        Kind::TextBlock => text_block(&token.text[3..token.text.len() - 3]).map(string),
        _ if token.text == "null" => Ok(Literal::Null),
        _ => Ok(Literal::Boolean(token.text == "true")),
    };
    value.map_err(|error| error.at(token.span))
}

/// Whether this is 2⁶³, which is a `long` only after a minus sign.
pub(crate) fn is_magnitude_of_least_long(token: &Token) -> bool {
    token.kind == Kind::Number && token.text.replace('_', "").eq_ignore_ascii_case("9223372036854775808L")
}

fn number(token: &Token) -> Result<Literal, Diagnostic> {
    let malformed = || Diagnostic::error(format!("{} is not a number", token.describe()));
    let text = token.text.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) if digits.contains('p') => {
            return hexadecimal_double(digits).map(Literal::Double).ok_or_else(malformed);
        }
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ if text.contains(['.', 'e', 'f', 'd']) => return double(&text).map(Literal::Double).ok_or_else(malformed),
        _ => (if text.starts_with('0') { 8 } else { 10 }, text.as_str()),
    };
    let (digits, is_long) = digits.strip_suffix('l').map_or((digits, false), |digits| (digits, true));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(match radix {
            8 if digits.contains(['8', '9']) => malformed().with_help("a leading 0 makes a number octal: remove it"),
            _ => malformed(),
        });
    }
    integer(digits, radix, is_long).ok_or_else(|| Diagnostic::error(format!("{} is too large", token.describe())))
}

fn integer(digits: &str, radix: u32, is_long: bool) -> Option<Literal> {
    let bits = u64::from_str_radix(digits, radix).ok()?;
    let value = match (radix, is_long) {
        (10, _) => i64::try_from(bits).ok()?,
        (_, true) => bits.cast_signed(),
        (_, false) => u32::try_from(bits).ok()?.cast_signed().into(),
    };
    Some(if is_long { Literal::Long(value) } else { Literal::Int(value) })
}

fn double(text: &str) -> Option<f64> {
    match text.strip_suffix('f') {
        Some(single) => single.parse::<f32>().ok().map(f64::from),
        None => text.strip_suffix('d').unwrap_or(text).parse().ok(),
    }
}

fn hexadecimal_double(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent: i32 = exponent.strip_suffix(['f', 'd']).unwrap_or(exponent).parse().ok()?;
    Some(digits as f64 / 16f64.powi(fraction.len() as i32) * f64::from(exponent).exp2())
}

fn unquote(text: &str) -> &str {
    let mut chars = text.chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

fn text_block(inside: &str) -> Result<Vec<u16>, Diagnostic> {
    let Some((_, content)) = inside.split_once('\n').filter(|(first, _)| first.trim().is_empty()) else {
        return Err(Diagnostic::error("a text block starts on the line after its `\"\"\"`"));
    };
    let lines: Vec<&str> = content.split('\n').collect();
    let margins = lines.iter().enumerate().filter(|(at, line)| !line.trim().is_empty() || at + 1 == lines.len());
    let margin = margins.map(|(_, line)| line.len() - line.trim_ascii_start().len()).min().unwrap_or(0);
    let stripped: Vec<&str> = lines.iter().map(|line| line.get(margin..).unwrap_or("").trim_end()).collect();
    unescape(&stripped.join("\n"))
}

fn unescape(text: &str) -> Result<Vec<u16>, Diagnostic> {
    let mut units = Vec::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c != '\\' {
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
        } else if chars.next_if_eq(&'\n').is_none() {
            units.push(escape(&mut chars)?);
        }
    }
    Ok(units)
}

fn escape(chars: &mut Peekable<Chars>) -> Result<u16, Diagnostic> {
    let letter = chars.next().unwrap_or(' ');
    let unknown = || {
        Diagnostic::error(format!("`\\{letter}` is not a valid escape here")).with_help("write `\\\\` for a backslash")
    };
    Ok(match letter {
        'b' => 8,
        't' => 9,
        'n' => 10,
        'f' => 12,
        'r' => 13,
        's' => 32,
        '"' | '\'' | '\\' => letter as u16,
        '0'..='7' => {
            let more = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(8))).take(if letter < '4' { 2 } else { 1 });
            std::iter::once(letter).chain(more).fold(0, |value, digit| value * 8 + (digit as u16 - u16::from(b'0')))
        }
        'u' => {
            while chars.next_if_eq(&'u').is_some() {}
            let code = (0..4).try_fold(0, |code, _| Some(code * 16 + chars.next()?.to_digit(16)? as u16));
            code.ok_or_else(unknown)?
        }
        _ => return Err(unknown()),
    })
}
