//! The zip that Gradescope builds an autograder from.

use std::collections::BTreeSet;
use std::io::{Cursor, Write};
use std::path::{Component, Path};
use std::{env, fs};

use zip::result::ZipResult;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::portability;
use crate::check::Error;
use crate::grade::Rubric;
use crate::grade::compiler::Language;
use crate::source::Diagnostic;
use crate::system::writing::unreadable;

const PROGRAM: u32 = 0o755;
const DATA: u32 = 0o644;

/// The scripts, the rubric with its files, and `binary` or else the running program.
pub(crate) fn bundle(rubric_path: &Path, rubric: &Rubric, binary: Option<&Path>) -> Result<Vec<u8>, Error> {
    let binary = binary.map_or_else(env::current_exe, |path| Ok(path.to_owned()));
    let binary = binary.map_err(|error| failure(format!("cannot find the running program: {error}")))?;
    let program = read(&binary)?;
    portability::check(&program).map_err(|why| {
        let error = Diagnostic::error(format!("`{}` would not run on Gradescope: {why}", binary.display()));
        Error::unplaced(error.with_help(portability::STATIC_BUILD))
    })?;
    // A checkout on Windows may have given the scripts line ends that Bash cannot read.
    let script = |text: &str| text.replace('\r', "").into_bytes();
    let mut entries = vec![
        ("setup.sh".to_owned(), PROGRAM, script(&(include_str!("setup.sh").to_owned() + &installation(rubric)))),
        ("run_autograder".to_owned(), PROGRAM, script(include_str!("run_autograder"))),
        ("doorway".to_owned(), PROGRAM, program),
        ("rubric/rubric.toml".to_owned(), DATA, read(rubric_path)?),
    ];
    let folder = rubric_path.parent().unwrap_or(Path::new(""));
    for name in rubric.files.iter().map(|file| name_within(file)).collect::<Result<BTreeSet<_>, _>>()? {
        entries.push((format!("rubric/{name}"), DATA, read(&folder.join(name))?));
    }
    zipped(entries).map_err(|error| failure(format!("cannot make the autograder: {error}")))
}

/// The end of `setup.sh`. Gradescope's image has no compilers.
fn installation(rubric: &Rubric) -> String {
    let packages = rubric.parts.iter().filter(|part| part.must_compile).flat_map(|part| {
        match part.file.as_ref().and_then(|pattern| Language::of(pattern.glob().glob())) {
            Some(Language::Java) => &["default-jdk-headless"][..],
            Some(Language::C | Language::Cpp) => &["g++"],
            None => &["default-jdk-headless", "g++"],
        }
    });
    let packages: Vec<&str> = packages.copied().collect::<BTreeSet<_>>().into_iter().collect();
    match packages.join(" ").as_str() {
        "" => String::new(),
        names => format!("apt-get update\nDEBIAN_FRONTEND=noninteractive apt-get install -y {names}\n"),
    }
}

fn name_within(file: &Path) -> Result<String, Error> {
    let parts = file.components().filter(|part| *part != Component::CurDir).map(|part| match part {
        Component::Normal(name) => name.to_str(),
        _ => None,
    });
    parts.collect::<Option<Vec<_>>>().map(|parts| parts.join("/")).ok_or_else(|| {
        let error = Diagnostic::error(format!("cannot bundle `{}`: it is outside the rubric's folder", file.display()));
        Error::unplaced(error.with_help("copy it into that folder, and name it by its path from there"))
    })
}

fn zipped(entries: Vec<(String, u32, Vec<u8>)>) -> ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, mode, bytes) in entries {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1)).unix_permissions(mode))?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    if !path.is_file() {
        return Err(unreadable(path, "there is no such file"));
    }
    fs::read(path).map_err(|error| unreadable(path, error))
}

fn failure(message: String) -> Error {
    Error::unplaced(Diagnostic::error(message))
}
