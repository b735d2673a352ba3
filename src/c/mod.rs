//! A lock in C or C++ to a [`Program`].
//!
//! `pair` finds the entry and exit functions, and `harness` has each thread call them. Every call is
//! inlined, so a pointer to a scalar is known while lowering and needs no value. Only what the lock
//! reaches is lowered. `effects` finds what the rest of the file writes: `preparation` adds the writes
//! that give the lock its first state, `strays` refuses those that the model would miss, and `starts`
//! refuses a first state that the file does not give.

mod atomics;
mod builders;
mod call;
mod count;
mod effects;
mod emitter;
mod expression;
mod globals;
mod harness;
mod library;
mod lowering;
mod memory;
mod objects;
mod operators;
mod outline;
mod pair;
mod places;
mod preparation;
mod sites;
mod starts;
mod statement;
mod strays;
mod syntax;
#[cfg(test)]
mod tests;
mod timeline;
use crate::program::Language;
mod types;

use std::path::Path;

use self::count::Count;
use self::effects::Effects;
use self::lowering::Lowering;
use self::syntax::Surroundings;
use crate::program::{Kind, Program, Reading};
use crate::source::{FileId, Sources};
use crate::source::{Input, Lowered};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    C,
    Cpp,
}

impl Dialect {
    /// By the file's extension, or failing that by a directive. None for Java.
    pub fn of(name: &str, text: &str) -> Option<Self> {
        let extension = Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut directives = text.lines().filter_map(|line| line.trim_start().strip_prefix('#')).map(str::trim_start);
        let is_directive = |line: &str| ["include", "define", "pragma", "ifndef"].iter().any(|it| line.starts_with(it));
        let looks_like_cpp = ["std::", "namespace ", "public:"].iter().any(|sign| text.contains(sign));
        match extension.as_str() {
            "c" => Some(Self::C),
            "cc" | "cpp" | "cxx" | "c++" | "hh" | "hpp" | "hxx" => Some(Self::Cpp),
            "java" | "lock" => None,
            _ if extension != "h" && !directives.any(is_directive) => None,
            _ => Some(if looks_like_cpp { Self::Cpp } else { Self::C }),
        }
    }
}

/// Reads the file twice: as it is written, to learn what sizes the lock, and then for that many threads.
pub(crate) fn program(
    sources: &mut Sources,
    file: FileId,
    dialect: Dialect,
    input: &Input,
    reading: &Reading,
) -> Lowered<Program> {
    let without_headers = sources.clone();
    let mut pass = |count: &Count| {
        sources.clone_from(&without_headers);
        let header = |name: &str| input.read_beside(name);
        let overridden = |name: &str| count.value_of(name);
        let surroundings = Surroundings { header: &header, is_cpp: dialect == Dialect::Cpp, overridden: &overridden };
        let unit = syntax::parse(sources, file, &surroundings)?;
        let pair = pair::find(&unit, reading)?;
        let effects = Effects::of(&unit, pair.enter)?;
        let mut lowering = Lowering::new(&unit, &effects, dialect, count);
        let (setup, threads) = lowering.harness(&pair, reading.first_id())?;
        let Lowering { functions, classes, notes, findings, .. } = lowering;
        let program = Program {
            sources: sources.clone(),
            language: Language::C,
            functions,
            classes,
            kind: Kind::Lock,
            driver: None,
            setup,
            threads,
            thread_count_reason: count.reason.clone(),
            notes: count.notes.iter().cloned().chain(notes).collect(),
        };
        Lowered::Ok((program, findings))
    };
    let (_, findings) = pass(&Count::provisional(reading)?)?;
    Ok(pass(&Count::settled(reading, findings))?.0)
}
