//! The folder that results go to. Doorway replaces or removes only what it wrote, and only if nobody has edited it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;

use super::sheets::GRADES;
use crate::check::Error;
use crate::source::Diagnostic;
use crate::system::writing::{Draft, unwritable};

/// Has a line for each file that Doorway wrote, by which an edit shows.
const LEDGER: &str = ".doorway-sheets";
/// A ledger without this line is from a release that listed only its sheets.
const LISTS_ALL: &str = "all";
/// Where that release's pages go, since an edit to one would not show.
const EARLIER: &str = ".doorway-earlier";

pub(crate) struct OutFolder {
    path: PathBuf,
    force: bool,
    /// The ledger as it was found.
    old: BTreeSet<String>,
    /// The ledger, open for adding to, and what this run has added.
    new: Mutex<Option<(File, BTreeSet<String>)>>,
}

impl OutFolder {
    /// Creates the folder.
    pub fn open(path: &Path, force: bool) -> Result<Self, Error> {
        fs::create_dir_all(path)
            .and_then(|()| Draft::beside(&path.join(LEDGER)))
            .map_err(|error| unwritable(path, error))?;
        let ledger = read_plain_file(&path.join(LEDGER)).unwrap_or_default();
        let old = String::from_utf8_lossy(&ledger).lines().map(str::to_owned).collect();
        Ok(Self { path: path.to_owned(), force, old, new: Mutex::default() })
    }

    /// Makes ready to write these files. Unless forced, fails if one holds someone's edits. Gives a note if it moved any.
    pub fn claim(&self, names: &[String]) -> Result<Option<String>, Error> {
        let earlier = self.unlisted_pages();
        names.iter().filter(|name| !earlier.contains(*name)).try_for_each(|name| self.guard(name))?;
        for name in &earlier {
            self.write(&format!("{EARLIER}/{name}"), &self.read(name).unwrap_or_default())?;
            self.remove(name)?;
        }
        self.write_ledger(self.old.iter())?;
        let ledger = File::options().append(true).open(self.path.join(LEDGER));
        *self.lock() = Some((ledger.map_err(|error| unwritable(&self.path.join(LEDGER), error))?, BTreeSet::new()));
        Ok((!earlier.is_empty()).then(|| format!("The pages that an earlier Doorway wrote were moved to `{EARLIER}`.")))
    }

    /// Writes the file whole or not at all.
    pub fn write(&self, relative: &str, bytes: &[u8]) -> Result<(), Error> {
        self.replace(Path::new(relative), bytes).map_err(|error| unwritable(&self.path.join(relative), error))
    }

    /// As [`Self::write`], for a file that was claimed.
    pub fn write_own(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.guard(name)?;
        // Both versions are listed meanwhile, so that an interrupted run does not look like an edit.
        if let Some((ledger, entries)) = &mut *self.lock() {
            let entry = ledger_entry(name, bytes);
            let added = ledger.write_all(format!("{entry}\n").as_bytes());
            added.map_err(|error| unwritable(&self.path.join(LEDGER), error))?;
            entries.insert(entry);
        }
        self.write(name, bytes)
    }

    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        read_plain_file(&self.path.join(name))
    }

    /// Removes what an earlier run wrote and this one does not, apart from what is `wanted`. Gives notes on that.
    pub fn sweep(&self, wanted: &[String]) -> Result<Vec<String>, Error> {
        let wanted: BTreeSet<&str> = wanted.iter().map(String::as_str).collect();
        let names: BTreeSet<&str> = self.old.iter().filter_map(|entry| name_in(entry)).collect();
        let stale = names.difference(&wanted).filter(|name| self.is_within(name) && self.path.join(name).exists());
        let (removed, edited): (Vec<&str>, Vec<&str>) = stale.partition(|name| self.is_as_written(name));
        removed.iter().try_for_each(|name| self.remove(name))?;
        let fates = [
            (removed, "Removed, as it was from an earlier run"),
            (edited, "Out of date, and kept only because it was edited"),
        ];
        Ok(fates
            .iter()
            .filter(|it| !it.0.is_empty())
            .map(|(names, fate)| format!("{fate}: {}.", some_of(names)))
            .collect())
    }

    /// Leaves in the ledger only the files that are there.
    pub fn close(self) -> Result<(), Error> {
        let written = self.lock().take().map(|it| it.1).unwrap_or_default();
        let names: BTreeSet<&str> = written.iter().filter_map(|entry| name_in(entry)).collect();
        let is_left =
            |entry: &&String| name_in(entry).is_some_and(|it| !names.contains(it) && self.path.join(it).exists());
        self.write_ledger(self.old.iter().filter(is_left).chain(&written))
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Option<(File, BTreeSet<String>)>> {
        self.new.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn write_ledger<'a>(&self, entries: impl Iterator<Item = &'a String>) -> Result<(), Error> {
        let lines = entries.map(String::as_str).filter(|&entry| entry != LISTS_ALL).chain([LISTS_ALL, ""]);
        self.write(LEDGER, lines.collect::<Vec<_>>().join("\n").as_bytes())
    }

    fn guard(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        if self.force || path.symlink_metadata().is_err() || self.is_as_written(name) {
            return Ok(());
        }
        let was_written = self.old.iter().any(|entry| name_in(entry) == Some(name));
        let history = if was_written { "was edited since Doorway wrote it" } else { "was not written by Doorway" };
        let error = Diagnostic::error(format!("`{}` {history}", path.display()));
        let help = "move it, choose another --out, or pass --force to overwrite it. Marks and comments that you type \
                    into reviews.csv are always kept";
        Err(Error::unplaced(error.with_help(help)))
    }

    fn is_as_written(&self, name: &str) -> bool {
        self.read(name).is_some_and(|bytes| self.old.contains(&ledger_entry(name, &bytes)))
    }

    /// Whether the way to it stays in the folder, and follows no link.
    fn is_within(&self, name: &str) -> bool {
        let is_real = |folder: &Path| self.path.join(folder).symlink_metadata().is_ok_and(|it| it.is_dir());
        let mut folders = Path::new(name).ancestors().skip(1).filter(|it| !it.as_os_str().is_empty());
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) && folders.all(is_real)
    }

    fn remove(&self, name: &str) -> Result<(), Error> {
        fs::remove_file(self.path.join(name)).map_err(|error| unwritable(&self.path.join(name), error))
    }

    /// The pages of a release that did not list them.
    fn unlisted_pages(&self) -> BTreeSet<String> {
        if self.old.contains(LISTS_ALL) || !self.old.iter().any(|entry| name_in(entry) == Some(GRADES)) {
            return BTreeSet::new();
        }
        let feedback = fs::read_dir(self.path.join("feedback")).into_iter().flatten().flatten();
        let feedback = feedback.filter_map(|entry| Some(format!("feedback/{}", entry.file_name().to_str()?)));
        let is_page = |name: &String| {
            let text = String::from_utf8(self.read(name).unwrap_or_default()).unwrap_or_default();
            let is_json = name.ends_with(".json") && text.starts_with("{\n  \"schema\": ");
            self.is_within(name) && (is_json || (name.ends_with(".html") && text.contains("· Doorway</title>")))
        };
        feedback.chain(["index.html", "class.json"].map(str::to_owned)).filter(is_page).collect()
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

fn name_in(entry: &str) -> Option<&str> {
    entry.splitn(3, ' ').nth(2)
}

/// The files at the top come first, and a page stands for the JSON beside it.
fn some_of(names: &[&str]) -> String {
    const MOST: usize = 6;
    let has_page = |name: &str| name.strip_suffix(".json").is_some_and(|it| names.contains(&&*format!("{it}.html")));
    let mut names: Vec<&str> = names.iter().copied().filter(|name| !has_page(name)).collect();
    names.sort_by_key(|name| name.contains('/'));
    let more = (names.len() > MOST).then(|| format!("{} more", names.len() - MOST));
    crate::report::words::list(names.iter().take(MOST).map(|name| format!("`{name}`")).chain(more))
}
