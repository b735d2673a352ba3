//! What to check, and within which budgets.

use super::{Reduction, Subject};
use crate::program::Kind;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::machine::{Memory, Model};
use crate::program::{Reading, Reads};

/// Something that a lock should guarantee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Property {
    /// No two threads are ever in the critical section together.
    MutualExclusion,
    /// While some thread is trying, some thread gets in.
    DeadlockFreedom,
    /// Every thread that tries gets in.
    StarvationFreedom,
    /// No assertion fails, and nothing throws. Always checked.
    NoFaults,
    /// No thread that starts after another's doorway has ended gets in first. It is a description
    /// and not a failure, unless it is named with [`Options::property`].
    FirstComeFirstServed,
    /// No two threads are ever about to access one plain variable, one of them to write it, and no update is lost.
    /// A lock or a protocol is checked for it only if it is named with [`Options::property`].
    RaceFreedom,
    /// The overtaking figure is finite. It is checked only if it is named with [`Options::property`].
    BoundedWaiting,
}

const PROGRESS: &str = "progress";

impl Property {
    /// In the order of a report.
    pub(crate) const ALL: &[Property] = &[
        Self::MutualExclusion,
        Self::DeadlockFreedom,
        Self::StarvationFreedom,
        Self::NoFaults,
        Self::RaceFreedom,
        Self::FirstComeFirstServed,
        Self::BoundedWaiting,
    ];

    /// Every name that the user may give: a property's own, and the books' word for deadlock freedom.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Self::ALL.iter().map(|it| it.name()).chain([PROGRESS])
    }

    pub(crate) fn called(name: &str) -> Option<Self> {
        let own = Self::ALL.iter().copied().find(|it| it.name() == name);
        own.or((name == PROGRESS).then_some(Self::DeadlockFreedom))
    }

    /// The name used on the command line and in JSON, such as `mutual-exclusion`.
    pub fn name(self) -> &'static str {
        match self {
            Self::MutualExclusion => "mutual-exclusion",
            Self::DeadlockFreedom => "deadlock-freedom",
            Self::StarvationFreedom => "starvation-freedom",
            Self::RaceFreedom => "race-freedom",
            Self::NoFaults => "no-faults",
            Self::FirstComeFirstServed => "first-come-first-served",
            Self::BoundedWaiting => "bounded-waiting",
        }
    }
}

/// How to check. The default checks every property, within most of the machine's memory.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) reading: Reading,
    /// Empty means all of them.
    pub(crate) properties: Vec<Property>,
    /// Ends the check once one of `properties` is violated, and leaves the rest undecided.
    pub(crate) stops_at_violation: bool,
    pub(crate) capacity: usize,
    pub(crate) model: Model,
    /// Whether a source that names a weak order is searched under C11 too, as it is unless a memory is chosen.
    pub(crate) heeds_orders: bool,
    /// Whether a large space may be searched by groups or by symmetry.
    pub(crate) reduces: bool,
    /// Whether the search already starts where a start-up ends.
    pub(crate) is_started_up: bool,
    /// For tests: this one is used on a space of any size, and no other search lends it a hand.
    pub(crate) forced_reduction: Option<Reduction>,
    pub(crate) jobs: Option<usize>,
    pub(crate) max_states: Option<u64>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) timeout: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            reading: Reading::default(),
            properties: Vec::new(),
            stops_at_violation: false,
            capacity: 1,
            model: Model::default(),
            heeds_orders: true,
            reduces: true,
            is_started_up: false,
            forced_reduction: None,
            jobs: None,
            max_states: None,
            max_memory: None,
            timeout: None,
        }
    }
}

impl Options {
    /// Checks with this many threads.
    pub fn threads(mut self, count: usize) -> Self {
        self.reading.threads = Some(count);
        self
    }

    /// Checks only the properties named this way, and [`Property::NoFaults`].
    pub fn property(mut self, property: Property) -> Self {
        self.properties.push(property);
        self
    }

    /// Allows this many threads in the critical section together.
    pub fn capacity(mut self, threads: usize) -> Self {
        self.capacity = threads;
        self
    }

    /// Searches with this many workers. The results do not depend on it.
    pub fn jobs(mut self, workers: usize) -> Self {
        self.jobs = Some(workers);
        self
    }

    /// Stores every state, however many there are.
    pub fn without_reduction(mut self) -> Self {
        self.reduces = false;
        self
    }

    /// Gives up once about this many states are stored.
    pub fn max_states(mut self, states: u64) -> Self {
        self.max_states = Some(states);
        self
    }

    /// Gives up rather than use more than this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Gives up after this long.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Makes this kind of check, and not the one that the file suggests.
    pub fn kind(mut self, kind: Kind) -> Self {
        self.reading.kind = Some(kind);
        self
    }

    /// Checks a lock by itself, whatever the program round it does.
    pub fn without_driver(mut self) -> Self {
        self.reading.ignores_driver = true;
        self
    }

    /// Checks only this one, from 1, of the groups of threads that `main` starts one after another.
    pub fn group(mut self, number: usize) -> Self {
        self.reading.group = Some(number);
        self
    }

    /// Takes these lines of the main file, counted from 1, to be a critical section.
    pub fn critical(mut self, lines: RangeInclusive<usize>) -> Self {
        self.reading.critical.push(lines);
        self
    }

    /// Gives a constant of the program another value.
    pub fn set(mut self, name: impl Into<String>, value: i64) -> Self {
        self.reading.settings.push((name.into(), value));
        self
    }

    /// Gives `main` these arguments.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.reading.arguments = Some(arguments.into_iter().map(Into::into).collect());
        self
    }

    /// Gives the program this standard input.
    pub fn input(mut self, text: impl Into<String>) -> Self {
        self.reading.input = Some(text.into());
        self
    }

    /// Has every lock and semaphore of the library taken in order of arrival.
    pub fn fair_locks(mut self) -> Self {
        self.reading.fair_locks = true;
        self
    }

    /// Requires this condition on the shared variables to be true in every state.
    pub fn invariant(mut self, condition: impl Into<String>) -> Self {
        self.reading.invariants.push(condition.into());
        self
    }

    /// Makes each call of the source's function of this name one step.
    pub fn atomic(mut self, function: impl Into<String>) -> Self {
        self.reading.atomic.push(function.into());
        self
    }

    /// Lets `∃`, `∀`, `max` and `min` read their registers in every order.
    pub fn reads_in_any_order(mut self) -> Self {
        self.reading.reads = Reads::AnyOrder;
        self
    }

    /// Lets up to this many threads stop for ever in the critical section.
    pub fn halts(mut self, threads: usize) -> Self {
        self.model.halts = threads;
        self
    }

    /// For what follows a check that took so long.
    pub(crate) fn with_time_spent(&self, spent: Duration) -> Self {
        Self { timeout: self.timeout.map(|timeout| timeout.saturating_sub(spent)), ..self.clone() }
    }

    /// Searches on this memory alone, if there is one.
    pub(crate) fn choose_memory(&mut self, memory: Option<Memory>) {
        self.heeds_orders &= memory.is_none();
        self.model.memory = memory.unwrap_or(self.model.memory);
    }

    /// Whether a check of `subject` gives a verdict on `property`.
    pub(crate) fn wants(&self, property: Property, subject: &Subject) -> bool {
        let is_named = self.properties.contains(&property);
        let is_usual = match property {
            Property::NoFaults => return true,
            // Bounded waiting is read off the overtaking figure.
            Property::FirstComeFirstServed if self.properties.contains(&Property::BoundedWaiting) => return true,
            Property::BoundedWaiting => false,
            Property::RaceFreedom => subject.is_whole_program(),
            Property::MutualExclusion => !subject.is_whole_program() || subject.has_critical_section,
            Property::FirstComeFirstServed => !subject.is_whole_program(),
            _ => true,
        };
        is_named || (is_usual && self.properties.is_empty())
    }

    /// Those whose violation is a description and not a failure.
    pub(crate) fn descriptions(&self, subject: &Subject) -> Vec<Property> {
        let starvation = subject.runs_as_written().then_some(Property::StarvationFreedom);
        let all = starvation.into_iter().chain([Property::FirstComeFirstServed]);
        all.filter(|property| !self.properties.contains(property)).collect()
    }
}
