//! What a file or a folder is, by its name.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Source,
    Zip,
    Compiled,
    /// A document, a picture, or an archive that is not a zip.
    Opaque,
    /// Text, unless its bytes say otherwise.
    Other,
}

impl Kind {
    pub fn of(path: &str) -> Self {
        match extension(path).as_str() {
            "java" | "lock" | "c" | "h" | "cc" | "cpp" | "cxx" | "hpp" => Self::Source,
            "zip" => Self::Zip,
            "class" | "o" | "obj" | "a" | "so" | "dll" | "dylib" | "exe" | "pdb" | "pyc" | "gch" => Self::Compiled,
            "pdf" | "doc" | "docx" | "odt" | "pages" | "ppt" | "pptx" | "xls" | "xlsx" | "png" | "jpg" | "jpeg"
            | "gif" | "bmp" | "heic" | "webp" | "mp4" | "mov" | "rar" | "7z" | "tar" | "gz" | "tgz" | "bz2" | "xz"
            | "jar" => Self::Opaque,
            _ => Self::Other,
        }
    }
}

/// Whether a system, an editor or a tool made this file or folder, wherever it is.
pub(super) fn is_litter(name: &str) -> bool {
    const NAMES: &[&str] =
        &["__MACOSX", "Thumbs.db", "desktop.ini", "Icon\r", "node_modules", "__pycache__", "nbproject", "CMakeFiles"];
    const ENDINGS: &[&str] = &["~", ".swp", ".swo", ".bak", ".orig", ".iml", ".ctxt", ".dSYM", ":Zone.Identifier"];
    (name.starts_with('.') && name != "..")
        || name.starts_with("~$")
        || (name.starts_with('#') && name.ends_with('#'))
        || NAMES.contains(&name)
        || ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// Whether a path within one submission goes through a folder that builds write to.
pub(super) fn is_in_build_folder(path: &str) -> bool {
    path.split('/').rev().skip(1).any(is_build_folder)
}

pub(super) fn is_build_folder(name: &str) -> bool {
    matches!(name, "out" | "target" | "bin" | "build") || name.starts_with("cmake-build-")
}

/// Whether a file that lies among the students is the course's own.
pub(super) fn is_paperwork(name: &str) -> bool {
    matches!(extension(name).as_str(), "csv" | "tsv" | "xls" | "xlsx" | "toml" | "yml" | "yaml" | "json" | "sh")
        || matches!(stem(name).to_lowercase().as_str(), "readme" | "license" | "makefile" | "roster" | "rubric")
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

pub(super) fn stem(name: &str) -> &str {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    Some(stem.strip_suffix(".tar").unwrap_or(stem)).filter(|stem| !stem.is_empty()).unwrap_or(name)
}

/// In lower case, without the dot.
pub(super) fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or_else(String::new, |(_, extension)| extension.to_ascii_lowercase())
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
