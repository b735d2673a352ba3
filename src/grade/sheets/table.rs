//! A CSV file in which cells can be changed while every other byte stays.
//!
//! The `csv` crate does not tell where a cell lies, and so cannot keep its quoting.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::check::Error;
use crate::source::Diagnostic;
use crate::system::writing::unreadable;

pub(super) struct Table {
    pub name: String,
    /// The header first. Empty rows, and titles above the header, are left out.
    pub rows: Vec<Row>,
    pub separator: u8,
    /// The file, with UTF-16 turned into UTF-8. A code page stays as it is, so it need not be known.
    bytes: Vec<u8>,
    encoding: &'static Encoding,
}

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<Cell>,
}

pub(super) struct Cell {
    /// Without quotes or surrounding spaces.
    pub text: String,
    /// With them.
    range: Range<usize>,
}

/// Bytes to replace, and their replacement.
pub(super) struct Edit(Range<usize>, Vec<u8>);

const MAX_BYTES: u64 = 64 << 20;

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| unreadable(path, error))? as u64 > MAX_BYTES {
        return Err(unreadable(path, "it is too large to be a sheet of students"));
    }
    Ok(bytes)
}

impl Table {
    /// The header has at least `fewest_columns`, and a title above it has fewer.
    pub fn parse(name: &str, bytes: Vec<u8>, fewest_columns: usize) -> Result<Self, Diagnostic> {
        let could_be_header = |row: &Row| row.filled() >= fewest_columns;
        let (bytes, encoding) = without_utf_16(bytes);
        let Some(bytes) = bytes.filter(|bytes| !bytes.contains(&0)) else {
            let error = Diagnostic::error(format!("`{name}` is not a CSV file"));
            return Err(error.with_help("give the file as it was downloaded, or save the workbook as CSV"));
        };
        let header_width = |separator: &u8| {
            Rows::new(&bytes, *separator).map_while(Result::ok).find(could_be_header).map(|row| row.cells.len())
        };
        let separator = [b'\t', b';', b','].into_iter().max_by_key(header_width).unwrap_or(b',');
        let rows = Rows::new(&bytes, separator).collect::<Result<Vec<_>, _>>().map_err(|line| {
            Diagnostic::error(format!("{name}, line {line}: a quoted cell is not closed"))
                .with_help("close it, or download the file again")
        })?;
        let rows = rows.into_iter().skip_while(|row| !could_be_header(row)).filter(|row| row.filled() > 0).collect();
        Ok(Self { name: name.to_owned(), rows, separator, bytes, encoding })
    }

    pub fn error(&self, row: &Row, message: &str) -> Diagnostic {
        Diagnostic::error(format!("{}, line {}: {message}", self.name, row.line))
    }

    /// Puts `text` in a cell. A row that ends before it is lengthened.
    pub fn set(&self, row: &Row, column: usize, text: &str) -> Edit {
        if let Some(cell) = row.cells.get(column) {
            let was_quoted = self.bytes[cell.range.clone()].starts_with(b"\"");
            return Edit(cell.range.clone(), self.written(text, was_quoted));
        }
        let end = row.cells.last().map_or(0, |cell| cell.range.end);
        Edit(end..end, [vec![self.separator; column + 1 - row.cells.len()], self.written(text, false)].concat())
    }

    /// Puts `text` in a new cell, before the one that is in `column` now.
    pub fn insert(&self, row: &Row, column: usize, text: &str) -> Edit {
        let Some(cell) = row.cells.get(column) else { return self.set(row, column, text) };
        Edit(cell.range.start..cell.range.start, [self.written(text, false), vec![self.separator]].concat())
    }

    pub fn remove(&self, row: &Row) -> Edit {
        let (start, end) = (row.cells[0].range.start, row.cells[row.cells.len() - 1].range.end);
        let line_end = self.bytes[end..].iter().take(2).take_while(|byte| b"\r\n".contains(byte)).count();
        Edit(start..end + line_end, Vec::new())
    }

    /// Adds `rows` at the end.
    pub fn append(&self, rows: &[Vec<String>]) -> Edit {
        let line_end: &[u8] = if self.bytes.windows(2).any(|pair| pair == b"\r\n") { b"\r\n" } else { b"\n" };
        let is_open = !rows.is_empty() && !self.bytes.ends_with(b"\n") && !self.bytes.ends_with(b"\r");
        let mut added = if is_open { line_end.to_vec() } else { Vec::new() };
        for row in rows {
            added.extend(row.iter().map(|text| self.written(text, false)).collect::<Vec<_>>().join(&self.separator));
            added.extend(line_end);
        }
        Edit(self.bytes.len()..self.bytes.len(), added)
    }

    /// Whether it is in a code page, which cannot be known.
    pub fn is_legacy(&self) -> bool {
        self.encoding == WINDOWS_1252
    }

    /// The file after `edits`. Of those of one row, only the last may lengthen it.
    pub fn edited(&self, mut edits: Vec<Edit>) -> Vec<u8> {
        edits.sort_by_key(|edit| edit.0.start);
        let (mut bytes, mut copied) = (Vec::new(), 0);
        for Edit(range, replacement) in edits {
            bytes.extend(&self.bytes[copied..range.start]);
            bytes.extend(replacement);
            copied = range.end;
        }
        bytes.extend(&self.bytes[copied..]);
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let order = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return String::from_utf8_lossy(&bytes).encode_utf16().flat_map(order).collect();
        }
        bytes
    }

    fn written(&self, text: &str, always_quote: bool) -> Vec<u8> {
        let needs_quotes = always_quote || text.contains(['"', char::from(self.separator)]);
        let text = if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() };
        // The encoder would write `&#1040;`, whose semicolon may end the cell.
        let fits = |letter: char| letter.is_ascii() || !self.encoding.encode(letter.encode_utf8(&mut [0; 4])).2;
        let text: String = text.chars().map(|letter| if fits(letter) { letter } else { '?' }).collect();
        self.encoding.encode(&text).0.into_owned()
    }
}

impl Row {
    /// Empty if the row ends before `column`.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn position(&self, title: &str) -> Option<usize> {
        self.cells.iter().position(|cell| cell.text.eq_ignore_ascii_case(title))
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.text.is_empty()).count()
    }
}

/// The bytes, unless they are broken UTF-16, and the encoding that they came in.
fn without_utf_16(bytes: Vec<u8>) -> (Option<Vec<u8>>, &'static Encoding) {
    let encoding = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => UTF_16BE,
        _ if str::from_utf8(&bytes).is_ok() => return (Some(bytes), UTF_8),
        _ => return (Some(bytes), WINDOWS_1252),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    (text.map(|text| text.into_owned().into_bytes()), encoding)
}

/// Gives each row, or the line of a quote that is not closed.
struct Rows<'a> {
    bytes: &'a [u8],
    separator: u8,
    offset: usize,
    line: usize,
}

impl<'a> Rows<'a> {
    fn new(bytes: &'a [u8], separator: u8) -> Self {
        let offset = if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Self { bytes, separator, offset, line: 1 }
    }

    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.offset).copied()
    }

    fn advance(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.offset += 1;
        self.line += usize::from(byte == b'\n' || (byte == b'\r' && self.peek() != Some(b'\n')));
        Some(byte)
    }

    fn row(&mut self) -> Result<Row, usize> {
        let mut row = Row { line: self.line, cells: vec![self.cell()?] };
        while self.advance() == Some(self.separator) {
            row.cells.push(self.cell()?);
        }
        Ok(row)
    }

    fn cell(&mut self) -> Result<Cell, usize> {
        let (start, line, mut content) = (self.offset, self.line, Vec::new());
        while self.peek() == Some(b' ') {
            self.advance();
        }
        let is_quoted = self.peek() == Some(b'"');
        while self.peek() == Some(b'"') {
            self.advance();
            while let Some(byte) = Some(self.advance().ok_or(line)?).filter(|&byte| byte != b'"') {
                content.push(byte);
            }
            content.extend(self.peek().filter(|&next| next == b'"'));
        }
        while self.peek().is_some_and(|byte| ![self.separator, b'\r', b'\n'].contains(&byte)) {
            match self.advance() {
                // The quote that seemed to close this cell opens a later one, and rows between them would be lost.
                Some(byte) if is_quoted && byte != b' ' => return Err(line),
                byte => content.extend(byte),
            }
        }
        let text = str::from_utf8(&content).map_or_else(|_| WINDOWS_1252.decode(&content).0, Cow::from);
        Ok(Cell { text: text.trim().to_owned(), range: start..self.offset })
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row, usize>;

    fn next(&mut self) -> Option<Self::Item> {
        self.peek().map(|_| self.row())
    }
}
