//! `doorway replay`: one interleaving, as it is given.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::{DataFormat, ModelArguments, SourceArguments};
use super::output::Destination;
use super::{Status, values};
use crate::check::{Error, Options, Property, Source};
use crate::replay::replay_written;
use crate::report::{render_replayed, replayed_as_json};
use crate::source;

const FORMS: &str = "\
A schedule is the threads in the order in which they step:
  0,1,1,0          one step each; 1x5 is five of thread 1
  0,1,cycle,0,1    the steps after `cycle` repeat for ever
  turn=1,0,1       start with this first value, of those that `any` allows
  0=2              `any` gives 2 in this step; 0:1 is the step's second way
  f0               thread 0's oldest buffered write reaches memory; f0:1 is its second
  w0               thread 0 wakes from its wait with no signal

Exit status: 0 the run violates nothing, 1 it violates something, 2 it does not fit.";

#[derive(Args)]
#[command(after_help = FORMS)]
pub(super) struct Replay {
    #[command(flatten)]
    source: SourceArguments,

    /// The steps, such as 0,1,1,0; or a file with them, or with the JSON that `check` printed (`-` is standard input)
    #[arg(long, visible_alias = "trace", value_name = "STEPS")]
    schedule: PathBuf,

    /// Judge only this property, and take its trace from a saved report
    #[arg(short, long = "property", value_name = "NAME", value_parser = values::property(), value_delimiter = ',')]
    properties: Vec<Property>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t = DataFormat::Text)]
    format: DataFormat,

    #[command(flatten)]
    model: ModelArguments,
}

impl Replay {
    pub fn run(self) -> Result<Status, Error> {
        let source = self.source.load()?;
        let mut options = Options { properties: self.properties, ..Options::default() };
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        let (name, text) = written(&self.schedule)?;
        let replayed = replay_written(&source, options, &name, &text)?;
        Destination::Stdout.write(&match self.format {
            DataFormat::Text => render_replayed(&replayed, Destination::Stdout.width()),
            DataFormat::Json => replayed_as_json(&replayed),
        })?;
        Ok(if replayed.is_violation() { Status::Violated } else { Status::Success })
    }
}

/// Where the schedule is from, and its text.
fn written(argument: &Path) -> Result<(String, String), Error> {
    let is_file = argument.is_file() || argument.extension().is_some_and(|it| it == "json" || it == "txt");
    let input = match argument.to_string_lossy() {
        text if text == "-" => Source::from_reader("<stdin>", std::io::stdin().lock())?.input,
        _ if is_file => Source::from_file(argument)?.input,
        text => return Ok(("--schedule".to_owned(), text.into_owned())),
    };
    // A saved report may be larger than any source.
    let text = match str::from_utf8(&input.bytes) {
        Ok(text) if !text.contains('\0') => text.trim_start_matches('\u{feff}').replace('\r', ""),
        _ => source::decode(&input.name, &input.bytes).map_err(Error::unplaced)?,
    };
    Ok((input.name, text))
}
