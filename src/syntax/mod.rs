//! Bytes to a syntax tree with spans, and the diagnostics that every later stage reports with.

mod diagnostic;
mod source;
pub(crate) mod tree;

pub(crate) use diagnostic::{Diagnostic, Severity};
pub(crate) use source::{FileId, Location, Sources, Span};

/// The text of the file called `name`, with `\n` line ends.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = str::from_utf8(bytes).map_err(|_| Diagnostic::error(format!("{name} is not UTF-8")))?;
    Ok(text.replace("\r\n", "\n"))
}

/// The tree of one file, or its first syntax error outside a method's body.
pub(crate) fn parse(_sources: &Sources, _file: FileId) -> Result<tree::File, Diagnostic> {
    Err(Diagnostic::error("the parser is not built yet"))
}
