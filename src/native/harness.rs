//! One phase of a run: starts the threads, watches for a stall, and stops them on time.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::register::Padded;
use super::thread_slot::{Arena, Gauge, Seat};
use crate::check::Watcher;
use crate::source::Diagnostic;

const BETWEEN_LOOKS: Duration = Duration::from_millis(2);
/// A stall must last this long, or half of a shorter phase.
const LEAST_STALL: Duration = Duration::from_millis(250);

pub(super) struct Phase<'a> {
    pub threads: usize,
    pub length: Duration,
    /// Whether threads are pinned, lined up and delayed.
    pub provokes: bool,
    pub watcher: &'a dyn Watcher,
}

#[derive(Default)]
pub(super) struct Tally {
    pub entries: Vec<u64>,
    pub overlaps: u64,
    pub lost_updates: u64,
    pub rounds: u64,
    pub stalled: bool,
    pub elapsed: Duration,
}

pub(super) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

impl Phase<'_> {
    /// Runs `work` on each thread. It must return soon after its seat says that the phase is over.
    pub fn run(&self, work: &(dyn Fn(Seat) + Sync)) -> Result<Tally, Diagnostic> {
        let gauges = (0..self.threads).map(|_| Padded::default()).collect();
        let arena = &Arena { provokes: self.provokes, cores: cores(), gauges, ..Arena::default() };
        let pins = core_affinity::get_core_ids().filter(|_| self.provokes).unwrap_or_default();
        // So that runs side by side on a large machine do not all take its first cores.
        let first_pin = fastrand::usize(..pins.len().max(1));
        let started = Instant::now();
        let stalled = thread::scope(|scope| {
            let spawned = (0..self.threads).try_for_each(|thread| {
                let pin = pins.iter().cycle().nth(first_pin + thread).copied();
                let worker = move || {
                    // Where pinning is not allowed, the races are only rarer.
                    pin.map(core_affinity::set_for_current);
                    work(Seat::new(arena, thread));
                };
                thread::Builder::new().spawn_scoped(scope, worker).map(drop)
            });
            let stalled = spawned.map(|()| self.watch(arena, started));
            arena.is_over.0.store(true, Relaxed);
            stalled
        });
        let entries = counts(arena, |gauge| &gauge.entries);
        let updates = entries.iter().sum::<u64>() - counts(arena, |gauge| &gauge.shared_entries).iter().sum::<u64>();
        Ok(Tally {
            stalled: stalled.map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?,
            overlaps: counts(arena, |gauge| &gauge.overlaps).iter().sum(),
            lost_updates: updates - arena.room.0.counter.load(Relaxed),
            rounds: counts(arena, |gauge| &gauge.rounds).iter().sum(),
            entries,
            elapsed: started.elapsed(),
        })
    }

    /// Waits out the phase, and says whether it is stalled. No thread has been told to stop by then.
    fn watch(&self, arena: &Arena, started: Instant) -> bool {
        let mut lull = Lull::default();
        while started.elapsed() < self.length && !arena.is_over.0.load(Relaxed) && !self.watcher.interrupted() {
            thread::sleep(BETWEEN_LOOKS);
            let beats = counts(arena, |gauge| &gauge.beats);
            let progress = [counts(arena, |gauge| &gauge.entries), counts(arena, |gauge| &gauge.rounds)];
            lull.look(started.elapsed(), progress.iter().flatten().sum(), beats);
        }
        lull.is_stall(LEAST_STALL.min(self.length / 2))
    }
}

fn counts(arena: &Arena, count: fn(&Gauge) -> &AtomicU64) -> Vec<u64> {
    arena.gauges.iter().map(|gauge| count(&gauge.0).load(Relaxed)).collect()
}

/// The time since any thread got anywhere. It is also counted in *laps*, in each of which every
/// thread was seen to spin, because a thread that has no processor is slow and not stuck.
#[derive(Default)]
struct Lull {
    progress: u64,
    began: Duration,
    length: Duration,
    laps: usize,
    beats: Vec<u64>,
}

impl Lull {
    fn look(&mut self, now: Duration, progress: u64, beats: Vec<u64>) {
        if progress != self.progress || self.beats.is_empty() {
            *self = Self { progress, began: now, beats, ..Self::default() };
        } else if beats.iter().zip(&self.beats).all(|(now, then)| now > then) {
            (self.laps, self.length, self.beats) = (self.laps + 1, now - self.began, beats);
        }
    }

    /// A lock may have to pass through every thread before one gets in, so more threads need more laps.
    fn is_stall(&self, least: Duration) -> bool {
        self.length >= least && self.laps >= 2 * self.beats.len() + 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stalls(sample: fn(u64) -> (u64, Vec<u64>)) -> bool {
        let mut lull = Lull::default();
        for tick in 0..100 {
            let (progress, beats) = sample(tick);
            lull.look(Duration::from_millis(10 * tick), progress, beats);
        }
        lull.is_stall(LEAST_STALL)
    }

    #[test]
    fn threads_that_all_spin_and_get_nowhere_are_stalled() {
        assert!(stalls(|tick| (7, vec![tick, tick])));
    }

    #[test]
    fn a_thread_without_a_processor_is_no_stall() {
        assert!(!stalls(|tick| (7, vec![tick, 3])));
    }

    #[test]
    fn a_lull_that_ends_is_no_stall() {
        assert!(!stalls(|tick| (tick / 95, vec![tick, tick])));
    }
}
