//! A syntax tree to a [`Program`]: names, types, the library, and what can be known about the
//! code before it runs.
//!
//! `symbols` holds what is declared. `entry` finds where the threads start and asks the `unit` for
//! those functions; `lower` turns each into instructions, asking for more as it meets calls, and
//! using the tables of `library` for what the program does not declare. `c` does all of that
//! for C and C++. Both write their instructions through `code`.

mod analysis;
mod c;
mod code;
mod entry;
mod instruction;
mod library;
mod lower;
mod program;
mod pure;
mod symbols;
mod text;
mod unit;
mod value;

use std::sync::Arc;

pub(crate) use analysis::{Analysed, CounterId, Family, Member, Primitive, Use};
pub(crate) use instruction::{Atomic, Binary, Instruction, Op, Operand, Order, Place, Unary};
pub(crate) use program::*;
pub(crate) use pure::{Pure, PureFailure};
pub(crate) use text::Text;
pub(crate) use value::{Ref, Value};

use crate::syntax::{self, Diagnostic, Sources};

/// A file to compile, and a way to find the files beside it.
#[derive(Clone)]
pub(crate) struct Input {
    pub name: String,
    pub bytes: Arc<[u8]>,
    pub neighbours: Option<Arc<dyn Neighbours>>,
}

/// The files that a program may take classes from.
pub(crate) trait Neighbours: Send + Sync {
    /// Their names, without folders, in a fixed order.
    fn names(&self) -> Vec<String>;
    fn read(&self, name: &str) -> Option<Vec<u8>>;
}

/// What the user said about how to read the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub threads: Option<usize>,
    /// The id of the first thread. With none, a lock that shows that its ids run from 1 gets those.
    pub given_first_id: Option<i64>,
    pub class: Option<String>,
    pub lock: Option<String>,
    pub unlock: Option<String>,
}

impl Reading {
    pub fn first_id(&self) -> i64 {
        self.given_first_id.unwrap_or(0)
    }
}

/// An error, with the files that its span points into.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub diagnostic: Diagnostic,
    pub sources: Sources,
}

/// What the main file is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    /// Java with the textbook's notation, which no compiler but this one has to take.
    Notation,
    Java,
    C,
}

impl Language {
    pub fn of(sources: &Sources) -> Self {
        let main = sources.file(syntax::FileId::default());
        match c::Dialect::of(&main.name, &main.text) {
            Some(_) => Self::C,
            None if main.name.to_lowercase().ends_with(".java") => Self::Java,
            None => Self::Notation,
        }
    }
}

/// How the error starts for a file that can be read and holds no lock.
pub(crate) const NO_LOCK: &str = "found no lock to check";

/// The most threads that a program may have.
pub(crate) const MAX_THREADS: usize = 15;

pub(crate) fn compile(input: &Input, reading: &Reading) -> Result<Program, Box<Rejection>> {
    let mut sources = Sources::default();
    let program = syntax::decode(&input.name, &input.bytes).and_then(|text| {
        let file = sources.add(input.name.clone(), text);
        match c::Dialect::of(&input.name, &sources.file(file).text) {
            Some(dialect) => c::program(&mut sources, file, dialect, input, reading),
            None => entry::java_program(&mut sources, file, input, reading),
        }
    });
    program.map_err(|diagnostic| Box::new(Rejection { diagnostic, sources }))
}

/// The result of a part of the compiler, which stops at its first error.
type Lowered<T> = Result<T, Diagnostic>;
