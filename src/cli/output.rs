//! Where results and messages go, and how wide they may be.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use terminal_size::{Height, Width, terminal_size_of};

use crate::check::Error;
use crate::report::DEFAULT_WIDTH;
use crate::syntax::Diagnostic;

const LEAST_WIDTH: usize = 40;

pub(super) enum Destination<'a> {
    Stdout,
    File(&'a Path),
}

impl<'a> Destination<'a> {
    /// Refuses a hopeless `path` now, and not after a long search.
    pub fn new(path: Option<&'a Path>, source: &Path) -> Result<Self, Error> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self::Stdout) };
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        let objection = if path.is_dir() {
            "it is a folder"
        } else if !folder.is_dir() {
            "its folder does not exist"
        } else if path.is_file() && path.canonicalize().ok() == source.canonicalize().ok() {
            "it is the source that is being checked"
        } else {
            return Ok(Self::File(path));
        };
        Err(Self::File(path).failure(objection))
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Stdout => width(terminal_size_of(io::stdout())),
            Self::File(_) => width(None),
        }
    }

    /// Keeps the colours of `text` only on a terminal that wants them.
    pub fn write(&self, text: &str) -> Result<(), Error> {
        let written = match self {
            Self::Stdout => {
                let mut stdout = anstream::stdout().lock();
                stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
            }
            Self::File(path) => fs::write(path, anstream::adapter::strip_str(text).to_string()),
        };
        match written {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.failure(error)),
            _ => Ok(()),
        }
    }

    pub fn failure(&self, reason: impl std::fmt::Display) -> Error {
        Error::unplaced(Diagnostic::error(match self {
            Self::Stdout => format!("cannot write to standard output: {reason}"),
            Self::File(path) => format!("cannot write `{}`: {reason}", path.display()),
        }))
    }
}

pub(super) fn to_stderr(text: &str) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub(super) fn stderr_width() -> usize {
    width(terminal_size_of(io::stderr()))
}

fn width(terminal: Option<(Width, Height)>) -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse::<u16>().ok());
    let columns = asked.filter(|&columns| columns > 0).or(terminal.map(|(width, _)| width.0));
    columns.map_or(DEFAULT_WIDTH, usize::from).max(LEAST_WIDTH)
}
