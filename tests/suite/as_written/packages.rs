//! Programs in several files, with packages and imports.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::{Ran, doorway};

/// A `Gate` that keeps two threads apart, and one that does not.
const SHUT: &str = "public class Gate {
    final java.util.concurrent.atomic.AtomicBoolean held = new java.util.concurrent.atomic.AtomicBoolean();
    public void pass() { while (held.getAndSet(true)) {} }
    public void free() { held.set(false); }
}";
const OPEN: &str = "public class Gate { public void pass() {} public void free() {} }";

const HOLDS: i32 = 0;
const VIOLATED: i32 = 1;

/// A lock that is as good as the class called `gate`.
fn door(head: &str, gate: &str) -> String {
    format!(
        "{head} public class Door {{
            final {gate} gate = new {gate}();
            public void lock() {{ gate.pass(); }}
            public void unlock() {{ gate.free(); }}
        }}"
    )
}

fn within(package: &str, class: &str) -> String {
    format!("package {package}; {class}")
}

fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn check_in(folder: &Path, file: &str) -> Ran {
    Ran::of(doorway(&["check", file, "-p", "mutual-exclusion"]).current_dir(folder))
}

/// Checks the first file.
fn check(files: &[(&str, &str)]) -> Ran {
    check_in(tree(files).path(), files[0].0)
}

#[track_caller]
fn assert_status(ran: Ran, status: i32) {
    assert_eq!(ran.status, status, "{ran:?}");
}

#[track_caller]
fn assert_refused(ran: Ran, words: &str) {
    assert!(ran.status == 2 && ran.stderr.contains(words), "wanted {words}: {ran:?}");
}

#[test]
fn a_name_means_what_it_does_to_javac() {
    let (own, shut, open) = (within("app", OPEN), within("lib.shut", SHUT), within("Open", OPEN));
    for (imports, gate, status) in [
        ("", "Gate", VIOLATED),
        ("import lib.shut.Gate;", "Gate", HOLDS),
        ("import lib.shut.*;", "Gate", VIOLATED),
        ("import Open.*; import lib.shut.Gate;", "Gate", HOLDS),
        ("", "lib.shut.Gate", HOLDS),
        ("import lib.shut.Gate;", "Open.Gate", VIOLATED),
        ("import lib.shut.Gate;", "app.Gate", VIOLATED),
    ] {
        let door = door(&within("app", imports), gate);
        let files = [
            ("app/Door.java", &*door),
            ("app/Gate.java", &own),
            ("lib/shut/Gate.java", &shut),
            ("Open/Gate.java", &open),
        ];
        let root = tree(&files);
        assert_status(check_in(root.path(), "app/Door.java"), status);
        assert_status(check_in(&root.path().join("app"), "Door.java"), status);
    }
}

#[test]
fn two_imports_on_demand_of_one_name_are_refused() {
    let with = |imports| {
        let door = door(imports, "Gate");
        check(&[("Door.java", &door), ("a/Gate.java", &within("a", SHUT)), ("b/Gate.java", &within("b", OPEN))])
    };
    assert_status(with("import a.*;"), HOLDS);
    assert_refused(with("import a.*; import b.*;"), "`Gate` is in both `a` and `b`");
}

#[test]
fn each_file_has_its_own_imports_and_its_own_class_of_a_name() {
    let door = door("import b.Inner; class Gate {}", "Inner");
    let inner = "package b; import a.Gate; public class Inner extends Gate {}";
    assert_status(check(&[("Door.java", &door), ("b/Inner.java", inner), ("a/Gate.java", &within("a", SHUT))]), HOLDS);
}

#[test]
fn a_class_inside_another_can_be_imported() {
    let outer = format!("package a; public class Outer {{ static {SHUT} }}");
    for import in
        ["import a.Outer.Gate;", "import a.Outer.*;", "import static a.Outer.Gate;", "import static a.Outer.*;"]
    {
        assert_status(check(&[("Door.java", &door(import, "Gate")), ("a/Outer.java", &outer)]), HOLDS);
    }
}

#[test]
fn a_static_import_by_name_comes_before_one_on_demand() {
    let with = |imports: &str| {
        let door = door(imports, "Gate").replace("gate.pass();", "if (ON && on()) gate.pass();");
        let flags = |package, on| {
            within(
                package,
                &format!("class Flags {{ static final boolean ON = {on}; static boolean on() {{ return ON; }} }}"),
            )
        };
        let (yes, no) = (flags("Flags", true), flags("no", false));
        check(&[("Door.java", &door), ("Gate.java", SHUT), ("Flags/Flags.java", &yes), ("no/Flags.java", &no)])
    };
    assert_status(with("import static no.Flags.*;"), VIOLATED);
    assert_status(with("import static no.Flags.*; import static Flags.Flags.ON; import static Flags.Flags.on;"), HOLDS);
    assert_refused(with("import static gone.Flags.*;"), "it may come from `gone.Flags`");
}

#[test]
fn a_flat_folder_may_hold_several_packages() {
    let door = door("package app; import lib.Gate;", "Gate");
    let with = |gate: &str| check(&[("Door.java", &door), ("Gate.java", gate)]);
    assert_status(with(&within("lib", SHUT)), HOLDS);
    assert_status(with(SHUT), HOLDS);
    assert_refused(with(&within("app", SHUT)), "cannot find a class called `lib.Gate`");
}

#[test]
fn a_class_of_another_package_does_not_hide_one_that_is_imported_from_java() {
    let door = "import java.util.concurrent.*; class Door {
        final Semaphore permit = new Semaphore(1);
        void lock() throws Exception { permit.acquire(); }
        void unlock() { permit.release(); }
    }";
    let own = "class Semaphore { Semaphore(int n) {} void acquire() {} void release() {} }";
    assert_status(check(&[("Door.java", door), ("Semaphore.java", own)]), VIOLATED);
    assert_status(check(&[("Door.java", door), ("Semaphore.java", &within("other", own))]), HOLDS);
}

#[test]
fn nothing_is_read_from_outside_the_source_root() {
    let door = door("import lib.Gate;", "Gate");
    let root = tree(&[("src/Door.java", &door), ("lib/Gate.java", &within("lib", SHUT))]);
    let (src, lib) = (root.path().join("src"), root.path().join("lib"));
    assert_refused(check_in(&src, "Door.java"), "cannot find");
    std::os::unix::fs::symlink(&lib, src.join("lib")).unwrap();
    assert_refused(check_in(&src, "Door.java"), "cannot find");
    fs::remove_file(src.join("lib")).unwrap();
    fs::create_dir(src.join("lib")).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(src.join("lib/Gate.java")).status().unwrap().success());
    assert_refused(check_in(&src, "Door.java"), "cannot find");
    std::os::unix::fs::symlink(lib.join("Gate.java"), src.join("Gate.java")).unwrap();
    assert_refused(check_in(&src, "Door.java"), "leads out of");
}

#[test]
fn a_submission_is_resolved_by_package_and_supplied_files_come_first() {
    let door = door("package app; import b.Gate;", "Gate");
    let scores = |supplied: &str| {
        let rubric = format!("file = 'Door.java'\n{supplied}\n[[check]]\nproperty = 'mutual-exclusion'\npoints = 7");
        let root = tree(&[
            ("rubric.toml", &rubric),
            ("Gate.java", &within("course", SHUT)),
            ("class/ann/src/app/Door.java", &door),
            ("class/ann/src/a/Gate.java", &within("a", OPEN)),
            ("class/ann/src/b/Gate.java", &within("b", SHUT)),
            ("class/bo/Door.java", &door),
            ("class/bo/first/Gate.java", &within("a", SHUT)),
            ("class/bo/second/Gate.java", &within("b", OPEN)),
        ]);
        Ran::of(doorway(&["grade", "class", "--rubric", "rubric.toml", "--out", "out"]).current_dir(root.path()));
        let sheet = fs::read_to_string(root.path().join("out/grades.csv")).unwrap();
        let column = sheet.lines().next().unwrap().split(',').position(|it| it == "mutual-exclusion").unwrap();
        sheet.lines().skip(1).map(|row| row.split(',').nth(column).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(scores(""), ["7", "0"]);
    assert_eq!(scores("supplied = 'Gate.java'"), ["7", "7"]);
}

#[test]
fn a_fence_goes_into_the_right_one_of_two_files_with_one_name() {
    let gate = "package b; public class Gate extends a.Gate {
        boolean[] wants = new boolean[2];
        public void pass() {
            int me = ThreadID.get();
            wants[me] = true;
            while (wants[1 - me]) {}
        }
        public void free() { wants[ThreadID.get()] = false; }
    }";
    let root = tree(&[("Door.java", &door("", "b.Gate")), ("a/Gate.java", &within("a", OPEN)), ("b/Gate.java", gate)]);
    let ran = Ran::of(doorway(&["fences", "Door.java", "--memory", "tso"]).current_dir(root.path()));
    assert!(ran.stdout.contains("b/Gate.java") && !ran.stdout.contains("a/Gate.java"), "{ran:?}");
}
