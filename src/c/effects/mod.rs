//! What each function may write and call, under any name or through any pointer.
//!
//! This covers the code that is not lowered, and even code that cannot be read. It ignores the order of statements
//! when it follows pointers, so it errs toward more writes.

mod calls;
mod cells;
mod expression;
mod initialisers;
mod survey;
mod types;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::cells::Cell;
use self::cells::Cells;
use crate::c::syntax::tree::{Expr, Function, Name};
use crate::source::Span;

pub(super) struct Effects<'a> {
    /// The unit's functions, in order, and then all other code.
    pub bodies: Vec<Body<'a>>,
    /// The body that holds the initialisers of globals.
    pub globals: BodyId,
    /// The body that holds the initialisers of fields.
    pub defaults: BodyId,
    pub sites: Vec<Site<'a>>,
    cells: Cells,
    variables: FxHashMap<(Span, Rc<str>), Cell>,
}

pub(super) type BodyId = usize;

pub(super) struct Body<'a> {
    pub function: Option<&'a Function>,
    /// In the order of the source.
    pub events: Vec<Event>,
    pub uses: Vec<Use>,
    /// The object, for a method.
    pub this: Option<Cell>,
    parameters: Vec<Cell>,
    result: Cell,
}

/// A call that may be of `callee`, or the start of a thread that runs it.
pub(super) struct Site<'a> {
    pub caller: BodyId,
    pub callee: BodyId,
    pub arguments: &'a [Expr],
    pub starts_thread: bool,
}

pub(super) struct Event {
    pub kind: EventKind,
    /// The index of the outermost statement that it is in.
    pub piece: usize,
    pub span: Span,
}

pub(super) enum EventKind {
    Write(Write),
    Call(BodyId),
    /// The function is used as a value, so it may run at any time.
    Hand(BodyId),
    StartThread,
    /// OpenMP's threads, which need no join.
    StartTeam,
    JoinThread,
}

pub(super) struct Write {
    pub cell: Cell,
    /// The variable that the written expression begins with.
    pub root: Rc<str>,
    pub manner: Manner,
    /// Whether the value is plainly 0, `false` or null.
    pub is_zero: bool,
    /// The function whose result is written.
    pub result_of: Option<BodyId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    Assigns,
    Initialises,
    /// Unknown code gets the cell's address, and may write to all that it leads to.
    Exposes,
}

/// A read or a write.
pub(super) struct Use {
    pub cell: Cell,
    /// What the source calls the cell there.
    pub name: Rc<str>,
    pub piece: usize,
}

/// Some cells, held so as to say quickly whether a write may change one.
pub(super) struct Footprint<'e> {
    cells: &'e Cells,
    /// The cells, and the structs that hold them, each with a name for one that is in it.
    holders: FxHashMap<Cell, Rc<str>>,
    /// Those, and all that lead to them by pointers.
    sources: FxHashMap<Cell, Rc<str>>,
}

impl<'a> Effects<'a> {
    pub fn variable(&self, declared: &Name) -> Option<Cell> {
        self.variables.get(&(declared.span, declared.text.clone())).map(|&cell| self.cells.class(cell))
    }

    /// The one cell that stands for all that may be this one.
    pub fn class(&self, cell: Cell) -> Cell {
        self.cells.class(cell)
    }

    /// The bodies of the functions whose names are at `spans`.
    pub fn bodies_named<'e>(&'e self, spans: &FxHashSet<Span>) -> impl Iterator<Item = &'e Body<'a>> {
        self.bodies.iter().filter(|body| body.function.is_some_and(|it| spans.contains(&it.name.span)))
    }

    /// Whether anything but its own initialiser may set the variable.
    pub fn is_assigned(&self, declared: &Name) -> bool {
        let (cell, mut writes) = (self.variable(declared), self.bodies.iter().flat_map(Body::writes));
        writes.any(|write| write.manner != Manner::Initialises && Some(self.cells.class(write.cell)) == cell)
    }

    /// Whether anything may give the cell a value other than zero.
    pub fn is_ever_set(&self, cell: Cell, name: &Rc<str>) -> bool {
        let footprint = self.footprint_of([(cell, name)].into_iter());
        self.bodies.iter().flat_map(Body::writes).any(|write| !write.is_zero && footprint.hit_by(write).is_some())
    }

    /// What the cell points to or holds, if any code looks there.
    pub fn contents(&self, cell: Cell) -> Option<Cell> {
        self.cells.known_part(cell, &None)
    }

    pub fn field(&self, object: Cell, name: &Rc<str>) -> Option<Cell> {
        self.cells.known_part(self.contents(object)?, &Some(name.clone()))
    }

    /// The cells of `uses` that can be got to from `roots`.
    pub fn footprint<'e>(&'e self, roots: &[Cell], uses: impl Iterator<Item = &'e Use>) -> Footprint<'e> {
        let reachable = self.cells.reachable(roots);
        let uses = uses.filter(|it| reachable.contains(&self.cells.class(it.cell)));
        self.footprint_of(uses.map(|it| (it.cell, &it.name)))
    }

    pub fn footprint_of<'e>(&'e self, named: impl Iterator<Item = (Cell, &'e Rc<str>)>) -> Footprint<'e> {
        let named: Vec<_> = named.map(|(cell, name)| (self.cells.class(cell), name.clone())).collect();
        let (holders, sources) = (with_wholes(&named, self.cells.fields()), with_wholes(&named, self.cells.links()));
        Footprint { cells: &self.cells, holders, sources }
    }

    /// For each body, whether it has a `wanted` event, or leads by events that are `followed` to one that has.
    pub fn leading_to(&self, wanted: impl Fn(&Event) -> bool, followed: impl Fn(&Event) -> bool) -> Vec<bool> {
        let (mut callers, mut pending) = (vec![Vec::new(); self.bodies.len()], Vec::new());
        for (id, body) in self.bodies.iter().enumerate() {
            let callees = body.events.iter().filter(|event| followed(event)).filter_map(Event::callee);
            callees.for_each(|callee| callers[callee].push(id));
            pending.extend(body.events.iter().any(&wanted).then_some(id));
        }
        let mut leads = vec![false; self.bodies.len()];
        while let Some(id) = pending.pop() {
            leads[id] = true;
            pending.append(&mut callers[id]);
        }
        leads
    }

    pub fn leading_to_call_of(&self, callee: BodyId) -> Vec<bool> {
        self.leading_to(|event| event.callee() == Some(callee), |_| true)
    }

    /// `roots`, and the bodies that they may come to.
    pub fn reached_from(&self, roots: &[BodyId]) -> FxHashSet<BodyId> {
        let (mut found, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(body) = pending.pop() {
            if found.insert(body) {
                pending.extend(self.bodies[body].events.iter().filter_map(Event::callee));
            }
        }
        found
    }
}

impl Body<'_> {
    pub fn writes(&self) -> impl Iterator<Item = &Write> {
        self.events.iter().filter_map(Event::write)
    }
}

impl Event {
    pub fn write(&self) -> Option<&Write> {
        if let EventKind::Write(write) = &self.kind { Some(write) } else { None }
    }

    pub fn callee(&self) -> Option<BodyId> {
        if let EventKind::Call(callee) | EventKind::Hand(callee) = self.kind { Some(callee) } else { None }
    }

    pub fn is_call(&self) -> bool {
        matches!(self.kind, EventKind::Call(_))
    }
}

impl Footprint<'_> {
    /// The name of a cell that `write` may change.
    pub fn hit_by(&self, write: &Write) -> Option<&Rc<str>> {
        let cells = if write.manner == Manner::Exposes { &self.sources } else { &self.holders };
        cells.get(&self.cells.class(write.cell))
    }
}

/// The cells of `named`, and every whole that `links` give them, each with the name of its nearest part.
fn with_wholes(named: &[(Cell, Rc<str>)], links: impl Iterator<Item = (Cell, Cell)>) -> FxHashMap<Cell, Rc<str>> {
    let mut wholes = FxHashMap::<Cell, Vec<Cell>>::default();
    links.for_each(|(whole, part)| wholes.entry(part).or_default().push(whole));
    let (mut found, mut pending) = (FxHashMap::default(), VecDeque::from(named.to_vec()));
    while let Some((cell, name)) = pending.pop_front() {
        if let Entry::Vacant(entry) = found.entry(cell) {
            pending.extend(wholes.remove(&cell).into_iter().flatten().map(|whole| (whole, name.clone())));
            entry.insert(name);
        }
    }
    found
}
