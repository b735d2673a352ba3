//! Bytes to a syntax tree with spans, and the diagnostics that every later stage reports with.

mod diagnostic;
mod source;

pub(crate) use diagnostic::{Diagnostic, Severity};
pub(crate) use source::{FileId, Location, Sources, Span};
