//! What is true of one shared variable whenever a thread is in its critical section, and is not always true.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::check::{Checked, Options, Watcher};
use crate::explore::{Budget, Search, ThreadGraph};
use crate::machine::{Part, Phase};
use crate::program::Value;
use crate::trace::Player;

const MOST_STATES: u64 = 3_000_000;
const MOST_FACTS: usize = 8;

pub(crate) struct Fact {
    /// None if it is true for every thread, which is then called `i`.
    pub thread: Option<usize>,
    /// Such as "`flag[i]` is true".
    pub claim: String,
}

/// The values that matter, in order. A timestamp is above every constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Simple {
    Truth(bool),
    Number(i64),
    Stamp,
}

pub(super) fn all(
    Checked { prepared, numbering, doorways, report }: &Checked,
    options: &Options,
    watcher: &dyn Watcher,
) -> Option<Vec<Fact>> {
    let subject = &report.subject;
    if !subject.has_critical_section {
        return Some(Vec::new());
    }
    let memory = options.max_memory.unwrap_or_else(|| watcher.free_memory());
    let budget = Budget::new(options.max_states.unwrap_or(MOST_STATES), memory, options.timeout, watcher);
    // Spurious wake-ups add states, and a fact must be true of those too.
    let machine = prepared.machine(crate::machine::Model { wakes_spuriously: true, ..subject.model }, numbering);
    let mut search = Search::new(machine, &budget).ok()?;
    while !search.progress.is_complete {
        search.advance().ok()?;
    }
    let (space, threads) = (search.space(), machine.thread_count());
    let registers = threads..threads + machine.world.registers.len();
    // By thread and register, the codes that occur while the thread is in its section.
    let mut seen = vec![vec![BTreeSet::new(); registers.len()]; threads];
    for (_, state) in space.states() {
        for thread in (0..threads).filter(|&it| space.thread(state, it).phase == Phase::Critical) {
            for (register, codes) in registers.clone().zip(&mut seen[thread]) {
                codes.insert(state.code(register));
            }
        }
    }
    let names = Player::new(machine, doorways, 0).register_names();
    let entrants: Vec<usize> = (0..threads).filter(|&it| seen[it].iter().any(|codes| !codes.is_empty())).collect();
    // Each claim in general words, with the threads of which it is true and their own words for it.
    let mut claims: IndexMap<String, Vec<(usize, String)>> = IndexMap::new();
    for &thread in &entrants {
        let id = subject.id_of(thread);
        for ((register, name), codes) in registers.clone().zip(&names).zip(&seen[thread]) {
            // What is in brackets belongs to the library.
            let Some(parts) = Some(space.parts(register)).filter(|_| !name.ends_with(')')) else { continue };
            let values = |codes: &mut dyn Iterator<Item = usize>| {
                codes.map(|code| simple(&parts[code])).collect::<Option<BTreeSet<_>>>()
            };
            let (Some(inside), Some(ever)) = (values(&mut codes.iter().copied()), values(&mut (0..parts.len()))) else {
                continue;
            };
            let is_own = name.ends_with(&format!("[{id}]"));
            let general = if is_own { format!("{}[i]", &name[..name.rfind('[')?]) } else { name.clone() };
            let Some(own_words) = claim(&inside, &ever, None, numbering.floor) else { continue };
            let by_id = claim(&inside, &ever, Some(id), numbering.floor).filter(|it| *it != own_words);
            for words in [own_words.clone()].into_iter().chain(by_id) {
                claims
                    .entry(format!("`{general}` {words}"))
                    .or_default()
                    .push((thread, format!("`{name}` {own_words}")));
            }
        }
    }
    let is_general = |whose: &[(usize, String)]| whose.len() == entrants.len() && entrants.len() > 1;
    let covered: BTreeSet<_> = claims.values().filter(|it| is_general(it)).flatten().cloned().collect();
    let particular: BTreeSet<_> = claims.values().flatten().filter(|it| !covered.contains(it)).cloned().collect();
    let general = claims.into_iter().filter(|it| is_general(&it.1)).map(|(claim, _)| Fact { thread: None, claim });
    let mut facts: Vec<Fact> = general.collect();
    if facts.is_empty() || entrants.len() <= 2 {
        facts.extend(particular.into_iter().map(|(thread, claim)| Fact { thread: Some(thread), claim }));
    }
    facts.truncate(MOST_FACTS);
    Some(facts)
}

fn simple(part: &Part) -> Option<Simple> {
    match part {
        Part::Register(register) => match register.value {
            Value::Bool(truth) => Some(Simple::Truth(truth)),
            Value::Int(number) => Some(Simple::Number(number)),
            Value::Stamp(_) => Some(Simple::Stamp),
            _ => None,
        },
        _ => None,
    }
}

/// The strongest simple thing to say of the values `inside`, that is not true of all those that there `ever` are.
fn claim(inside: &BTreeSet<Simple>, ever: &BTreeSet<Simple>, id: Option<i64>, floor: i64) -> Option<String> {
    let shown = |number: i64| if Some(number) == id { "i".to_owned() } else { number.to_string() };
    let absent: Vec<Simple> = ever.difference(inside).copied().collect();
    let (&least, &greatest) = (inside.first()?, inside.last()?);
    Some(match (least, greatest, &absent[..]) {
        (_, _, []) => return None,
        (Simple::Truth(truth), ..) => format!("is {truth}"),
        (Simple::Stamp, ..) => format!("is above {floor}"),
        (Simple::Number(number), ..) if least == greatest => format!("is {}", shown(number)),
        (_, _, [Simple::Number(number)]) => format!("is not {}", shown(*number)),
        (Simple::Number(number), ..) if absent[0] < least && !matches!(greatest, Simple::Truth(_)) => {
            format!("is at least {number}")
        }
        (_, Simple::Number(number), _) if absent[absent.len() - 1] > greatest => format!("is at most {number}"),
        _ => return None,
    })
}
