//! Source files, and places in them.

/// One file of a program, as an index into [`Sources`]. The file that the user named is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// A place as people count it: lines and characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Location {
    pub file: FileId,
    pub line: usize,
    pub column: usize,
}

/// A decoded file whose lines all end in `\n`.
#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
    /// For pseudo-code: the text once for each of its columns, with the others blanked.
    columns: Vec<String>,
}

impl SourceFile {
    pub fn is_pseudo_code(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Line `number`, counted from 1, without its ending.
    pub fn line(&self, number: usize) -> &str {
        let start = number.checked_sub(1).and_then(|index| self.line_starts.get(index));
        start.and_then(|&start| self.text[start..].lines().next()).unwrap_or("")
    }
}

/// Every file that one program was read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> FileId {
        let later_starts = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(later_starts).collect();
        self.files.push(SourceFile { name, text, line_starts, columns: Vec::new() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn divide(&mut self, file: FileId, columns: Vec<String>) {
        self.files[file.0 as usize].columns = columns;
    }

    /// The line where `span` starts, without any other columns, and how far into it `span` starts.
    pub fn line_at(&self, span: Span) -> (&str, usize) {
        let (file, start) = (self.file(span.file), span.start as usize);
        let text =
            file.columns.iter().find(|it| it.as_bytes().get(start).is_some_and(|&it| it != b' ')).unwrap_or(&file.text);
        let line_start = file.line_starts[self.locate(span).line - 1];
        let line = text[line_start..].lines().next().unwrap_or("");
        (line, Some(start - line_start).filter(|&it| line.is_char_boundary(it)).unwrap_or(line.len()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.name.as_str())
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.text.as_str())
    }

    /// Those of the libraries are not among these.
    pub fn is_users(&self, id: FileId) -> bool {
        (id.0 as usize) < self.files.len()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = self.file(span.file);
        let line = file.line_starts.partition_point(|&start| start <= span.start as usize);
        let before = file.text.get(file.line_starts[line - 1]..span.start as usize).unwrap_or("");
        Location { file: span.file, line, column: before.chars().count() + 1 }
    }
}
