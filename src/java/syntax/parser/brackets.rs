//! Matching brackets, and finding the brace to blame when they do not match.

use super::Parsed;
use crate::source::Diagnostic;
use crate::source::token::{Junk, Kind, Token};

/// For each `{` and `(`, the position of its closer. Braces must balance; parentheses need not.
pub(super) fn pair(tokens: &[Token]) -> Parsed<Vec<Option<usize>>> {
    let mut partners = vec![None; tokens.len()];
    let (mut braces, mut parentheses) = (Vec::new(), Vec::new());
    // The indentation of the line on which the latest parenthesis opened, for conditions of several lines.
    let mut header_indent = 0;
    // A brace is missing where the layout first disagrees with the pairing, which is seldom where the count fails.
    let (mut closed_too_late, mut closes_too_early) = (None, None);
    for (position, token) in tokens.iter().enumerate() {
        match token.text {
            "(" => parentheses.push(position),
            ")" => {
                if let Some(opener) = parentheses.pop() {
                    partners[opener] = Some(position);
                    header_indent = tokens[opener].indent;
                }
            }
            "{" => {
                let follows_header = position > 0 && tokens[position - 1].text == ")" && !token.starts_line;
                braces.push((position, if follows_header { header_indent } else { token.indent }));
            }
            "}" => {
                let Some((opener, indent)) = braces.pop() else {
                    let culprit = closes_too_early.unwrap_or(token);
                    return Err(hidden_brace(&tokens[..position]).unwrap_or_else(|| unopened(culprit)));
                };
                partners[opener] = Some(position);
                if token.starts_line && token.indent < indent {
                    closed_too_late.get_or_insert(&tokens[opener]);
                } else if token.starts_line && token.indent > indent {
                    closes_too_early.get_or_insert(token);
                }
            }
            _ => {}
        }
    }
    match braces.pop() {
        None => Ok(partners),
        Some((opener, _)) => {
            Err(hidden_brace(tokens).unwrap_or_else(|| unclosed(closed_too_late.unwrap_or(&tokens[opener]))))
        }
    }
}

/// An unfinished comment or string that has swallowed a brace.
fn hidden_brace(tokens: &[Token]) -> Option<Diagnostic> {
    let is_unfinished = |kind| matches!(kind, Kind::Junk(Junk::OpenComment | Junk::OpenString | Junk::OpenTextBlock));
    tokens.iter().find(|token| is_unfinished(token.kind) && token.text.contains(['{', '}']))?.complaint()
}

fn unclosed(opener: &Token) -> Diagnostic {
    Diagnostic::error("this `{` is never closed").at(opener.span).with_help("add a `}` where its block ends")
}

fn unopened(closer: &Token) -> Diagnostic {
    Diagnostic::error("this `}` has no `{` to match")
        .at(closer.span)
        .with_help("remove it, or add a `{` where its block starts")
}
