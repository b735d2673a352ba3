//! The folder that results go to.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::sheets::{FILLED_GRADEBOOK, GRADES};
use crate::check::Error;
use crate::source::Diagnostic;
use crate::system::writing::{Draft, unwritable};

/// Has a line for each sheet that Doorway wrote, by which an edit shows.
const LEDGER: &str = ".doorway-sheets";

pub(crate) struct OutFolder {
    path: PathBuf,
    force: bool,
}

impl OutFolder {
    /// Creates the folder. Unless `force` is set, fails if a sheet in it holds someone's edits.
    pub fn open(path: &Path, force: bool) -> Result<Self, Error> {
        fs::create_dir_all(path)
            .and_then(|()| Draft::beside(&path.join(LEDGER)))
            .map_err(|error| unwritable(path, error))?;
        let folder = Self { path: path.to_owned(), force };
        [GRADES, FILLED_GRADEBOOK].into_iter().try_for_each(|name| folder.guard(name))?;
        Ok(folder)
    }

    /// Writes the file whole or not at all.
    pub fn write(&self, relative: &str, bytes: &[u8]) -> Result<(), Error> {
        self.replace(Path::new(relative), bytes).map_err(|error| unwritable(&self.path.join(relative), error))
    }

    /// As [`Self::write`], for a file that people may edit.
    pub fn write_sheet(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.guard(name)?;
        let (ledger, entry) = (self.ledger(), ledger_entry(name, bytes));
        // Both versions are listed meanwhile, so that an interrupted run does not look like an edit.
        self.write(LEDGER, format!("{entry}\n{ledger}").as_bytes())?;
        self.write(name, bytes)?;
        let others = ledger.lines().filter(|line| line.splitn(3, ' ').nth(2) != Some(name));
        self.write(LEDGER, (others.chain([entry.as_str()]).collect::<Vec<_>>().join("\n") + "\n").as_bytes())
    }

    fn guard(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        if self.force || path.symlink_metadata().is_err() {
            return Ok(());
        }
        let ledger = self.ledger();
        let entry = read_plain_file(&path).map(|bytes| ledger_entry(name, &bytes));
        if ledger.lines().any(|line| Some(line) == entry.as_deref()) {
            return Ok(());
        }
        let was_written = ledger.lines().any(|line| line.ends_with(name));
        let history = if was_written { "was edited since Doorway wrote it" } else { "was not written by Doorway" };
        let error = Diagnostic::error(format!("`{}` {history}", path.display()));
        Err(Error::unplaced(error.with_help("move it, choose another --out, or pass --force to overwrite it")))
    }

    fn ledger(&self) -> String {
        String::from_utf8_lossy(&read_plain_file(&self.path.join(LEDGER)).unwrap_or_default()).into_owned()
    }

    fn replace(&self, relative: &Path, bytes: &[u8]) -> io::Result<()> {
        if !relative.components().all(|part| matches!(part, Component::Normal(_))) {
            return Err(io::Error::other("it is outside the output folder"));
        }
        let mut folder = self.path.clone();
        for part in relative.parent().into_iter().flatten() {
            folder.push(part);
            make_real_folder(&folder)?;
        }
        Draft::beside(&self.path.join(relative))?.replace_with(bytes)
    }
}

fn make_real_folder(path: &Path) -> io::Result<()> {
    match fs::create_dir(path) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        _ if path.symlink_metadata()?.is_dir() => Ok(()),
        _ => Err(io::Error::other(format!("`{}` is a link or a file, not a folder", path.display()))),
    }
}

/// Reading a pipe could wait for ever.
fn read_plain_file(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

fn ledger_entry(name: &str, bytes: &[u8]) -> String {
    format!("{:08x} {} {name}", crc32fast::hash(bytes), bytes.len())
}
