//! Steps, remembered: for each actor and each code of its thread, a tree that branches on the
//! parts that the step looks at and ends in what the step does.

use crate::machine::Facts;
use std::cell::RefCell;

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::Code;
use super::catalogue::Catalogue;
use crate::machine::{Actor, Bound, Machine, Moves, Part, Stop, View};
use crate::source::Span;

pub(super) struct Tables {
    pub actors: Vec<Actor>,
    pub catalogue: Catalogue,
    /// The bounds that some remembered step touched.
    pub bounds: IndexSet<Bound>,
    /// How many instructions the interpreter has run.
    pub work: u64,
    /// Only the threads below this take steps.
    pub active: usize,
    /// By actor, then by code of its thread.
    roots: Vec<Vec<NodeId>>,
    nodes: Vec<Node>,
    node_bytes: usize,
}

type NodeId = u32;
const UNKNOWN: NodeId = 0;

pub(super) enum Node {
    Unknown,
    Branch { part: usize, children: Vec<NodeId> },
    Leaf(Leaf),
}

pub(super) struct Leaf {
    /// For each alternative, the new code of each part that it changes, the thread's last.
    pub moves: Box<[Changes]>,
    /// The timestamps that the step increases.
    pub increased: Box<[i64]>,
    /// Where its access is.
    pub span: Option<Span>,
    /// For each alternative, unless there is nothing to say of any.
    pub facts: Box<[Facts]>,
    /// Whether a bound kept some way of taking it out.
    pub is_cut: bool,
    /// Whether it leaves every timestamp and pooled object where it was, so that nothing needs renaming.
    pub keeps_marks: bool,
}

pub(super) type Changes = SmallVec<[(u32, Code); 2]>;

impl Tables {
    pub fn new(machine: &Machine) -> Self {
        let actors = machine.actors();
        let roots = vec![Vec::new(); actors.len()];
        let catalogue = Catalogue::new(machine);
        let (bounds, active, nodes) = (IndexSet::new(), machine.thread_count(), vec![Node::Unknown]);
        Self { actors, catalogue, bounds, work: 0, active, roots, nodes, node_bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.catalogue.bytes + self.node_bytes
    }

    pub fn root(&self, actor: usize, code: Code) -> &Node {
        self.child(&self.roots[actor], code)
    }

    pub fn child(&self, children: &[NodeId], code: Code) -> &Node {
        &self.nodes[children.get(code as usize).map_or(UNKNOWN, |node| *node) as usize]
    }

    /// What `actor` does from the state with these codes, if that is known.
    pub fn leaf(&self, actor: usize, code_of: impl Fn(usize) -> Code) -> Option<&Leaf> {
        let mut node = self.root(actor, code_of(self.actors[actor].thread));
        loop {
            match node {
                Node::Unknown => return None,
                Node::Branch { part, children } => node = self.child(children, code_of(*part)),
                Node::Leaf(leaf) => return Some(leaf),
            }
        }
    }

    /// Calls `visit` on each leaf under `node`, with the parts and codes on the way to it.
    pub fn visit_leaves(&self, node: &Node, visit: &mut impl FnMut(&[(usize, Code)], &Leaf)) {
        let mut path = Vec::new();
        let mut pending = vec![(node, 0, None)];
        while let Some((node, depth, taken)) = pending.pop() {
            path.truncate(depth);
            path.extend(taken);
            match node {
                Node::Unknown => {}
                Node::Leaf(leaf) => visit(&path, leaf),
                Node::Branch { part, children } => pending.extend(
                    (0..children.len() as Code)
                        .map(|code| (self.child(children, code), path.len(), Some((*part, code)))),
                ),
            }
        }
    }

    /// What a step that looks at one register does, on any value that it has been taken on.
    pub fn any_leaf(&self, actor: usize, code: Code) -> Option<&Leaf> {
        let Node::Branch { children, .. } = self.root(actor, code) else { return None };
        children
            .iter()
            .find_map(|&child| if let Node::Leaf(leaf) = &self.nodes[child as usize] { Some(leaf) } else { None })
    }

    /// Runs the interpreter for `actor` on the state with these codes, and remembers the answer. Gives the parts seen.
    pub fn learn(&mut self, machine: &Machine, actor: usize, codes: &[Code]) -> Result<IndexSet<usize>, Stop> {
        let (seen, moves) = self.interpret(machine, actor, codes);
        self.remember(actor, codes, &seen, moves?);
        Ok(seen)
    }

    /// The parts that the step looks at, its thread first, and what it does.
    pub fn interpret(&self, machine: &Machine, actor: usize, codes: &[Code]) -> (IndexSet<usize>, Result<Moves, Stop>) {
        let thread = self.actors[actor].thread;
        let recorder = Recorder { catalogue: &self.catalogue, codes, seen: RefCell::new(IndexSet::from([thread])) };
        let moves =
            if thread < self.active { machine.moves(self.actors[actor], &recorder) } else { Ok(Moves::default()) };
        (recorder.seen.into_inner(), moves)
    }

    pub fn remember(&mut self, actor: usize, codes: &[Code], seen: &IndexSet<usize>, moves: Moves) -> &Leaf {
        self.work += moves.work;
        let is_cut = !moves.bounds.is_empty();
        self.bounds.extend(moves.bounds);
        let facts = || moves.moves.iter().map(|each| &each.event.facts);
        let has_facts = facts().any(|facts| *facts != Facts::default());
        let facts: Box<[Facts]> = facts().filter(|_| has_facts).cloned().collect();
        self.node_bytes += 128 * facts.len();
        let span = moves.moves.first().and_then(|first| first.event.span);
        let mut intern = |(index, part)| (index as u32, self.catalogue.intern(index, part));
        let changes = moves.moves.into_iter().map(|each| each.changes.into_iter().map(&mut intern).collect());
        let changes: Box<[Changes]> = changes.collect();
        let marks = |part: u32, code| self.catalogue.marks(part as usize, code);
        let is_kept = |&(part, code): &(u32, Code)| marks(part, code) == marks(part, codes[part as usize]);
        let keeps_marks = moves.increased.is_empty() && changes.iter().flatten().all(is_kept);
        let leaf = Leaf { moves: changes, increased: moves.increased.into(), span, facts, is_cut, keeps_marks };
        self.node_bytes += 64 + leaf.moves.iter().map(|changes| 32 + 8 * changes.len()).sum::<usize>();

        let mut parent = None;
        for (position, &part) in seen.iter().enumerate() {
            let fresh = self.nodes.len() as NodeId;
            let children = match parent.map(|parent: NodeId| &mut self.nodes[parent as usize]) {
                None => &mut self.roots[actor],
                Some(Node::Branch { children, .. }) => children,
                Some(_) => unreachable!("a step looks at the same parts whenever it has seen the same values"),
            };
            let code = codes[part] as usize;
            self.node_bytes += 8 * (code + 1).saturating_sub(children.len());
            children.resize(children.len().max(code + 1), UNKNOWN);
            if children[code] == UNKNOWN {
                children[code] = fresh;
            }
            parent = Some(children[code]);
            if parent == Some(fresh) {
                let next = seen.get_index(position + 1);
                self.nodes.push(next.map_or(Node::Unknown, |&part| Node::Branch { part, children: Vec::new() }));
                self.node_bytes += 2 * size_of::<Node>();
            }
        }
        let node = &mut self.nodes[parent.expect("a step looks at its thread") as usize];
        *node = Node::Leaf(leaf);
        let Node::Leaf(leaf) = node else { unreachable!("it has just been put there") };
        leaf
    }
}

/// Shows the machine a state, and notes which parts it asks for.
struct Recorder<'a> {
    catalogue: &'a Catalogue,
    codes: &'a [Code],
    seen: RefCell<IndexSet<usize>>,
}

impl View for Recorder<'_> {
    fn part(&self, index: usize) -> &Part {
        self.seen.borrow_mut().insert(index);
        self.catalogue.part(index, self.codes[index])
    }
}
