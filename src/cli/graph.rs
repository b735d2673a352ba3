//! `doorway graph`: the state diagram of a small lock.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::{ModelArguments, SourceArguments};
use super::output::Destination;
use super::progress::Progress;
use super::{Status, values};
use crate::check::{Error, Options};
use crate::diagram::Diagram;
use crate::report::{diagram_as_dot, diagram_as_svg};

#[derive(Args)]
#[command(after_help = "Exit status: 0 the graph is drawn, whatever it shows, 2 bad input or too large a graph.")]
pub(super) struct Graph {
    #[command(flatten)]
    source: SourceArguments,

    /// The form of the diagram [default: svg if the file ends in .svg, or else dot]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the diagram to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Refuse a graph with more states than this
    #[arg(long, value_name = "N", default_value = "200", value_parser = values::states)]
    max_states: u64,

    #[command(flatten)]
    model: ModelArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Dot,
    Svg,
}

impl Graph {
    pub fn run(self) -> Result<Status, Error> {
        let source = self.source.load()?;
        let destination = Destination::new(self.output.as_deref(), &self.source.source)?;
        let mut options = Options::default();
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        let diagram = Diagram::new(&source, &options, self.max_states, &Progress::start().without_violations())?;
        let by_extension =
            self.output.as_ref().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        destination.write(&match self.format.or(by_extension) {
            Some(Format::Svg) => diagram_as_svg(&diagram),
            Some(Format::Dot) | None => diagram_as_dot(&diagram),
        })?;
        Ok(Status::Success)
    }
}
