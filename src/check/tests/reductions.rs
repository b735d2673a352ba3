//! Each reduction, forced on, gives the verdicts of the plain search, on every model that it serves.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;

use super::{blocking, mutants, programs, seeded_runner, seeds};
use crate::check::{BuiltIn, Options, Property, Reduction, Report, Source, Verdict};
use crate::machine::{Memory, Model, Registers};
use crate::program::Kind;
use crate::system::check;

const MOST_STATES: u64 = 40_000;

const SC: Model = Model { buffer: 2, ..Model::PLAIN };
const MODELS: &[Model] = &[
    SC,
    SC,
    SC,
    Model { memory: Memory::Tso, ..SC },
    Model { memory: Memory::Pso, ..SC },
    Model { registers: Registers::Regular, ..SC },
    Model { registers: Registers::Safe, ..SC },
];

#[test]
fn groups_agree_on_random_programs() {
    compare_all(Reduction::Groups, 200, |threads| {
        prop_oneof![3 => programs::program(threads), 1 => programs::cooperating(threads)].boxed()
    });
}

#[test]
fn groups_agree_on_mutants() {
    compare_all(Reduction::Groups, 200, |_| mutants::mutant().boxed());
}

#[test]
fn groups_agree_on_mutants_with_timestamps() {
    compare_all(Reduction::Groups, 60, |_| mutants::mutant_of(&["bakery", "lamport-bakery"]).boxed());
}

/// Half of them have no ids. In the others, the threads must be found to be unlike.
#[test]
fn symmetry_agrees_on_random_locks() {
    let without_ids =
        |text: String| text.replace("[i]", "[0]").replace(" i)", " 0)").replace("(i", "(0").replace(" i;", " 0;");
    compare_all(Reduction::Symmetry, 200, move |threads| {
        prop_oneof![3 => programs::program(threads).prop_map(without_ids), 1 => programs::program(threads)].boxed()
    });
}

#[test]
fn symmetry_agrees_on_mutants() {
    let locks = &["test-and-set", "test-and-test-and-set", "ticket", "anderson", "clh", "mcs"];
    compare_all(Reduction::Symmetry, 100, |_| mutants::mutant_of(locks).boxed());
}

#[test]
fn symmetry_agrees_on_random_programs_that_block() {
    compare_programs(Reduction::Symmetry, blocking::with_like_threads);
}

#[test]
fn one_order_of_the_start_up_agrees_on_random_programs() {
    compare_programs(Reduction::StartUp, blocking::program);
}

#[test]
fn the_start_up_keeps_a_race_with_a_write_that_changes_nothing() {
    let text = "class Sample {
        static final int[] cells = new int[2];
        public static void main(String[] args) throws Exception {
            Thread reader = new Thread(() -> { assert cells[1] != 2; });
            reader.start();
            if (cells[1] != 2) cells[1] = 0;
            reader.join();
        }
    }";
    let options = Options { forced_reduction: Some(Reduction::StartUp), ..Options::default().kind(Kind::Program) };
    let report = check(&Source::from_text("Sample.java", text), &options).unwrap();
    assert_eq!(report.verdict(Property::RaceFreedom), Some(Verdict::Violated));
}

#[test]
fn symmetry_follows_a_run_through_places_that_it_has_not_met() {
    let text = "class Node { volatile boolean locked; }
        AtomicReference<Node> tail = new AtomicReference<>(new Node());
        ThreadLocal<Node> mine = ThreadLocal.withInitial(() -> new Node());
        Node lock() {
            mine.get().locked = true;
            Node ahead = tail.getAndSet(mine.get());
            while (ahead.locked) {}
            return ahead;
        }
        void unlock(Node ahead) { mine.set(ahead); }";
    let (source, options) = (Source::from_text("test", text), Options::default().threads(4));
    let mut tally = Tally::default();
    for options in Property::ALL.iter().map(|&it| options.clone().property(it)).chain([options.clone()]) {
        tally.compare(Reduction::Symmetry, &source, &options).unwrap();
    }
    assert!(tally.settled > 0);
}

/// A reduction that proved nothing would agree with anything, so these must be settled by it alone.
#[test]
fn the_built_in_locks_are_settled_by_their_reductions() {
    let by_groups =
        ["filter", "tournament", "knuth", "de-bruijn", "eisenberg-mcguire", "szymanski", "bakery", "lamport-bakery"];
    let by_symmetry = ["ticket", "anderson", "clh", "mcs"];
    for (reduction, names) in [(Reduction::Groups, &by_groups[..]), (Reduction::Symmetry, &by_symmetry)] {
        for name in names {
            let (source, mut tally) = (Source::from_text(name, BuiltIn::find(name).unwrap().text), Tally::default());
            tally.compare(reduction, &source, &Options::default().threads(3)).unwrap();
            assert_eq!(tally.settled, 1, "{name}");
        }
    }
}

fn compare_programs(reduction: Reduction, program: fn(u64) -> String) {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let (text, options) = (program(seed), Options::default().kind(Kind::Program));
        let compared = tally.compare(reduction, &Source::from_text("Sample.java", &text), &options);
        compared.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
    }
    tally.assert_variety(seeds(100).count());
}

fn compare_all(reduction: Reduction, quick: u32, text: impl Fn(usize) -> BoxedStrategy<String>) {
    let case = |threads: usize| (text(threads), Just(threads), select(MODELS), select(vec![1, 1, 1, threads - 1]));
    let tally = RefCell::new(Tally::default());
    let outcome = seeded_runner(quick).run(
        &prop_oneof![3 => case(2), 5 => case(3), 1 => case(4)],
        |(text, threads, model, capacity)| {
            let options =
                Options { model, heeds_orders: false, ..Options::default() }.threads(threads).capacity(capacity);
            // Each set of properties has a search of its own.
            let alone = Property::ALL[text.len() % Property::ALL.len()];
            for options in
                [options.clone(), options.clone().property(Property::MutualExclusion), options.property(alone)]
            {
                tally
                    .borrow_mut()
                    .compare(reduction, &Source::from_text("test", &text), &options)
                    .map_err(TestCaseError::fail)?;
            }
            Ok(())
        },
    );
    outcome.unwrap_or_else(|error| panic!("{}", error.to_string().replace("\\n", "\n")));
    tally.into_inner().assert_variety(3 * seeds(quick).count());
}

#[derive(Debug, Default)]
struct Tally {
    compared: usize,
    /// Those in which the plain search had nothing left to do.
    settled: usize,
    verdicts: BTreeMap<(Property, bool), usize>,
}

impl Tally {
    fn compare(&mut self, reduction: Reduction, source: &Source, options: &Options) -> Result<(), String> {
        let options = options.clone().jobs(1).max_states(MOST_STATES);
        let Ok(plain) = check(source, &options.clone().without_reduction()) else { return Ok(()) };
        if plain.findings.values().any(|it| it.verdict() == Verdict::Unknown) {
            return Ok(());
        }
        let forced = Options { forced_reduction: Some(reduction), ..options };
        let reduced = check(source, &forced).map_err(|error| error.to_string())?;
        if answers(&reduced) != answers(&plain) {
            return Err(format!(
                "reduced {:?}\nplain {:?}\n{:?}",
                answers(&reduced),
                answers(&plain),
                forced.properties
            ));
        }
        self.compared += 1;
        if reduced.reduction == reduction {
            self.settled += 1;
            for (&property, finding) in &reduced.findings {
                *self.verdicts.entry((property, finding.is_violated())).or_default() += 1;
            }
            if check(source, &forced.jobs(2)).is_ok_and(|it| it.to_json() != reduced.to_json()) {
                return Err("two workers give another report".to_owned());
            }
        }
        Ok(())
    }

    fn assert_variety(&self, tried: usize) {
        println!("{self:?}");
        assert!(self.settled >= tried / 10, "the reduction settled too few");
        for is_violated in [false, true] {
            assert!(self.verdicts.keys().any(|it| it.1 == is_violated && it.0 != Property::NoFaults));
        }
    }
}

/// The verdicts, the overtaking figure, and what is said beside them.
fn answers(report: &Report) -> impl PartialEq + std::fmt::Debug {
    let verdicts: Vec<_> = report.findings.iter().map(|(&property, finding)| (property, finding.verdict())).collect();
    // A smaller search may end before it needs to try any number of laps. With timestamps, groups may have runs that
    // the lock has not, and so cannot always say that room is left in the critical section.
    let optional = ["any number of laps", "ever in the critical section at once"];
    let notes = report.notes.iter().filter(|note| !optional.iter().any(|words| note.message.contains(words)));
    // A search stops once all is violated, and has then seen only part of the doorway.
    let doorway = verdicts.iter().any(|it| it.1 != Verdict::Violated).then(|| report.doorway.clone());
    (verdicts, report.overtaking(), doorway, report.lets_nobody_in, notes.count())
}
