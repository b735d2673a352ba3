//! One thing in a folder or an archive, not yet read.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use super::archive::Archive;

pub(super) const LINK: &str = "it is a symbolic link, and links are not followed";
pub(super) const SPECIAL: &str = "it is a pipe, a socket or a device";
pub(super) const OUTSIDE: &str = "its path leads outside its folder";

#[derive(Clone)]
pub(super) struct Entry {
    /// With `/` between folders. It is only ever a label: nothing is opened by it.
    pub path: String,
    pub origin: Origin,
}

#[derive(Clone)]
pub(super) enum Origin {
    Folder,
    Disk(PathBuf),
    Zipped(Archive, usize),
    /// Never opened, and why.
    Refused(String),
}

impl Entry {
    pub fn is_folder(&self) -> bool {
        matches!(self.origin, Origin::Folder)
    }

    pub fn name(&self) -> &str {
        super::kinds::file_name(&self.path)
    }

    /// The first part of the path, and what follows it.
    pub fn split(&self) -> (&str, &str) {
        self.path.split_once('/').unwrap_or((&self.path, ""))
    }

    /// Whether it is a file in no folder.
    pub fn is_loose(&self) -> bool {
        !self.is_folder() && !self.path.contains('/')
    }

    /// The same thing, as seen from inside its first folder.
    pub fn inside(self) -> Self {
        Self { path: self.split().1.to_owned(), ..self }
    }

    /// At most `limit` bytes from its start, or why not.
    pub fn read(&self, limit: usize) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        match &self.origin {
            Origin::Folder => {}
            Origin::Disk(path) => {
                let read = File::open(path).and_then(|file| file.take(limit as u64).read_to_end(&mut bytes));
                read.map_err(|error| error.to_string())?;
            }
            Origin::Zipped(archive, index) => archive.read(*index, limit, &mut bytes)?,
            Origin::Refused(why) => return Err(why.clone()),
        }
        Ok(bytes)
    }
}
