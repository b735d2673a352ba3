//! Searches again and again, each time with a better way to keep the integers, until every
//! verdict is in.

use indexmap::IndexSet;

use super::Prepared;
use super::attempt::{Attempt, Enough, Outcome};
use super::inquiry::Inquiry;
use super::plan::{Plan, limits_a_value};
use crate::explore::Progress;
use crate::machine::{Bound, Stop};
use crate::syntax::Diagnostic;

/// A search that can only end in `bounded` stops at this many states, unless the user set a limit.
const PATIENCE: u64 = 2_000_000;
/// After a search of fewer states than this, its bounds are moved out and it is tried again.
const CHEAP: u64 = 100_000;

/// Returns the outcome of the last search.
pub(super) fn settle(inquiry: &mut Inquiry, prepared: &Prepared) -> Result<Outcome, Diagnostic> {
    let model = inquiry.options.model;
    let mut plan = Plan::new(prepared, model);
    let patience = inquiry.options.max_states.map_or(PATIENCE, |_| u64::MAX);
    loop {
        let is_enough = |progress: &Progress, bounds: &IndexSet<Bound>| match progress.states > patience {
            _ if plan.can_abstract(bounds) => Enough::StartAgain,
            true if plan.is_ambitious || limits_a_value(bounds) => Enough::Yes,
            _ => Enough::No,
        };
        let outcome = match Attempt::run(inquiry, prepared.machine(model, &plan.numbering), is_enough) {
            Ok(outcome) => outcome,
            Err(Stop::Refused(refusal)) => return Err(*refusal),
            Err(Stop::Refine(refinement)) => {
                plan.refine(refinement);
                continue;
            }
        };
        inquiry.take_in(&outcome);
        let states = outcome.progress.states;
        let can_do_better = !inquiry.is_settled()
            && outcome.exhausted.is_none()
            && (plan.abstract_counters(&outcome.bounds)
                || (outcome.was_spurious && plan.sharpen())
                || (states < CHEAP && plan.reach_further(&outcome.bounds, states)));
        if !can_do_better {
            return Ok(outcome);
        }
    }
}
