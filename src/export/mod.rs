//! A program as Promela, so that Spin can give a second opinion.
//!
//! Each thread becomes a process with one `atomic` case for each place at which it can rest. The
//! code is specialised to the thread: calls are inlined, and its id, the constants and all
//! references are worked out here. Integers and booleans that vary are left to Spin.

mod access;
mod compute;
mod cursor;
mod expression;
mod model;
mod names;
mod process;
mod registers;
mod step;

use crate::check::{Error, Options, Property, Source, Verdict, Watcher, check_fully, with_workers};
use crate::machine::{Memory, Model, Registers};
use crate::source::Diagnostic;

/// How far Doorway searches for numbers that grow, before it translates.
const SCOUTED_STATES: u64 = 200_000;
/// The widest integers whose products fit in Promela's `int`.
const MAX_INT_BITS: u32 = 16;

pub(crate) fn promela(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<String, Error> {
    admit(options.model).map_err(Error::unplaced)?;
    let properties = vec![Property::MutualExclusion, Property::NoFaults];
    let scouting = Options { properties, max_states: Some(SCOUTED_STATES), ..options.clone() };
    let checked = check_fully(source, &scouting, watcher)?;
    let prepared = &checked.prepared;
    let written = with_workers(Some(1), || model::write(prepared)).map_err(Error::unplaced)?;
    let text = written.map_err(|error| prepared.error(error))?;
    let is_bounded = scouting.properties.iter().any(|&each| checked.report.verdict(each) == Some(Verdict::Bounded));
    if checked.numbering.is_abstract() || is_bounded {
        let help = "`--int-bits 4` makes integers wrap, and `doorway check` takes the same option";
        return Err(Error::unplaced(inexpressible("numbers that grow without bound").with_help(help)));
    }
    Ok(text)
}

fn admit(model: Model) -> Result<(), Diagnostic> {
    let (what, help) = if model.memory != Memory::Sc {
        ("store buffers".to_owned(), "leave out `--memory`")
    } else if model.registers != Registers::Atomic {
        (format!("{} registers", model.registers.name()), "leave out `--registers`")
    } else if model.int_bits.is_some_and(|bits| bits > MAX_INT_BITS) {
        (format!("integers that wrap at more than {MAX_INT_BITS} bits"), "give `--int-bits` fewer")
    } else {
        return Ok(());
    };
    Err(inexpressible(&what).with_help(help))
}

fn inexpressible(what: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot export {what} to Promela")).with_help("`doorway check` has no such limit")
}

/// The result of a part of the translation, which stops at its first refusal.
type Translated<T = ()> = Result<T, Diagnostic>;
