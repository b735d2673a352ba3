//! The bounds and budgets that keep a search from being a proof, and their words.

use std::fmt;

use super::Subject;
use super::attempt::Outcome;
use crate::explore::Exhausted;
use crate::machine::{Bound, Memory};

/// What a search stayed within. It displays as a phrase such as "store buffers of 4 writes".
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    touched: Vec<Bound>,
    /// With one for the length of runs, if the search stopped short.
    phrases: Vec<String>,
}

impl Bounds {
    pub(super) fn of(outcome: &Outcome, subject: &Subject) -> Self {
        let mut phrases: Vec<String> = outcome.bounds.iter().map(|bound| describe(bound, subject)).collect();
        phrases.sort();
        phrases.dedup();
        if !outcome.progress.is_complete {
            phrases.push(format!("runs of up to {} steps", outcome.progress.depth.saturating_sub(1)));
        }
        if outcome.skips_start_up && !phrases.is_empty() {
            phrases.push("one order of the steps that start the threads".to_owned());
        }
        Self { touched: outcome.bounds.iter().cloned().collect(), phrases }
    }

    /// Those of a search of a smaller instance, with its sizes.
    pub(super) fn with_sizes(sizes: String) -> Self {
        Self { touched: Vec::new(), phrases: vec![sizes] }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.phrases.is_empty()
    }

    pub fn contains(&self, bound: &Bound) -> bool {
        self.touched.contains(bound)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.phrases.join(", and "))
    }
}

fn describe(bound: &Bound, subject: &Subject) -> String {
    match bound {
        Bound::Buffer if subject.model.memory == Memory::C11 => {
            format!("the last {} writes to each register", subject.model.buffer)
        }
        Bound::Buffer if subject.model.buffer == 1 => "store buffers of 1 write".to_owned(),
        Bound::Buffer => format!("store buffers of {} writes", subject.model.buffer),
        Bound::Value { name, size, .. } => format!("`{name}` up to {size} in size"),
        Bound::Below(constant) => format!("labels and counters below {constant}"),
        Bound::Overflow => "integers of 64 bits".to_owned(),
        Bound::LocalWork(span) => {
            let line = subject.sources.locate(*span).line;
            format!("the work that one step may do, which the code at line {line} passes")
        }
        Bound::Length(size) => format!("lists of up to {size} elements"),
        Bound::Threads(count) => format!("the first {count} threads that are started"),
        Bound::Objects => "the number of objects that may be in use at once".to_owned(),
    }
}

impl fmt::Display for Exhausted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Exhausted::States(limit) => write!(out, "the limit of {limit} states was reached"),
            Exhausted::Work(limit) => write!(out, "the steps took more local work than {limit} states are allowed"),
            Exhausted::Memory(limit) => {
                write!(out, "the limit of {} MB of memory was reached", limit.div_ceil(1 << 20))
            }
            Exhausted::Time(limit) => write!(out, "the time limit of {} s was reached", limit.as_secs_f64()),
            Exhausted::Interrupted => write!(out, "the check was interrupted"),
        }
    }
}
