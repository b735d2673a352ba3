//! What a check found.

use crate::program::Kind;
use indexmap::IndexMap;

use super::{Bounds, Property};
use crate::machine::Model;
use crate::program::{Primitive, Reading, Reads, Registers};
use crate::property::Overtaking;
use crate::source::{Diagnostic, Sources, Span};
use crate::trace::Trace;

/// The verdicts on one program, with their counterexamples.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) subject: Subject,
    /// What `states` and `transitions` count.
    pub(crate) reduction: Reduction,
    pub(crate) states: u64,
    pub(crate) transitions: u64,
    pub(crate) notes: Vec<Diagnostic>,
    /// The accesses of the doorway, in source order.
    pub(crate) doorway: Vec<Span>,
    /// The atomic steps that some run takes.
    pub(crate) primitives: Vec<(Span, Primitive)>,
    /// Whether no thread that wants the critical section can ever reach it.
    pub(crate) lets_nobody_in: bool,
    pub(crate) shuts_someone_out: bool,
    /// How many of the source's accesses some run makes.
    pub(crate) accesses: usize,
    /// The properties whose violation is a description and not a failure.
    pub(crate) descriptions: Vec<Property>,
    /// In the order of [`Property::ALL`].
    pub(crate) findings: IndexMap<Property, Finding>,
}

/// What a search stores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// Every state.
    #[default]
    None,
    /// Groups of states that differ only in how far threads have got in their reads.
    Groups,
    /// One of all the states that differ only in which thread is which.
    Symmetry,
    /// The states that follow one order of the steps by which a program starts.
    StartUp,
}

impl Reduction {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Groups => "groups",
            Self::Symmetry => "symmetry",
            Self::StartUp => "start-up",
        }
    }
}

/// What was checked, and under which model.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    /// The first file is the one that the user named.
    pub sources: Sources,
    /// Whether they differ from the files on disk, so that no command could replay a trace.
    pub is_edited: bool,
    pub kind: Kind,
    /// Whether a `main` starts the threads.
    pub has_driver: bool,
    /// Whether it is made of `thread` blocks with no critical section, one of which loops for ever.
    pub is_endless: bool,
    /// The statements of a protocol's critical sections.
    pub critical: Vec<Span>,
    /// For each thread of a whole program, the class whose code it runs.
    pub tasks: Vec<Option<String>>,
    /// Without a `finally` block, or the threads that only drive a lock.
    pub threads: usize,
    /// Why there are this many threads, when the user did not say.
    pub thread_count_reason: Option<String>,
    /// The name of each `thread Name` block, or its id where ids do not start at 0. A `finally`
    /// block has that name, and comes last.
    pub thread_names: Vec<Option<String>>,
    /// Whether any thread has a critical section.
    pub has_critical_section: bool,
    /// Whether some variable is declared `regular` or `safe`.
    pub declares_registers: bool,
    /// How many initial states `any` allows.
    pub starts: usize,
    pub reading: Reading,
    pub model: Model,
    /// How many threads may be in the critical section together.
    pub capacity: usize,
}

impl Subject {
    pub fn runs_as_written(&self) -> bool {
        self.is_whole_program() || self.is_endless
    }

    /// Whether it runs from `main` to the end.
    pub fn is_whole_program(&self) -> bool {
        self.kind == Kind::Program && self.has_driver
    }

    /// Whether a step may go several ways that its `any` values do not tell apart.
    pub fn has_unnamed_choices(&self) -> bool {
        self.declares_registers || self.model.registers != Registers::Atomic || self.reading.reads == Reads::AnyOrder
    }

    /// Whether `property` holds only because there is no critical section for it to be about.
    pub fn leaves_unchecked(&self, property: Property) -> bool {
        use Property::{BoundedWaiting, FirstComeFirstServed, MutualExclusion};
        !self.has_critical_section && matches!(property, MutualExclusion | FirstComeFirstServed | BoundedWaiting)
    }

    /// The number by which the source and the user know a thread.
    pub fn id_of(&self, thread: usize) -> i64 {
        thread as i64 + self.reading.first_id()
    }
}

/// The answer for one property.
#[derive(Clone, Debug)]
pub(crate) enum Finding {
    Holds,
    Violated(Box<Counterexample>),
    Bounded(Bounds),
    /// The budget that ran out, as a phrase such as "the limit of 1000 states was reached".
    Unknown(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Counterexample {
    pub violation: Violation,
    pub trace: Trace,
    /// An earlier property whose counterexample already explains this one.
    pub follows_from: Option<Property>,
    /// Whether the space was too large to tell that no run shows it sooner.
    pub may_be_longer: bool,
}

impl Counterexample {
    /// The thread that is overtaken, if that is what it shows.
    pub fn overtaken(&self) -> Option<usize> {
        if let Violation::Overtaking { thread, .. } = self.violation { Some(thread) } else { None }
    }
}

/// What a counterexample shows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Violation {
    /// These threads end in the critical section together.
    Overlap {
        threads: Vec<usize>,
    },
    /// These threads are inside on the cycle, and no register changes.
    Deadlock {
        threads: Vec<usize>,
    },
    /// These threads are inside on the cycle, and registers keep changing.
    Livelock {
        threads: Vec<usize>,
    },
    Starvation {
        thread: usize,
    },
    /// While `thread` waits, `by` starts later and enters first, as often as `figure` says.
    Overtaking {
        thread: usize,
        by: usize,
        figure: Overtaking,
        /// Whether it is proved that no run has a higher figure.
        is_worst: bool,
    },
    /// The last two steps access this plain register, and one writes it.
    Race {
        threads: [usize; 2],
        register: String,
    },
    /// The last step writes what it computed from a value that `other` has since written over.
    LostUpdate {
        thread: usize,
        other: usize,
        register: String,
    },
    /// The message is a phrase such as "an assertion fails".
    Fault {
        thread: usize,
        message: String,
        span: Span,
    },
}

impl Violation {
    pub fn is_unbounded_overtaking(&self) -> bool {
        matches!(self, Violation::Overtaking { figure: Overtaking::Unbounded, .. })
    }
}

impl Report {
    /// The verdict on `property`, or None if it was not checked.
    pub fn verdict(&self, property: Property) -> Option<Verdict> {
        self.findings.get(&property).map(Finding::verdict)
    }

    /// The overtaking figure, or None if it was not checked or not proved.
    pub fn overtaking(&self) -> Option<Overtaking> {
        match self.findings.get(&Property::FirstComeFirstServed)? {
            Finding::Holds => Some(Overtaking::Times(0)),
            Finding::Violated(found) => match found.violation {
                Violation::Overtaking { figure, is_worst: true, .. } => Some(figure),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether a violation of `property` is a failure, and not only a description.
    pub(crate) fn requires(&self, property: Property) -> bool {
        !self.descriptions.contains(&property)
    }

    /// The kind of check that was made.
    pub fn kind(&self) -> Kind {
        self.subject.kind
    }

    /// The worst of the verdicts that count. A program's starvation does not count at all unless it is asked for.
    pub(crate) fn overall(&self) -> Verdict {
        let counts = |&(&property, finding): &(&Property, &Finding)| {
            self.requires(property) || (finding.verdict() != Verdict::Violated && !self.subject.runs_as_written())
        };
        let verdicts: Vec<_> = self.findings.iter().filter(counts).map(|(_, finding)| finding.verdict()).collect();
        let worst_first = [Verdict::Violated, Verdict::Unknown, Verdict::Bounded];
        worst_first.into_iter().find(|verdict| verdicts.contains(verdict)).unwrap_or(Verdict::Holds)
    }

    /// Whether a thread can fault, and so stop where it would have gone on to something.
    pub(crate) fn has_crash(&self) -> bool {
        let end = self.counterexample(Property::NoFaults).and_then(|found| found.trace.snapshots().last());
        end.is_some_and(|state| state.threads.iter().any(|it| it.has_faulted()))
    }

    /// For a reader, who must hear of a crash before anything that it may hide.
    pub(crate) fn findings_as_shown(&self) -> Vec<(Property, &Finding)> {
        let mut findings: Vec<_> = self.findings.iter().map(|(&property, finding)| (property, finding)).collect();
        findings.sort_by_key(|it| it.0 != Property::NoFaults || !self.has_crash());
        findings
    }

    pub(crate) fn violations(&self) -> impl Iterator<Item = (Property, &Counterexample)> {
        self.findings_as_shown()
            .into_iter()
            .filter_map(|(property, _)| Some((property, self.counterexample(property)?)))
    }

    pub(crate) fn counterexample(&self, property: Property) -> Option<&Counterexample> {
        if let Finding::Violated(found) = self.findings.get(&property)? { Some(found) } else { None }
    }

    /// How many distinct states the search stored. In a large space, each may stand for many.
    pub fn states(&self) -> u64 {
        self.states
    }
}

impl Finding {
    pub fn is_violated(&self) -> bool {
        matches!(self, Finding::Violated(_))
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Finding::Holds => Verdict::Holds,
            Finding::Violated(_) => Verdict::Violated,
            Finding::Bounded(_) => Verdict::Bounded,
            Finding::Unknown(_) => Verdict::Unknown,
        }
    }
}

/// The answer to whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Proved for every execution with this many threads.
    Holds,
    /// A counterexample was found and replayed.
    Violated,
    /// No violation within a bound that the search did reach.
    Bounded,
    /// A budget ran out.
    Unknown,
}
