//! Adds regions, members and branches of their trees.

use indexmap::IndexSet;

use super::learn::{Lesson, Origin, Setback, has_special_seat};
use super::members::{Member, Members};
use super::regions::{Node, Region, Regions};
use super::shape::{FORGOTTEN, byte};
use super::stamps::{MOST_RANKS, SPACING};
use crate::explore::Code;

impl Regions<'_> {
    pub fn register_byte(&mut self, part: usize, code: Code) -> Result<u8, Setback> {
        let code = u8::try_from(code).ok().filter(|&code| code < FORGOTTEN).ok_or(Setback::Unsuited)?;
        match (&self.heights(part, code.into())[..], &mut self.stamps) {
            ([], _) => {}
            (&[height], Some(stamps)) if height / SPACING <= MOST_RANKS as i64 => {
                stamps.note_code(part, code, (height / SPACING) as u8)
            }
            _ => return Err(Setback::Unsuited),
        }
        Ok(code)
    }

    /// The region that a local state is the seed of, and its place in that.
    pub fn seed(&mut self, thread: usize, code: Code) -> Result<(u8, Member), Setback> {
        // With one key, sets that started from different seeds can be compared.
        let regions = &self.regions[thread];
        let known = regions.iter().position(|it| !self.parts_phases && it.members.contains(&code));
        let number = *self.numbers[thread]
            .entry(self.tables.catalogue.shape(thread, code))
            .or_insert(known.unwrap_or(regions.len()));
        if number == regions.len() {
            let seed = self.tables.catalogue.part(thread, code).thread();
            self.regions[thread].push(Region {
                members: IndexSet::default(),
                roots: Vec::new(),
                critical: Members::NONE,
                movers: Members::NONE,
                readers: vec![Members::NONE; self.shape.parts + 1],
                jumps: IndexSet::default(),
                dead: vec![0; self.shape.key_words],
                has_special_seat: has_special_seat(seed),
                has_fault: seed.has_fault(),
            });
        }
        let region = u8::try_from(number).map_err(|_| Setback::Unsuited)?;
        Ok((region, self.member(thread, region, code)))
    }

    pub fn member(&mut self, thread: usize, region: u8, code: Code) -> Member {
        let region = &mut self.regions[thread][usize::from(region)];
        let (member, is_new) = region.members.insert_full(code);
        if is_new {
            region.roots.push(Node::Unknown);
            if self.tables.catalogue.part(thread, code).thread().seat().is_some() {
                region.critical.insert(member as Member);
            }
        }
        member as Member
    }

    /// Puts a lesson in its member's tree.
    pub fn plant(&mut self, Origin { thread, member, key }: Origin, lesson: &Lesson) {
        let region = &mut self.regions[thread][usize::from(byte(key, thread))];
        let mut parent: Option<usize> = None;
        for &index in &lesson.looks {
            region.readers[index].insert(member);
            let (value, node) =
                (byte(key, index), parent.map_or(region.roots[usize::from(member)], |it| self.nodes[it]));
            let (mut count, mut first) =
                if let Node::Look { count, first, .. } = node { (count, first as usize) } else { (0, 0) };
            if value >= count {
                let (start, room) = (self.nodes.len(), value.saturating_add(2));
                self.nodes.extend_from_within(first..first + usize::from(count));
                self.nodes.resize(start + usize::from(room), Node::Unknown);
                (count, first) = (room, start);
            }
            *parent.map_or(&mut region.roots[usize::from(member)], |it| &mut self.nodes[it]) =
                Node::Look { byte: index as u16, count, first: first as u32 };
            parent = Some(first + usize::from(value));
        }
        for way in &lesson.ways {
            if let Node::Jump(jump) = *way {
                region.movers.insert(member);
                region.jumps.insert(jump);
            }
        }
        let leaf = if let [way] = lesson.ways[..] {
            way
        } else {
            self.nodes.extend(&lesson.ways);
            Node::Several { count: lesson.ways.len() as u16, first: (self.nodes.len() - lesson.ways.len()) as u32 }
        };
        *parent.map_or(&mut region.roots[usize::from(member)], |it| &mut self.nodes[it]) = leaf;
    }
}
