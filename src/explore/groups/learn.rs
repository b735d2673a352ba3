//! Fills in the regions from the interpreter, as a search finds that it needs them.

use indexmap::IndexSet;

use super::members::{Member, Members};
use super::regions::{Jump, Lack, Node, Regions};
use super::shape::{FORGOTTEN, Shape, byte, set_byte};
use super::stamps::{self, MOST_RANKS, SPACING, Shift, StampTables};
use crate::explore::tables::{Changes, Tables};
use crate::explore::{Code, Exhausted};
use crate::machine::{Machine, Memory, Phase, Registers, Thread};

/// Why a search by groups cannot go on as it is.
#[derive(Debug)]
pub(super) enum Setback {
    /// It read a value that it had forgotten, and knows better now.
    Forgot,
    /// Groups cannot hold this program, or the machine stopped. The plain search will say why, if it meets the same.
    Unsuited,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Setback {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// All that one member does on one key, and the bytes that this depends on.
#[derive(Default)]
pub(super) struct Lesson {
    pub looks: IndexSet<usize>,
    pub ways: Vec<Node>,
}

/// What a move changes, and whether it only overwrites a register.
type Move = (Changes, bool);

/// A member, and the key that it steps on.
#[derive(Clone, Copy)]
pub(super) struct Origin<'k> {
    pub thread: usize,
    pub member: Member,
    pub key: &'k [u64],
}

impl<'a> Regions<'a> {
    /// None for a model that groups do not serve.
    pub fn new(machine: Machine<'a>, parts_phases: bool) -> Option<Self> {
        let (program, model, numbering) = (&machine.code.program, machine.model, machine.numbering);
        let has_stamps = !numbering.stamps.is_empty();
        let has_atomic_registers =
            model.registers == Registers::Atomic && program.declared_registers().next().is_none();
        if program.runs_as_written() || model.memory == Memory::C11 || (has_stamps && numbering.gap > 1) {
            return None;
        }
        let (threads, parts) = (machine.thread_count(), machine.world.pool_start());
        let overwrites = has_atomic_registers && !model.detects_races && program.invariants.is_empty();
        Some(Self {
            machine,
            tables: Tables::new(&machine),
            shape: Shape::new(threads, parts, 1).filter(|_| parts < u16::MAX.into())?,
            regions: (0..threads).map(|_| Vec::new()).collect(),
            numbers: vec![Default::default(); threads],
            nodes: Vec::new(),
            jumps: IndexSet::default(),
            stamps: has_stamps.then(StampTables::default),
            parts_phases,
            overwrites,
            forgets: false,
        })
    }

    /// The group of an initial state, with its sets not yet closed.
    pub fn seeds(&mut self, initial: usize) -> Result<Vec<u64>, Setback> {
        let mut row = vec![0; self.shape.words];
        for (part, value) in self.machine.world.initial[initial].parts.iter().enumerate() {
            let code = self.tables.catalogue.intern(part, value.clone());
            if part >= self.shape.parts || !self.tables.catalogue.marks(part, code).is_empty() {
                return Err(Setback::Unsuited);
            } else if part < self.shape.threads {
                let (region, member) = self.seed(part, code)?;
                set_byte(&mut row, part, region);
                self.shape.set_members(&mut row, part, Members::<1>::only(member));
            } else {
                set_byte(&mut row, part, self.register_byte(part, code)?);
            }
        }
        Ok(row)
    }

    /// A region may outgrow the lanes, so no group may be expanded until the caller has compared them.
    pub fn learn(&mut self, lack: &Lack) -> Result<(), Setback> {
        match *lack {
            Lack::Step { thread, member, ref key } => self.learn_step(Origin { thread, member, key }),
            Lack::ShiftedRegister { part, code, shift } => {
                let ways = stamps::shifted(&self.heights(part, code.into()), shift).ok_or(Setback::Unsuited)?;
                let shifted = self.with_heights(part, code.into(), &ways[0]);
                let shifted = self.register_byte(part, shifted)?;
                self.stamps.iter_mut().for_each(|stamps| stamps.note_register(part, code, shift, shifted));
                Ok(())
            }
            Lack::ShiftedMember { thread, region, member, shift } => {
                let code = self.regions[thread][usize::from(region)].members[usize::from(member)];
                let mut ways = Vec::new();
                for heights in stamps::shifted(&self.heights(thread, code), shift).ok_or(Setback::Unsuited)? {
                    let shifted = self.with_heights(thread, code, &heights);
                    ways.push(self.member(thread, region, shifted));
                }
                self.stamps.iter_mut().for_each(|stamps| stamps.note_member((thread, region, member), shift, &ways));
                Ok(())
            }
        }
    }

    pub fn largest_region(&self) -> usize {
        self.regions.iter().flatten().map(|region| region.members.len()).max().unwrap_or(0)
    }

    /// The codes on which a member steps. A forgotten value is given as the first.
    pub fn codes(&self, key: &[u64], thread: usize, code: Code) -> Vec<Code> {
        let mut codes = vec![0; self.shape.parts + self.machine.world.pool_size()];
        for (register, code) in codes.iter_mut().enumerate().take(self.shape.parts).skip(self.shape.threads) {
            *code = Some(byte(key, register)).filter(|&it| it != FORGOTTEN).map_or(0, Code::from);
        }
        codes[thread] = code;
        codes
    }

    fn learn_step(&mut self, origin: Origin) -> Result<(), Setback> {
        let Origin { thread, member, key } = origin;
        let region = self.region(key, thread);
        if self.follow(region.roots[usize::from(member)], key) != Node::Unknown {
            return Ok(());
        }
        let (codes, mut lesson) = (self.codes(key, thread, region.members[usize::from(member)]), Lesson::default());
        for actor in 0..self.tables.actors.len() {
            if self.tables.actors[actor].thread == thread {
                self.learn_actor(origin, actor, &codes, &mut lesson)?;
            }
        }
        self.plant(origin, &lesson);
        Ok(())
    }

    fn learn_actor(
        &mut self,
        origin: Origin,
        actor: usize,
        codes: &[Code],
        lesson: &mut Lesson,
    ) -> Result<(), Setback> {
        let (mut moves, increased) = self.interpret(origin, actor, codes, lesson)?;
        if let [from] = increased[..] {
            // One more than a timestamp may also be the next that there is. The step is run again with that one just there.
            lesson.looks.insert(self.shape.parts);
            let ranks = (1..=i64::from(byte(origin.key, self.shape.parts))).map(|rank| rank * SPACING);
            let own = self.heights(origin.thread, codes[origin.thread]);
            if let Some(next) = ranks.chain(own).filter(|&height| height > from).min() {
                let near =
                    (0..codes.len()).map(|part| self.moved(part, codes[part], next, from + 1)).collect::<Vec<_>>();
                let (mut others, again) = self.interpret(origin, actor, &near, lesson)?;
                for (part, code) in others.iter_mut().flat_map(|(changes, _)| changes) {
                    *code = self.moved(*part as usize, *code, from + 1, next);
                }
                moves.append(&mut others);
                (again == increased).then_some(()).ok_or(Setback::Unsuited)?;
            }
        }
        for (changes, overwrites) in moves {
            let way = self.way(origin, actor, codes, &changes, overwrites)?;
            lesson.ways.extend(Some(way).filter(|way| !lesson.ways.contains(way)));
        }
        Ok(())
    }

    /// The step's moves, and the height that it increases.
    fn interpret(
        &mut self,
        Origin { thread, member, key }: Origin,
        actor: usize,
        codes: &[Code],
        lesson: &mut Lesson,
    ) -> Result<(Vec<Move>, Vec<i64>), Setback> {
        let (seen, moves) = self.tables.interpret(&self.machine, actor, codes);
        if seen.iter().skip(1).any(|part| !(self.shape.threads..self.shape.parts).contains(part)) {
            return Err(Setback::Unsuited);
        }
        let overwrites = self.overwrites && seen.len() == 2 && moves.as_ref().is_ok_and(|moves| moves.only_write());
        for &register in seen.iter().skip(1).filter(|_| !overwrites) {
            lesson.looks.insert(register);
            if byte(key, register) == FORGOTTEN {
                self.regions[thread][usize::from(byte(key, thread))].readers[register].insert(member);
                return Err(Setback::Forgot);
            }
        }
        let floor = self.machine.numbering.floor;
        let leaf = self.tables.remember(actor, codes, &seen, moves.map_err(|_| Setback::Unsuited)?);
        let mut increased: Vec<i64> = leaf.increased.iter().map(|stamp| stamp - floor).collect();
        increased.dedup();
        let moves = leaf.moves.iter().map(|changes| (changes.clone(), overwrites)).collect();
        if increased.len() > 1 { Err(Setback::Unsuited) } else { Ok((moves, increased)) }
    }

    fn moved(&mut self, part: usize, code: Code, from: i64, to: i64) -> Code {
        let heights: Vec<i64> =
            self.heights(part, code).into_iter().map(|it| if it == from { to } else { it }).collect();
        self.with_heights(part, code, &heights)
    }

    /// One move, as a quiet step or an edge.
    fn way(
        &mut self,
        origin: Origin,
        actor: usize,
        codes: &[Code],
        changes: &Changes,
        overwrites: bool,
    ) -> Result<Node, Setback> {
        let thread = origin.thread;
        let changes = changes.iter().map(|&(part, code)| (part as usize, code));
        let changes: Vec<_> =
            changes.filter(|&(part, code)| part == thread || overwrites || codes[part] != code).collect();
        if changes.iter().any(|&(part, code)| !self.tables.catalogue.marks(part, code).objects.is_empty()) {
            return Err(Setback::Unsuited);
        }
        let written = changes.iter().filter(|it| it.0 != thread).flat_map(|&(part, code)| self.heights(part, code));
        let new_rank = match written.filter(|height| height % SPACING != 0).collect::<Vec<_>>()[..] {
            [] => None,
            [height] if usize::from(byte(origin.key, self.shape.parts)) < MOST_RANKS => Some(height),
            _ => return Err(Setback::Unsuited),
        };
        let (mut after, mut registers) = (codes[thread], smallvec::SmallVec::new());
        for (part, code) in changes {
            let heights = self.heights(part, code);
            let heights =
                new_rank.map_or_else(|| stamps::respaced(&heights), |new| stamps::with_rank_at(&heights, new));
            match self.with_heights(part, code, &heights.ok_or(Setback::Unsuited)?) {
                code if part == thread => after = code,
                code => registers.push((part as u16, self.register_byte(part, code)?)),
            }
        }
        let local = |code| self.tables.catalogue.part(thread, code).thread();
        if registers.is_empty()
            && self.tables.actors[actor].is_step()
            && self.are_alike(local(codes[thread]), local(after))
        {
            return Ok(Node::Quiet(self.member(thread, byte(origin.key, thread), after)));
        }
        let ((region, member), shift) =
            (self.seed(thread, after)?, new_rank.map(|it| Shift::Insert((it / SPACING) as u8)));
        let jump = Jump { actor: actor as u16, region, member, changes: registers, shift };
        Ok(Node::Jump(self.jumps.insert_full(jump).0 as u32))
    }

    /// Whether a step from one to the other may stay within a set.
    fn are_alike(&self, before: &Thread, after: &Thread) -> bool {
        let is_under_way = |thread: &Thread| !thread.phase.may_rest() && thread.phase != Phase::Critical;
        let keeps_phase = before.phase == after.phase && before.passed_doorway == after.passed_doorway;
        before.has_fault() == after.has_fault()
            && !has_special_seat(before)
            && !has_special_seat(after)
            && (!self.parts_phases || (keeps_phase && is_under_way(before)))
    }
}

pub(super) fn has_special_seat(thread: &Thread) -> bool {
    thread.seat().is_some_and(|seat| seat.is_shared || seat.is_unordered || !seat.resources.is_empty())
}
