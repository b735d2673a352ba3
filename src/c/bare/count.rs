//! How many threads there are, and which of the file's constants say so.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::c::syntax::tree::{Expr, ExprKind, Infix};
use crate::program::{MAX_THREADS, Reading};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span, Topic};

/// The largest count that is taken from a constant.
const MOST_FOLLOWED: i64 = 4;

/// What lowering learns about the lock as it is written.
#[derive(Default)]
pub(super) struct Measures {
    /// What the lock reads that is named like a thread count, with its value if the file fixes one.
    pub counts: IndexMap<Rc<str>, (Option<i64>, Span)>,
    /// Whether the lock is handed the count as an argument.
    pub takes_count: bool,
    /// Whether it computes `1 - id`.
    pub has_other_thread: bool,
    /// Whether the file builds it for two threads.
    pub is_built_for_two: bool,
    /// Whether it computes `x & (N - 1)`, which needs a power of two.
    pub masks_by_count: bool,
    /// Whether the harness makes the lock's object, as no variable of the file is plainly it.
    pub is_made_up: bool,
}

#[derive(Clone, Default)]
pub(super) struct Count {
    pub threads: usize,
    /// None when the user chose it.
    pub reason: Option<String>,
    pub notes: Vec<Diagnostic>,
    names: Vec<Rc<str>>,
}

impl Count {
    pub fn provisional(reading: &Reading) -> Lowered<Self> {
        let threads = reading.threads.unwrap_or(2);
        if threads == 0 || threads > MAX_THREADS {
            let help = format!("`-n` takes a number from 1 to {MAX_THREADS}");
            return Err(Diagnostic::error(format!("cannot check {threads} threads")).with_help(help));
        }
        Ok(Self { threads, ..Self::default() })
    }

    pub fn settled(reading: &Reading, mut measures: Measures) -> Self {
        let is_capacity = |name: &str| name.to_lowercase().contains("max");
        measures.counts.retain(|name, (value, _)| value.is_none_or(|value| may_count_threads(name, value)));
        let best = measures
            .counts
            .iter()
            .min_by_key(|(name, (value, _))| (value.is_none(), is_capacity(name), is_vague(name)));
        let sized = if measures.has_other_thread { 2 } else { 3 };
        let (threads, reason) = match best {
            Some((name, &(Some(value @ 2..=MOST_FOLLOWED), _))) if !(is_capacity(name) && sized == 2) => {
                (value as usize, format!("the value of `{name}`"))
            }
            None if !measures.takes_count => (2, "that is the default, and `-n 3` tries more".into()),
            _ if sized == 2 => (2, "the default for a lock that computes the other thread as `1 - id`".into()),
            None if measures.is_built_for_two => (2, "the number that the file builds the lock for".into()),
            _ if measures.masks_by_count => (4, "the default for a lock that needs a power of two".into()),
            _ => (sized, "the default for a lock sized by its thread count".into()),
        };
        let (threads, reason) = reading.threads.map_or((threads, Some(reason)), |chosen| (chosen, None));
        let mut count = Self { threads, reason, ..Self::default() };
        // Beside `THREADS`, an `N` with another value is something else.
        let has_plain_name = measures.counts.keys().any(|name| !is_vague(name) && !is_capacity(name));
        for (name, &(value, span)) in &measures.counts {
            if is_vague(name) && has_plain_name && value.is_some() && best.is_some_and(|(_, best)| best.0 != value) {
                continue;
            }
            count.names.push(name.clone());
            if value != Some(threads as i64) {
                let written = value.map(|value| format!(" and not {value}")).unwrap_or_default();
                let note = Diagnostic::note(format!("`{name}` is taken as the number of threads, {threads}{written}"));
                let note = note.about(value.map(|_| Topic::RewrittenConstant));
                count.notes.push(note.at(span).with_help("`-n` sets the number; each more thread takes far longer"));
            }
        }
        count
    }

    /// The number that `name` stands for, if it is the thread count.
    pub fn value_of(&self, name: &str) -> Option<i64> {
        self.names.iter().any(|known| &**known == name).then_some(self.threads as i64)
    }
}

fn is_vague(name: &str) -> bool {
    name.len() == 1
}

/// An `n` or a `count` of 1 is something else, such as how many may enter.
pub(super) fn may_count_threads(name: &str, value: i64) -> bool {
    value > 1 || (is_count_name(name) && !is_vague(name))
}

pub(super) fn is_count_less_one(expression: &Expr) -> bool {
    let ExprKind::Infix(Infix::Subtract, count, one) = &expression.kind else { return false };
    names_count(count) && one.literal_value() == Some(1)
}

fn names_count(expression: &Expr) -> bool {
    let name = if let ExprKind::Integer(number) = &expression.kind { number.name.as_ref() } else { None };
    name.map(|name| &*name.text).or(expression.key()).is_some_and(is_count_name)
}

pub(super) fn is_size_name(name: &str) -> bool {
    is_count_name(name) || ["size", "num", "count", "capacity"].contains(&name.trim_matches('_'))
}

/// Whether a name is such as `N`, `THREAD_COUNT`, `nthreads` or `MAX_PROCESSES`.
pub(super) fn is_count_name(name: &str) -> bool {
    const SUBJECTS: [&str; 7] = ["threads", "thread", "processes", "process", "procs", "proc", "thr"];
    #[rustfmt::skip]
    const MEASURES: &[&str] = &[
        "n", "num", "numof", "number", "numberof", "no", "noof", "nr", "nb", "count", "cnt", "total", "max", "maxnum",
        "maxcount", "amount", "size",
    ];
    let name = name.to_lowercase().replace('_', "");
    let split = SUBJECTS.iter().find_map(|subject| Some((subject, name.split_once(subject)?)));
    split.map_or(name == "n", |(subject, (before, after))| {
        let measure = format!("{before}{after}");
        MEASURES.contains(&measure.as_str()) || (measure.is_empty() && subject.ends_with('s') && *subject != "process")
    })
}
