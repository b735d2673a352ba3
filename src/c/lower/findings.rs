//! What one pass of lowering learns, and the next needs from its start.

use rustc_hash::FxHashSet;

use super::structs::Struct;
use crate::c::library::BlockTypes;
use crate::source::Span;

/// Variables, fields, structs and functions are known by the places of their names.
#[derive(Default)]
pub(in crate::c) struct Findings<'a> {
    /// The variables and fields that live in boxes.
    pub boxed: FxHashSet<Span>,
    /// The locals that a pointer may outlive.
    pub escaping: FxHashSet<Span>,
    /// The parameters that are assigned to.
    pub assigned: FxHashSet<Span>,
    /// The structs whose pointers are indexed or moved, each by its first ancestor.
    pub indexed: FxHashSet<Span>,
    /// The functions that may end or fork their thread, and so are inlined in the function that it starts with.
    pub inlined: FxHashSet<Span>,
    pub forks: bool,
    /// Whether a thread asks which one it is.
    pub knows_self: bool,
    /// Whether an `unsigned` may get near its largest value, so that wrapping round matters.
    pub wraps: bool,
    /// Whether `&` is applied to a whole array.
    pub addresses_array: bool,
    pub block_types: BlockTypes,
    /// They keep their numbers from pass to pass.
    pub(super) structs: Vec<Struct<'a>>,
}

impl Findings<'_> {
    /// It grows with each thing that is learnt.
    pub fn size(&self) -> usize {
        let sets = [&self.boxed, &self.escaping, &self.assigned, &self.indexed, &self.inlined].map(|it| it.len());
        let flags = [self.forks, self.knows_self, self.wraps, self.addresses_array].map(usize::from);
        sets.into_iter().chain(flags).sum::<usize>() + self.block_types.len()
    }

    pub fn for_next_pass(mut self) -> Self {
        self.structs.iter_mut().for_each(|it| it.layout = None);
        self
    }
}
