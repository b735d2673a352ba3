//! Picks one state of each orbit, by sorting like threads on colours that do not depend on their numbers.
//!
//! A thread's colour starts from its own part, and takes in those of the objects and threads that it is linked to, round
//! after round (colour refinement, after Weisfeiler and Leman). So the waiters of a queue lock differ by their places in it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::closure::{ClosedTables, Setback};
use crate::explore::Code;
use crate::explore::stepper::Codes;
use crate::machine::{FORGOTTEN, Part};
use crate::program::{Ref, Value};

/// Where each thread goes, in four bits each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Permutation(u64);

impl Permutation {
    pub const IDENTITY: Self = Self(0xfedc_ba98_7654_3210);

    fn of(target: impl Fn(usize) -> usize) -> Self {
        Self((0..16).fold(0, |bits, thread| bits | (target(thread) as u64) << (4 * thread)))
    }

    #[inline]
    pub fn at(self, thread: usize) -> usize {
        (self.0 >> (4 * thread) & 15) as usize
    }

    pub fn then(self, next: Self) -> Self {
        Self::of(|thread| next.at(self.at(thread)))
    }

    /// The thread that goes to `position`.
    pub fn source(self, position: usize) -> usize {
        (0..16).find(|&thread| self.at(thread) == position).unwrap_or(position)
    }
}

/// Threads that are alike, and the swap of each with the next.
pub(super) struct Class {
    pub threads: Vec<usize>,
    pub swaps: Vec<usize>,
}

pub(super) struct Orderer {
    pub classes: Vec<Class>,
    /// For each object that is a thread's own: that thread, and the like object of the first thread of its class.
    owners: FxHashMap<u32, (usize, u32)>,
    /// For each thread and register: the thread whose own it is, and the like part of the first thread of its class.
    roles: Vec<(Option<usize>, usize)>,
    /// By part and code. The places of the pool share the last.
    sketches: Vec<Vec<Option<Sketch>>>,
    has_sets: bool,
    main: Option<usize>,
}

/// A part, without the numbers that a swap or a renaming changes.
#[derive(Clone)]
struct Sketch {
    colour: u64,
    /// The threads and places of the pool that it mentions, as indices of parts, each with how.
    links: SmallVec<[(usize, u64); 4]>,
}

fn mix(one: u64, other: u64) -> u64 {
    let product = u128::from(one ^ 0x2545_f491_4f6c_dd1d) * u128::from(other.rotate_left(23) ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

impl Orderer {
    pub fn new(tables: &ClosedTables, classes: Vec<Class>, has_sets: bool) -> Self {
        let world = tables.machine.world;
        let mut owners = FxHashMap::default();
        for class in &classes {
            for (at, &swap) in class.swaps.iter().enumerate() {
                for (one, other) in tables.swaps[swap].objects() {
                    // Objects are made in the order of their threads, so the lower is the earlier thread's.
                    if at == 0 && one < other {
                        owners.insert(one, (class.threads[0], one));
                    }
                    if let Some(&(_, first)) = owners.get(&one).filter(|owner| owner.0 == class.threads[at]) {
                        owners.insert(other, (class.threads[at + 1], first));
                    }
                }
            }
        }
        let first_like =
            |thread| classes.iter().find(|it| it.threads.contains(&thread)).map_or(thread, |it| it.threads[0]);
        let threads = (0..tables.machine.thread_count()).map(|thread| (Some(thread), first_like(thread)));
        let registers = world.registers.iter().map(|&cell| {
            let owner = if let Value::Ref(Ref::Fixed(object)) = cell.object { owners.get(&object) } else { None };
            let like = owner
                .map_or(cell, |&(_, first)| crate::machine::Cell { object: Value::Ref(Ref::Fixed(first)), ..cell });
            (owner.map(|it| it.0), world.part_of(like).unwrap_or(0))
        });
        let roles: Vec<_> = threads.chain(registers).collect();
        Self {
            sketches: vec![Vec::new(); roles.len() + 1],
            classes,
            owners,
            roles,
            has_sets,
            main: tables.machine.code.program.main_thread(),
        }
    }

    /// The state of the same orbit that is stored, and where each thread goes in it.
    pub fn sorted(&mut self, tables: &mut ClosedTables, codes: Codes) -> Result<(Codes, Permutation), Setback> {
        let colours = self.colours(tables, &codes);
        self.arranged(tables, codes, |thread| colours[thread])
    }

    /// Puts the threads of each class in order of `key`.
    pub fn arranged(
        &self,
        tables: &mut ClosedTables,
        mut codes: Codes,
        key: impl Fn(usize) -> u64,
    ) -> Result<(Codes, Permutation), Setback> {
        let mut sources: [usize; 16] = std::array::from_fn(|thread| thread);
        for Class { threads, swaps } in &self.classes {
            for next in 1..threads.len() {
                for at in (0..next).rev() {
                    if key(sources[threads[at]]) <= key(sources[threads[at + 1]]) {
                        break;
                    }
                    tables.swap(swaps[at], &mut codes)?;
                    sources.swap(threads[at], threads[at + 1]);
                }
            }
        }
        let permutation = Permutation::of(|thread| sources.iter().position(|&it| it == thread).unwrap_or(thread));
        Ok((tables.tidy(codes)?, permutation))
    }

    /// By part. Only those of threads and of the pool mean anything.
    fn colours(&mut self, tables: &ClosedTables, codes: &[Code]) -> SmallVec<[u64; 64]> {
        let pool = self.roles.len();
        for (part, &code) in codes.iter().enumerate() {
            if !matches!(self.sketches[part.min(pool)].get(code as usize), Some(Some(_))) {
                let sketch = self.sketch(part, tables.tables.catalogue.part(part, code));
                let known = &mut self.sketches[part.min(pool)];
                known.resize(known.len().max(code as usize + 1), None);
                known[code as usize] = Some(sketch);
            }
        }
        let sketches = codes.iter().enumerate().filter_map(|(part, &code)| {
            let home = self.roles.get(part).map_or(Some(part), |role| role.0);
            self.sketches[part.min(pool)][code as usize]
                .as_ref()
                .filter(|it| home.is_some() || !it.links.is_empty())
                .map(|it| (home, it))
        });
        let sketches: SmallVec<[_; 64]> = sketches.collect();
        let (mut colours, mut kinds) = (SmallVec::<[u64; 64]>::from_elem(0, codes.len()), 0);
        loop {
            let mut next = colours.clone();
            for &(home, sketch) in &sketches {
                let linked = sketch.links.iter().fold(0u64, |sum, &(to, how)| sum.wrapping_add(mix(colours[to], how)));
                let colour = mix(mix(sketch.colour, linked), home.map_or(0, |home| colours[home]));
                for (to, how) in sketch.links.iter().copied().chain(home.map(|home| (home, u64::MAX))) {
                    next[to] = next[to].wrapping_add(mix(colour, how));
                }
            }
            colours = next.clone();
            next.sort_unstable();
            next.dedup();
            if next.len() <= std::mem::replace(&mut kinds, next.len()) {
                return colours;
            }
        }
    }

    fn sketch(&self, index: usize, part: &Part) -> Sketch {
        let (pool, mut plain, mut links, mut position) = (self.roles.len(), part.clone(), SmallVec::new(), 0);
        let is_thread = matches!(part, Part::Thread(_));
        plain.visit_values(&mut |value| {
            position += 16;
            if let Value::Threads(list) = *value {
                links.extend(
                    list.iter().zip(0..).map(|(thread, at)| (thread, position + if self.has_sets { 0 } else { at })),
                );
                *value = Value::Unset;
            }
            match value.target_mut() {
                Some(Ref::Pooled(slot)) if *slot != FORGOTTEN => {
                    links.push((pool + std::mem::take(slot) as usize, position))
                }
                Some(Ref::Fixed(object)) => match self.owners.get(object) {
                    Some(&(thread, first)) => {
                        links.push((thread, position));
                        *object = first;
                    }
                    // Which element a thread was handed may be only its id.
                    None if is_thread => *value = value.without_offset().0,
                    None => {}
                },
                _ => {}
            }
        });
        let reservations = match &mut plain {
            Part::Register(register) => {
                links.extend(
                    register.writes.drain(..).map(|it| (it.thread, FxBuildHasher.hash_one((it.value, it.collided)))),
                );
                std::mem::take(&mut register.reservations)
            }
            Part::Object(object) => std::mem::take(&mut object.reservations),
            _ => Vec::new(),
        };
        links.extend(reservations.iter().map(|it| (it.thread, FxBuildHasher.hash_one((it.index, it.is_broken)))));
        links.retain(|_| Some(index) != self.main);
        Sketch { colour: FxBuildHasher.hash_one((self.roles.get(index).map(|role| role.1), plain)), links }
    }
}
