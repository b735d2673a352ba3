//! `doorway compare`: the model's verdicts beside what the hardware does.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::arguments::{DataFormat, SourceArguments};
use super::output::Destination;
use super::progress::Progress;
use super::run::contender;
use super::{Status, values};
use crate::check::{Error, Options, Source};
use crate::explore::Monitor;
use crate::native::{Comparison, Contender, Native};
use crate::program::MAX_THREADS;
use crate::report::{comparisons_as_json, render_comparisons};

#[derive(Args)]
#[command(after_help = "Exit status: 0 no contradiction, 1 the hardware did what the model rules out, 2 bad input, \
                        3 interrupted.")]
pub(super) struct Compare {
    /// Files, built-in algorithms, `mutex` or `none` [default: the locks that have native versions]
    #[arg(value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    sources: Vec<PathBuf>,

    /// How many threads [default: as many as the file starts; else 2]
    #[arg(short = 'n', long, value_name = "N", value_parser = values::between(1, MAX_THREADS))]
    threads: Option<usize>,

    /// How long to run each lock under each ordering
    #[arg(long, value_name = "S", default_value = "0.3", value_parser = values::seconds)]
    seconds: Duration,

    /// The form of the report
    #[arg(long, value_enum, default_value_t = DataFormat::Text)]
    format: DataFormat,
}

impl Compare {
    pub fn run(self) -> Result<Status, Error> {
        let contenders = self.contenders()?;
        let watcher = Progress::start().without_violations();
        let mut rows = Vec::new();
        for contender in contenders.into_iter().take_while(|_| !watcher.interrupted()) {
            rows.push(Comparison::new(contender, self.seconds, &watcher)?);
        }
        let unless_contradicted = if watcher.interrupted() { Status::Undecided } else { Status::Success };
        drop(watcher);
        Destination::Stdout.write(&match self.format {
            DataFormat::Text => render_comparisons(&rows, Destination::Stdout.width()),
            DataFormat::Json => comparisons_as_json(&rows),
        })?;
        Ok(if rows.iter().all(|row| row.contradictions().is_empty()) { unless_contradicted } else { Status::Violated })
    }

    fn contenders(&self) -> Result<Vec<Contender>, Error> {
        if self.sources.is_empty() {
            let fits = |native: &&Native| !native.is_for_two || self.threads.is_none_or(|threads| threads <= 2);
            let algorithms = Native::ALGORITHMS.iter().filter(fits);
            let algorithms =
                algorithms.map(|it| Contender::native(*it, Some(Source::built_in(it.name)?), self.threads));
            return algorithms
                .chain(Native::BASELINES.iter().map(|it| Contender::native(*it, None, self.threads)))
                .collect();
        }
        let mut options = Options::default();
        options.reading.threads = self.threads;
        self.sources.iter().map(|path| contender(&SourceArguments::of(path), &options)).collect()
    }
}
