//! Which numbers of a program to change, to get another number of threads or a smaller instance.

use indexmap::{IndexMap, IndexSet};

use crate::program::{Binary, Literal, Op, Program, Reading, words};

/// A lock or a protocol with more threads than this is made smaller.
pub(super) const MOST_THREADS: usize = 4;

/// Some integers of the source, with their new values, and what to call them.
pub(super) struct Change {
    pub literals: Vec<Literal>,
    pub value: i64,
}

/// The changes that may turn `count` threads into `wanted`, likeliest first. Only a rehearsal tells which does.
pub(super) fn changes(program: &Program, count: usize, wanted: usize) -> Vec<Change> {
    let (count, wanted) = (count as i64, wanted as i64);
    let literals = program.driver.as_ref().map_or(&[][..], |driver| &driver.literals);
    let mut sizes: IndexSet<(i64, i64)> = [0, -1, 1].map(|off| (count + off, wanted + off)).into_iter().collect();
    // The threads may be of several kinds, or so many that they were not all counted.
    let parts = literals
        .iter()
        .map(|it| it.value)
        .filter(|&value| value > 1 && (count % value == 0 || value > count && count > 1000));
    sizes.extend(parts.map(|value| (value, (wanted * value / count).clamp(1, wanted))));
    sizes.extend(
        literals.iter().map(|it| (it.value, it.value + wanted - count)).filter(|&(old, new)| old < count && new > 0),
    );
    let mut changes = Vec::new();
    for (old, value) in sizes.into_iter().filter(|(old, new)| old != new) {
        let equal: Vec<Literal> = literals.iter().filter(|it| it.value == old).cloned().collect();
        let mut by_method: IndexMap<_, Vec<Literal>> = IndexMap::new();
        equal
            .iter()
            .filter(|it| it.method.is_some())
            .for_each(|it| by_method.entry(it.method).or_default().push(it.clone()));
        let named = equal.iter().filter(|it| it.name.is_some()).map(|it| vec![it.clone()]);
        // A large number means the same wherever it stands. A 2 may mean anything.
        let all = (old > MOST_THREADS as i64 && !equal.is_empty()).then(|| equal.clone());
        changes.extend(
            all.into_iter().chain(named).chain(by_method.into_values()).map(|literals| Change { literals, value }),
        );
    }
    changes
}

/// How the reason for a thread count starts, when a number of the source was changed to get it.
pub(crate) const IN_PLACE_OF: &str = "in place of";

/// How many threads to try in place of `count`, best first.
pub(super) fn fewer_than(program: &Program, count: usize) -> [usize; 3] {
    let halves = |op: &Op| match *op {
        Op::Binary { operator: Binary::Divide, right, .. } => right == 2.into(),
        Op::Binary { operator, .. } => {
            matches!(operator, Binary::ShiftRight | Binary::ShiftRightUnsigned(_) | Binary::ShiftLeft)
        }
        _ => false,
    };
    let is_tree = count.is_power_of_two() && program.instructions().any(|(.., it)| halves(&it.op));
    if is_tree { [4, 2, 3] } else { [3, 2, 4] }
}

impl Change {
    pub fn describe(&self) -> String {
        let named = self.literals.iter().find_map(|it| it.name.as_ref());
        let source = named.map_or("the program".to_owned(), |name| format!("`{name}`"));
        format!("{IN_PLACE_OF} the {} that {source} says", self.literals[0].value)
    }
}

/// What to `--set` for a smaller instance: the counts, bounds and capacities. None if they are all small already.
pub(crate) fn smaller_sizes(program: &Program, reading: &Reading) -> Option<Vec<(String, i64)>> {
    let is_about_time =
        |name: &str| ["sleep", "delay", "time", "milli", "seed"].iter().any(|word| words::plain(name).contains(word));
    let is_size = |literal: &&Literal| match &literal.name {
        Some(name) => !is_about_time(name),
        None => {
            let before = program
                .sources
                .text(crate::source::Span { start: 0, end: literal.span.start, ..literal.span })
                .trim_end();
            let line = before.rsplit('\n').next().unwrap_or_default();
            before.ends_with(['<', '['])
                || before.ends_with("<=")
                || (line.contains("new") && !line.contains("next") && !is_about_time(line))
        }
    };
    let large = program.driver.as_ref()?.literals.iter().filter(|it| it.value > 2).filter(is_size);
    let names: IndexSet<String> = large.map(|it| it.name.clone().unwrap_or_else(|| it.value.to_string())).collect();
    let open = names.into_iter().filter(|name| reading.settings.iter().all(|it| it.0 != *name));
    Some(open.map(|name| (name, 2)).collect::<Vec<_>>()).filter(|sizes| !sizes.is_empty())
}
