//! Property tests that hold one kind of search against another.

mod abstraction;
mod blocking;
mod comparison;
mod mutants;
mod oracle;
mod programs;
mod reductions;
mod slicing;
mod slips;

use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::Unwatched;
use crate::explore::{Budget, Interruption, Search};
use crate::machine::{Machine, Stop};

static UNLIMITED: std::sync::LazyLock<Budget> =
    std::sync::LazyLock::new(|| Budget::new(u64::MAX, u64::MAX, None, &Unwatched));

/// Tries `quick` cases, the same ones each time. `PROPTEST_CASES` asks for a longer run, and
/// `PROPTEST_RNG_SEED` for other cases.
fn seeded_runner(quick: u32) -> TestRunner {
    let (cases, seed) = (setting("PROPTEST_CASES", quick), setting("PROPTEST_RNG_SEED", 1));
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed.into()),
        failure_persistence: None,
        ..Config::default()
    })
}

/// The same, for cases that are each made from a number.
fn seeds(quick: u32) -> std::ops::Range<u64> {
    let first = u64::from(setting("PROPTEST_RNG_SEED", 1));
    first..first + u64::from(setting("PROPTEST_CASES", quick))
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// None if it has more than `most` states.
fn whole_search(machine: Machine, most: u64) -> Result<Option<Search>, Stop> {
    let mut search = Search::new(machine, &UNLIMITED).unwrap();
    while !search.progress.is_complete && search.progress.states <= most {
        match search.advance() {
            Err(Interruption::Stop(stop)) => return Err(stop),
            other => other.unwrap(),
        }
    }
    Ok(search.progress.is_complete.then_some(search))
}
