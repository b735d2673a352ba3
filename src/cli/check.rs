//! `doorway check`: verdicts and counterexamples.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};

use super::Status;
use super::arguments::Question;
use super::output::{Destination, format_of};
use super::progress::Progress;
use crate::check::{Error, check_fully};
use crate::explain::reasons;
use crate::report::{Line, html, paint, render_report};

#[derive(Args)]
#[command(after_help = "Exit status: 0 all hold, 1 something is violated, 2 bad input, 3 bounded or unknown.")]
pub(super) struct Check {
    /// The form of the report [default: json or html if the file's name ends so, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the report to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    question: Question,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    /// One page that stands alone, on which to step through each counterexample
    Html,
}

impl Check {
    pub fn run(self) -> Result<Status, Error> {
        let (source, options) = (self.question.source.load()?, self.question.options());
        let destination = Destination::new(self.output.as_deref(), &self.question.source.source)?;
        let (started, progress) = (Instant::now(), Progress::start());
        let checked = check_fully(&source, &options, &progress)?;
        let report = &checked.report;
        let format = self.format.or_else(|| format_of(self.output.as_deref()));
        destination.write(&match format.unwrap_or(Format::Text) {
            Format::Json => report.to_json(),
            Format::Html => {
                let left = options.with_time_spent(started.elapsed());
                html::render(report, &reasons(&source, &checked, &left, &progress.without_violations())?)
            }
            Format::Text => {
                let timing =
                    Line::styled(paint::FAINT, format!("Checked in {:.2} s.", started.elapsed().as_secs_f64()));
                format!("{}\n{timing}\n", render_report(report, destination.width()))
            }
        })?;
        Ok(Status::of(report))
    }
}
