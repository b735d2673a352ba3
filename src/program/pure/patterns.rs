//! Regular expressions, as far as Java's and this crate's mean the same.

use regex_lite::{Regex, RegexBuilder};

use super::PureFailure;
use super::strings::refused;

/// Possessive quantifiers, and other forms that the two read differently.
const DIFFERENT: [&str; 9] = ["++", "*+", "?+", "}+", "(?", "[:", r"\<", r"\>", r"\v"];
const MAX_COMPILED_BYTES: usize = 1 << 16;

pub(super) fn matches(subject: &str, pattern: &str) -> Result<bool, PureFailure> {
    check(subject, pattern)?;
    Ok(compile(&format!("^(?:{pattern})$"))?.is_match(subject))
}

/// Replaces the first `limit` matches, or all if that is 0.
pub(super) fn replace(subject: &str, pattern: &str, new: &str, limit: usize) -> Result<String, PureFailure> {
    let regex = searcher(subject, pattern)?;
    let is_group = |digit: &str| digit.len() == 1 && digit.parse().is_ok_and(|it: usize| it < regex.captures_len());
    if new.contains(['$', '\\']) && !new.strip_prefix('$').is_some_and(is_group) {
        return Err(too_intricate());
    }
    Ok(regex.replacen(subject, limit, new).into_owned())
}

pub(super) fn split<'s>(subject: &'s str, pattern: &str, limit: i64) -> Result<Vec<&'s str>, PureFailure> {
    let most = usize::try_from(limit).ok().filter(|&most| most > 0).unwrap_or(usize::MAX);
    let mut parts: Vec<_> = searcher(subject, pattern)?.splitn(subject, most).collect();
    while limit == 0 && !subject.is_empty() && parts.last() == Some(&"") {
        parts.pop();
    }
    Ok(parts)
}

/// The two go on differently after an empty match.
fn searcher(subject: &str, pattern: &str) -> Result<Regex, PureFailure> {
    check(subject, pattern)?;
    let regex = compile(pattern)?;
    let finds_nothing = regex.is_match("") || regex.find_iter(subject).any(|found| found.is_empty());
    if finds_nothing { Err(too_intricate()) } else { Ok(regex) }
}

fn check(subject: &str, pattern: &str) -> Result<(), PureFailure> {
    let is_one_line = !subject.contains(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']);
    if is_one_line && !DIFFERENT.iter().any(|form| pattern.contains(form)) { Ok(()) } else { Err(too_intricate()) }
}

fn compile(pattern: &str) -> Result<Regex, PureFailure> {
    RegexBuilder::new(pattern).size_limit(MAX_COMPILED_BYTES).build().map_err(|_| too_intricate())
}

fn too_intricate() -> PureFailure {
    refused("this use of a regular expression", "use a simple one such as \"[^0-9]\", or `substring`")
}
