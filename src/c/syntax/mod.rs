//! C, and the C++ that is close to it: text to tokens, through the preprocessor, to a [`tree::Unit`].
//!
//! A declaration or a statement that cannot be read is kept as its error, which is reported only if
//! the lock needs it.

mod declaration;
mod expression;
mod lambda;
mod macros;
mod parser;
mod preprocessor;
mod salvage;
mod statement;
mod token;
pub(crate) mod tree;
mod types;

pub(crate) use preprocessor::Surroundings;

use crate::source::{Diagnostic, FileId, Sources, Span};

/// How deeply code, macros or headers may nest.
const MAX_NESTING: usize = 200;

type Parsed<T> = Result<T, Diagnostic>;

/// The declarations of `file` and of the headers that it includes, which are added to `sources`.
pub(crate) fn parse(sources: &mut Sources, file: FileId, surroundings: &Surroundings) -> Parsed<tree::Unit> {
    parser::Parser::new(&preprocessor::run(sources, file, surroundings)?).unit()
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("this code nests too many levels deep").at(span).with_help("split it into simpler parts")
}
