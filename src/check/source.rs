//! The text of a lock, and why one was turned down.

use super::BuiltIn;
use crate::harness::Rejection;
use crate::program::NO_LOCK;
use crate::source::Input;
use crate::source::{Diagnostic, FileId, Sources};

/// The source of a lock.
#[derive(Clone)]
pub struct Source {
    pub(crate) input: Input,
}

/// Why a source could not be checked. It displays as `file:line:column: message`.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) rejection: Box<Rejection>,
}

impl Source {
    /// The lock in `text`. Reports and errors call it `name`.
    pub fn from_text(name: &str, text: &str) -> Self {
        Self { input: Input { name: name.to_owned(), bytes: text.as_bytes().into(), neighbours: None } }
    }

    /// One of the algorithms that `doorway list` shows, such as `peterson`.
    ///
    /// # Errors
    /// When there is none of that name.
    pub fn built_in(name: &str) -> Result<Self, Error> {
        let algorithm = BuiltIn::find(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("there is no built-in algorithm called `{name}`"));
            Error::unplaced(BuiltIn::suggest(error, name))
        })?;
        Ok(Self::from_text(algorithm.name, algorithm.text))
    }

    /// The same program with other texts in some of its files, which are among `sources`.
    pub(crate) fn with_texts(&self, sources: &Sources, texts: impl IntoIterator<Item = (FileId, String)>) -> Self {
        let texts: Vec<_> = texts.into_iter().collect();
        let main = texts
            .iter()
            .find(|it| it.0 == FileId::default())
            .map_or(&sources.file(FileId::default()).text, |it| &it.1)
            .clone();
        Self {
            input: self
                .input
                .edited(main, texts.into_iter().map(|(file, text)| (sources.file(file).name.clone(), text)).collect()),
        }
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Source").field("name", &self.input.name).finish_non_exhaustive()
    }
}

impl Error {
    /// Whether the file was read, and is simply not a lock.
    pub(crate) fn is_no_lock(&self) -> bool {
        self.rejection.diagnostic.message.starts_with(NO_LOCK)
    }

    /// An error that points into no file.
    pub(crate) fn unplaced(diagnostic: Diagnostic) -> Self {
        Self::in_sources(diagnostic, &Sources::default())
    }
}
