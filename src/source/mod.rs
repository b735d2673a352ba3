//! Bytes to text and tokens with spans, and the diagnostics that every later stage reports with.
//!
//! Java and C are spelt alike, so they share the lexer. Lexing never fails and a parser never looks
//! at the text, so a pass from tokens to tokens, such as a preprocessor, fits between them.

mod decode;
mod diagnostic;
mod files;
pub(crate) mod foreign;
mod input;
pub(crate) mod lexer;
pub(crate) mod literal;
mod outline;
pub(crate) mod token;

pub(crate) use decode::decode;
pub(crate) use diagnostic::{Diagnostic, Severity, Topic};
pub(crate) use files::{FileId, Sources, Span};
pub(crate) use input::{Input, Neighbours};
pub(crate) use outline::{Outline, Statement};

/// The size of the largest file that is read.
pub(crate) const MAX_FILE_BYTES: usize = 1 << 20;

/// How deeply code may nest. Each link of a chain such as `a + b + c` or `else if` counts as a level.
pub(crate) const MAX_DEPTH: usize = 1000;

/// The result of a part of a compiler, which stops at its first error.
pub(crate) type Lowered<T> = Result<T, Diagnostic>;

pub(crate) fn check_size(name: &str, bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message = format!("{name} is too large: a source file may be at most {} MiB", MAX_FILE_BYTES >> 20);
    Err(Diagnostic::error(message).with_help("give the file that holds the lock's source code"))
}
