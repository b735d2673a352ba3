//! Bytes to a syntax tree with spans, and the diagnostics that every later stage reports with.
//!
//! [`decode`] turns bytes into text, the lexer turns text into tokens, and the parser turns tokens into a
//! [`tree::File`]. Lexing never fails and the parser never looks at the text, so a pass from tokens to tokens, such as
//! a preprocessor, fits between them in [`parse`].

pub(crate) mod c;
mod decode;
mod diagnostic;
mod lexer;
mod literal;
mod parser;
mod source;
#[cfg(test)]
mod tests;
mod token;
pub(crate) mod tree;

pub(crate) use decode::decode;
pub(crate) use diagnostic::{Diagnostic, Severity};
pub(crate) use source::{FileId, Sources, Span};

/// The size of the largest file that is read.
pub(crate) const MAX_FILE_BYTES: usize = 1 << 20;

/// How deeply code may nest. Each link of a chain such as `a + b + c` or `else if` counts as a level.
pub(crate) const MAX_DEPTH: usize = 1000;

/// The tree of one file, or its first syntax error outside a method's body.
///
/// Code nested to [`MAX_DEPTH`] needs more stack than a thread has by default.
pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<tree::File, Diagnostic> {
    let source = sources.file(file);
    check_size(&source.name, source.text.len())?;
    parser::parse(&lexer::tokenize(&source.text, file))
}

fn check_size(name: &str, bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message = format!("{name} is too large: a source file may be at most {} MiB", MAX_FILE_BYTES >> 20);
    Err(Diagnostic::error(message).with_help("give the file that holds the lock's source code"))
}
