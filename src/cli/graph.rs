//! `doorway graph`: the state diagram of a small lock or program.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::arguments::{ModelArguments, SourceArguments};
use super::output::{Destination, format_of};
use super::progress::Progress;
use super::{Status, values};
use crate::check::{Error, Options};
use crate::diagram::{Diagram, Undrawn};
use crate::report::{diagram_as_dot, diagram_as_svg, grouped};
use crate::source::Diagnostic;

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
        if self.format.is_none() {
            refuse_picture(self.output.as_deref())?;
        }
        let source = self.source.load()?;
        let destination = Destination::new(self.output.as_deref(), &self.source.source)?;
        let mut options = Options::default();
        self.source.apply(&mut options);
        self.model.apply(&mut options);
        let diagram = Diagram::new(&source, &options, self.max_states, &Progress::start().without_violations());
        let diagram = diagram.map_err(|why| refusal(why, self.max_states))?;
        destination.write(&match self.format.or_else(|| format_of(self.output.as_deref())) {
            Some(Format::Svg) => diagram_as_svg(&diagram),
            Some(Format::Dot) | None => diagram_as_dot(&diagram),
        })?;
        Ok(Status::Success)
    }
}

/// DOT under such a name would look like a broken picture.
fn refuse_picture(output: Option<&Path>) -> Result<(), Error> {
    let extension = output.and_then(Path::extension).unwrap_or_default();
    let Some(kind) = ["png", "pdf", "jpg", "jpeg"].into_iter().find(|kind| extension.eq_ignore_ascii_case(kind)) else {
        return Ok(());
    };
    let help = format!("name the file `.svg`, or use Graphviz: `doorway graph SOURCE | dot -T{kind} -o graph.{kind}`");
    Err(Error::unplaced(
        Diagnostic::error(format!("a graph is written as SVG or DOT, not as `.{kind}`")).with_help(help),
    ))
}

fn refusal(why: Undrawn, limit: u64) -> Error {
    Error::unplaced(match why {
        Undrawn::BadSource(error) => return error,
        Undrawn::TooLarge { states, is_exact, subject } => {
            let size = format!("{}{}", if is_exact { "" } else { "at least " }, grouped(states));
            let ways = [
                (subject.threads > 2).then(|| "use fewer threads with `-n 2`".to_owned()),
                subject.runs_as_written().then(|| "make a constant smaller with `--set NAME=VALUE`".to_owned()),
                is_exact.then(|| format!("draw it all with `--max-states {states}`")),
                Some("follow one run with `doorway step`".to_owned()),
            ];
            Diagnostic::error(format!("the graph has {size} states, and the limit is {}", grouped(limit)))
                .with_help(ways.into_iter().flatten().collect::<Vec<_>>().join(", or "))
        }
        Undrawn::Unfinished(reason) => Diagnostic::error(format!("the graph is not complete: {reason}")),
        Undrawn::Unplayable => {
            Diagnostic::error("the graph cannot be drawn: one of its steps cannot be played with real values")
                .with_help("`doorway check` still gives the verdicts")
        }
    })
}
