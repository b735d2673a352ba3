//! `doorway check`: verdicts and counterexamples.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};

use super::arguments::{BudgetArguments, ModelArguments, SourceArguments};
use super::output::{Destination, format_of};
use super::progress::Progress;
use super::{Status, values};
use crate::check::{Error, Options, Property, Report, Verdict, check_watched};
use crate::report::{Line, html, paint, render_report};

#[derive(Args)]
#[command(after_help = "Exit status: 0 all hold, 1 something is violated, 2 bad input, 3 bounded or unknown.")]
pub(super) struct Check {
    #[command(flatten)]
    source: SourceArguments,

    /// Check only this property, and no-faults; may be repeated
    #[arg(short, long = "property", value_name = "NAME", value_parser = values::property(), value_delimiter = ',')]
    properties: Vec<Property>,

    /// The form of the report [default: json or html if the file's name ends so, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the report to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    model: ModelArguments,

    #[command(flatten)]
    budgets: BudgetArguments,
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
        let source = self.source.load()?;
        let destination = Destination::new(self.output.as_deref(), &self.source.source)?;
        let mut options = Options { properties: self.properties, ..Options::default() };
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        self.budgets.apply(&mut options);

        let started = Instant::now();
        let report = check_watched(&source, &options, &Progress::start())?;
        let format = self.format.or_else(|| format_of(self.output.as_deref()));
        destination.write(&match format.unwrap_or(Format::Text) {
            Format::Json => report.to_json(),
            Format::Html => html::render(&report),
            Format::Text => {
                let timing =
                    Line::styled(paint::FAINT, format!("Checked in {:.2} s.", started.elapsed().as_secs_f64()));
                format!("{}\n{timing}\n", render_report(&report, destination.width()))
            }
        })?;
        Ok(status(&report))
    }
}

fn status(report: &Report) -> Status {
    match report.overall() {
        Verdict::Violated => Status::Violated,
        Verdict::Holds => Status::Success,
        Verdict::Bounded | Verdict::Unknown => Status::Undecided,
    }
}
