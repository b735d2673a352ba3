//! What a lock or a protocol depends on in a round. The rest is work, and is left out.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

use super::host::Host;
use super::rounds::{Plan, Round};
use super::scene::Scene;
use crate::program::graph::members;
use crate::program::{Atomic, Exception, Mark, Op, Pc};

pub(super) struct Slice<'s> {
    pub round: &'s Round,
    pub host: &'s Host<'s>,
    pub kept: FixedBitSet,
    /// Those that are kept only for an assertion.
    pub checks: FixedBitSet,
    /// The way that each branch goes, if it is not kept.
    pub ways: IndexMap<Pc, Pc>,
    /// The branches that go one way whatever their condition says, such as the test of the count of rounds.
    forced: IndexMap<Pc, Pc>,
    /// The branches on the section's own data, which may go either way.
    pub free: FixedBitSet,
}

/// One for each round of the plan, and all the cells that they read.
pub(super) fn slice<'s>(scene: &'s Scene<'s>, plan: &'s Plan) -> (Vec<Slice<'s>>, FixedBitSet) {
    let mut slices: Vec<_> = plan.rounds.iter().map(|round| Slice::new(scene, plan, round)).collect();
    let mut read = plan.waited_on.clone();
    let close = |slices: &mut [Slice], read: &mut FixedBitSet| {
        while slices.iter_mut().fold(false, |grew, it| it.grow(scene, read) | grew) {}
    };
    close(&mut slices, &mut read);
    let protocol: Vec<_> = slices.iter().map(|it| it.kept.clone()).collect();
    for it in slices.iter_mut().filter(|it| it.round.calls.is_empty()) {
        let assertions =
            it.round.region.clone().filter(|&pc| matches!(it.host.op(pc), Op::Throw(Exception::Assertion)));
        it.kept.extend(assertions.map(|pc| pc as usize));
    }
    close(&mut slices, &mut read);
    slices.iter_mut().zip(protocol).for_each(|(it, protocol)| it.checks = it.kept.difference(&protocol).collect());
    (slices, read)
}

impl<'s> Slice<'s> {
    fn new(scene: &'s Scene<'s>, plan: &Plan, round: &'s Round) -> Self {
        let host = &scene.hosts[&round.host];
        let empty = FixedBitSet::with_capacity(host.function.code.len());
        let mut slice = Self {
            round,
            host,
            kept: empty.clone(),
            checks: empty.clone(),
            ways: IndexMap::new(),
            forced: IndexMap::new(),
            free: empty,
        };
        let is_seed = |pc: Pc| match host.op(pc) {
            _ if round.calls.iter().any(|call| call.contains(&pc)) => true,
            Op::Fence | Op::Doorway | Op::BeginAtomic(Atomic::Block) | Op::Critical(_) => true,
            Op::Mark(Mark::Unknown) => true,
            Op::Refuse(_) => pc > 0 && matches!(host.op(pc - 1), Op::Mark(Mark::Unknown)),
            _ => round.waits.iter().any(|wait| {
                wait.contains(&pc)
                    && host.is_decision(pc)
                    && host
                        .graph
                        .next(pc)
                        .any(|next| !host.graph.loops.iter().any(|it| it.head == wait.start && it.has(next)))
            }),
        };
        slice.kept.extend(round.region.clone().filter(|&pc| is_seed(pc)).map(|pc| pc as usize));
        slice.settle_branches(scene, plan);
        slice
    }

    /// Makes a thread go on to its section, and round again, whatever its count, its data or a stop flag says.
    fn settle_branches(&mut self, scene: &Scene, plan: &Plan) {
        let (host, round) = (self.host, self.round);
        let is_inside = |pc: Pc| round.region.contains(&pc);
        let leads_in = host
            .graph
            .before(round.sections.keys().copied(), |pc| is_inside(pc) && (pc != round.region.start || !round.is_loop));
        let own_loop = host.graph.loops.iter().find(|it| round.is_loop && it.head == round.region.start);
        let varying = host.varying(&round.region);
        let is_protocol = |pc: Pc| round.calls.iter().chain(&round.waits).any(|code| code.contains(&pc));
        for pc in round.region.clone().filter(|&pc| host.is_decision(pc) && !is_protocol(pc)) {
            let ways: Vec<Pc> = host.graph.next(pc).collect();
            let only = |test: &dyn Fn(Pc) -> bool| {
                ways.iter().copied().find(|&it| test(it)).filter(|_| !ways.iter().all(|&it| test(it)))
            };
            let stays = own_loop.filter(|it| it.has(pc)).and_then(|it| only(&|next| it.has(next)));
            let enters = only(&|next| leads_in[next as usize] && next != round.region.start);
            if host.op(pc).inputs().all(|slot| !varying[slot.0 as usize]) {
                continue;
            }
            let sources = host.sources([pc], &round.region);
            let reads = host.effects_of(members(&sources)).reads;
            if members(&sources).any(|pc| round.calls.iter().any(|call| call.contains(&pc)))
                || !reads.is_disjoint(&plan.waited_on)
            {
                continue;
            }
            let (is_lock, is_on_data) = (!round.calls.is_empty(), !reads.is_disjoint(&scene.shared));
            if let Some(way) = stays.or(enters.filter(|_| is_lock || !is_on_data)) {
                self.forced.insert(pc, way);
            } else if is_on_data
                && self.is_in_section(pc)
                && members(&sources).all(|pc| !host.effects(pc).blocks && self.is_in_section(pc))
            {
                self.free.insert(pc as usize);
            }
        }
    }

    /// Whether `pc` lies between a lock's entry call and an exit call.
    fn is_in_section(&self, pc: Pc) -> bool {
        let last = self.round.calls.iter().filter(|call| call.end <= pc).max_by_key(|call| call.end);
        last.is_some_and(|call| {
            !self.round.sections.keys().any(|&start| self.host.statement(start).contains(&call.start))
        })
    }

    /// Keeps what the kept instructions depend on, one step further. Says whether that was anything.
    fn grow(&mut self, scene: &Scene, read: &mut FixedBitSet) -> bool {
        let (host, region, before) =
            (self.host, self.round.region.clone(), (self.kept.count_ones(..), read.count_ones(..)));
        let mut pending: Vec<Pc> = members(&self.kept).collect();
        let mut used = FixedBitSet::with_capacity(host.function.slots.len());
        while let Some(pc) = pending.pop() {
            read.union_with(&host.effects(pc).reads);
            for slot in host.op(pc).inputs().filter(|slot| !self.free[pc as usize] && !used.put(slot.0 as usize)) {
                pending.extend(
                    host.definitions(slot).iter().filter(|&&pc| region.contains(&pc) && !self.kept.put(pc as usize)),
                );
            }
        }
        for pc in region.clone() {
            let effects = host.effects(pc);
            let is_needed = match host.op(pc) {
                Op::Call { function, arguments, .. } if scene.script.program().function(*function).is_constructor => {
                    arguments[0].slot().is_some_and(|object| used[object.0 as usize])
                }
                Op::BeginAtomic(_) => {
                    let end = (pc..region.end).find(|&pc| matches!(host.op(pc), Op::EndAtomic)).unwrap_or(pc);
                    let is_used = (pc..end).any(|pc| self.kept[pc as usize]);
                    self.kept.extend((pc..=end).filter(|_| is_used).map(|pc| pc as usize));
                    is_used
                }
                // A mutex round an access of the protocol makes several of them one step.
                _ if effects.blocks => {
                    let is_in_call = |pc: Pc| self.round.calls.iter().any(|call| call.contains(&pc));
                    let release = (pc + 1..region.end)
                        .find(|&at| !host.effects(at).writes.is_disjoint(&effects.reads))
                        .unwrap_or(pc);
                    (pc..release)
                        .any(|at| self.kept[at as usize] && !is_in_call(at) && host.effects(at).touches(&scene.shared))
                }
                _ => false,
            };
            if is_needed || !effects.writes.is_disjoint(read) {
                self.kept.insert(pc as usize);
            }
        }
        self.keep_deciding_branches();
        (self.kept.count_ones(..), read.count_ones(..)) != before
    }

    /// Goes back from all that is kept. A branch decides if its ways come to different things first; any other is
    /// sent the shortest way, which also ends every loop of work. The method is Amtoft's.
    fn keep_deciding_branches(&mut self) {
        const END: Pc = Pc::MAX;
        let (host, round) = (self.host, self.round);
        let follows = |pc: Pc, next: Pc| self.forced.get(&pc).is_none_or(|&way| way == next);
        let mut first: IndexMap<Pc, Pc> = IndexMap::new();
        let mut pending: VecDeque<(Pc, Pc, Pc)> = VecDeque::new();
        for pc in round.region.clone().filter(|&pc| host.graph.reached[pc as usize]) {
            if self.kept[pc as usize] || round.sections.contains_key(&pc) {
                pending.extend(host.graph.previous(pc).filter(|_| !round.is_left_at(pc)).map(|from| (from, pc, pc)));
            }
            if matches!(host.op(pc), Op::Return(_)) {
                pending.push_back((pc, pc, END));
            }
            pending.extend(host.graph.next(pc).filter(|&next| round.is_left_at(next)).map(|next| (pc, next, END)));
        }
        let (mut ways, mut deciding) = (self.forced.clone(), Vec::new());
        while let Some((pc, next, found)) = pending.pop_front() {
            if !round.region.contains(&pc) || self.kept[pc as usize] || !follows(pc, next) {
                continue;
            }
            match first.get(&pc) {
                Some(&other) if other != found => deciding.push(pc as usize),
                Some(_) => {}
                None => {
                    first.insert(pc, found);
                    ways.insert(pc, next);
                    let goes_on = !round.is_left_at(pc) && !round.sections.contains_key(&pc);
                    pending.extend(host.graph.previous(pc).filter(|_| goes_on).map(|from| (from, pc, found)));
                }
            }
        }
        self.ways = ways;
        self.kept.extend(deciding);
    }
}
