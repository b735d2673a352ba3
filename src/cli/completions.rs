//! `doorway completions`: a script for a shell.

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::output::Destination;
use super::{CommandLine, Status};
use crate::check::{BuiltIn, Error};

#[derive(Args)]
pub(super) struct Completions {
    /// The shell to write the script for
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<Status, Error> {
        let names = PossibleValuesParser::new(BuiltIn::ALL.iter().map(|algorithm| algorithm.name));
        let mut command =
            CommandLine::command().mut_subcommand("show", |show| show.mut_arg("name", |name| name.value_parser(names)));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "doorway", &mut script);
        Destination::Stdout.write(&String::from_utf8_lossy(&script))?;
        Ok(Status::Success)
    }
}
