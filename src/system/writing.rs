//! Files that are written whole or not at all, and the errors of reading and writing.

use std::fmt::Display;
use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::check::Error;
use crate::source::Diagnostic;

/// A file beside its target, which is removed unless it takes the target's name.
pub(crate) struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn beside(target: &Path) -> io::Result<Self> {
        // A temporary file of the usual kind would be readable only by its owner.
        let create = |path: &Path| File::create_new(path);
        let file = tempfile::Builder::new().prefix(".doorway-").make_in(folder_of(target), create)?;
        Ok(Self { file, target: target.to_owned() })
    }

    pub fn set_permissions(&self, permissions: Permissions) -> io::Result<()> {
        self.file.as_file().set_permissions(permissions)
    }

    /// Takes the place of whatever has the target's name. A link is replaced, and not followed.
    pub fn replace_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.fill(bytes)?;
        self.file.persist(self.target)?;
        Ok(())
    }

    /// Fails if anything has the target's name.
    pub fn create_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.fill(bytes)?;
        self.file.persist_noclobber(self.target)?;
        Ok(())
    }

    fn fill(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = self.file.as_file_mut();
        file.write_all(bytes)?;
        // A network disk may say that it is full only now.
        match file.sync_data() {
            Err(error) if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => Ok(()),
            synced => synced,
        }
    }
}

/// Never empty.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn unreadable(path: &Path, why: impl Display) -> Error {
    Error::unplaced(Diagnostic::error(format!("cannot read `{}`: {why}", path.display())))
}

pub(crate) fn unwritable(path: &Path, why: impl Display) -> Error {
    Error::unplaced(Diagnostic::error(format!("cannot write `{}`: {why}", path.display())))
}
