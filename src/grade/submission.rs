//! One student, and what they handed in.

use std::sync::Arc;

use crate::check::Source;
use crate::source::{Input, Neighbours};

/// All of it is text that the student may control.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Student {
    pub name: String,
    /// The course system's id for them or their submission. Empty if the layout gives none.
    pub id: String,
    pub is_late: bool,
    pub account: Account,
}

/// The system that a submission came from, which says what its id means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Account {
    #[default]
    None,
    /// The id is a user's, even where the name is their group's.
    Canvas {
        /// One of their uploads, by which Canvas knows a file that is sent back.
        attachment: Option<u64>,
    },
    /// The id is a participant's number, or a group's id. The two overlap.
    Moodle,
    /// The id is the one that the school gave them, or else their email address.
    Gradescope {
        email: String,
        /// When they handed in, in seconds since 1970.
        time: Option<i64>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct HandedIn {
    /// Within the submission, with `/` between folders, and as the student named it.
    pub path: String,
    pub bytes: Arc<[u8]>,
}

impl HandedIn {
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or(&self.path)
    }

    /// With only the student's `files` and the course's `supplied` ones beside it.
    pub fn as_source(&self, files: &[HandedIn], supplied: &[HandedIn]) -> Source {
        let folder = self.folder().to_owned();
        let own = files.iter().filter(|file| supplied.iter().all(|it| it.name() != file.name())).cloned().collect();
        let supplied = supplied.iter().map(|it| HandedIn { path: format!("{folder}{}", it.name()), ..it.clone() });
        let beside = Submission { supplied: supplied.collect(), own, folder };
        Source {
            input: Input { name: self.path.clone(), bytes: self.bytes.clone(), neighbours: Some(Arc::new(beside)) },
        }
    }

    /// Without its extension.
    pub fn stem(&self) -> &str {
        self.name().rsplit_once('.').map_or(self.name(), |parts| parts.0)
    }

    /// Empty, or ending in `/`.
    pub fn folder(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }
}

struct Submission {
    /// That of the file that is checked: empty, or ending in `/`.
    folder: String,
    /// As if they were in `folder`.
    supplied: Vec<HandedIn>,
    /// Without the student's copies of supplied files.
    own: Vec<HandedIn>,
}

impl Submission {
    fn files(&self) -> impl Iterator<Item = &HandedIn> {
        self.supplied.iter().chain(&self.own)
    }
}

impl Neighbours for Submission {
    /// Ends with all the rest of the submission, since students' folders often mirror nothing.
    fn search_path(&self, own: &[String], package: &[String]) -> Vec<Vec<String>> {
        let as_folder = |package: &[String]| package.iter().map(|part| format!("{part}/")).collect::<String>();
        let root = self.folder.strip_suffix(&as_folder(own)).filter(|root| root.is_empty() || root.ends_with('/'));
        let mirrored = (package != own).then(|| root.unwrap_or(&self.folder).to_owned() + &as_folder(package));
        let folders: Vec<&String> = mirrored.iter().chain([&self.folder]).collect();
        let mut groups = vec![Vec::new(); folders.len() + 1];
        for file in self.files() {
            let group = folders.iter().position(|folder| *folder == file.folder()).unwrap_or(folders.len());
            groups[group].push(file.path.clone());
        }
        groups.iter_mut().for_each(|paths| paths.sort());
        groups
    }

    fn read(&self, _: &[String], path: &str) -> Result<Vec<u8>, String> {
        let file = self.files().find(|file| file.path == path);
        file.map(|file| file.bytes.to_vec()).ok_or_else(|| "it was not handed in".to_owned())
    }

    fn supplied(&self) -> Vec<String> {
        self.supplied.iter().map(|file| file.path.clone()).collect()
    }
}
