//! `doorway list`: the built-in algorithms.

use clap::Args;

use super::Status;
use super::output::Destination;
use crate::check::{BuiltIn, Error, Options, Source};
use crate::report::{Line, paint, render_overview};
use crate::system::check;

#[derive(Args)]
pub(super) struct List {
    /// Check each one, and show its verdicts in place of its summary
    #[arg(long)]
    verdicts: bool,
}

impl List {
    pub fn run(self) -> Result<Status, Error> {
        let width = Destination::Stdout.width();
        if self.verdicts {
            let reports =
                BuiltIn::ALL.iter().map(|algorithm| check(&Source::built_in(algorithm.name)?, &Options::default()));
            Destination::Stdout.write(&render_overview(&reports.collect::<Result<Vec<_>, _>>()?, width))?;
            return Ok(Status::Success);
        }
        let column = BuiltIn::ALL.iter().map(|algorithm| algorithm.name.len()).max().unwrap_or(0) + 4;
        let mut lines = Vec::new();
        for group in BuiltIn::ALL.chunk_by(|one, next| one.group == next.group) {
            lines.push(Line::styled(paint::STRONG, group[0].group));
            for algorithm in group {
                let name = Line::blank(2).add(paint::VALUE, algorithm.name).padded(column);
                lines.extend(name.add(paint::PLAIN, algorithm.summary()).wrapped(width, column));
            }
            lines.push(Line::default());
        }
        lines.extend(
            Line::plain("`doorway check NAME` checks one, and `doorway show NAME` prints it.").wrapped(width, 0),
        );
        Destination::Stdout.write(&Line::join(&lines))?;
        Ok(Status::Success)
    }
}
