//! `doorway repair`: the smallest edit that makes a source correct.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Status;
use super::arguments::{DataFormat, Question};
use super::output::Destination;
use super::progress::Progress;
use crate::check::{Error, Verdict};
use crate::repair::repair;
use crate::report::{render_repairs, repairs_as_json};
use crate::source::FileId;

#[derive(Args)]
#[command(after_help = "The source itself is never changed. \
                        Exit status: 0 a repair is proved or none is needed, 1 none is found, 2 bad input, 3 a budget ran out.")]
pub(super) struct Repair {
    /// Write the whole mended file here
    #[arg(short, long, value_name = "FIXED")]
    output: Option<PathBuf>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t = DataFormat::Text)]
    format: DataFormat,

    #[command(flatten)]
    question: Question,
}

impl Repair {
    pub fn run(self) -> Result<Status, Error> {
        let (source, options) = (self.question.source.load()?, self.question.options());
        let fixed = self
            .output
            .as_deref()
            .map(|path| Destination::new(Some(path), &self.question.source.source))
            .transpose()?;
        let repairs = repair(&source, &options, &Progress::start().without_violations())?;
        let (sources, is_right) = (&repairs.report.subject.sources, repairs.report.overall() == Verdict::Holds);
        let unchanged = is_right.then(|| &sources.file(FileId::default()).text);
        if let Some((fixed, text)) = fixed.as_ref().zip(repairs.found.first().map(|it| &it.text).or(unchanged)) {
            // The other files of the program are input too.
            sources.names().try_for_each(|name| Destination::new(self.output.as_deref(), Path::new(name)).map(drop))?;
            fixed.write_bytes(text.as_bytes())?;
        }
        if !matches!(fixed, Some(Destination::Stdout)) || (repairs.found.is_empty() && !is_right) {
            Destination::Stdout.write(&match self.format {
                DataFormat::Text => render_repairs(&repairs, Destination::Stdout.width()),
                DataFormat::Json => repairs_as_json(&repairs),
            })?;
        }
        Ok(match repairs.found.is_empty() && !is_right {
            false => Status::Success,
            true if repairs.is_cut_short => Status::Undecided,
            true => Status::Violated,
        })
    }
}
