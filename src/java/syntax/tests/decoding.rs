//! Files as people save them.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::source::{MAX_FILE_BYTES, decode};

const TEXT: &str = "// café\nint größe;\n";

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for ending in ["\n", "\r\n", "\r"] {
        let plain = TEXT.replace('\n', ending);
        let mut saved = vec![WINDOWS_1252.encode(&plain).0.into_owned()];
        for text in [format!("\u{feff}{plain}"), plain] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            saved.push(text.into_bytes());
        }
        saved.push(format!("\u{feff}{TEXT}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        for bytes in saved {
            assert_eq!(decode("A.java", &bytes).as_deref(), Ok(TEXT), "{bytes:?}");
        }
    }
}

#[test]
fn a_code_page_is_chosen_that_keeps_the_tokens_whole() {
    for (page, text) in [(SHIFT_JIS, "String s = \"表\";"), (WINDOWS_1251, "int очередь;")] {
        assert_eq!(decode("A.java", &page.encode(text).0).as_deref(), Ok(text));
    }
}

#[test]
fn one_legacy_comment_does_not_spoil_the_other_lines() {
    let bytes = [b"// caf\xe9\n", "∃k".as_bytes()].concat();
    assert_eq!(decode("A.java", &bytes).as_deref(), Ok("// café\n∃k"));
}

#[test]
fn a_file_that_is_not_source_is_called_what_it_is() {
    let files: [(&[u8], &str); 7] = [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\xca\xfe\xba\xbe\0\0", "class file"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04..word/document.xml", "Word document"),
        (b"\x01\x02\0\0\x03\x04", "binary"),
        (&vec![b'a'; MAX_FILE_BYTES + 1], "too large"),
    ];
    for (bytes, words) in files {
        assert!(decode("A.java", bytes).unwrap_err().message.contains(words), "{words}");
    }
}
