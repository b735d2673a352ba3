//! Files as people save them, to text.

use std::borrow::Cow;

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use super::token::Kind;
use super::{Diagnostic, FileId, check_size, lexer};

/// The text of the file called `name`, with `\n` line ends.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    if let Some((what, help)) = other_format(bytes) {
        return Err(Diagnostic::error(format!("{name} is {what}, not source code")).with_help(help));
    }
    check_size(name, bytes.len())?;
    let text = to_text(bytes);
    // Some editors pad a file with NULs, and DOS ended one with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Diagnostic::error(format!("{name} is a binary file, not source code")).with_help(GIVE_SOURCE));
    }
    if text.trim().is_empty() {
        return Err(Diagnostic::error(format!("{name} is empty"))
            .with_help("a lock needs a `lock` and an `unlock` method; was the file saved?"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

const GIVE_SOURCE: &str = "give the text file that holds the lock, such as a .java or .lock file";
const COPY_OUT: &str = "copy the code into a plain text file whose name ends in .java or .lock";
const UNPACK: &str = "unpack it, and give the source file inside";

/// What the file is and what to do about it, if its first bytes show that it is not source code.
fn other_format(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    let mentions = |part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
    Some(match bytes {
        [0xCA, 0xFE, 0xBA, 0xBE, ..] => ("a compiled Java class file", "give the .java file that it was compiled from"),
        [b'%', b'P', b'D', b'F', ..] => ("a PDF document", COPY_OUT),
        [b'P', b'K', 3, 4, ..] if mentions(b"word/document") => ("a Word document", COPY_OUT),
        [b'P', b'K', 3, 4, ..] if mentions(b"opendocument") => ("an OpenDocument file", COPY_OUT),
        [b'P', b'K', 3, 4, ..] => ("a zip or jar archive", UNPACK),
        [0x1F, 0x8B, ..] | [b'R', b'a', b'r', b'!', ..] | [b'7', b'z', 0xBC, 0xAF, ..] => ("an archive", UNPACK),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => ("a Word or other Office document", COPY_OUT),
        [b'{', b'\\', b'r', b't', b'f', ..] => ("a rich text (RTF) document", COPY_OUT),
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] => ("an image", GIVE_SOURCE),
        [0x7F, b'E', b'L', b'F', ..] | [0xCF, 0xFA, 0xED, 0xFE, ..] => ("a compiled program", GIVE_SOURCE),
        _ => return None,
    })
}

fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => return utf_32(rest, u32::from_le_bytes).into(),
        [0, 0, 0xFE, 0xFF, rest @ ..] => return utf_32(rest, u32::from_be_bytes).into(),
        _ => {}
    }
    if let Some(encoding) = utf_16(bytes) {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    str::from_utf8(bytes).map_or_else(|_| legacy(bytes).into(), Cow::from)
}

fn utf_32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter();
    units.map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Without a byte-order mark, UTF-16 shows in that code is mostly ASCII, so every other byte is zero.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes.as_chunks::<2>().0;
    let is_ascii_in = |low: usize| {
        3 * units.iter().filter(|unit| unit[low].is_ascii_graphic() && unit[1 - low] == 0).count() > units.len()
    };
    match bytes {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if is_ascii_in(0) => Some(UTF_16LE),
        _ if is_ascii_in(1) => Some(UTF_16BE),
        _ => None,
    }
}

/// A code page cannot be known, and matters only where it changes the tokens: the second byte of a Japanese or
/// Chinese character may be a backslash. So this takes the first code page that leaves the least junk.
fn legacy(bytes: &[u8]) -> String {
    let readings = [WINDOWS_1252, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR].map(|page| mixed(bytes, page));
    let junk = |text: &String| {
        lexer::tokenize(text, FileId::default()).iter().filter(|token| matches!(token.kind, Kind::Junk(_))).count()
    };
    readings.into_iter().min_by_key(junk).unwrap_or_default()
}

/// Lines that are UTF-8 stay so, since one pasted comment may be all that is not.
fn mixed(bytes: &[u8], page: &'static Encoding) -> String {
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines
        .map(|line| str::from_utf8(line).map_or_else(|_| page.decode_without_bom_handling(line).0, Cow::from))
        .collect()
}
