//! An exhaustive interleaving model checker for mutual exclusion algorithms.

mod check;
mod compile;
mod explore;
mod machine;
mod property;
mod syntax;
mod trace;

pub use check::{Error, Options, Property, Report, Source, Verdict, check};
