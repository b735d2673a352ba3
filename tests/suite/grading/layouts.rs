//! Each layout of submissions, and each kind of bad one.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{Ran, doorway};

const RUBRIC: &str = "title = \"Locks\"\n[[check]]\nproperty = \"mutual-exclusion\"\nthreads = 2\npoints = 5\n";

const GOOD: &[u8] = b"class Filter {
    AtomicBoolean held = new AtomicBoolean(false);
    public void lock() { while (held.getAndSet(true)) {} }
    public void unlock() { held.set(false); }
}";

const BROKEN: &[u8] = b"class Filter {
    volatile boolean held;
    public void lock() { while (held) {} held = true; }
    public void unlock() { held = false; }
}";

/// Paths with their contents. A path that ends in `/` is a folder.
type Files<'a> = [(&'a str, &'a [u8])];

#[test]
fn a_file_is_a_student_unless_it_is_paperwork_or_litter() {
    assert_rows_however_packed(
        &[
            ("ada.java", GOOD),
            ("ada.java~", BROKEN),
            ("._ada.java", b"\0\x05"),
            ("bo.b.java", BROKEN),
            ("README.md", b"Homework 2"),
            ("roster.csv", b"ada,1"),
            (".DS_Store", b"\0"),
        ],
        &["ada,,5,graded", "bo.b,,0,graded"],
    );
}

#[test]
fn a_folder_is_a_student_even_if_it_is_empty_or_called_bin() {
    assert_rows_however_packed(
        &[("ada/src/locks/Filter.java", GOOD), ("bin/Filter.java", BROKEN), ("cy/", b""), ("di/.DS_Store", b"\0")],
        &["ada,,5,graded", "bin,,0,graded", "cy,,,missing", "di,,,missing"],
    );
}

#[test]
fn the_only_student_is_not_taken_for_the_class() {
    let files: &Files = &[("ada/Filter.java", GOOD), ("ada/Main.java", b"class Main {}"), ("ada/out/Main.class", b"")];
    assert_rows_however_packed(files, &["ada,,5,graded"]);
}

#[test]
fn build_output_is_passed_over_but_an_only_source_is_not() {
    assert_rows_however_packed(
        &[
            ("ada/src/Filter.java", GOOD),
            ("ada/out/production/Filter.java", BROKEN),
            ("ada/.history/Filter.java", BROKEN),
            ("__MACOSX/ada/src/._Filter.java", b"\0"),
            ("bo/build/Filter.java", GOOD),
            ("cy/Filter.class", b"\xca\xfe\xba\xbe"),
        ],
        &["ada,,5,graded", "bo,,5,graded", "cy,,,needs-review"],
    );
}

#[test]
fn a_students_own_zip_is_opened() {
    let own = zipped(&[("hw\\src\\Filter.java", GOOD), ("__MACOSX\\hw\\._Filter.java", b"\0")]);
    let twice = zipped(&[("inner.ZIP", &zipped(&[("Filter.java", BROKEN)]))]);
    assert_rows_however_packed(
        &[("ada.zip", &own), ("bo/hw.zip", &twice), ("cy/hw.zip", &own), ("cy/Filter.java", GOOD)],
        &["ada,,5,graded", "bo,,0,graded", "cy,,5,graded"],
    );
}

#[test]
fn canvas_files_go_by_user_and_the_newest_wins() {
    assert_rows_however_packed(
        &[
            ("lovelaceada_101_9000_Filter.java", BROKEN),
            ("lovelaceada_101_10000_Filter-1.java", GOOD),
            ("lovelaceada_101_10001_my_notes_2.txt", b"It spins."),
            ("lovelaceada_102_9001_Filter-2.java", BROKEN),
            ("núñez_de_león_LATE_103_9002_hw-1.zip", &zipped(&[("Filter.java", GOOD)])),
            ("team_7_104_9003_Filter.java", GOOD),
            ("LATE_anon_x7Yq2_9004_Filter.java", GOOD),
        ],
        &[
            "anon,x7Yq2,5,graded",
            "lovelaceada,101,5,graded",
            "lovelaceada,102,0,graded",
            "núñez_de_león,103,5,graded",
            "team_7,104,5,graded",
        ],
    );
}

#[test]
fn a_later_zip_replaces_only_the_files_that_it_has() {
    let (good, broken) = (zipped(&[("Filter.java", GOOD)]), zipped(&[("old/Filter.java", BROKEN)]));
    assert_rows_however_packed(
        &[
            ("ada_101_9000_hw.zip", &broken),
            ("ada_101_9001_hw-1.zip", &good),
            ("bo_102_9002_hw.zip", &good),
            ("bo_102_9003_hw-2.zip", &zipped(&[("Main.java", b"class Main {}"), ("report.txt", b"It spins.")])),
            ("cy_103_9004_hw.zip", &broken[..30]),
            ("cy_103_9005_hw-1.zip", &good),
            ("di_104_9006_hw.zip", &broken),
            ("di_104_9007_hw-1.zip", &good[..30]),
        ],
        &["ada,101,5,graded", "bo,102,5,graded", "cy,103,5,graded", "di,104,,needs-review"],
    );
}

#[test]
fn moodle_is_read_as_folders_or_flat() {
    assert_rows_however_packed(
        &[
            ("Ada Lovelace_11_assignsubmission_file_/Filter.java", GOOD),
            ("Ada Lovelace_11_assignsubmission_onlinetext_/onlinetext.html", b"<p>See the file.</p>"),
            ("Ada Lovelace_12_assignsubmission_file/Filter.java", BROKEN),
            ("Núñez, Bo_13_assignsubmission_file_Filter.java", GOOD),
            ("Participant_14_assignsubmission_file.zip", &zipped(&[("Filter.java", GOOD)])),
        ],
        &["Ada Lovelace,11,5,graded", "Ada Lovelace,12,0,graded", "Núñez, Bo,13,5,graded", "Participant,14,5,graded"],
    );
}

#[test]
fn gradescope_gives_each_submitter_of_a_group_a_row() {
    let metadata = "---
submission_1:
  :submitters:
  - :name: Ada Lovelace
    :sid: '007'
    :email: ada@example.edu
  - :name: Bo
    :sid:
    :email: bo@example.edu
  :created_at: &1 2026-01-01 10:00:00.000000000 Z
  :history:
  - :submitters:
    - :name: Former Partner
    :created_at: *1
submission_2:
  :submitters:
  - :name: Cy
    :sid: 9
";
    assert_rows_however_packed(
        &[
            ("assignment_5_export/submission_metadata.yml", metadata.as_bytes()),
            ("assignment_5_export/submission_1/Filter.java", GOOD),
            ("assignment_5_export/submission_3/Filter.java", BROKEN),
            ("handout.pdf", b"%PDF-1.4"),
        ],
        &["Ada Lovelace,007,5,graded", "Bo,bo@example.edu,5,graded", "Cy,9,,missing", "submission_3,3,0,graded"],
    );
}

#[test]
fn a_name_in_code_page_437_is_read() {
    let mut class = zipped(&[("Ren#e.java", GOOD)]);
    for at in 0..class.len() {
        if class[at..].starts_with(b"Ren#e") {
            class[at + 3] = 0x82;
        }
    }
    assert_eq!(rows_of_zip(&class), ["Renée,,5,graded"]);
}

#[test]
fn a_damaged_or_encrypted_zip_is_only_its_students_problem() {
    let whole = zipped(&[("Filter.java", GOOD)]);
    assert_needs_review(&whole[..whole.len() / 2], "is damaged");
    let mut encrypted = whole.clone();
    let directory = whole.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    encrypted[6] |= 1;
    encrypted[directory + 8] |= 1;
    assert_needs_review(&encrypted, "needs a password");
    let mut altered = whole;
    altered[60] ^= 0xff;
    assert_needs_review(&altered, "is damaged");
}

#[test]
fn a_huge_file_is_not_graded_by_its_start() {
    let huge = [GOOD, &vec![b' '; 3 << 20]].concat();
    assert_needs_review(&zipped(&[("Filter.java", &huge)]), "MiB");
}

#[test]
fn an_archive_that_expands_without_end_is_given_up() {
    let deep = (0..6).fold(zipped(&[("Filter.java", GOOD)]), |inner, _| zipped(&[("again.zip", &inner)]));
    assert_needs_review(&deep, "zips inside zips");
    let wide = copies(&copies(&vec![b' '; 1 << 20], "java", 20), "zip", 50);
    assert_needs_review(&wide, "MiB of text");
    assert_needs_review(&copies(&copies(b"", "txt", 100), "zip", 100), "more than 5000 files");
}

#[test]
fn a_path_or_a_link_that_leaves_a_zip_is_refused() {
    for path in ["../../Filter.java", "/tmp/Filter.java", "C:\\Filter.java", "hw\\..\\..\\Filter.java"] {
        assert_needs_review(&zipped(&[(path, GOOD)]), "leads outside");
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.add_symlink("Filter.java", "../ada/Filter.java", SimpleFileOptions::default()).unwrap();
    assert_needs_review(&zip.finish().unwrap().into_inner(), "symbolic link");
}

#[test]
fn a_path_never_puts_a_file_in_another_students_folder() {
    let class = zipped(&[("ada/Filter.java", GOOD), ("bo/../ada/Filter.java", BROKEN), ("../cy.java", GOOD)]);
    assert_eq!(rows_of_zip(&class), ["ada,,5,graded", "bo,,,needs-review"]);
}

#[cfg(unix)]
#[test]
fn links_and_pipes_on_disk_are_never_opened() {
    use std::os::unix::fs::symlink;
    let home = TempDir::new().unwrap();
    let class = home.path().join("class");
    write_all(&class, &[("ada/Filter.java", GOOD), ("bo/", b""), ("di/", b"")]);
    symlink("../ada/Filter.java", class.join("bo/Filter.java")).unwrap();
    symlink("ada", class.join("cy")).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(class.join("di/Filter.java")).status().unwrap().success());
    assert_eq!(
        rows(home.path(), "class"),
        ["ada,,5,graded", "bo,,,needs-review", "cy,,,needs-review", "di,,,needs-review"]
    );
}

#[test]
fn the_rubric_and_the_results_are_never_students() {
    let home = TempDir::new().unwrap();
    write_all(home.path(), &[("ada/Filter.java", GOOD), ("bo/Filter.java", BROKEN)]);
    for _ in 0..2 {
        assert_eq!(rows(home.path(), "."), ["ada,,5,graded", "bo,,0,graded"]);
    }
}

#[test]
fn what_holds_no_class_is_an_error() {
    let home = TempDir::new().unwrap();
    write_all(home.path(), &[("empty/", b""), ("class.rar", b"Rar!")]);
    for (path, message) in [("empty", "no submissions"), ("class.rar", "is not a zip"), ("absent", "cannot read")] {
        let ran = grade(home.path(), path);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{ran:?}");
    }
}

/// As a folder and as a zip, each with and without a folder round it all.
fn assert_rows_however_packed(files: &Files, expected: &[&str]) {
    for wrapper in ["", "Homework 2/"] {
        let paths: Vec<String> = files.iter().map(|(path, _)| format!("{wrapper}{path}")).collect();
        let files: Vec<_> = paths.iter().zip(files).map(|(path, (_, bytes))| (path.as_str(), *bytes)).collect();
        assert_eq!(rows_of_zip(&zipped(&files)), expected, "a zip of {paths:?}");
        let home = TempDir::new().unwrap();
        write_all(&home.path().join("class"), &files);
        assert_eq!(rows(home.path(), "class"), expected, "a folder of {paths:?}");
    }
}

/// That a student's `zip` is left to a grader for `reason`, and that their classmate is graded.
fn assert_needs_review(zip: &[u8], reason: &str) {
    let home = TempDir::new().unwrap();
    let files: &Files = &[("ada/Filter.java", GOOD), ("bo/hw.zip", zip)];
    write_all(&home.path().join("class"), files);
    fs::write(home.path().join("class.zip"), zipped(files)).unwrap();
    for class in ["class", "class.zip"] {
        assert_eq!(rows(home.path(), class), ["ada,,5,graded", "bo,,,needs-review"], "{reason}");
        assert!(mentions(&home.path().join("graded"), reason), "nothing says `{reason}`");
    }
}

fn mentions(path: &Path, text: &str) -> bool {
    match fs::read_dir(path) {
        Ok(mut children) => children.any(|child| mentions(&child.unwrap().path(), text)),
        Err(_) => fs::read_to_string(path).unwrap().contains(text),
    }
}

fn grade(home: &Path, class: &str) -> Ran {
    fs::write(home.join("rubric.toml"), RUBRIC).unwrap();
    Ran::of(doorway(&["grade", class, "--rubric", "rubric.toml", "--out", "graded"]).current_dir(home))
}

/// Each student's name, id, score and status.
fn rows(home: &Path, class: &str) -> Vec<String> {
    let ran = grade(home, class);
    let mut sheet = csv::Reader::from_path(home.join("graded/grades.csv")).unwrap_or_else(|_| panic!("{ran:?}"));
    sheet.records().map(Result::unwrap).map(|row| [&row[0], &row[1], &row[2], &row[4]].join(",")).collect()
}

fn rows_of_zip(zip: &[u8]) -> Vec<String> {
    let home = TempDir::new().unwrap();
    fs::write(home.path().join("class.zip"), zip).unwrap();
    rows(home.path(), "class.zip")
}

fn write_all(folder: &Path, files: &Files) {
    for (path, bytes) in files {
        let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
        fs::create_dir_all(folder.join(parent)).unwrap();
        if !name.is_empty() {
            fs::write(folder.join(path), bytes).unwrap();
        }
    }
}

pub(super) fn zipped(files: &Files) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        zip.start_file(path, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A zip that holds `bytes` `count` times.
fn copies(bytes: &[u8], extension: &str, count: usize) -> Vec<u8> {
    let names: Vec<String> = (0..count).map(|number| format!("F{number}.{extension}")).collect();
    zipped(&names.iter().map(|name| (name.as_str(), bytes)).collect::<Vec<_>>())
}
