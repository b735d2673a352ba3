//! Reads one submission into memory, within limits.

use rustc_hash::FxHashSet;

use super::Contents;
use super::archive::Archive;
use super::entry::{Entry, Origin};
use super::kinds::{self, Kind};
use crate::grade::HandedIn;
use crate::source::MAX_FILE_BYTES;

/// Enough of a file that is not text to tell what it is.
const SAMPLE_BYTES: usize = 4 << 10;
/// Of all the files that are kept.
const MAX_KEPT_BYTES: usize = 16 << 20;
/// Of all that is read, with the zips that had to be unpacked into memory.
const MAX_READ_BYTES: usize = 64 << 20;
const MAX_FILES: usize = 5000;
const MAX_ZIP_DEPTH: usize = 4;
const MAX_PROBLEMS: usize = 10;
const MAX_SHOWN_PATH: usize = 200;

pub(super) fn read(entries: &[Entry], earlier_zips: &[Entry]) -> Contents {
    let mut reading = Reading::default();
    let read = reading.add_all(entries, "", 0);
    if let Err(Excess(excess)) = read.and_then(|()| earlier_zips.iter().try_for_each(|zip| reading.add_earlier(zip))) {
        let problems = vec![format!("The submission was not read: it {excess}.")];
        return Contents { files: Vec::new(), problems, is_unreadable: true };
    }
    reading.finish()
}

/// A limit that was passed, as the end of a sentence.
struct Excess(String);

#[derive(Default)]
struct Reading {
    contents: Contents,
    file_count: usize,
    read_bytes: usize,
    kept_bytes: usize,
    /// One of the compiled files that were passed over.
    compiled: Option<String>,
}

impl Reading {
    fn add_all(&mut self, entries: &[Entry], prefix: &str, depth: usize) -> Result<(), Excess> {
        if let Some(entry) = entries.iter().find(|entry| Kind::of(&entry.path) == Kind::Compiled) {
            self.compiled.get_or_insert_with(|| format!("{prefix}{}", entry.path));
        }
        let mut wanted = worth_reading(entries);
        self.file_count += wanted.len();
        if self.file_count > MAX_FILES {
            return Err(Excess(format!("holds more than {MAX_FILES} files")));
        }
        // Zips come last, so that one that only repeats the files beside it can be dropped.
        wanted.sort_by_key(|entry| Kind::of(&entry.path) == Kind::Zip);
        for entry in &wanted {
            let path = format!("{prefix}{}", entry.path);
            match (&entry.origin, Kind::of(&entry.path)) {
                (Origin::Refused(why), _) => self.complain(&path, why),
                (_, Kind::Zip) => {
                    // A zip that is all there is stands for the folder that it is in.
                    let inner_prefix = if wanted.len() == 1 { prefix.to_owned() } else { format!("{path}/") };
                    self.add_zip(entry, &path, &inner_prefix, depth + 1)?;
                }
                (_, kind) => self.add_file(entry, path, kind)?,
            }
        }
        Ok(())
    }

    /// A later zip of the same name may be a new version, and may be something else, such as a report.
    fn add_earlier(&mut self, zip: &Entry) -> Result<(), Excess> {
        let (start, was_unreadable) = (self.contents.files.len(), self.contents.is_unreadable);
        self.add_zip(zip, &zip.path, &format!("earlier {}/", zip.path), 1)?;
        // A damaged upload is a good reason to make another.
        self.contents.is_unreadable = was_unreadable;
        let mut added = self.contents.files.split_off(start);
        let newer: FxHashSet<String> = self.contents.files.iter().map(|file| file.name().to_lowercase()).collect();
        added.retain(|file| !newer.contains(&file.name().to_lowercase()));
        self.contents.files.extend(added);
        Ok(())
    }

    fn add_file(&mut self, entry: &Entry, path: String, kind: Kind) -> Result<(), Excess> {
        let mut read = entry.read(if kind == Kind::Source { MAX_FILE_BYTES + 1 } else { SAMPLE_BYTES });
        if kind == Kind::Other && read.as_ref().is_ok_and(|sample| sample.len() == SAMPLE_BYTES && is_text(sample)) {
            read = entry.read(MAX_FILE_BYTES + 1);
        }
        let bytes = match read {
            Ok(bytes) => bytes,
            Err(why) => {
                self.lose(&path, &why);
                // It may have failed at its very end.
                return self.charge(MAX_FILE_BYTES / 16);
            }
        };
        if bytes.len() > MAX_FILE_BYTES {
            self.complain(&path, &format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20));
        }
        self.charge(bytes.len())?;
        self.kept_bytes += bytes.len() + path.len();
        if self.kept_bytes > MAX_KEPT_BYTES {
            return Err(Excess(format!("holds more than {} MiB of text", MAX_KEPT_BYTES >> 20)));
        }
        self.contents.files.push(HandedIn { path, bytes: bytes.into() });
        Ok(())
    }

    fn add_zip(&mut self, entry: &Entry, path: &str, prefix: &str, depth: usize) -> Result<(), Excess> {
        if depth > MAX_ZIP_DEPTH {
            return Err(Excess(format!("has zips inside zips more than {MAX_ZIP_DEPTH} deep")));
        }
        let archive = match &entry.origin {
            Origin::Disk(place) => Archive::of_student_on_disk(place),
            _ => {
                let read = entry.read(MAX_READ_BYTES - self.read_bytes + 1);
                self.charge(read.as_ref().map_or(MAX_READ_BYTES / 4, Vec::len))?;
                read.and_then(Archive::of_student_in_memory)
            }
        };
        match archive {
            Ok(archive) => {
                let start = self.contents.files.len();
                self.add_all(&archive.entries(), prefix, depth)?;
                let (earlier, added) = self.contents.files.split_at(start);
                if added.iter().all(|file| earlier.iter().any(|other| is_copy(file, other))) {
                    self.contents.files.truncate(start);
                }
            }
            Err(why) => self.lose(path, &why),
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Excess> {
        self.read_bytes += bytes;
        if self.read_bytes > MAX_READ_BYTES {
            return Err(Excess(format!("expands to more than {} MiB", MAX_READ_BYTES >> 20)));
        }
        Ok(())
    }

    fn complain(&mut self, path: &str, why: &str) {
        let shown: String = path.chars().take(MAX_SHOWN_PATH).collect();
        self.contents.problems.push(format!("`{shown}` was not read: {why}."));
    }

    /// Records a file that the student did hand in, and that might have changed their score.
    fn lose(&mut self, path: &str, why: &str) {
        self.complain(path, why);
        self.contents.is_unreadable = true;
    }

    fn finish(mut self) -> Contents {
        let mut files = std::mem::take(&mut self.contents.files);
        files.sort_by(|one, other| one.path.cmp(&other.path));
        files.dedup_by(|later, earlier| {
            let is_same_path = later.path == earlier.path;
            if is_same_path && later.bytes != earlier.bytes {
                self.lose(&later.path, "two different files have that name");
            }
            is_same_path
        });
        if let Some(compiled) = self.compiled.take().filter(|_| files.is_empty()) {
            self.complain(&compiled, "it is compiled, and its source was not handed in");
        }
        let problems = &mut self.contents.problems;
        if problems.len() > MAX_PROBLEMS + 1 {
            let more = problems.split_off(MAX_PROBLEMS).len();
            problems.push(format!("{more} more files were not read."));
        }
        Contents { files, ..self.contents }
    }
}

/// The files, without litter and build output. A source in a build folder counts unless it is a second copy.
fn worth_reading(entries: &[Entry]) -> Vec<&Entry> {
    let files = entries.iter().filter(|entry| {
        let is_refused = matches!(entry.origin, Origin::Refused(_));
        is_refused || !(entry.is_folder() || kinds::is_litter(entry.name()) || Kind::of(&entry.path) == Kind::Compiled)
    });
    let (built, mut wanted): (Vec<_>, Vec<_>) = files.partition(|entry| kinds::is_in_build_folder(&entry.path));
    let is_source = |entry: &Entry| Kind::of(&entry.path) == Kind::Source;
    let sources: FxHashSet<&str> = wanted.iter().filter(|entry| is_source(entry)).map(|entry| entry.name()).collect();
    let counts = |entry: &&Entry| sources.is_empty() || (is_source(entry) && !sources.contains(entry.name()));
    wanted.extend(built.into_iter().filter(counts));
    wanted
}

fn is_text(sample: &[u8]) -> bool {
    encoding_rs::Encoding::for_bom(sample).is_some() || !sample.contains(&0)
}

fn is_copy(one: &HandedIn, other: &HandedIn) -> bool {
    one.bytes == other.bytes && kinds::file_name(&one.path) == kinds::file_name(&other.path)
}
