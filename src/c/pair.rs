//! Finds the entry and exit functions.

use crate::c::syntax::tree::{Function, Record, Unit};
use crate::program::{NO_LOCK, Reading};
use crate::source::Diagnostic;
use crate::source::Lowered;

/// The word that differs between the two names, best first.
const VERBS: [(&str, &[&str]); 9] = [
    ("lock", &["unlock", "release"]),
    ("acquire", &["release"]),
    ("enter", &["leave", "exit"]),
    ("entry", &["exit"]),
    ("request", &["release"]),
    ("get", &["release"]),
    ("wait", &["post", "signal"]),
    ("begin", &["end"]),
    ("pre", &["post"]),
];
/// The verbs from here on are too common to mean a lock without one of [`SUBJECTS`].
const FIRST_VAGUE: usize = 5;
const SUBJECTS: [&str; 6] = ["lock", "mutex", "critical", "protocol", "region", "cs"];

const MAX_FUNCTIONS: usize = 1000;
/// The most locks in one file that are compared or listed.
const MAX_RIVALS: usize = 20;

const INLINE_HELP: &str = "move the code before the critical section to `void lock(int id)` and the code after it to \
    `void unlock(int id)`, or name them with `--lock` and `--unlock`; or write each thread in a `.lock` file as \
    `thread { … critical(); … }`";

#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub enter: &'a Function,
    pub leave: &'a Function,
}

pub(super) fn find<'a>(unit: &'a Unit, reading: &Reading) -> Lowered<Pair<'a>> {
    let is_in_class = |it: &&Function| reading.class.is_none() || it.owner.as_deref() == reading.class.as_deref();
    let named = |wanted: &Option<String>| -> Lowered<Vec<&Function>> {
        let is_named = |it: &&Function| wanted.as_deref().is_none_or(|name| name == &*it.name.text);
        let found: Vec<_> = unit.functions.iter().filter(is_in_class).filter(is_named).collect();
        match wanted {
            Some(name) if found.is_empty() => Err(Diagnostic::error(format!("no function `{name}` is defined here"))
                .suggesting(name, unit.functions.iter().map(|function| &*function.name.text))),
            _ => Ok(found),
        }
    };
    let (entries, exits) = (named(&reading.lock)?, named(&reading.unlock)?);
    if unit.functions.len() > MAX_FUNCTIONS {
        let error = Diagnostic::error(format!("a C file may define at most {MAX_FUNCTIONS} functions"));
        return Err(error.at(unit.functions[MAX_FUNCTIONS].name.span).with_help("keep only the lock in the file"));
    }
    let are_given = reading.lock.is_some() && reading.unlock.is_some();
    let mut pairs = Vec::new();
    for enter in entries {
        let partners = partners(&enter.name.text);
        for &leave in exits.iter().filter(|leave| leave.owner == enter.owner) {
            let rank = partners.iter().find(|(_, name)| name.eq_ignore_ascii_case(&leave.name.text)).map(|it| it.0);
            pairs.extend(rank.or(are_given.then_some(0)).map(|rank| (rank, Pair { enter, leave })));
        }
    }
    // A lock that is built from another is the one that is meant.
    let mentioned: Vec<_> = pairs.iter().take(MAX_RIVALS).map(|(_, pair)| pair.enter).collect();
    let is_part = |enter: &Function| {
        mentioned.iter().any(|other| other.name.text != enter.name.text && other.calls(&enter.name.text))
    };
    let doubts = |(rank, pair): &(usize, Pair)| (wraps_library(pair.enter), *rank >= FIRST_VAGUE, is_part(pair.enter));
    let best = pairs.iter().map(doubts).min();
    pairs.retain(|pair| Some(doubts(pair)) == best);
    match &pairs[..] {
        [(_, first), ..] if wraps_library(first.enter) && reading.lock.is_none() => Err(no_pair(unit)),
        [(_, only)] => check_not_inherited(unit, only.enter).map(|()| *only),
        [] => Err(no_pair(unit)),
        [(_, first), ..] => {
            let names: Vec<_> = pairs.iter().take(MAX_RIVALS).map(|(_, pair)| full_name(pair.enter)).collect();
            let error = Diagnostic::error(format!("this file has more than one lock: {}", names.join(", ")));
            Err(error.at(first.enter.name.span).with_help("choose one with `--lock NAME` or `--class NAME`"))
        }
    }
}

/// The real lock may be an object of the subclass, with its overrides and its constructor.
fn check_not_inherited(unit: &Unit, enter: &Function) -> Lowered<()> {
    let inherits = |record: &&Record| {
        let is_own = |it: &Function| it.owner.as_ref() == Some(&record.name.text) && it.name.text == enter.name.text;
        record.bases.iter().any(|base| Some(&base.text) == enter.owner.as_ref()) && !unit.functions.iter().any(is_own)
    };
    unit.records.iter().find(inherits).map_or(Ok(()), |Record { name, .. }| {
        let what = format!("a class that inherits `{}`", enter.name.text);
        Err(Diagnostic::unsupported(&what, name.span, "put the whole lock in one class"))
    })
}

/// Textbooks wrap `pthread_mutex_lock` as `Pthread_mutex_lock`, to check its result.
fn wraps_library(function: &Function) -> bool {
    let name = &function.name.text;
    name.starts_with(char::is_uppercase) && function.calls(&name.to_lowercase())
}

/// The names that an exit function may have to go with `entry`, each with its rank.
fn partners(entry: &str) -> Vec<(usize, String)> {
    let entry = entry.get(..100).unwrap_or(entry).to_lowercase();
    let has_subject = SUBJECTS.iter().any(|subject| entry.contains(subject));
    let mut partners = Vec::new();
    for (rank, (verb, opposites)) in VERBS.iter().enumerate().filter(|(rank, _)| *rank < FIRST_VAGUE || has_subject) {
        for (at, _) in entry.match_indices(verb) {
            let (before, after) = (&entry[..at], &entry[at + verb.len()..]);
            partners.extend(opposites.iter().map(|opposite| (rank, format!("{before}{opposite}{after}"))));
        }
    }
    partners
}

fn full_name(function: &Function) -> String {
    let owner = function.owner.as_ref().map(|owner| format!("{owner}::")).unwrap_or_default();
    format!("`{owner}{}`", function.name.text)
}

fn no_pair(unit: &Unit) -> Diagnostic {
    let is_lock_word = |word: &str| VERBS[..FIRST_VAGUE].iter().any(|(verb, _)| word.to_lowercase().contains(verb));
    if let Some((error, _)) = unit.skipped.iter().find(|(_, words)| words.iter().any(|word| is_lock_word(word))) {
        return error.clone();
    }
    let is_exit = |it: &&Function| ["unlock", "release"].iter().any(|verb| it.name.text.to_lowercase().contains(verb));
    if let Some(Function { name, .. }) = unit.functions.iter().filter(|it| !wraps_library(it)).find(is_exit) {
        let error = Diagnostic::error(format!("cannot tell which entry function goes with `{}`", name.text));
        return error.at(name.span).with_help(format!("name both, as in `--lock NAME --unlock {}`", name.text));
    }
    let mut pieces = unit.functions.iter().flat_map(|function| &function.body);
    match pieces.find(|piece| ["pthread_create", "thrd_create", "thread"].iter().any(|it| piece.words.contains(*it))) {
        Some(start) => Diagnostic::error("a protocol written inline in a thread's function cannot be checked")
            .at(start.span)
            .with_help(INLINE_HELP),
        None if unit.functions.is_empty() => Diagnostic::error(format!("{NO_LOCK}: this file defines no functions"))
            .with_help("give the file that has the bodies of the entry and exit functions"),
        None => {
            Diagnostic::error(format!("{NO_LOCK}: there are no entry and exit functions, such as `lock` and `unlock`"))
                .with_help(INLINE_HELP)
        }
    }
}
