//! Groups of arguments that several commands take.

use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};

use super::values;
use crate::check::{BuiltIn, Error, Options, Property, Source};
use crate::machine::{MAX_BUFFER, Memory, Registers};
use crate::program::{Kind, MAX_THREADS, Reading, Reads};
use crate::source::Diagnostic;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum DataFormat {
    Text,
    Json,
}

/// A source, and all that is asked of it.
#[derive(Args)]
pub(super) struct Question {
    #[command(flatten)]
    pub source: SourceArguments,

    /// Only this property, and no-faults; may be repeated
    #[arg(short, long = "property", value_name = "NAME", value_parser = values::property(), value_delimiter = ',')]
    properties: Vec<Property>,

    #[command(flatten)]
    model: ModelArguments,

    #[command(flatten)]
    budgets: BudgetArguments,
}

impl Question {
    pub fn options(&self) -> Options {
        let mut options = Options { properties: self.properties.clone(), ..Options::default() };
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        self.budgets.apply(&mut options);
        options
    }
}

/// Which lock, and how to read it.
#[derive(Args, Default)]
pub(super) struct SourceArguments {
    /// A file, `-` for standard input, or a built-in algorithm (see `doorway list`)
    #[arg(value_hint = ValueHint::FilePath)]
    pub source: PathBuf,

    /// How many threads [default: as many as the file starts; else 3 if the lock takes any number; else 2]
    #[arg(short = 'n', long, value_name = "N", value_parser = values::between(1, MAX_THREADS))]
    threads: Option<usize>,

    /// The id of the first thread [default: 0, or 1 if the lock shows that]
    #[arg(long, value_name = "ID", help_heading = READING)]
    first_id: Option<u16>,

    /// The class that is the lock, where the file has several
    #[arg(long, value_name = "NAME", help_heading = READING)]
    class: Option<String>,

    /// The method that takes the lock, where its name is unusual
    #[arg(long, value_name = "METHOD", help_heading = READING)]
    lock: Option<String>,

    /// The method that releases the lock
    #[arg(long, value_name = "METHOD", help_heading = READING)]
    unlock: Option<String>,

    /// Each call of this function is one step, as an instruction is; may be repeated
    #[arg(long, value_name = "FUNCTION", value_delimiter = ',', help_heading = READING)]
    atomic: Vec<String>,

    /// This condition on the shared variables must be true in every state; may be repeated
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true, help_heading = READING)]
    invariant: Vec<String>,

    /// The kind of check [default: the one that the file suggests]
    #[arg(long = "as", value_name = "KIND", value_parser = values::one_of(&Kind::ALL, Kind::name), help_heading = WHOLE)]
    kind: Option<Kind>,

    /// Check a lock by itself, without the `main` that drives it
    #[arg(long, value_name = "none", value_parser = ["none"], hide_possible_values = true, help_heading = WHOLE)]
    driver: Option<String>,

    /// Check only this group of threads, where `main` runs one after another
    #[arg(long, value_name = "N", value_parser = values::between(1, 1000), help_heading = WHOLE)]
    group: Option<usize>,

    /// These lines are a critical section; may be repeated
    #[arg(long, value_name = "LINE[-LINE]", value_parser = values::lines, value_delimiter = ',', help_heading = WHOLE)]
    critical: Vec<RangeInclusive<usize>>,

    /// Give a constant another value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::setting, help_heading = WHOLE)]
    set: Vec<(String, i64)>,

    /// The program's standard input
    #[arg(long, value_name = "TEXT", help_heading = WHOLE)]
    input: Option<String>,

    /// Every monitor, lock and semaphore is taken in order of arrival
    #[arg(long, help_heading = WHOLE)]
    fair_locks: bool,

    /// The arguments of `main`
    #[arg(last = true, value_name = "ARG", help_heading = WHOLE)]
    arguments: Vec<String>,
}

const READING: &str = "Reading the source";
const WHOLE: &str = "Whole programs";

impl SourceArguments {
    pub fn of(source: &Path) -> Self {
        Self { source: source.to_owned(), ..Self::default() }
    }

    /// A file comes before a built-in algorithm of the same name.
    pub fn load(&self) -> Result<Source, Error> {
        let path = self.source.as_path();
        if path == Path::new("-") {
            return Source::from_reader("<stdin>", io::stdin().lock());
        }
        let name = path.to_string_lossy();
        let is_missing = matches!(path.try_exists(), Ok(false));
        if (is_missing || path.is_dir()) && BuiltIn::find(&name).is_some() {
            return Source::built_in(&name);
        }
        if is_missing {
            return Err(Error::unplaced(not_found(path)));
        }
        Source::from_file(path)
    }

    pub fn apply(&self, options: &mut Options) {
        options.reading = Reading {
            threads: self.threads,
            given_first_id: self.first_id.map(i64::from),
            class: self.class.clone(),
            lock: self.lock.clone(),
            unlock: self.unlock.clone(),
            kind: self.kind,
            ignores_driver: self.driver.is_some(),
            group: self.group,
            critical: self.critical.clone(),
            settings: self.set.clone(),
            arguments: Some(self.arguments.clone()).filter(|arguments| !arguments.is_empty()),
            input: self.input.clone(),
            fair_locks: self.fair_locks,
            invariants: self.invariant.clone(),
            atomic: self.atomic.clone(),
            is_unsliced: false,
            reads: options.reading.reads,
        };
    }
}

fn not_found(path: &Path) -> Diagnostic {
    let name = path.to_string_lossy();
    let error = Diagnostic::error(format!("there is no file or built-in algorithm called `{name}`"));
    let folder = path.parent().unwrap_or(Path::new(""));
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let files: Vec<String> = entries.map(|entry| folder.join(entry.file_name()).display().to_string()).collect();
    let stem = name.strip_suffix(".lock").unwrap_or(&name);
    if let Some(file) = files.iter().find(|file| Path::new(file).with_extension("") == path) {
        error.with_help(format!("did you mean `{file}`?"))
    } else if let Some(algorithm) = BuiltIn::find(stem) {
        error.with_help(format!("the built-in algorithm is called `{}`", algorithm.name))
    } else {
        BuiltIn::suggest(error, &name).suggesting(&name, files.iter().map(String::as_str))
    }
}

/// What the lock is held to, and what it runs on.
#[derive(Args)]
#[command(next_help_heading = "The model")]
pub(super) struct ModelArguments {
    /// How many threads may be in the critical section together
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = values::between(1, MAX_THREADS))]
    capacity: usize,

    /// How many threads may stop for ever in the critical section
    #[arg(long, value_name = "K", default_value_t = 0, value_parser = values::between(0, MAX_THREADS))]
    halts: usize,

    /// The order in which ∃, ∀, max and min read their registers
    #[arg(long, value_name = "ORDER", default_value = "in-order", value_parser = values::one_of(&Reads::ALL, Reads::name))]
    reads: Reads,

    /// When writes reach memory: at once (sc), in order (tso, as on x86), in any order (pso), or as the memory
    /// orders of C and C++ say (c11) [default: sc, and c11 too if the source names a weak order]
    #[arg(long, value_name = "MODEL", value_parser = values::one_of(&Memory::ALL, Memory::name))]
    memory: Option<Memory>,

    /// How many writes a store buffer holds
    #[arg(long, value_name = "WRITES", default_value_t = 4, value_parser = values::between(1, MAX_BUFFER))]
    buffer: usize,

    /// What a read gives during a write: writes take no time (atomic), the old or new value (regular), or any (safe)
    #[arg(long, value_name = "KIND", default_value = "atomic", value_parser = values::one_of(&Registers::ALL, Registers::name))]
    registers: Registers,

    /// Integers wrap at this many bits, as two's complement [default: they never overflow]
    #[arg(long, value_name = "B", value_parser = values::between(2, 64))]
    int_bits: Option<usize>,
}

impl ModelArguments {
    pub fn apply(&self, options: &mut Options) {
        options.capacity = self.capacity;
        options.model.halts = self.halts;
        options.reading.reads = self.reads;
        options.choose_memory(self.memory);
        options.model.buffer = self.buffer;
        options.model.registers = self.registers;
        options.model.int_bits = self.int_bits.map(|bits| bits as u32);
    }
}

/// What a search may spend.
#[derive(Args)]
#[command(next_help_heading = "Budgets")]
pub(super) struct BudgetArguments {
    /// How many workers search; the results do not depend on it [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = values::between(1, 256))]
    jobs: Option<usize>,

    /// Stop once about this many states are stored, such as 500000 or 20M
    #[arg(long, value_name = "N", value_parser = values::states)]
    max_states: Option<u64>,

    /// Stop rather than use more memory than this, such as 512M or 2G [default: most of what is free]
    #[arg(long, value_name = "SIZE", value_parser = values::bytes)]
    max_memory: Option<u64>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,

    /// Whether a large space is searched by groups of states or by symmetry (auto), or state by state (none)
    #[arg(long, value_name = "KIND", default_value = "auto", value_parser = ["auto", "none"])]
    reduction: String,
}

impl BudgetArguments {
    pub fn apply(&self, options: &mut Options) {
        options.jobs = self.jobs;
        options.max_states = self.max_states;
        options.max_memory = self.max_memory;
        options.timeout = self.timeout;
        options.reduces = self.reduction == "auto";
    }
}
