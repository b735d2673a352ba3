//! What the words in code show of it, for code that is not lowered and may not even be readable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pair::Pair;
use crate::syntax::c::tree::{Function, Piece, StmtKind, Unit, Variable, Write};

/// Whether these statements may lead to a call of the entry function.
pub(super) fn runs_lock(unit: &Unit, pair: &Pair, pieces: &[Piece]) -> bool {
    let callees = callees(unit, pieces);
    let reaches = |function: &Function| callees.iter().any(|it| std::ptr::eq(*it, function));
    // A variable may share its name with a method.
    reaches(pair.enter) && (pair.enter.owner.is_none() || reaches(pair.leave))
}

/// The functions that these statements name, and that those name in turn, in no order.
pub(super) fn callees<'a>(unit: &'a Unit, pieces: &[Piece]) -> Vec<&'a Function> {
    let mut unseen = FxHashMap::<&str, Vec<&Function>>::default();
    unit.functions.iter().for_each(|function| unseen.entry(&function.name.text).or_default().push(function));
    let (mut found, mut pending) = (Vec::new(), vec![pieces]);
    while let Some(pieces) = pending.pop() {
        let words = pieces.iter().flat_map(|piece| &piece.words);
        for function in words.filter_map(|word| unseen.remove(&**word)).flatten() {
            pending.push(&function.body);
            found.push(function);
        }
    }
    found
}

pub(super) fn main(unit: &Unit) -> &[Piece] {
    unit.functions.iter().find(|function| &*function.name.text == "main").map_or(&[], |main| &main.body)
}

pub(super) fn declared(piece: &Piece) -> &[Variable] {
    match piece.statement.as_ref().map(|statement| &statement.kind) {
        Ok(StmtKind::Declare(variables)) => variables,
        _ => &[],
    }
}

/// The writes in `function` that are not to its parameters or its outermost locals.
pub(super) fn global_writes(function: &Function) -> impl Iterator<Item = &Write> {
    let own = function.parameters.iter().chain(function.body.iter().flat_map(declared));
    let own: FxHashSet<_> = own.map(|variable| &variable.name.text).collect();
    function.body.iter().flat_map(|piece| &piece.writes).filter(move |write| !own.contains(&write.name.text))
}
