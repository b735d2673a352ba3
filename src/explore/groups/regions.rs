//! The step tables in the form that groups need.
//!
//! A *region* is all the local states that a thread has come to by quiet steps from one seed. They are few, so a set of
//! them is a few bits. Each has a tree that branches on bytes of the key, and ends in all that its thread can do there.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::members::{Member, Members, WIDEST};
use super::shape::{Shape, byte};
use super::stamps::{Shift, StampTables};
use crate::explore::tables::Tables;
use crate::explore::{Code, Steps};
use crate::machine::Machine;

pub(super) struct Regions<'a> {
    pub machine: Machine<'a>,
    pub tables: Tables,
    pub shape: Shape,
    /// By thread, then by the number in a key.
    pub regions: Vec<Vec<Region>>,
    /// For each thread, the number of the region of each seed. Seeds that differ only in timestamps share one.
    pub numbers: Vec<FxHashMap<u32, usize>>,
    pub nodes: Vec<Node>,
    pub jumps: IndexSet<Jump, FxBuildHasher>,
    pub stamps: Option<StampTables>,
    /// Whether every change of phase is an edge, so that all the members of a set have one phase.
    pub parts_phases: bool,
    /// Whether a step that only writes a register has the same effect whatever the register held.
    pub overwrites: bool,
    pub forgets: bool,
}

pub(super) struct Region {
    /// The first is the seed.
    pub members: IndexSet<Code, FxBuildHasher>,
    pub roots: Vec<Node>,
    pub critical: Members<WIDEST>,
    /// The members that may take an edge.
    pub movers: Members<WIDEST>,
    /// By byte of the key, the members that may look at it.
    pub readers: Vec<Members<WIDEST>>,
    /// The edges that its members have taken.
    pub jumps: IndexSet<u32, FxBuildHasher>,
    /// A key with all bits set in each register that the thread will write before it reads it.
    pub dead: Vec<u64>,
    /// Whether it is in a critical section that does not simply exclude every other.
    pub has_special_seat: bool,
    pub has_fault: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Node {
    Unknown,
    /// Its children are `count` nodes from `first` on, by the value of a byte.
    Look {
        byte: u16,
        count: u8,
        first: u32,
    },
    Quiet(Member),
    Jump(u32),
    /// Any number of `Quiet` and `Jump` nodes.
    Several {
        count: u16,
        first: u32,
    },
}

/// What an edge does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Jump {
    pub actor: u16,
    pub region: u8,
    pub member: Member,
    /// Each register that it writes, with the new code.
    pub changes: SmallVec<[(u16, u8); 2]>,
    /// Makes room for a timestamp that no register had.
    pub shift: Option<Shift>,
}

/// What must be learnt before a group's edges are known.
pub(super) enum Lack {
    Step { thread: usize, member: Member, key: Box<[u64]> },
    ShiftedMember { thread: usize, region: u8, member: Member, shift: Shift },
    ShiftedRegister { part: usize, code: u8, shift: Shift },
}

impl Regions<'_> {
    pub fn steps(&self) -> Steps<'_> {
        Steps { machine: self.machine, tables: &self.tables }
    }

    #[inline(always)]
    pub fn region(&self, row: &[u64], thread: usize) -> &Region {
        &self.regions[thread][usize::from(byte(row, thread))]
    }

    /// The leaf that a key leads to.
    #[inline(always)]
    pub fn follow(&self, mut node: Node, key: &[u64]) -> Node {
        while let Node::Look { byte: index, count, first } = node {
            let value = byte(key, index.into());
            node = if value < count { self.nodes[first as usize + usize::from(value)] } else { Node::Unknown };
        }
        node
    }

    /// Calls `visit` on each `Quiet` and `Jump` of a leaf.
    #[inline(always)]
    pub fn each(&self, leaf: Node, mut visit: impl FnMut(Node)) {
        match leaf {
            Node::Several { count, first } => {
                self.nodes[first as usize..][..count.into()].iter().for_each(|&node| visit(node))
            }
            _ => visit(leaf),
        }
    }

    pub fn bytes(&self) -> usize {
        let regions = self.regions.iter().flatten();
        let regions: usize = regions.map(|it| size_of_val(&it.readers[..]) + 64 * it.members.len()).sum();
        self.tables.bytes() + self.nodes.capacity() * size_of::<Node>() + regions + 64 * self.jumps.len()
    }
}
