//! Locks with a read pair and a write pair.

use super::arguments;
use super::find_pair::Lock;
use crate::java::symbols::{MethodId, Symbols};
use crate::program::words::read_write_role;
use crate::program::{ClassId, Section};

/// The class's own methods, such as `startRead` and `endRead`, or those of what `readLock()` and `writeLock()` give.
pub(super) fn pairs(symbols: &Symbols, class: ClassId) -> Option<[Lock; 2]> {
    let find = |section: Section, is_entry: bool| {
        let fits = |&it: &MethodId| {
            read_write_role(&symbols.method(it).tree.name.text) == Some((section, is_entry))
                && arguments::of_protocol(symbols, it).is_some()
        };
        symbols.program_methods(class).find(fits)
    };
    let pair = |section: Section| {
        let enter = find(section, true)?;
        let lock = match find(section, false) {
            Some(leave) => Lock::new(class, enter, leave),
            None => {
                let given = symbols.result_type(enter).ok()?.class_id()?;
                let named = |name| {
                    let is_own = |&it: &MethodId| symbols.is_of_program(symbols.method(it).owner);
                    symbols.methods_below(given, name).into_iter().find(is_own)
                };
                Lock { accessor: Some(enter), ..Lock::new(class, named("lock")?, named("unlock")?) }
            }
        };
        Some(Lock { section, ..lock })
    };
    Some([pair(Section::Shared)?, pair(Section::Exclusive)?])
}
