//! Java's collections, streams, strings, numbers and printing.
