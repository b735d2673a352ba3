//! Each thread's own graph of places, read off its step table.
//!
//! A *place* is a thread's position and live locals, whatever its store buffer holds and whatever
//! its timestamps and objects are called. A cycle of states is a cycle of places for every thread,
//! so these small graphs rule out most states before any search for cycles.

use crate::program::Wait;
use std::collections::BTreeSet;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::explore::{GroupGraph, Packed, Steps};
use crate::machine::{Machine, Part, Phase, Thread};
use crate::program::Value;
use crate::source::Span;

pub(crate) struct Places {
    /// By thread, then by code.
    threads: Vec<Vec<Place>>,
    /// Whether some thread can come round to its remainder without passing the critical section.
    pub can_skip_critical: bool,
    /// Whether it can do so in one step.
    pub gives_up_at_once: bool,
    /// Whether some step finds that a deadline has not passed.
    pub has_deadlines: bool,
    /// Whether some thread waits for a signal.
    pub has_wait_sets: bool,
    pub doorways: Doorways,
    /// The accesses that some thread makes before its doorway has ended.
    pub doorway_spans: BTreeSet<Span>,
    /// The accesses that some thread makes at all.
    pub spans: BTreeSet<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// Among the places of its thread.
    pub id: usize,
    pub phase: Phase,
    pub has_just_entered: bool,
    pub has_buffered_writes: bool,
    /// The loop that it lies on without leaving `lock()` or `unlock()`.
    pub inner_loop: Option<u32>,
    /// The loop that it lies on without passing the critical section.
    pub idle_loop: Option<u32>,
    /// Whether the thread's doorway has ended once it is here.
    pub ends_doorway: bool,
}

/// Tells where each thread's doorway ends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doorways {
    /// By thread.
    is_marked: Vec<bool>,
    waiting_places: Vec<FxHashSet<Part>>,
}

impl Doorways {
    pub fn has_ended(&self, machine: &Machine, index: usize, thread: &Thread) -> bool {
        let is_waiting_place = |places: &FxHashSet<Part>| places.contains(&place_of(machine, thread));
        if self.is_marked.get(index) == Some(&true) {
            thread.passed_doorway
        } else {
            self.waiting_places.get(index).is_some_and(is_waiting_place)
        }
    }
}

impl Places {
    pub fn of(tables: Steps) -> Self {
        let machine = tables.machine();
        let is_marked = (0..machine.thread_count()).map(|thread| machine.code.marks_doorway(thread)).collect();
        let doorways = Doorways { is_marked, waiting_places: Vec::new() };
        let mut places = Self {
            threads: Vec::new(),
            can_skip_critical: false,
            gives_up_at_once: false,
            has_deadlines: false,
            has_wait_sets: false,
            doorways,
            doorway_spans: BTreeSet::new(),
            spans: BTreeSet::new(),
        };
        let own_steps = tables.actors().iter().enumerate().filter(|(_, actor)| actor.is_step());
        own_steps.for_each(|(index, actor)| places.add_thread(tables, actor.thread, index));
        places
    }

    /// The places of a graph of groups, whose threads are at regions. Each is its seed's, with a loop or the end of the
    /// doorway if any member has one.
    pub fn of_regions(&self, graph: &GroupGraph) -> Self {
        let of_thread = |(thread, places): (usize, &Vec<Place>)| {
            let widened = |seed: Place, member: Place| Place {
                inner_loop: seed.inner_loop.or(member.inner_loop),
                idle_loop: seed.idle_loop.or(member.idle_loop),
                ends_doorway: seed.ends_doorway || member.ends_doorway,
                ..seed
            };
            graph.regions(thread).filter_map(|members| members.map(|it| places[it as usize]).reduce(widened)).collect()
        };
        let (doorways, doorway_spans, spans) = Default::default();
        Self {
            threads: self.threads.iter().enumerate().map(of_thread).collect(),
            doorways,
            doorway_spans,
            spans,
            ..*self
        }
    }

    #[inline]
    pub(super) fn at(&self, state: Packed, thread: usize) -> &Place {
        &self.threads[thread][state.code(thread)]
    }

    #[inline]
    pub(super) fn all<'a>(&'a self, state: Packed<'a>) -> impl Iterator<Item = &'a Place> {
        self.threads.iter().enumerate().map(move |(thread, places)| &places[state.code(thread)])
    }

    /// By code.
    pub(super) fn of_thread(&self, thread: usize) -> &[Place] {
        &self.threads[thread]
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.len()
    }

    /// Each thread at each place where it waits on a part of the state that another thread writes, in a
    /// loop that takes no lock of the library.
    pub fn waiting_on_others<'a>(&self, tables: Steps<'a>) -> Vec<&'a Thread> {
        let (mut writes, mut waits) = (FxHashSet::default(), IndexSet::<_, FxBuildHasher>::default());
        for (index, actor) in tables.actors().iter().enumerate() {
            tables.visit(index, |step| {
                writes.extend(step.left.iter().map(|&(part, _)| (part as usize, actor.thread)));
                let code = step.seen[0].1 as usize;
                if self.threads[actor.thread][code].inner_loop.is_some() && actor.is_step() {
                    waits.extend(step.seen[1..].iter().map(|&(part, _)| (actor.thread, code, part)));
                }
            });
        }
        let mut guarded = FxHashSet::default();
        for (thread, places) in self.threads.iter().enumerate() {
            let in_library =
                places.iter().zip(tables.parts(thread)).filter(|(_, part)| part.thread().open_brackets > 0);
            guarded.extend(in_library.map(|(place, _)| (thread, place.inner_loop)));
        }
        let is_foreign = |&(thread, code, part): &(usize, usize, usize)| {
            (0..self.thread_count()).any(|other| other != thread && writes.contains(&(part, other)))
                && !guarded.contains(&(thread, self.threads[thread][code].inner_loop))
        };
        waits.into_iter().filter(is_foreign).map(|(thread, code, _)| tables.parts(thread)[code].thread()).collect()
    }

    pub fn reaches_critical_section(&self, thread: usize) -> bool {
        self.threads[thread].iter().any(|place| place.phase == Phase::Critical)
    }

    fn add_thread(&mut self, tables: Steps, thread: usize, actor: usize) {
        let mut shapes = IndexSet::<Part, FxBuildHasher>::default();
        let parts = tables.parts(thread);
        let place_by_code: Vec<usize> =
            parts.iter().map(|part| shapes.insert_full(place_of(&tables.machine(), part.thread())).0).collect();
        let mut steps = IndexSet::<_, FxBuildHasher>::default();
        tables.visit(actor, |step| {
            self.has_deadlines |= step.facts.defers;
            self.has_wait_sets |= step.facts.blocked == Some(Wait::Signal);
            let (from, to) = (step.seen[0].1, step.left[step.left.len() - 1].1);
            steps.insert((place_by_code[from as usize], place_by_code[to as usize], step.span));
        });
        self.spans.extend(steps.iter().filter_map(|step| step.2));
        let loops_among = |allowed: fn(Phase) -> bool| {
            let allowed = |place: usize| allowed(shapes[place].thread().phase);
            loops(
                shapes.len(),
                steps.iter().map(|step| (step.0, step.1)).filter(|&(from, to)| allowed(from) && allowed(to)),
            )
        };
        let (inner, idle) = (loops_among(Phase::is_inside), loops_among(|phase| phase != Phase::Critical));
        let is_waiting_place = |place: usize| shapes[place].thread().phase == Phase::Entering && inner[place].is_some();
        let ends_doorway = |place: usize| match self.doorways.is_marked[thread] {
            true => shapes[place].thread().passed_doorway,
            false => is_waiting_place(place),
        };
        let phase = |place: usize| shapes[place].thread().phase;
        self.gives_up_at_once |= steps.iter().any(|step| [step.0, step.1].map(phase) == [Phase::Remainder; 2]);
        let goes_on = |place| phase(place) == Phase::Entering && !ends_doorway(place);
        let remainder = (0..shapes.len()).filter(|&place| phase(place) == Phase::Remainder);
        self.doorway_spans.extend(spans_from(remainder, steps.iter().copied(), goes_on));
        let describe = |(part, &place): (&Part, &usize)| Place {
            id: place,
            phase: part.thread().phase,
            has_just_entered: part.thread().phase == Phase::Critical && !part.thread().is_at_work,
            has_buffered_writes: !part.thread().buffer.is_empty(),
            inner_loop: inner[place],
            idle_loop: idle[place],
            ends_doorway: ends_doorway(place),
        };
        let places: Vec<Place> = parts.iter().zip(&place_by_code).map(describe).collect();
        self.can_skip_critical |=
            places.iter().any(|place| place.phase == Phase::Remainder && place.idle_loop.is_some());
        let waiting = (0..shapes.len()).filter(|&place| is_waiting_place(place));
        self.doorways.waiting_places.push(waiting.map(|place| shapes[place].clone()).collect());
        self.threads.push(places);
    }
}

fn place_of(machine: &Machine, thread: &Thread) -> Part {
    let mut place = Part::Thread(Box::new(Thread { buffer: Vec::new(), breach: None, ..thread.clone() })).split().0;
    place.visit_values(&mut |value| {
        if let Value::Residue(residue) = value {
            *residue %= machine.numbering.modulus;
        }
    });
    place
}

/// The spans of the steps that can be taken from `starts`, going on only from places that `goes_on`.
fn spans_from(
    starts: impl Iterator<Item = usize>,
    steps: impl Iterator<Item = (usize, usize, Option<Span>)> + Clone,
    goes_on: impl Fn(usize) -> bool,
) -> Vec<Span> {
    let onward = steps.clone().filter(|step| goes_on(step.1));
    let graph: DiGraphMap<usize, (), FxBuildHasher> = onward.map(|step| (step.0, step.1)).collect();
    let mut search = Dfs::empty(&graph);
    search.stack.extend(starts);
    let reached: FxHashSet<usize> = std::iter::from_fn(|| search.next(&graph)).collect();
    steps.filter(|step| reached.contains(&step.0)).filter_map(|step| step.2).collect()
}

/// For each of `count` nodes, the strongly connected component that it is in, if that has a cycle.
pub(super) fn loops(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Option<u32>> {
    let graph: DiGraphMap<usize, (), FxBuildHasher> = edges.collect();
    let mut loops = vec![None; count];
    for (component, id) in kosaraju_scc(&graph).iter().zip(0..) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            component.iter().for_each(|&node| loops[node] = Some(id));
        }
    }
    loops
}
