//! The files of one program, wherever they are kept.

use std::path::Path;
use std::sync::Arc;

/// A file to compile, and a way to find the other files of its program.
#[derive(Clone)]
pub(crate) struct Input {
    pub name: String,
    pub bytes: Arc<[u8]>,
    pub neighbours: Option<Arc<dyn Neighbours>>,
}

impl Input {
    /// The same program with other texts in some of its files, each given by its path.
    pub fn edited(&self, main: String, edited: Vec<(String, String)>) -> Self {
        let neighbours = self.neighbours.clone().map(|others| Arc::new(Edited { others, edited }) as _);
        Self { name: self.name.clone(), bytes: main.into_bytes().into(), neighbours }
    }

    /// The C header at `path`, which is relative to this file's folder.
    pub fn read_header(&self, path: &Path) -> Option<Vec<u8>> {
        let neighbours = self.neighbours.as_ref()?;
        neighbours.read_header(path).or_else(|| {
            let mut paths = neighbours.search_path(&[], &[]).into_iter().flatten();
            neighbours.read(&[], &paths.find(|it| Path::new(it).file_name() == path.file_name())?).ok()
        })
    }
}

/// The files that a program may take classes from, by the paths that reports show.
///
/// `own` is the package of the input. With the input's folder, it tells where the source root is.
pub(crate) trait Neighbours: Send + Sync {
    /// The files that may belong to `package`, in groups from the likeliest on, each in a fixed order.
    fn search_path(&self, own: &[String], package: &[String]) -> Vec<Vec<String>>;

    /// The error says why not.
    fn read(&self, own: &[String], path: &str) -> Result<Vec<u8>, String>;

    /// A header in another folder than the input's. With None, the nearest file of its name is taken.
    fn read_header(&self, _path: &Path) -> Option<Vec<u8>> {
        None
    }

    /// The files that take the place of any others of their names, in whatever package.
    fn supplied(&self) -> Vec<String> {
        Vec::new()
    }
}

struct Edited {
    others: Arc<dyn Neighbours>,
    /// Paths and texts.
    edited: Vec<(String, String)>,
}

impl Neighbours for Edited {
    fn search_path(&self, own: &[String], package: &[String]) -> Vec<Vec<String>> {
        self.others.search_path(own, package)
    }

    fn read(&self, own: &[String], path: &str) -> Result<Vec<u8>, String> {
        let edited = self.edited.iter().find(|(edited, _)| edited == path);
        edited.map_or_else(|| self.others.read(own, path), |(_, text)| Ok(text.clone().into_bytes()))
    }

    fn read_header(&self, path: &Path) -> Option<Vec<u8>> {
        let edited = self.edited.iter().find(|(edited, _)| Path::new(edited).ends_with(path));
        edited.map(|(_, text)| text.clone().into_bytes()).or_else(|| self.others.read_header(path))
    }

    fn supplied(&self) -> Vec<String> {
        self.others.supplied()
    }
}
