//! Where results and messages go, and how wide they may be.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use terminal_size::{Height, Width, terminal_size_of};

use super::output_file;
use crate::check::Error;
use crate::report::{DEFAULT_WIDTH, without_colour};
use crate::source::Diagnostic;
use crate::system::writing::unwritable;

const LEAST_WIDTH: usize = 40;

pub(super) enum Destination<'a> {
    Stdout,
    File(&'a Path),
}

/// What became of output that did not fail.
#[derive(PartialEq)]
pub(super) enum Delivery {
    Taken,
    /// A reader such as `head` has seen all that it wants.
    ReaderHasLeft,
}

impl<'a> Destination<'a> {
    /// Refuses a hopeless `path` now, and not after a long search.
    pub fn new(path: Option<&'a Path>, source: &Path) -> Result<Self, Error> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self::Stdout) };
        if path.is_file() && path.canonicalize().ok() == source.canonicalize().ok() {
            return Err(unwritable(path, "it is the source that is being checked"));
        }
        output_file::probe(path).map_err(|error| unwritable(path, error))?;
        Ok(Self::File(path))
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Stdout => width(terminal_size_of(io::stdout())),
            Self::File(_) => width(None),
        }
    }

    /// Keeps the colours of `text` only on a terminal that wants them.
    pub fn write(&self, text: &str) -> Result<Delivery, Error> {
        match self {
            Self::Stdout => {
                self.delivery(stdout().and_then(|out| send(anstream::AutoStream::auto(out), text.as_bytes())))
            }
            Self::File(_) => self.write_bytes(without_colour(text).as_bytes()),
        }
    }

    pub fn write_bytes(&self, bytes: &[u8]) -> Result<Delivery, Error> {
        self.delivery(match self {
            Self::Stdout => stdout().and_then(|out| send(out, bytes)),
            Self::File(path) => output_file::write(path, bytes),
        })
    }

    pub fn failure(&self, reason: impl Display) -> Error {
        match self {
            Self::Stdout => Error::unplaced(Diagnostic::error(format!("cannot write to standard output: {reason}"))),
            Self::File(path) => unwritable(path, reason),
        }
    }

    fn delivery(&self, written: io::Result<()>) -> Result<Delivery, Error> {
        match written {
            Ok(()) => Ok(Delivery::Taken),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Delivery::ReaderHasLeft),
            Err(error) => Err(self.failure(error)),
        }
    }
}

fn send(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes).and_then(|()| stream.flush())
}

/// [`io::Stdout`] reports success on a descriptor that is not open for writing.
#[cfg(unix)]
fn stdout() -> io::Result<std::fs::File> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(Into::into)
}

#[cfg(not(unix))]
fn stdout() -> io::Result<io::Stdout> {
    Ok(io::stdout())
}

pub(super) fn to_stderr(text: &str) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub(super) fn stderr_width() -> usize {
    width(terminal_size_of(io::stderr()))
}

/// The format that the output file's extension names, if any.
pub(super) fn format_of<Format: clap::ValueEnum>(output: Option<&Path>) -> Option<Format> {
    Format::from_str(output?.extension()?.to_str()?, true).ok()
}

fn width(terminal: Option<(Width, Height)>) -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse::<u16>().ok());
    let columns = asked.filter(|&columns| columns > 0).or(terminal.map(|(width, _)| width.0));
    columns.map_or(DEFAULT_WIDTH, usize::from).max(LEAST_WIDTH)
}
