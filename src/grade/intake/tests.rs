//! One student's submission, as a course platform gives it. `tests/suite/grading` has whole classes.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::single;

/// Each file holds its own path.
fn folder_with(paths: &[&str]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for path in paths {
        let place = folder.path().join(path);
        fs::create_dir_all(place.parent().unwrap()).unwrap();
        fs::write(place, path).unwrap();
    }
    folder
}

#[track_caller]
fn assert_read(path: &Path, skip: &[PathBuf], student: &str, files: &[(&str, &str)]) {
    let submission = single(path, skip).unwrap();
    let contents = submission.read();
    let read: Vec<_> = contents.files.iter().map(|it| (it.path.as_str(), str::from_utf8(&it.bytes).unwrap())).collect();
    assert_eq!((submission.student.name.as_str(), &read[..]), (student, files));
    assert!(contents.problems.is_empty() && !contents.is_unreadable, "{contents:?}");
}

#[test]
fn a_file_is_read_without_its_neighbours() {
    let folder = folder_with(&["ann.java", "bo.java"]);
    assert_read(&folder.path().join("ann.java"), &[], "ann", &[("ann.java", "ann.java")]);
}

#[test]
fn a_folder_is_one_student_even_if_it_looks_like_a_class() {
    let folder = folder_with(&["v1.2/ann/A.java", "v1.2/bo/B.java", "v1.2/.DS_Store"]);
    let files = [("ann/A.java", "v1.2/ann/A.java"), ("bo/B.java", "v1.2/bo/B.java")];
    assert_read(&folder.path().join("v1.2"), &[], "v1.2", &files);
}

#[test]
fn the_courses_files_and_the_results_are_not_the_students() {
    let folder = folder_with(&["ann/A.java", "ann/Given.java", "ann/graded/results.json"]);
    let skip = ["ann/Given.java", "ann/graded", "absent"].map(|path| folder.path().join(path));
    assert_read(&folder.path().join("ann"), &skip, "ann", &[("A.java", "ann/A.java")]);
}

#[test]
fn a_zip_stands_for_its_contents() {
    let folder = folder_with(&[]);
    let path = folder.path().join("ann.zip");
    let mut zip = zip::ZipWriter::new(File::create(&path).unwrap());
    zip.start_file("src/A.java", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(b"class A {}").unwrap();
    zip.finish().unwrap();
    assert_read(&path, &[], "ann", &[("src/A.java", "class A {}")]);
}

#[test]
fn a_damaged_zip_needs_review_but_a_wrong_path_is_an_error() {
    let folder = folder_with(&["ann.zip"]);
    assert!(single(&folder.path().join("ann.zip"), &[]).unwrap().read().is_unreadable);
    let error = single(&folder.path().join("bo"), &[]).err().unwrap();
    assert!(error.to_string().starts_with("cannot read"), "{error}");
}
