//! Java, with the textbook's notation: text to a [`tree::File`].

mod parser;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

use crate::source::{Diagnostic, FileId, Sources, check_size, lexer};

/// The tree of one file, or its first syntax error outside a method's body.
///
/// Code nested to the greatest depth needs more stack than a thread has by default.
pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<tree::File, Diagnostic> {
    let source = sources.file(file);
    check_size(&source.name, source.text.len())?;
    parser::parse(&lexer::tokenize(&source.text, file))
}
