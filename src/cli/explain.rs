//! `doorway explain`: why a lock holds, or why it fails.

use clap::Args;

use super::arguments::{DataFormat, Question};
use super::output::Destination;
use super::progress::Progress;
use super::{Status, values};
use crate::check::{Error, check_fully, check_watched};
use crate::explain::{Change, Explanation, Slip, explain, with_slip};
use crate::report::{explanation_as_json, render_explanation, render_report};

#[derive(Args)]
#[command(after_help = "Exit status: 0 all hold, 1 something is violated, 2 bad input, 3 bounded or unknown.")]
pub(super) struct Explain {
    /// Show what happens without the statement that starts on this line
    #[arg(long, value_name = "LINE[:COLUMN]", value_parser = values::place)]
    without: Option<(usize, Option<usize>)>,

    /// Show what happens if that statement and the next change places
    #[arg(long, value_name = "LINE[:COLUMN]", value_parser = values::place, conflicts_with = "without")]
    swap: Option<(usize, Option<usize>)>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t = DataFormat::Text)]
    format: DataFormat,

    #[command(flatten)]
    question: Question,
}

impl Explain {
    pub fn run(self) -> Result<Status, Error> {
        let (source, options) = (self.question.source.load()?, self.question.options());
        let (progress, width) = (Progress::start().without_violations(), Destination::Stdout.width());
        let slips = [(self.without, Change::Without), (self.swap, Change::Swapped)];
        if let Some(slip) =
            slips.into_iter().find_map(|(place, change)| place.map(|(line, column)| Slip { change, line, column }))
        {
            // Only its statements are wanted, and no verdict.
            let checked = check_fully(&source, &options.clone().max_states(1), &progress)?;
            let mut report = check_watched(&with_slip(&source, &checked, slip)?, &options, &progress)?;
            report.subject.is_edited = true;
            Destination::Stdout.write(&match self.format {
                DataFormat::Text => render_report(&report, width),
                DataFormat::Json => report.to_json(),
            })?;
            return Ok(Status::of(&report));
        }
        let explanation = explain(&source, &options, &progress)?;
        Destination::Stdout.write(&match self.format {
            DataFormat::Text => render_explanation(&explanation, width),
            DataFormat::Json => explanation_as_json(&explanation),
        })?;
        Ok(match &explanation {
            Explanation::Holds(report, _) => Status::of(report),
            Explanation::Fails(_) => Status::Violated,
        })
    }
}
