//! Closed pipes and full disks, under every command and format.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::{Ran, run};

/// Each way to print something, and its status when nothing is lost.
const PRINTERS: &[(&str, i32)] = &[
    ("--help", 0),
    ("--version", 0),
    ("help check", 0),
    ("check hyman", 1),
    ("check peterson --format json", 0),
    ("check peterson --format html", 0),
    ("replay hyman --schedule 0,1", 0),
    ("replay hyman --schedule 0,1 --format json", 0),
    ("explain peterson", 0),
    ("repair peterson-swapped", 0),
    ("repair peterson-swapped -o -", 0),
    ("step hyman", 0),
    ("graph lock-one", 0),
    ("graph lock-one --format svg", 0),
    ("export peterson", 0),
    ("fences peterson", 0),
    ("fences hyman --format json", 1),
    ("run mutex --seconds 0.05", 0),
    ("run mutex --seconds 0.05 --format json", 0),
    ("compare mutex --seconds 0.05", 0),
    ("compare mutex --seconds 0.05 --format json", 0),
    ("grade class --rubric rubric.toml --out out", 0),
    ("grade init -", 0),
    ("grade init new.toml", 0),
    ("grade bundle --binary static", 0),
    ("grade bundle --binary static -o -", 0),
    ("list", 0),
    ("list --verdicts", 0),
    ("show peterson", 0),
    ("completions bash", 0),
    ("completions zsh", 0),
    ("completions fish", 0),
    ("completions elvish", 0),
    ("completions powershell", 0),
];

/// Each way to write one file, without the file's name.
const FILE_WRITERS: &[&str] = &[
    "check hyman -o",
    "check hyman --format json -o",
    "check hyman --format html -o",
    "graph lock-one -o",
    "graph lock-one --format svg -o",
    "export peterson -o",
    "repair peterson-swapped -o",
    "grade bundle --binary static -o",
];

/// Each way to write a folder, without the folder's name.
const FOLDER_WRITERS: &[&str] = &[
    "grade class --rubric rubric.toml --out",
    "grade class --rubric rubric.toml --gradebook book.csv --out",
    "grade class/ann.lock --rubric rubric.toml --results gradescope --out",
    "grade class/ann.lock --rubric rubric.toml --results prairielearn --out",
];

#[test]
fn the_table_has_every_command() {
    let help = run(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed.filter_map(|line| line[2..].split(' ').next()).filter(|it| !it.is_empty()).collect();
    assert!(names.contains(&"check"), "{help}");
    for name in names {
        assert!(PRINTERS.iter().any(|(line, _)| line.split(' ').next() == Some(name)), "{name}");
    }
}

#[test]
fn a_closed_pipe_leaves_the_status_of_the_result() {
    for &(line, status) in PRINTERS {
        let ran = finish(Course::new().command(line).stdout(closed_pipe()));
        assert!(is_status(line, &ran, status) && !ran.stderr.contains("error"), "{line}: {ran:?}");
    }
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    for &(line, _) in PRINTERS {
        assert_unwritten(line, &finish(Course::new().command(line).stdout(full_device())));
    }
    let read_only = File::open("/dev/null").unwrap();
    assert_unwritten("list", &finish(Course::new().command("list").stdout(read_only)));
}

#[test]
fn messages_that_cannot_be_written_change_no_status() {
    let mistakes = [("", 2), ("nonsense", 2), ("check nonsense", 2), ("check peterson -n 0", 2)];
    for &(line, status) in PRINTERS.iter().chain(&mistakes) {
        let ran = finish(Course::new().command(line).stdout(Stdio::null()).stderr(full_device()));
        assert!(is_status(line, &ran, status), "{line}: {ran:?}");
    }
    for (line, _) in mistakes.into_iter().chain([("step hyman", 0)]) {
        assert_eq!(finish(Course::new().command(line).stdout(full_device()).stderr(closed_pipe())).status, 2, "{line}");
    }
}

#[test]
fn a_full_disk_leaves_every_file_as_it_was() {
    for writer in FILE_WRITERS.iter().chain(FOLDER_WRITERS) {
        let (course, line) = (Course::new(), format!("{writer} result"));
        assert!(finish(&mut course.command(&line)).status < 2, "{line}");
        course.assert_full_disk_changes_nothing(&line);
    }
}

#[test]
fn a_full_disk_leaves_no_part_of_a_new_file() {
    for writer in FILE_WRITERS.iter().chain(FOLDER_WRITERS).chain(&["grade init"]) {
        Course::new().assert_full_disk_changes_nothing(&format!("{writer} result"));
    }
}

#[test]
fn a_place_that_cannot_hold_the_output_is_an_error() {
    let course = Course::new();
    symlink("circle", course.path("circle")).unwrap();
    let before = course.files();
    let files = FILE_WRITERS.iter().chain(&["grade init"]).map(|writer| (writer, "class"));
    for (writer, other_kind) in files.chain(FOLDER_WRITERS.iter().map(|writer| (writer, "book.csv"))) {
        for place in [other_kind, "book.csv/result", "circle", &"long".repeat(100)] {
            let line = format!("{writer} {place}");
            assert_unwritten(&line, &finish(&mut course.command(&line)));
        }
    }
    assert!(course.files() == before);
}

#[test]
fn one_result_that_cannot_be_written_fails_the_grading() {
    for name in
        ["feedback/ann.html", "feedback/ann.json", "grades.csv", "filled-gradebook.csv", "index.html", "class.json"]
    {
        let course = Course::new();
        fs::create_dir_all(course.path("out").join(name)).unwrap();
        let ran =
            finish(&mut course.command("grade class --rubric rubric.toml --gradebook book.csv --out out --force"));
        assert_unwritten(name, &ran);
        assert!(ran.stderr.contains(name), "{ran:?}");
    }
}

#[test]
fn a_file_keeps_its_link_and_its_permissions() {
    for writer in FILE_WRITERS {
        let course = Course::new();
        fs::write(course.path("private"), "").unwrap();
        fs::set_permissions(course.path("private"), Permissions::from_mode(0o600)).unwrap();
        symlink("../private", course.path("class/link")).unwrap();
        assert!(finish(&mut course.command(&format!("{writer} class/link"))).status < 2, "{writer}");
        let written = course.path("private").metadata().unwrap();
        assert!(course.path("class/link").is_symlink() && written.len() > 0, "{writer}");
        assert_eq!(written.permissions().mode() & 0o777, 0o600, "{writer}");
    }
}

#[test]
fn a_pipe_or_an_open_file_is_written_to_and_not_replaced() {
    for writer in FILE_WRITERS {
        let course = Course::new();
        let pipe = course.path("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
        assert!(finish(&mut course.command(&format!("{writer} pipe"))).status < 2, "{writer}");
        assert!(course.path("pipe").metadata().unwrap().file_type().is_fifo(), "{writer}");
        assert!(!reader.join().unwrap().is_empty(), "{writer}");

        let (line, open) = (format!("{writer} /dev/fd/1"), File::create(course.path("open")).unwrap());
        assert!(finish(course.command(&line).stdout(open.try_clone().unwrap())).status < 2, "{line}");
        assert!(open.metadata().unwrap().len() > 0, "{line}");
        assert_unwritten(&line, &finish(course.command(&line).stdout(full_device())));
    }
}

#[test]
fn step_stops_reading_keys_once_nobody_reads_its_hints() {
    let course = Course::new();
    let mut child = course.command("step hyman").stdin(Stdio::piped()).stdout(closed_pipe()).spawn().unwrap();
    let mut keys = child.stdin.take().unwrap();
    // More than a pipe holds, so it is all taken only if the command goes on reading.
    let taken = keys.write_all(format!("h\n{}", "\n".repeat(4 << 20)).as_bytes());
    drop(keys);
    assert!(child.wait().unwrap().success() && taken.is_err());
}

#[test]
fn step_says_when_its_keys_cannot_be_read() {
    let course = Course::new();
    let ran = finish(course.command("step hyman").stdin(File::open(course.path("class")).unwrap()));
    assert!(ran.status == 2 && ran.stderr.contains("cannot read"), "{ran:?}");
}

/// A folder with all that the commands read.
struct Course(TempDir);

impl Course {
    fn new() -> Self {
        let course = Self(TempDir::new().unwrap());
        fs::create_dir(course.path("class")).unwrap();
        let files: [(&str, &[u8]); 5] = [
            ("class/ann.lock", include_bytes!("../cases/lock-one.lock")),
            ("rubric.toml", b"[[check]]\nproperty = \"deadlock-freedom\"\nthreads = 2\npoints = 5\n"),
            ("book.csv", b"Student,ID,Locks\nAnn,1,\n"),
            ("keys", b"u 0 1 h\n"),
            ("static", &static_program()),
        ];
        files.iter().for_each(|(name, bytes)| fs::write(course.path(name), bytes).unwrap());
        course
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        self.command_after(":", line)
    }

    fn command_after(&self, shell_setup: &str, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{shell_setup}; exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_doorway")]);
        command.args(line.split_whitespace()).current_dir(&self.0).stdin(File::open(self.path("keys")).unwrap());
        command
    }

    /// A limit of one block on each file stands in for a disk that fills up in the middle of a write.
    fn assert_full_disk_changes_nothing(&self, line: &str) {
        // The ledger lists a file before it is written, so it may change. The next run must accept it.
        let results = || self.files().into_iter().filter(|(path, _)| !path.ends_with(".doorway-sheets"));
        let before: BTreeMap<_, _> = results().collect();
        assert_unwritten(line, &finish(&mut self.command_after("trap '' XFSZ; ulimit -f 1", line)));
        let after: BTreeMap<_, _> = results().collect();
        assert!(after == before, "{line}: {:?}", after.keys());
        assert!(finish(&mut self.command(line)).status < 2, "{line}");
    }

    fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        files_under(self.0.path()).into_iter().collect()
    }
}

fn files_under(path: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![(path.to_owned(), fs::read(path).unwrap_or_default())],
    }
}

/// The header of a program for x86-64 that needs no library, which `bundle` takes on any machine.
fn static_program() -> [u8; 64] {
    let mut header = [0; 64];
    header[..7].copy_from_slice(b"\x7fELF\x02\x01\x01");
    header[16..21].copy_from_slice(&[2, 0, 62, 0, 1]);
    // Its entry point.
    header[24] = 1;
    header
}

fn finish(command: &mut Command) -> Ran {
    command.output().unwrap().into()
}

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

fn full_device() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

/// On a busy machine, a short run on real threads may see nothing.
fn is_status(line: &str, ran: &Ran, status: i32) -> bool {
    ran.status == status || (line.starts_with("run ") && ran.status == 3)
}

#[track_caller]
fn assert_unwritten(line: &str, ran: &Ran) {
    assert!(ran.status == 2 && ran.stderr.contains("cannot write"), "{line}: {ran:?}");
}
