//! Keeps the step tables closed under every swap, and tests that the image of each step does the image of what it does.

use smallvec::SmallVec;

use super::swap::Swap;
use crate::explore::stepper::{Codes, Lack};
use crate::explore::tables::{Changes, Tables};
use crate::explore::{Budget, Code, Exhausted, Steps};
use crate::machine::{Actor, Facts, Machine};

/// Why a search by symmetry cannot go on.
#[derive(Debug)]
pub(super) enum Setback {
    /// These two threads are not alike after all.
    Unlike([usize; 2]),
    /// The machine stopped. The plain search will say why, if it meets the same.
    Stopped,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Setback {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

pub(super) struct ClosedTables<'a> {
    pub machine: Machine<'a>,
    pub budget: &'a Budget<'a>,
    pub tables: Tables,
    pub swaps: Vec<Swap>,
}

/// An actor, and each part that its step looks at, with its code.
type Entry = (usize, SmallVec<[(usize, Code); 4]>);

impl ClosedTables<'_> {
    pub fn steps(&self) -> Steps<'_> {
        Steps { machine: self.machine, tables: &self.tables }
    }

    /// The states that an actor's step leads to, each with its alternative.
    pub fn successors(&mut self, actor: usize, codes: &Codes) -> Result<Vec<(usize, Codes)>, Setback> {
        self.supplying(|steps| {
            let mut found = Vec::new();
            steps.visit_successors(actor, codes, 0, &mut |alternative, next| {
                found.push((alternative, next));
                Ok(())
            })?;
            Ok(found)
        })
    }

    /// Exchanges two threads. The pool is left in its old order.
    pub fn swap(&mut self, swap: usize, codes: &mut Codes) -> Result<(), Setback> {
        let (swap, before) = (&mut self.swaps[swap], Codes::from_slice(codes));
        for (part, &code) in before.iter().enumerate() {
            codes[swap.part(part)] =
                swap.code(&mut self.tables.catalogue, part, code).ok_or(Setback::Unlike(swap.threads))?;
        }
        Ok(())
    }

    pub fn tidy(&mut self, codes: Codes) -> Result<Codes, Setback> {
        if codes.len() == self.machine.world.pool_start() {
            Ok(codes)
        } else {
            self.supplying(|steps| steps.tidied(codes.clone()))
        }
    }

    /// Asks again until the tables lack nothing.
    fn supplying<T>(&mut self, ask: impl Fn(Steps) -> Result<T, Lack>) -> Result<T, Setback> {
        loop {
            match ask(self.steps()) {
                Ok(answer) => return Ok(answer),
                Err(Lack::Step { actor, codes }) => self.learn_with_images(actor, &codes)?,
                Err(Lack::Part { index, like, marks }) => self.tables.catalogue.remark(index, like, &marks),
                Err(Lack::Room { .. } | Lack::RealValues) => return Err(Setback::Stopped),
            }
        }
    }

    fn learn_with_images(&mut self, actor: usize, codes: &[Code]) -> Result<(), Setback> {
        let mut pending = vec![self.learn(actor, codes)?];
        let mut lease = self.budget.empty_lease();
        let bytes_before = self.tables.bytes();
        while let Some(entry) = pending.pop() {
            for swap in 0..self.swaps.len() {
                let unlike = Setback::Unlike(self.swaps[swap].threads);
                let Some(image) = self.image(swap, &entry) else { return Err(unlike) };
                if self.outcomes(&image, None).is_none() {
                    let mut codes = vec![0; codes.len()];
                    image.1.iter().for_each(|&(part, code)| codes[part] = code);
                    pending.push(self.learn(image.0, &codes)?);
                }
                match (self.outcomes(&entry, Some(swap)), self.outcomes(&image, None)) {
                    (Some(wanted), Some(found)) if wanted.is_same(&found) => {}
                    _ => return Err(unlike),
                }
            }
            lease.resize(self.tables.bytes() - bytes_before)?;
        }
        Ok(())
    }

    fn learn(&mut self, actor: usize, codes: &[Code]) -> Result<Entry, Setback> {
        let seen = self.tables.learn(&self.machine, actor, codes).map_err(|_| Setback::Stopped)?;
        self.budget.allow_work(self.tables.work)?;
        self.budget.tick("searching by symmetry", 0)?;
        Ok((actor, seen.into_iter().map(|part| (part, codes[part])).collect()))
    }

    fn image(&mut self, swap: usize, (actor, seen): &Entry) -> Option<Entry> {
        let (swap, Tables { actors, catalogue, .. }) = (&mut self.swaps[swap], &mut self.tables);
        let image = Actor { thread: swap.thread(actors[*actor].thread), ..actors[*actor] };
        let seen = seen.iter().map(|&(part, code)| Some((swap.part(part), swap.code(catalogue, part, code)?)));
        Some((actors.iter().position(|&it| it == image)?, seen.collect::<Option<_>>()?))
    }

    /// What a step does, or the image of that. None if it is not known, or looks at more than `seen`.
    fn outcomes(&mut self, (actor, seen): &Entry, swap: Option<usize>) -> Option<Outcomes> {
        let leaf = self.tables.leaf(*actor, |part| seen.iter().find(|it| it.0 == part).map_or(Code::MAX, |it| it.1))?;
        let facts = (0..leaf.moves.len()).map(|way| leaf.facts.get(way).cloned().unwrap_or_default());
        let moves = leaf.moves.iter().cloned().zip(facts).collect();
        let mut outcomes = Outcomes { moves, increased: leaf.increased.to_vec(), is_cut: leaf.is_cut };
        for (changes, facts) in &mut outcomes.moves {
            if let Some(swap) = swap.map(|swap| &mut self.swaps[swap]) {
                for (part, code) in changes.iter_mut() {
                    *code = swap.code(&mut self.tables.catalogue, *part as usize, *code)?;
                    *part = swap.part(*part as usize) as u32;
                }
                facts.plain.iter_mut().for_each(|(cell, _)| *cell = swap.cell(*cell));
            }
            changes.sort_unstable();
        }
        Some(outcomes)
    }
}

struct Outcomes {
    moves: Vec<(Changes, Facts)>,
    increased: Vec<i64>,
    is_cut: bool,
}

impl Outcomes {
    /// The order of the moves may differ, as when `notify` picks from a wait set.
    fn is_same(&self, other: &Self) -> bool {
        let has_all = |one: &Self, other: &Self| other.moves.iter().all(|it| one.moves.contains(it));
        (&self.increased, self.is_cut) == (&other.increased, other.is_cut)
            && has_all(self, other)
            && has_all(other, self)
    }
}
