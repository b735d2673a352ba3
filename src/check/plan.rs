//! Chooses how the next search keeps its integers, from what the last one ran into.
//!
//! Every change is one of finitely many, so the searches end. No choice here can make a verdict
//! wrong: a poor one gives `bounded`.

use indexmap::IndexSet;

use super::{Prepared, probe, ranges};
use crate::explore::{Budget, Graph, Interruption, Search};
use crate::machine::{Bound, Model, Numbering, Refinement, Registers, Stop};
use crate::program::{CounterId, Use};

/// Integers of up to this many bits are few enough to keep as they are.
const FEW_BITS: u32 = 8;
/// How often constants may raise the floor. A value that keeps raising it is no constant.
const MOST_RAISES: usize = 40;
/// The highest constant up to which timestamps are ever kept as they are.
const HIGHEST_FLOOR: i64 = 5000;
const LARGEST_MODULUS: i64 = 4096;
const GAPS: [i64; 6] = [1, 2, 3, 4, 6, 10];
/// Past this limit, only a tiny space is searched again with a higher one.
const AMPLE_LIMIT: i64 = 1000;
const TINY: u64 = 1000;
const LARGEST_LIMIT: i64 = 1 << 40;

pub(super) struct Plan<'a> {
    pub numbering: Numbering,
    /// Whether the floor is so high that the search may be too large to finish.
    pub is_ambitious: bool,
    /// Whether timestamps could not be told by their order, and keep their real values.
    pub has_given_up_renaming: bool,
    pub prepared: &'a Prepared,
    pub model: Model,
    may_abstract: bool,
    raises: usize,
}

impl<'a> Plan<'a> {
    pub fn new(prepared: &'a Prepared, model: Model) -> Self {
        let numbering = Numbering::plain(&prepared.code, &prepared.world);
        let mut plan = Self {
            numbering,
            is_ambitious: false,
            has_given_up_renaming: false,
            prepared,
            model,
            may_abstract: true,
            raises: 0,
        };
        if let Some(bits) = model.int_bits.filter(|&bits| bits <= FEW_BITS) {
            plan.numbering.limit = plan.numbering.limit.max(1 << bits);
            plan.may_abstract = false;
        }
        if plan.has_safe_registers() {
            plan.may_abstract = false;
            // A read may give any label up to the limit, so the limit must be low.
            let atomic = prepared.machine(model.with_atomic_registers(), &plan.numbering);
            if matches!(probe::growing_value(atomic), Ok(Some(_))) {
                plan.numbering.limit = prepared.subject.threads as i64 + 1;
            }
        }
        while plan.scout() {}
        plan
    }

    /// With safe registers, searches with atomic ones for their ranges. Gives the bounds that it met.
    pub fn find_ranges(&mut self, budget: &Budget) -> Result<IndexSet<Bound>, Interruption> {
        if !self.has_safe_registers() {
            return Ok(IndexSet::new());
        }
        let numbering = self.numbering.clone();
        let atomic = self.prepared.machine(self.model.with_atomic_registers(), &numbering);
        let mut search = Search::new(atomic, budget)?;
        while !search.progress.is_complete {
            search.advance()?;
        }
        self.numbering.ranges = ranges::of(&search.space());
        Ok(search.space().steps().bounds().clone())
    }

    /// Whether one of `bounds` is a counter that could be kept in a better way.
    pub fn can_abstract(&self, bounds: &IndexSet<Bound>) -> bool {
        bounds.iter().any(|bound| matches!(bound, Bound::Value { counter, .. } if self.is_candidate(*counter)))
    }

    /// Keeps the counters that reached `bounds` as their use allows. False if there are none.
    pub fn abstract_counters(&mut self, bounds: &IndexSet<Bound>) -> bool {
        let can_abstract = self.can_abstract(bounds);
        for bound in bounds {
            if let Bound::Value { counter, .. } = *bound
                && self.is_candidate(counter)
            {
                match self.prepared.code.growth.counters[counter].usage {
                    Use::Timestamp => self.numbering.stamps.insert(counter),
                    _ => self.numbering.residues.insert(counter),
                };
            }
        }
        can_abstract
    }

    pub fn refine(&mut self, refinement: Refinement) {
        let modulus = self.numbering.modulus;
        match refinement {
            Refinement::Floor(floor) if floor <= HIGHEST_FLOOR && self.raises < MOST_RAISES => self.raise_floor(floor),
            Refinement::Modulus(divisor) => {
                match (modulus..=LARGEST_MODULUS).step_by(modulus as usize).find(|common| common % divisor == 0) {
                    Some(common) => self.numbering.modulus = common,
                    None => self.keep_real_values(),
                }
            }
            // It stops growing at the size of the pool, when nothing is forgotten.
            Refinement::Reach => self.numbering.reach += self.numbering.reach.div_ceil(3),
            _ => self.keep_real_values(),
        }
    }

    /// After a counterexample that real integers do not have. False if they were real already.
    pub fn sharpen(&mut self) -> bool {
        let is_abstract = self.numbering.is_abstract();
        match GAPS.into_iter().find(|&gap| gap > self.numbering.gap && !self.numbering.stamps.is_empty()) {
            Some(gap) => self.numbering.gap = gap,
            None => self.keep_real_values(),
        }
        is_abstract
    }

    /// Moves out the bounds that a small search reached. False if none can be moved.
    pub fn reach_further(&mut self, bounds: &IndexSet<Bound>, states: u64) -> bool {
        let distant =
            bounds.iter().filter_map(|bound| if let Bound::Below(constant) = bound { Some(*constant) } else { None });
        let limit = self.numbering.limit;
        if self.has_safe_registers() {
            return false;
        } else if let Some(floor) =
            distant.filter(|floor| (self.numbering.floor + 1..=HIGHEST_FLOOR).contains(floor)).min()
        {
            self.is_ambitious = true;
            self.raise_floor(floor + 1);
        } else if bounds.iter().any(|it| matches!(it, Bound::Length(_))) && limit < AMPLE_LIMIT {
            // Each further element may multiply the states.
            self.numbering.limit = (limit + limit / 3 + 1).min(AMPLE_LIMIT);
        } else if limits_a_value(bounds) && limit < AMPLE_LIMIT {
            self.numbering.limit = (limit * 4).min(AMPLE_LIMIT);
        } else if limits_a_value(bounds) && limit < LARGEST_LIMIT && states < TINY {
            // A counter that starts at a large constant needs room only just past it.
            let past_constant = self.numbering.next_constant().map(|start| start.saturating_add(AMPLE_LIMIT));
            self.numbering.limit = past_constant.unwrap_or(i64::MAX).min(limit * 1000);
        } else {
            return false;
        }
        true
    }

    fn has_safe_registers(&self) -> bool {
        let declared = self.prepared.code.program.declared_registers().map(|(kind, _)| kind);
        declared.chain([self.model.registers]).any(|kind| kind == Registers::Safe)
    }

    /// Learns what it can from a walk, and says whether that was anything.
    fn scout(&mut self) -> bool {
        let mut counters = self.prepared.code.growth.counters.iter().enumerate();
        if !counters.any(|(id, counter)| counter.is_stored && self.is_candidate(id)) {
            return false;
        }
        match probe::growing_value(self.prepared.machine(self.model, &self.numbering)) {
            Ok(bound) => self.abstract_counters(&bound.into_iter().collect()),
            Err(Stop::Refine(refinement)) => {
                self.refine(refinement);
                true
            }
            Err(Stop::Refused(_)) => false,
        }
    }

    fn is_candidate(&self, counter: CounterId) -> bool {
        let is_taken = self.numbering.stamps.contains(&counter) || self.numbering.residues.contains(&counter);
        self.may_abstract && !is_taken && self.prepared.code.growth.counters[counter].usage != Use::Other
    }

    fn raise_floor(&mut self, floor: i64) {
        self.raises += 1;
        self.numbering.floor = floor;
        self.numbering.limit = self.numbering.limit.max(floor + 1);
    }

    fn keep_real_values(&mut self) {
        self.has_given_up_renaming |= !self.numbering.stamps.is_empty();
        self.numbering = Numbering::plain(&self.prepared.code, &self.prepared.world);
        (self.may_abstract, self.is_ambitious) = (false, false);
    }
}

pub(super) fn limits_a_value(bounds: &IndexSet<Bound>) -> bool {
    bounds.iter().any(|bound| matches!(bound, Bound::Value { .. } | Bound::Length(_)))
}
