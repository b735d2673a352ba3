//! A zip, read in place. Its directory is parsed once, and shared by all who read from it.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use zip::ZipArchive;
use zip::result::ZipError;

use super::entry::{Entry, LINK, OUTSIDE, Origin, SPECIAL};
use super::kinds;

/// What may be read to find and parse the directory of a student's zip, which is then held in memory.
const MAX_DIRECTORY_BYTES: u64 = 8 << 20;

#[derive(Clone)]
pub(super) struct Archive(ZipArchive<Reader>);

impl Archive {
    pub fn of_class(path: &Path) -> Result<Self, String> {
        let file = File::open(path).map_err(|error| error.to_string())?;
        Self::open(Reader::new(file, u64::MAX)?)
    }

    pub fn of_student_on_disk(path: &Path) -> Result<Self, String> {
        Self::of_student(File::open(path).map_err(|error| error.to_string())?)
    }

    pub fn of_student_in_memory(bytes: Vec<u8>) -> Result<Self, String> {
        Self::of_student(Cursor::new(bytes))
    }

    /// Everything in it but litter.
    pub fn entries(&self) -> Vec<Entry> {
        (0..self.0.len()).filter_map(|index| self.entry(index)).collect()
    }

    /// Adds at most `limit` bytes of an entry to `bytes`, whatever size it claims to have.
    pub fn read(&self, index: usize, limit: usize, bytes: &mut Vec<u8>) -> Result<(), String> {
        if self.0.by_index_data(index).is_ok_and(|entry| entry.encrypted()) {
            return Err("its zip needs a password".to_owned());
        }
        let mut zip = self.0.clone();
        let file = zip.by_index(index).map_err(|error| match error {
            ZipError::CompressionMethodNotSupported(_) => "its zip uses a compression other than Deflate".to_owned(),
            _ => format!("its zip is damaged ({error})"),
        })?;
        file.take(limit as u64).read_to_end(bytes).map(drop).map_err(|error| format!("its zip is damaged ({error})"))
    }

    fn of_student(bytes: impl Bytes + 'static) -> Result<Self, String> {
        let reader = Reader::new(bytes, MAX_DIRECTORY_BYTES)?;
        let shared = Arc::clone(&reader.shared);
        let archive = Self::open(reader).map_err(|why| match shared.allowance.load(Relaxed) {
            0 => "it is damaged, or lists too many files".to_owned(),
            _ => why,
        })?;
        // An honest zip is read through once. One whose entries overlap runs out.
        shared.allowance.store(shared.length.saturating_mul(2).saturating_add(1 << 16), Relaxed);
        Ok(archive)
    }

    fn open(reader: Reader) -> Result<Self, String> {
        ZipArchive::new(reader).map(Self).map_err(|_| "it is damaged, or is not a zip".to_owned())
    }

    fn entry(&self, index: usize) -> Option<Entry> {
        let data = self.0.by_index_data(index).ok()?;
        // Many tools write UTF-8 without saying so. Anything else is code page 437, as the format has it.
        let name = match str::from_utf8(data.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => data.name().unwrap_or_else(|_| String::from_utf8_lossy(data.name_raw())),
        };
        let name = name.replace('\\', "/");
        let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
        let refused = |path, why: &str| Some(Entry { path, origin: Origin::Refused(why.to_owned()) });
        if parts.is_empty() {
            return None;
        } else if is_absolute {
            return refused(format!("/{}", parts.join("/")), OUTSIDE);
        } else if parts.contains(&"..") {
            return refused(parts.join("/"), OUTSIDE);
        } else if let Some(litter) = parts.iter().position(|part| kinds::is_litter(part)) {
            // The folder that holds it may be a student who handed in nothing else.
            return (litter > 0).then(|| Entry { path: parts[..litter].join("/"), origin: Origin::Folder });
        }
        let path = parts.join("/");
        match data.unix_mode().map_or(0, |mode| mode & FILE_TYPE) {
            SYMBOLIC_LINK => refused(path, LINK),
            _ if name.ends_with('/') => Some(Entry { path, origin: Origin::Folder }),
            DIRECTORY if data.size() == 0 => Some(Entry { path, origin: Origin::Folder }),
            0 | REGULAR_FILE | DIRECTORY => Some(Entry { path, origin: Origin::Zipped(self.clone(), index) }),
            _ => refused(path, SPECIAL),
        }
    }
}

const FILE_TYPE: u32 = 0o170_000;
const SYMBOLIC_LINK: u32 = 0o120_000;
const REGULAR_FILE: u32 = 0o100_000;
const DIRECTORY: u32 = 0o040_000;

trait Bytes: Read + Seek + Send {}

impl<T: Read + Seek + Send> Bytes for T {}

/// A position of its own in bytes that workers share, so that they decompress side by side.
#[derive(Clone)]
struct Reader {
    shared: Arc<Shared>,
    position: u64,
}

struct Shared {
    bytes: Mutex<Box<dyn Bytes>>,
    length: u64,
    /// How many more bytes may be read.
    allowance: AtomicU64,
}

impl Reader {
    fn new(mut bytes: impl Bytes + 'static, allowance: u64) -> Result<Self, String> {
        let length = bytes.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
        let shared = Shared { bytes: Mutex::new(Box::new(bytes)), length, allowance: allowance.into() };
        Ok(Self { shared: Arc::new(shared), position: 0 })
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = self.shared.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let allowance = self.shared.allowance.load(Relaxed);
        if allowance == 0 {
            return Err(io::Error::other("its entries overlap"));
        }
        bytes.seek(SeekFrom::Start(self.position))?;
        let count = bytes.read(buffer)?;
        self.position += count as u64;
        self.shared.allowance.store(allowance.saturating_sub(count as u64), Relaxed);
        Ok(count)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.shared.length.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
