//! Rules out most states before the search for a cycle that starves one thread.
//!
//! On such a cycle the thread goes round one of its waiting loops. Looking at that loop and one
//! register at a time shows which values the register can have meanwhile: a Filter thread that keeps
//! waiting stays the victim. Every other thread must then rest, or go round a loop of its own that
//! keeps to those values. Each test is on a projection of the cycle, so no real cycle fails it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Places;
use super::places::loops;
use crate::explore::{Code, Graph, Packed, Space};

/// A register with more values than a `Values` has bits is not looked at.
type Values = u64;
/// With more steps than this between all the threads' places, sieving would cost more than it saves.
const MOST_STEPS: usize = 20_000;

/// A step between two places, with the registers that it sees: each with its code before and after.
#[derive(PartialEq, Eq, Hash)]
struct Passage {
    from: usize,
    to: usize,
    registers: SmallVec<[(usize, Code, Code); 1]>,
}

/// What a cycle on which a thread stays in one waiting loop must keep to.
#[derive(Default)]
struct Mesh {
    registers: Vec<(usize, Values)>,
    /// For each thread that cannot be just anywhere, by code, whether it can be there.
    threads: Vec<(usize, Vec<bool>)>,
}

pub(super) struct Sieve {
    /// By thread and code, an index into `meshes`.
    mesh_of: Vec<Vec<Option<usize>>>,
    meshes: Vec<Mesh>,
}

impl Sieve {
    pub fn of(space: &Space, places: &Places) -> Self {
        let projection = Projection::of(space, places);
        let mut waits = IndexSet::<_, FxBuildHasher>::default();
        let mut meshes_of = |thread: usize| {
            places
                .of_thread(thread)
                .iter()
                .map(|place| Some(waits.insert_full((thread, place.inner_loop?)).0))
                .collect()
        };
        let mesh_of = (0..places.thread_count()).map(&mut meshes_of).collect();
        let is_worthwhile =
            projection.passages.iter().map(IndexSet::len).sum::<usize>() <= MOST_STEPS && waits.len() <= 256;
        let mesh = |&(thread, wait): &(usize, u32)| {
            if is_worthwhile { projection.mesh(thread, wait) } else { Mesh::default() }
        };
        Self { mesh_of, meshes: waits.iter().map(mesh).collect() }
    }

    /// False if `state` is surely on no fair cycle that starves `thread`.
    #[inline(always)]
    pub fn passes(&self, state: Packed, thread: usize) -> bool {
        let Some(mesh) = self.mesh_of[thread][state.code(thread)] else { return false };
        let Mesh { registers, threads } = &self.meshes[mesh];
        registers.iter().all(|&(register, values)| values >> state.code(register) & 1 != 0)
            && threads.iter().all(|(other, may_be_at)| may_be_at[state.code(*other)])
    }
}

/// The thread whose own step makes it, or None for a flush, and the register's code before and after.
type Change = (Option<usize>, Code, Code);

struct Projection<'a> {
    places: &'a Places,
    /// Each thread's own steps.
    passages: Vec<IndexSet<Passage, FxBuildHasher>>,
    /// For each small register that no renaming touches, how many values it has and how it changes.
    changes: IndexMap<usize, (usize, IndexSet<Change>)>,
}

impl<'a> Projection<'a> {
    fn of(space: &Space, places: &'a Places) -> Self {
        let is_plain = |register: &usize| {
            let parts = space.parts(*register);
            parts.len() <= Values::BITS as usize && parts.iter().all(|part| part.clone().split().1.is_empty())
        };
        let registers = (places.thread_count()..space.machine().world.pool_start()).filter(is_plain);
        let mut changes: IndexMap<_, _> = registers.map(|it| (it, (space.parts(it).len(), IndexSet::new()))).collect();
        let mut passages: Vec<IndexSet<_, _>> = (0..places.thread_count()).map(|_| IndexSet::default()).collect();
        for (index, actor) in space.steps().actors().iter().enumerate() {
            let writer = Some(actor.thread).filter(|_| actor.is_step());
            space.steps().visit(index, |step| {
                let mut registers = SmallVec::new();
                for &(register, before) in &step.seen[1..] {
                    let Some((_, changes)) = changes.get_mut(&register) else { continue };
                    let after = step.left.iter().find(|left| left.0 as usize == register).map_or(before, |left| left.1);
                    changes.extend((before != after).then_some((writer, before, after)));
                    registers.push((register, before, after));
                }
                let place = |code: Code| places.of_thread(actor.thread)[code as usize].id;
                let passage =
                    Passage { from: place(step.seen[0].1), to: place(step.left[step.left.len() - 1].1), registers };
                passages[actor.thread].extend(writer.map(|_| passage));
            });
        }
        Self { places, passages, changes }
    }

    fn mesh(&self, thread: usize, wait: u32) -> Mesh {
        let in_loop = self.places.of_thread(thread).iter().filter(|place| place.inner_loop == Some(wait));
        let in_loop: IndexSet<usize> = in_loop.map(|place| place.id).collect();
        let within = |step: &'_ Passage| Some((in_loop.get_index_of(&step.from)?, in_loop.get_index_of(&step.to)?));
        let round: Vec<_> = self.passages[thread].iter().filter_map(|step| Some((within(step)?, step))).collect();
        let seen: IndexSet<usize> = round.iter().flat_map(|(_, step)| &step.registers).map(|it| it.0).collect();
        let values = |register| (register, self.values_meanwhile(thread, register, in_loop.len(), &round));
        let is_telling =
            |&(register, values): &(usize, Values)| (values.count_ones() as usize) < self.changes[&register].0;
        let registers: Vec<_> = seen.into_iter().map(values).filter(is_telling).collect();
        let threads = (0..self.passages.len()).map(|other| (other, self.places_meanwhile(other, &registers)));
        let threads = threads.filter(|(_, may_be_at)| may_be_at.contains(&false)).collect();
        Mesh { registers, threads }
    }

    /// The values that `register` can have on a cycle of `thread`'s steps in `round` and others' writes.
    fn values_meanwhile(
        &self,
        thread: usize,
        register: usize,
        places: usize,
        round: &[((usize, usize), &Passage)],
    ) -> Values {
        let (count, changes) = &self.changes[&register];
        let node = |place: usize, code: Code| place * count + code as usize;
        let mut own = Vec::new();
        for &((from, to), step) in round {
            match step.registers.iter().find(|it| it.0 == register) {
                Some(&(_, before, after)) => own.push((node(from, before), node(to, after))),
                None => own.extend((0..*count as Code).map(|code| (node(from, code), node(to, code)))),
            }
        }
        let foreign = changes.iter().filter(|change| change.0 != Some(thread));
        let foreign =
            foreign.flat_map(|&(_, before, after)| (0..places).map(move |at| (node(at, before), node(at, after))));
        let component = loops(places * count, own.iter().copied().chain(foreign));
        let with_own_step =
            own.iter().filter_map(|&(from, to)| component[from].filter(|_| component[from] == component[to]));
        let with_own_step: IndexSet<u32> = with_own_step.collect();
        let on_cycle =
            (0..component.len()).filter(|&node| component[node].is_some_and(|it| with_own_step.contains(&it)));
        on_cycle.fold(0, |values, node| values | 1 << (node % count))
    }

    /// By code, whether `thread` can rest there, or go round from there with `registers` kept to their values.
    fn places_meanwhile(&self, thread: usize, registers: &[(usize, Values)]) -> Vec<bool> {
        let is_allowed = |&(register, before, after): &(usize, Code, Code)| {
            registers.iter().all(|&(other, values)| other != register || values >> before & values >> after & 1 != 0)
        };
        let allowed = self.passages[thread].iter().filter(|step| step.registers.iter().all(is_allowed));
        let places = self.places.of_thread(thread);
        let component = loops(places.len(), allowed.map(|step| (step.from, step.to)));
        places.iter().map(|place| place.phase.may_rest() || component[place.id].is_some()).collect()
    }
}
