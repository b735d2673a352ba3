//! Whatever a search with real labels finds below a small bound, the abstract search finds too.

use crate::explore::Graph;
use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;

use super::{seeded_runner, whole_search};
use crate::check::plan::Plan;
use crate::check::{BuiltIn, Checked, Options, Prepared, Source, Unwatched, check_fully};
use crate::explore::Space;
use crate::machine::{Memory, Model, Numbering, Stop};
use crate::property::{self, Overtaking, Places, Schedule};

const MOST_STATES: u64 = 100_000;

/// Bakeries and ticket locks, most of them broken.
fn lock() -> impl Strategy<Value = String> {
    let take = select(
        &[
            "label[i] = max(label) + 1;",
            "label[i] = label[j] + 1;",
            "label[i] = max(label) + 1 + 1;",
            "label[i] = min(label) + 1;",
            "label[i]++;",
            "label[i] = ++next;",
            "atomic { label[i] = ++next; }",
            "label[i] = max(label) + 1; if (label[i] == label[j]) label[i]++;",
        ][..],
    );
    let label =
        || select(&["label[i]", "label[j]", "label[i] + 1", "label[j] + 1", "served", "served + 1", "0", "3"][..]);
    let operator = select(&["<", "<=", "==", "!=", ">", ">="][..]);
    let comparison =
        (label(), operator, label()).prop_map(|(left, operator, right)| format!("{left} {operator} {right}"));
    let usual = select(&["(label[j], j) << (label[i], i)", "label[j] - label[i] < 0", "served + 1 != label[i]"][..]);
    let wait = prop_oneof![comparison.clone(), usual.prop_map(str::to_owned)];
    let guard = select(&["", "flag[j] &&", "flag[j] &&", "label[j] != 0 &&"][..]);
    let leave = select(&["", "", "label[i] = 0;", "served++;", "served = label[i];", "label[i] = label[j];"][..]);
    let extra = prop_oneof![
        2 => Just(String::new()),
        1 => comparison.clone().prop_map(|claim| format!("assert {claim};")),
        1 => comparison.prop_map(|test| format!("if ({test}) return;")),
    ];
    (take, extra, guard, wait, leave).prop_map(|(take, extra, guard, wait, leave)| {
        format!(
            "boolean flag[2]; int label[2]; int next, served;
             void lock(int i) {{ flag[i] = true; {take} {extra} while ({guard} {wait}) {{}} }}
             void unlock(int i) {{ {leave} flag[i] = false; }}"
        )
    })
}

/// How far away the nearest violation of each kind is, and the overtaking figure.
fn findings(space: &Space) -> ([Option<usize>; 4], Option<Overtaking>) {
    let places = Places::of(space.steps());
    let schedules = [
        property::overlap(space, 1).unwrap(),
        property::fault(space).unwrap(),
        property::deadlock(space, &places).unwrap(),
        property::starvation(space, &places).unwrap().map(|found| found.1),
    ];
    let distance = |schedule: Schedule| schedule.cycle_start.unwrap_or(schedule.actions.len());
    (schedules.map(|each| each.map(distance)), property::overtaking(space, &places).unwrap().map(|found| found.0))
}

#[test]
fn the_abstract_search_finds_whatever_a_concrete_one_does() {
    let (compared, violations) = (Cell::new(0), Cell::new(0));
    let outcome = seeded_runner(120).run(&(lock(), 1..=3i64), |(text, gap)| {
        let prepared = Prepared::new(&Source::from_text("test", &text), &Options::default()).unwrap();
        let (model, plain) = (Model::default(), Numbering::plain(&prepared.code, &prepared.world));
        let Some(concrete) = whole_search(prepared.machine(model, &plain), MOST_STATES).unwrap() else { return Ok(()) };
        let mut plan = Plan::new(&prepared, model);
        plan.abstract_counters(concrete.space().steps().bounds());
        plan.numbering.gap = gap;
        while plan.numbering.is_abstract() {
            let numbering = plan.numbering.clone();
            match whole_search(prepared.machine(model, &numbering), MOST_STATES) {
                Err(Stop::Refine(refinement)) => plan.refine(refinement),
                Ok(Some(search)) if search.space().steps().bounds().is_empty() => {
                    search.audit();
                    let (real, found) = (findings(&concrete.space()), findings(&search.space()));
                    for (real, found) in real.0.into_iter().zip(found.0).filter(|pair| pair.0.is_some()) {
                        prop_assert!(found.is_some() && found <= real, "{real:?} became {found:?}");
                        violations.set(violations.get() + 1);
                    }
                    prop_assert!(found.1 >= real.1, "overtaking {:?} became {:?}", real.1, found.1);
                    compared.set(compared.get() + 1);
                    break;
                }
                Ok(_) => break,
                Err(Stop::Refused(refusal)) => panic!("{refusal:?}"),
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(compared.get() >= 40 && violations.get() >= 40, "{compared:?} programs, {violations:?} violations");
}

#[test]
fn renaming_by_look_up_and_skipping_steps_lose_nothing() {
    let (sc, tso) = (Model::default(), Model { memory: Memory::Tso, buffer: 2, ..Model::default() });
    let cases = [
        ("bakery", 3, sc, 1),
        ("bakery", 2, tso, 3),
        ("lamport-bakery", 3, sc, 1),
        ("lamport-bakery", 2, sc, 10),
        ("ticket", 4, sc, 2),
        ("clh", 3, tso, 1),
        ("mcs", 4, sc, 1),
    ];
    for (name, threads, model, gap) in cases {
        let options = Options { model, ..Options::default() }.threads(threads);
        let source = Source::from_text(name, BuiltIn::find(name).unwrap().text);
        let Checked { prepared, mut numbering, .. } = check_fully(&source, &options, &Unwatched).unwrap();
        numbering.gap = gap;
        let mut search = whole_search(prepared.machine(model, &numbering), MOST_STATES).unwrap().expect(name);
        search.retire();
        search.prepare_for_cycles();
        // The second time, edges are recalled.
        (0..2).for_each(|_| search.audit());
    }
}
