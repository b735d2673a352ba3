//! Whether any thread can overtake another. How often is left to the other searches.

use fixedbitset::FixedBitSet;

use crate::explore::{Exhausted, Orbits, StateId};
use crate::machine::Phase;
use crate::property::Places;

/// It follows a waiter from the end of its doorway, and with it a rival from any moment at which that is outside `lock()`.
/// The waiter stands in for the rival until then.
pub(crate) fn may_overtake(orbits: &Orbits, places: &Places) -> Result<bool, Exhausted> {
    let threads = places.thread_count();
    let place = |orbit: StateId, position: usize| &places.of_thread(position)[orbits.code(orbit, position) as usize];
    let _lease = orbits.budget().lease(orbits.count() * threads * threads)?;
    let (mut seen, mut pending) = (FixedBitSet::with_capacity(orbits.count() * threads * threads), Vec::new());
    let mut meet = |pending: &mut Vec<_>, orbit: StateId, waiter: usize, rival: usize| {
        if place(orbit, waiter).phase == Phase::Entering
            && !seen.put((orbit as usize * threads + waiter) * threads + rival)
        {
            pending.push((orbit, waiter, rival));
        }
    };
    for root in 0..orbits.count() as StateId {
        orbits.budget().tick("looking for overtaking", orbits.count() as u64)?;
        (0..threads).filter(|&it| place(root, it).ends_doorway).for_each(|it| meet(&mut pending, root, it, it));
        while let Some((orbit, waiter, rival)) = pending.pop() {
            let outside = (0..threads).filter(|&it| rival == waiter && place(orbit, it).phase != Phase::Entering);
            outside.for_each(|rival| meet(&mut pending, orbit, waiter, rival));
            for arc in orbits.arcs(orbit) {
                let (actor, [waits_at, rival_at]) =
                    (orbits.steps().actors()[usize::from(arc.actor)], [waiter, rival].map(|it| arc.permutation.at(it)));
                if rival != waiter
                    && actor.thread == rival
                    && actor.is_step()
                    && place(arc.to, rival_at).has_just_entered
                {
                    return Ok(true);
                }
                meet(&mut pending, arc.to, waits_at, rival_at);
            }
        }
    }
    Ok(false)
}
