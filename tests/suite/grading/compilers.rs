//! `compiles = true`. A test that needs a compiler which this machine lacks checks that grading stops.

use std::process::Command;

use super::sheets::{Desk, RIGHT, RUBRIC};
use crate::{Ran, doorway};

const C_LOCK: &str = "#include <stdatomic.h>
atomic_int held;
void lock(int i) { while (atomic_exchange(&held, 1)) {} }
void unlock(int i) { atomic_store(&held, 0); }
";

/// None if there is no such compiler.
fn graded(compiler: &str, settings: &str, files: &[(&str, &str)]) -> Option<Desk> {
    let desk = Desk::with(files);
    desk.put("rubric.toml", RUBRIC.replace("file = \"*.java\"", &format!("compiles = true\n{settings}")));
    if Command::new(compiler).arg("--version").output().is_ok_and(|it| it.status.success()) {
        desk.said(&[]);
        return Some(desk);
    }
    assert_eq!(desk.grade(&[]).status, 2);
    None
}

#[test]
fn javac_must_accept_the_hand_in() {
    let right = format!("import java.util.concurrent.atomic.*;\npublic {RIGHT}");
    let implementing = right.replace("class Mine", "class Mine implements Given");
    let files = [
        ("Given.java", "public interface Given { void lock(); void unlock(); }"),
        ("in/ada.java", &implementing),
        (
            "in/bo/Mine.java",
            &format!("package hw; // é\nimport util.Log;\n{}", right.replacen('{', "{ void f() { Log.f(); }", 1)),
        ),
        ("in/bo/elsewhere/Log.java", "package util; public class Log { public static void f() {} }"),
        ("in/bo/test/Unused.java", "import org.junit.Test; class Unused {}"),
        ("in/cy/Mine.java", RIGHT),
        ("in/di/Mine.java", &right.replacen('{', "{\nint f() { return unknown; }", 1)),
    ];
    let Some(desk) = graded("javac", "file = 'Mine.java'\nsupplied = 'Given.java'", &files) else { return };
    assert_eq!(desk.scores(), ["10", "10", "", ""]);
    let why = &desk.column("out/reviews.csv", "why")[1];
    assert!(why.starts_with("`javac` does not accept this: Mine.java:3:1: cannot find symbol"), "{why}");
}

#[test]
fn gcc_must_accept_the_hand_in_and_quotes_no_other_file() {
    let outside = Desk::with(&[("words.h", "\"the model answer\"\n"), ("code.h", "the model answer;\n")]);
    let path = |name| outside.path(name).display().to_string();
    let unused = |code: String| format!("{C_LOCK}#ifdef __GNUC_MINOR__\n{code}\n#endif\n");
    let files = [
        ("in/a/mine.c", &format!("#include \"own.h\"\n{C_LOCK}")[..]),
        ("in/a/own.h", "#define SPARE 1\n"),
        ("in/b/mine.c", &format!("{C_LOCK}int unused(void) {{ return unknown; }}")),
        ("in/c/mine.c", &unused(format!("#include \"{}\"", path("code.h")))),
        ("in/d/mine.c", &unused(format!("_Static_assert(0,\n#include <{}>\n);", path("words.h")))),
        ("in/e/mine.c", &unused(format!("#line 1 \"{}\"\nint a = unknown;", path("code.h")))),
    ];
    let Some(desk) = graded("gcc", "file = '*.c'", &files) else { return };
    assert_eq!(desk.scores(), ["10", "", "", "", ""]);
    let why = desk.column("out/reviews.csv", "why");
    assert!(why[0].contains("mine.c:5:1: `unknown` undeclared") && why[2].contains("not in the hand-in"), "{why:?}");
    let pages = ["c", "d", "e"].map(|name| desk.text(&format!("out/feedback/{name}.html")));
    assert!(pages.iter().chain(&why).all(|text| !text.contains("model answer")));
}

#[test]
fn a_missing_compiler_stops_the_grading_before_it_starts() {
    let desk = Desk::with(&[("rubric.toml", &format!("compiles = true\n{RUBRIC}")), ("in/a/Mine.java", RIGHT)]);
    let mut command = doorway(&["grade", "in", "--rubric", "rubric.toml", "--out", "out"]);
    let ran = Ran::of(command.current_dir(desk.path("")).env("PATH", desk.path("in")));
    assert!(ran.status == 2 && ran.stderr.contains("`javac` does not run") && !desk.path("out").exists(), "{ran:?}");
}
