//! What each thread can do within one strongly connected component of orbits.
//!
//! The arcs of a component join its threads' positions into *lines*. A thread that starts anywhere on a line can be taken
//! to anywhere else on it, without leaving the component (the threaded graph of Emerson and Sistla).

use petgraph::unionfind::UnionFind;

use crate::explore::Arc;

/// What a thread can do, a bit each.
pub(super) mod deed {
    /// It steps, or may rest.
    pub const IS_SERVED: u8 = 1;
    /// Its oldest buffered write reaches memory, or it has none.
    pub const IS_FLUSHED: u8 = 2;
    /// It takes a step in which it is not blocked.
    pub const MOVES: u8 = 4;
    pub const GETS_ON: u8 = 8;
    pub const FAIR: u8 = IS_SERVED | IS_FLUSHED;
}

/// An arc between two members of a component, by their indices.
pub(super) struct Inner<'a> {
    pub from: usize,
    pub to: usize,
    pub arc: &'a Arc,
    pub mover: usize,
    pub deeds: u8,
}

/// By member and then position, all that the thread there can do. `at_rest` has what each does by just being there.
pub(super) fn deeds(threads: usize, at_rest: Vec<u8>, arcs: &[Inner]) -> Vec<u8> {
    let (mut lines, mut done) = (UnionFind::<usize>::new(at_rest.len()), at_rest);
    for inner in arcs {
        done[inner.from * threads + inner.mover] |= inner.deeds;
        if inner.from != inner.to || inner.arc.permutation != crate::explore::Permutation::IDENTITY {
            for position in 0..threads {
                lines.union(inner.from * threads + position, inner.to * threads + inner.arc.permutation.at(position));
            }
        }
    }
    let lines = lines.into_labeling();
    for (at, &line) in lines.iter().enumerate() {
        done[line] |= done[at];
    }
    lines.iter().map(|&line| done[line]).collect()
}
