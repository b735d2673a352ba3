//! `doorway show`: the source of a built-in algorithm.

use clap::Args;

use super::Status;
use super::output::Destination;
use crate::check::{Error, Source};

#[derive(Args)]
pub(super) struct Show {
    /// A built-in algorithm (see `doorway list`)
    pub name: String,
}

impl Show {
    pub fn run(self) -> Result<Status, Error> {
        Destination::Stdout.write(&String::from_utf8_lossy(&Source::built_in(&self.name)?.input.bytes))?;
        Ok(Status::Success)
    }
}
