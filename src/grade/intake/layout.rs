//! Tells how a class is laid out, and gives each file to its student.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::entry::{Entry, OUTSIDE};
use super::kinds::{self, Kind};
use super::{Class, Submission, canvas, gradescope, moodle};
use crate::grade::{Account, Student};
use crate::source::MAX_FILE_BYTES;

/// How many folders deep the class may lie.
const MAX_WRAPPERS: usize = 8;

/// `title` is the name of the folder or the zip that holds `entries`.
pub(super) fn recognise(entries: Vec<Entry>, title: &str) -> Class {
    let mut class = Class { layout: "", submissions: Vec::new(), notes: Vec::new() };
    let entries = class.unwrapped(entries, title);
    let platform = Platform::of(&entries);
    let rest = match platform {
        Some(Platform::Gradescope) => class.add_gradescope(entries),
        Some(Platform::Moodle) => class.add_moodle(entries),
        Some(Platform::Canvas) => class.add_canvas(entries),
        None => entries,
    };
    class.layout = match platform {
        Some(Platform::Gradescope) => "a Gradescope export",
        Some(Platform::Moodle) => "a Moodle download",
        Some(Platform::Canvas) => "a Canvas download",
        None if rest.iter().all(Entry::is_loose) => "a file for each student",
        None if rest.iter().all(|entry| !entry.is_loose() || is_paperwork(entry)) => "a folder for each student",
        None => "a file or a folder for each student",
    };
    class.add_plain(rest, platform.is_some());
    class.submissions.sort_by_cached_key(|Submission { student, .. }| {
        (student.name.to_lowercase(), student.name.clone(), student.id.len(), student.id.clone())
    });
    class
}

#[derive(Clone, Copy)]
enum Platform {
    Canvas,
    Gradescope,
    Moodle,
}

impl Platform {
    fn of(entries: &[Entry]) -> Option<Self> {
        let tops: BTreeMap<&str, &Entry> = entries.iter().map(|entry| (entry.split().0, entry)).collect();
        let count = tops.values().filter(|entry| !is_paperwork(entry)).count();
        let is_usual = |found: usize| found > 0 && 2 * found >= count;
        if tops.contains_key(gradescope::METADATA)
            || is_usual(tops.keys().filter_map(|top| gradescope::submission_id(top)).count())
        {
            Some(Self::Gradescope)
        } else if tops.keys().any(|top| moodle::parse(top).is_some()) {
            Some(Self::Moodle)
        } else {
            // A file or two of another layout may look like Canvas's by chance. It makes no folders.
            let files = tops.values().filter(|entry| entry.is_loose());
            let found = files.filter_map(|entry| canvas::parse(entry)).count();
            is_usual(found).then_some(Self::Canvas)
        }
    }
}

// Each `add_` of a platform takes the entries that are named in its way, and gives back the others.
impl Class {
    fn add_gradescope(&mut self, entries: Vec<Entry>) -> Vec<Entry> {
        let (metadata, entries): (Vec<_>, Vec<_>) = entries.into_iter().partition(|it| it.path == gradescope::METADATA);
        let read = metadata.first().ok_or_else(|| "it is not there".to_owned()).and_then(gradescope::submitters);
        let mut submitters = read.unwrap_or_else(|why| {
            self.notes.push(format!("Students have no names, since `{}` was not read: {why}.", gradescope::METADATA));
            BTreeMap::new()
        });
        let mut folders: BTreeMap<_, _> = submitters.keys().map(|folder| (folder.clone(), Vec::new())).collect();
        let mut rest = Vec::new();
        for entry in entries {
            let top = entry.split().0.to_owned();
            if folders.contains_key(&top) || gradescope::submission_id(&top).is_some() {
                folders.entry(top).or_default().push(if entry.is_loose() { entry } else { entry.inside() });
            } else {
                rest.push(entry);
            }
        }
        let has_names = !submitters.is_empty();
        for (folder, entries) in folders {
            let students = submitters.remove(&folder).unwrap_or_else(|| {
                if has_names {
                    self.notes.push(format!("`{}` does not say whose `{folder}` is.", gradescope::METADATA));
                }
                let id = gradescope::submission_id(&folder).unwrap_or_default().to_owned();
                vec![Student {
                    name: folder,
                    id,
                    is_late: false,
                    account: Account::Gradescope { email: String::new(), time: None },
                }]
            });
            let entries: Arc<[Entry]> = entries.into();
            self.submissions.extend(students.into_iter().map(|student| Submission::new(student, entries.clone())));
        }
        rest
    }

    fn add_moodle(&mut self, entries: Vec<Entry>) -> Vec<Entry> {
        let (students, rest) = by_student(entries, |entry| {
            moodle::parse(&entry.path).map(|(student, path)| (student, Entry { path, origin: entry.origin.clone() }))
        });
        students.into_iter().for_each(|(student, entries)| self.add(student, entries));
        rest
    }

    fn add_canvas(&mut self, entries: Vec<Entry>) -> Vec<Entry> {
        let (students, rest) = by_student(entries, canvas::parse);
        for (mut student, attachments) in students {
            student.account =
                Account::Canvas { attachment: attachments.iter().map(|it| it.id).filter(|&id| id > 0).max() };
            let [entries, earlier_zips] = canvas::newest(&student, attachments, &mut self.notes);
            self.submissions.push(Submission { student, entries: entries.into(), earlier_zips });
        }
        rest
    }

    /// A student for each folder, and for each file's name without its extension.
    fn add_plain(&mut self, entries: Vec<Entry>, is_in_download: bool) {
        let (students, rest) = by_student(entries, |entry| {
            let (name, entry) = match entry.is_loose() {
                true if is_paperwork(entry) || (is_in_download && !is_work(entry)) => return None,
                true => (kinds::stem(&entry.path), entry.clone()),
                false => (entry.split().0, entry.clone().inside()),
            };
            Some((Student { name: name.to_owned(), ..Student::default() }, entry))
        });
        for (student, entries) in students {
            if is_in_download {
                let name = &student.name;
                self.notes.push(format!("`{name}` is not named like the rest, and was taken as a student with no id."));
            }
            self.add(student, entries);
        }
        self.note_paperwork(rest.iter());
    }

    fn add(&mut self, student: Student, entries: Vec<Entry>) {
        self.submissions.push(Submission::new(student, entries.into()));
    }

    fn note_paperwork<'a>(&mut self, entries: impl Iterator<Item = &'a Entry>) {
        self.notes.extend(entries.map(|entry| format!("`{}` was passed over: it is no student's.", entry.path)));
    }

    /// What is inside the folders that hold the whole class.
    fn unwrapped(&mut self, entries: Vec<Entry>, title: &str) -> Vec<Entry> {
        let mut entries = self.without_strays(entries);
        for _ in 0..MAX_WRAPPERS {
            let Some(folder) = only_folder(&entries).filter(|_| Platform::of(&entries).is_none()) else { break };
            let inner: Vec<_> = entries.iter().cloned().map(Entry::inside).filter(|it| !it.path.is_empty()).collect();
            let beside = || entries.iter().filter(|entry| entry.is_loose());
            if Platform::of(&inner).is_none() {
                if !beside().all(is_paperwork) {
                    break;
                } else if !is_wrapper(folder, &inner, title) {
                    self.notes
                        .push(format!("`{folder}` was taken as one student. If it is the class, name it instead."));
                    break;
                }
            }
            self.note_paperwork(beside());
            entries = self.without_strays(inner);
        }
        entries
    }

    /// Drops the paths that leave the class at once, and so are nobody's.
    fn without_strays(&mut self, entries: Vec<Entry>) -> Vec<Entry> {
        let (strays, rest): (Vec<_>, _) = entries.into_iter().partition(|entry| matches!(entry.split().0, "" | ".."));
        self.notes.extend(strays.iter().map(|entry| format!("`{}` was not read: {OUTSIDE}.", entry.path)));
        rest
    }
}

/// What `owner` makes of each student's entries, and the entries that it gives to nobody.
fn by_student<T>(
    entries: Vec<Entry>,
    owner: impl Fn(&Entry) -> Option<(Student, T)>,
) -> (Vec<(Student, Vec<T>)>, Vec<Entry>) {
    let mut students = BTreeMap::new();
    let mut rest = Vec::new();
    for entry in entries {
        let Some((student, item)) = owner(&entry) else {
            rest.push(entry);
            continue;
        };
        let is_late = student.is_late;
        let (known, items) =
            students.entry((student.id.clone(), student.name.clone())).or_insert((student, Vec::new()));
        known.is_late |= is_late;
        items.push(item);
    }
    (students.into_values().collect(), rest)
}

fn is_paperwork(entry: &Entry) -> bool {
    entry.is_loose() && kinds::is_paperwork(&entry.path)
}

fn is_work(entry: &Entry) -> bool {
    matches!(Kind::of(&entry.path), Kind::Source | Kind::Zip)
}

/// The only folder, if no source or zip lies beside it.
fn only_folder(entries: &[Entry]) -> Option<&str> {
    let mut work = entries.iter().filter(|entry| !entry.is_loose() || is_work(entry)).peekable();
    let folder = work.peek()?.split().0;
    work.all(|entry| !entry.is_loose() && entry.split().0 == folder).then_some(folder)
}

/// Whether the only folder, which holds `inner`, is the class, and not its only student.
fn is_wrapper(folder: &str, inner: &[Entry], title: &str) -> bool {
    let tops: BTreeSet<&str> = inner.iter().filter(|it| !is_paperwork(it)).map(|entry| entry.split().0).collect();
    if folder.to_lowercase().contains("submissions") {
        return true;
    } else if tops.is_empty() || tops.contains("src") {
        return false;
    } else if folder == title || inner.iter().any(|entry| !entry.is_loose() && !kinds::is_build_folder(entry.split().0))
    {
        return true;
    }
    // One student's files are named for what is in them, and a class's for their students.
    let work: Vec<_> = inner.iter().filter(|entry| entry.is_loose() && is_work(entry)).collect();
    work.len() > 1
        && !work.iter().any(|entry| kinds::extension(&entry.path) == "h")
        && !work.into_iter().all(is_named_for_its_class)
}

fn is_named_for_its_class(entry: &Entry) -> bool {
    let bytes = entry.read(MAX_FILE_BYTES).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let words: Vec<&str> =
        text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty()).collect();
    words
        .windows(2)
        .any(|pair| matches!(pair[0], "class" | "interface" | "enum") && pair[1] == kinds::stem(&entry.path))
}
