//! Tests of the reader, and the helpers that they share.

mod decoding;
mod errors;
mod grammar;
mod notation;
mod robustness;
mod shape;

use std::path::{Path, PathBuf};

use crate::java::syntax::parse;
use crate::java::syntax::tree::{Block, File, Member};
use crate::source::{Diagnostic, Sources};

/// Parses `text`, counting an error in a method's body as the file's.
fn read(text: &str) -> Result<File, Diagnostic> {
    let file = read_lazily(text)?;
    first_body_error(&file.members).map_or(Ok(file), Err)
}

fn read_lazily(text: &str) -> Result<File, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add("Test.java".into(), text.into());
    parse(&sources, file)
}

fn first_body_error(members: &[Member]) -> Option<Diagnostic> {
    members.iter().find_map(|member| match member {
        Member::Method(method) => method.body.as_ref()?.as_ref().err().cloned(),
        Member::Class(class) => first_body_error(&class.members),
        _ => None,
    })
}

#[track_caller]
fn accept(text: &str) -> File {
    read(text).unwrap_or_else(|error| panic!("{error:?} in {text}"))
}

#[track_caller]
fn block(statements: &str) -> Block {
    accept(&format!("thread {{ {statements} }}")).threads.remove(0).body
}

/// Asserts that each expression has the shape beside it.
#[track_caller]
fn assert_shapes(pairs: &[(&str, &str)]) {
    for (text, expected) in pairs {
        assert_eq!(shape::statements(&block(&format!("return {text};")).statements), format!("return {expected}"));
    }
}

/// The Java and `.lock` files of the project's cases.
fn cases() -> Vec<PathBuf> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")];
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "lock" || extension == "java") {
            files.push(path);
        }
    }
    files.sort();
    assert!(files.len() > 40);
    files
}
