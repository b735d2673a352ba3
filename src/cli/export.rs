//! `doorway export`: a lock or a program as a model for Spin.

use std::path::PathBuf;

use clap::Args;

use super::Status;
use super::arguments::{ModelArguments, SourceArguments};
use super::output::{Destination, to_stderr};
use super::progress::Progress;
use crate::check::{Error, Options};
use crate::export::promela;

#[derive(Args)]
#[command(after_help = "Exit status: 0 the model is written, 2 bad input or something that cannot be exported.")]
pub(super) struct Export {
    #[command(flatten)]
    source: SourceArguments,

    /// Write the model to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    model: ModelArguments,
}

impl Export {
    pub fn run(self) -> Result<Status, Error> {
        let mut options = Options::default();
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        let destination = Destination::new(self.output.as_deref(), &self.source.source)?;
        let model = promela(&self.source.load()?, &options, &Progress::start().without_violations())?;
        if let Some(refusal) = model.driver_refusal {
            to_stderr(&format!("warning: this is the lock by itself, as with `--driver none`: {refusal}\n"));
        }
        destination.write(&model.text)?;
        Ok(Status::Success)
    }
}
