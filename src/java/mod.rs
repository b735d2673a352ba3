//! Java, and the notation that textbooks mix into it, to a [`Program`](crate::program::Program).
//!
//! `symbols` holds what is declared. `driver` asks the `unit` for the functions of a whole program, and `bare` for
//! those of a lock that nothing drives. `lower` turns each into instructions, asking for more as it meets calls,
//! and using `library` for what the program does not declare.

mod bare;
mod driver;
mod library;
mod lower;
pub(crate) mod outline;
mod reader;
mod sibling_files;
pub(crate) mod strict;
mod survey;
mod symbols;
mod syntax;
mod unit;

pub(crate) use reader::Reader;
pub(crate) use syntax::tree;
