//! Sources that come from files and streams.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::{Error, Source};
use crate::source::{Diagnostic, Input, Neighbours};

/// Reading stops here, so that an endless stream cannot fill the memory.
const MAX_BYTES: u64 = 16 << 20;

impl Source {
    /// The lock in a file. It may use classes from the files beside it.
    ///
    /// # Errors
    /// When the file cannot be read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_dir() {
            let error = Diagnostic::error(format!("`{name}` is a folder"));
            return Err(Error::unplaced(error.with_help("name the file in it that holds the lock")));
        }
        let mut source = Self::from_reader(&name, File::open(path).map_err(|error| unreadable(&name, &error))?)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        source.input.neighbours = Some(Arc::new(Folder(folder.to_owned())));
        Ok(source)
    }

    pub(crate) fn from_reader(name: &str, reader: impl Read) -> Result<Self, Error> {
        let bytes = read_limited(reader).map_err(|error| unreadable(name, &error))?;
        Ok(Self { input: Input { name: name.to_owned(), bytes: bytes.into(), neighbours: None } })
    }
}

struct Folder(PathBuf);

impl Neighbours for Folder {
    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.path().is_file());
        let mut names: Vec<String> = files.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        // The name may come from the source, so it must not lead out of the folder, or to a pipe.
        let path = self.0.join(name);
        let is_plain = Path::new(name).file_name() == Some(name.as_ref()) && path.is_file();
        is_plain.then(|| File::open(path).and_then(read_limited).ok())?
    }
}

fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is too large to be the source of a lock"));
    }
    Ok(bytes)
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::unplaced(Diagnostic::error(format!("cannot read `{name}`: {error}")))
}
