//! A file that the user named for the output.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::system::writing::{Draft, folder_of};

/// Where the system has names for files that are already open.
const OPEN_FILES: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
const MOST_LINKS: usize = 40;

/// Fails as [`write`] would before its first byte, and changes nothing.
pub(super) fn probe(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        Err(io::Error::other("it is a folder"))
    } else if !folder_of(path).is_dir() {
        Err(io::Error::other("its folder does not exist"))
    } else {
        draft(path).map(drop)
    }
}

/// A plain file is written whole or not at all.
pub(super) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match draft(path)? {
        Some(draft) => draft.replace_with(bytes),
        None => fs::write(path, bytes),
    }
}

/// None for a pipe, a device or an open file, which must be written to and not replaced.
fn draft(path: &Path) -> io::Result<Option<Draft>> {
    let Some(target) = behind_links(path)? else { return Ok(None) };
    match target.metadata() {
        Ok(old) if old.is_file() => {
            // Renaming alone would replace a file that is read-only.
            File::options().write(true).open(&target)?;
            let draft = Draft::beside(&target)?;
            // Some disks have no permissions to keep.
            let _ = draft.set_permissions(old.permissions());
            Ok(Some(draft))
        }
        Ok(_) => Ok(None),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Draft::beside(&target).map(Some),
        Err(error) => Err(error),
    }
}

/// The name that `path` leads to, which need not exist. None if it leads to an open file.
fn behind_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if OPEN_FILES.iter().any(|place| path.starts_with(place)) {
            return Ok(None);
        }
        let Ok(target) = path.read_link() else { return Ok(Some(path)) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its links lead round in a circle"))
}
