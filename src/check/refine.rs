//! Searches again and again, each time with a better way to keep the integers, until every
//! verdict is in.

use indexmap::IndexSet;

use super::Prepared;
use super::attempt::{Attempt, Enough, Outcome};
use super::inquiry::Inquiry;
use crate::explore::Progress;
use crate::machine::{Bound, Numbering, Stop};
use crate::syntax::Diagnostic;

/// A search that can only end in `bounded` stops at this many states, unless the user set a limit.
const PATIENCE: u64 = 2_000_000;
/// After a search of fewer states than this, the limit on values is raised and tried again.
const CHEAP: u64 = 100_000;
const LARGEST_LIMIT: i64 = 1000;

/// Returns the outcome of the last search.
pub(super) fn settle(inquiry: &mut Inquiry, prepared: &Prepared) -> Result<Outcome, Diagnostic> {
    let mut numbering = Numbering::plain(&prepared.code, &prepared.world);
    let patience = inquiry.options.max_states.map_or(PATIENCE, |_| u64::MAX);
    loop {
        let machine = prepared.machine(inquiry.options.model, &numbering);
        let is_enough = |progress: &Progress, bounds: &IndexSet<Bound>| {
            if progress.states > patience && limits_a_value(bounds) { Enough::Yes } else { Enough::No }
        };
        let outcome = match Attempt::run(inquiry, machine, is_enough) {
            Ok(outcome) => outcome,
            Err(Stop::Refused(refusal)) => return Err(*refusal),
            Err(Stop::Refine(_)) => unreachable!("plain integers need no refining"),
        };
        inquiry.take_in(&outcome);
        let is_cheap = outcome.exhausted.is_none() && outcome.progress.states < CHEAP;
        if inquiry.is_settled() || !is_cheap || !limits_a_value(&outcome.bounds) || numbering.limit >= LARGEST_LIMIT {
            return Ok(outcome);
        }
        numbering.limit = (numbering.limit * 4).min(LARGEST_LIMIT);
    }
}

fn limits_a_value(bounds: &IndexSet<Bound>) -> bool {
    bounds.iter().any(|bound| matches!(bound, Bound::Value { .. }))
}
