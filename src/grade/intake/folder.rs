//! Lists a folder on disk, without following a link or opening a file.

use std::ffi::OsStr;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use super::entry::{Entry, LINK, Origin, SPECIAL};
use super::kinds;

const MAX_DEPTH: usize = 64;

/// Everything under `root`, which is a canonical path.
pub(super) fn list(root: &Path, skip: &[PathBuf]) -> io::Result<Vec<Entry>> {
    let skip = skip.iter().filter_map(|path| fs::canonicalize(path).ok()).collect();
    let mut walk = Walk { skip, entries: Vec::new() };
    walk.visit(root, "", 0)?;
    Ok(walk.entries)
}

/// A name as text. Names in a legacy encoding stay different from each other.
pub(super) fn decode(name: &OsStr) -> String {
    let legacy = || encoding_rs::WINDOWS_1252.decode_without_bom_handling(name.as_encoded_bytes()).0.into_owned();
    name.to_str().map_or_else(legacy, str::to_owned)
}

struct Walk {
    skip: Vec<PathBuf>,
    entries: Vec<Entry>,
}

impl Walk {
    fn visit(&mut self, folder: &Path, prefix: &str, depth: usize) -> io::Result<()> {
        if depth > MAX_DEPTH {
            return Err(io::Error::other(format!("it is more than {MAX_DEPTH} folders deep")));
        }
        let mut children = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
        children.sort_by_cached_key(DirEntry::file_name);
        for child in children {
            let (name, place) = (decode(&child.file_name()), child.path());
            if kinds::is_litter(&name) || self.skip.contains(&place) {
                continue;
            }
            let path = format!("{prefix}{name}");
            let origin = child.file_type().and_then(|kind| match kind {
                _ if kind.is_dir() => self.visit(&place, &format!("{path}/"), depth + 1).map(|()| Origin::Folder),
                _ if kind.is_file() => Ok(Origin::Disk(place)),
                _ => Ok(Origin::Refused(if kind.is_symlink() { LINK } else { SPECIAL }.to_owned())),
            });
            self.entries
                .push(Entry { path, origin: origin.unwrap_or_else(|error| Origin::Refused(error.to_string())) });
        }
        Ok(())
    }
}
