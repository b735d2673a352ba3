//! Locks with a pair of methods for each thread, such as `lockA` and `lockB`.

use super::words;
use crate::java::symbols::{MethodId, Symbols};
use crate::program::MAX_THREADS;

/// Each thread's entry and exit methods. The threads may share the one exit method.
pub(super) fn of(symbols: &Symbols, enter: &[MethodId], leave: &[MethodId]) -> Option<Vec<(MethodId, MethodId)>> {
    let (first, enter) = in_order(symbols, enter)?;
    let leave = match leave {
        [only] if symbols.method(*only).tree.parameters.is_empty() => vec![*only; enter.len()],
        _ => in_order(symbols, leave).filter(|(tag, leave)| *tag == first && leave.len() == enter.len())?.1,
    };
    Some(enter.into_iter().zip(leave).collect())
}

/// The first tag and the methods, if their names differ only in one character that counts up.
fn in_order(symbols: &Symbols, methods: &[MethodId]) -> Option<(char, Vec<MethodId>)> {
    let name = |method: MethodId| words::plain(&symbols.method(method).tree.name.text);
    let (one, other) = (name(*methods.first()?), name(*methods.last()?));
    let at = one.char_indices().zip(other.chars()).find(|((_, one), other)| one != other)?.0.0;
    let tagged = |&method: &MethodId| {
        let tree = symbols.method(method).tree;
        let mut stem = name(method);
        stem.get(at..)?.chars().next().filter(|_| tree.parameters.is_empty() && !tree.modifiers.is_private)?;
        Some((stem.remove(at), stem, method))
    };
    let mut all: Vec<_> = methods.iter().map(tagged).collect::<Option<_>>()?;
    all.sort_by_key(|(tag, ..)| *tag);
    let (first, stem, _) = all.first().filter(|(first, ..)| ['0', '1', 'a', 'p'].contains(first))?;
    let counts_up = all.iter().zip(*first..).all(|((tag, own, _), expected)| *tag == expected && own == stem);
    (counts_up && (2..=MAX_THREADS).contains(&all.len())).then(|| (*first, all.iter().map(|it| it.2).collect()))
}
