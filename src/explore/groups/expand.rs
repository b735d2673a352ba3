//! The edges out of a group. This is the hot loop.

use smallvec::SmallVec;

use super::members::{Member, Members, WIDEST};
use super::regions::{Jump, Lack, Node, Region, Regions};
use super::shape::{byte, set_byte};
use crate::machine::{Crowd, Seat};

/// The groups that some edges lead to, end to end, and who takes each edge.
#[derive(Default)]
pub(super) struct Targets {
    pub rows: Vec<u64>,
    pub actors: Vec<u16>,
    /// Of all the groups whose edges these have been.
    pub most_critical: usize,
    pub has_fault: bool,
}

impl Regions<'_> {
    /// Replaces `targets` with those of `row`.
    pub fn expand(&self, row: &[u64], targets: &mut Targets) -> Result<(), Box<Lack>> {
        targets.rows.clear();
        targets.actors.clear();
        match self.shape.lane_words {
            1 => self.expand_in::<1>(row, targets),
            2 => self.expand_in::<2>(row, targets),
            3 | 4 => self.expand_in::<4>(row, targets),
            _ => self.expand_in::<WIDEST>(row, targets),
        }
    }

    /// Closes the sets of a group that has only its seeds.
    pub fn close_all(&self, row: &mut [u64]) -> Result<(), Box<Lack>> {
        (0..self.shape.threads).try_for_each(|thread| {
            let members = self.shape.members::<WIDEST>(row, thread);
            self.close(row, thread, self.region(row, thread), members, members)
        })
    }

    fn expand_in<const WORDS: usize>(&self, row: &[u64], targets: &mut Targets) -> Result<(), Box<Lack>> {
        let (mut critical, mut has_special_seat) = (0, false);
        let mut jumps: SmallVec<[u32; 8]> = SmallVec::new();
        for thread in 0..self.shape.threads {
            let (region, members) = (self.region(row, thread), self.shape.members::<WORDS>(row, thread));
            critical += usize::from(!members.among(&region.critical).is_empty());
            has_special_seat |= region.has_special_seat;
            targets.has_fault |= region.has_fault;
            jumps.clear();
            for member in members.among(&region.movers) {
                self.each(self.follow(region.roots[usize::from(member)], row), |node| match node {
                    Node::Jump(jump) if !jumps.contains(&jump) => jumps.push(jump),
                    _ => {}
                });
            }
            for &jump in &jumps {
                let (jump, start) = (&self.jumps[jump as usize], targets.rows.len());
                targets.rows.extend_from_slice(row);
                targets.actors.push(jump.actor);
                self.take::<WORDS>(thread, jump, &mut targets.rows[start..])?;
            }
        }
        targets.most_critical =
            targets.most_critical.max(if has_special_seat { self.largest_crowd(row) } else { critical });
        Ok(())
    }

    #[inline(always)]
    fn take<const WORDS: usize>(&self, mover: usize, jump: &Jump, row: &mut [u64]) -> Result<(), Box<Lack>> {
        let mut has_shifted = jump.shift.is_some();
        if let Some(shift) = jump.shift {
            self.shift::<WORDS>(row, shift, Some(mover))?;
        }
        let mut has_changed = false;
        for &(register, code) in &jump.changes {
            has_changed |= byte(row, register.into()) != code;
            set_byte(row, register.into(), code);
        }
        set_byte(row, mover, jump.region);
        self.shape.set_members(row, mover, Members::<WORDS>::only(jump.member));
        if self.stamps.is_some() && has_changed {
            has_shifted |= self.close_gaps::<WORDS>(row)?;
        }
        for thread in 0..self.shape.threads {
            let (region, members) = (self.region(row, thread), self.shape.members::<WORDS>(row, thread));
            let readers = |all: Members<WORDS>, change: &(u16, u8)| {
                all.with(members.among(&region.readers[usize::from(change.0)]))
            };
            let unsettled = match &jump.changes[..] {
                _ if thread == mover || has_shifted => members,
                _ if !has_changed => continue,
                [change] => readers(Members::NONE, change),
                changes => changes.iter().fold(Members::NONE, readers),
            };
            if !unsettled.is_empty() {
                self.close(row, thread, region, members, unsettled)?;
            }
        }
        if self.forgets {
            self.forget(row);
        }
        Ok(())
    }

    /// Adds to `members` all that quiet steps lead to from those that are `unsettled`, and puts the set in `row`.
    #[inline(always)]
    fn close<const WORDS: usize>(
        &self,
        row: &mut [u64],
        thread: usize,
        region: &Region,
        mut members: Members<WORDS>,
        mut unsettled: Members<WORDS>,
    ) -> Result<(), Box<Lack>> {
        while let Some(member) = unsettled.next() {
            match self.follow(region.roots[usize::from(member)], row) {
                Node::Unknown => return Err(self.lack_of_step(row, thread, member)),
                leaf => self.each(leaf, |node| {
                    if let Node::Quiet(next) = node
                        && members.insert(next)
                    {
                        unsettled.insert(next);
                    }
                }),
            }
        }
        self.shape.set_members(row, thread, members);
        Ok(())
    }

    #[cold]
    fn lack_of_step(&self, row: &[u64], thread: usize, member: Member) -> Box<Lack> {
        Box::new(Lack::Step { thread, member, key: row[..self.shape.key_words].into() })
    }

    /// A special seat is taken and left by edges, so a set has at most one kind of seat.
    fn largest_crowd(&self, row: &[u64]) -> usize {
        let seat = |thread: usize| -> Option<Seat> {
            let region = self.region(row, thread);
            let member = self.shape.members::<WIDEST>(row, thread).among(&region.critical).next()?;
            self.tables.catalogue.part(thread, region.members[usize::from(member)]).thread().seat()
        };
        Crowd::largest((0..self.shape.threads).map(seat)).size
    }
}
