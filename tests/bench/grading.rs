//! Grades a class of 1,000, and one of 10,000. A third of each hands in whole programs.

use std::fs;
use std::path::Path;

use crate::{DOORWAY, ROOT, measure};

/// Right and wrong locks for three threads, and one that does not parse.
const LOCKS: [&str; 12] = [
    "docs/sample-class/submissions/correct/Filter.java",
    "docs/sample-class/submissions/swapped-writes/Filter.java",
    "docs/sample-class/submissions/no-victim/Filter.java",
    "docs/sample-class/submissions/missing-semicolon/Filter.java",
    "tests/cases/as-written/FilterNamed.java",
    "tests/cases/as-written/FilterWrongBound.java",
    "tests/cases/as-written/BakeryInts.java",
    "tests/cases/as-written/Mcs.java",
    "tests/cases/as-written/Ticket.java",
    "tests/cases/lamport-bakery.lock",
    "tests/cases/filter-equal-level.lock",
    "tests/cases/lamport-fast.lock",
];

/// Protocols and synchronisation problems, right and wrong, that run from `main`.
const PROGRAMS: [&str; 12] = [
    "tests/cases/java/InlineOneClass.java",
    "tests/cases/java/InlineTwoClasses.java",
    "tests/cases/java/DekkerPrinted.java",
    "tests/cases/java/AfterYou.java",
    "tests/cases/java/BufferSemaphores.java",
    "tests/cases/java/BufferSwapped.java",
    "tests/cases/java/BufferMonitor.java",
    "tests/cases/java/BufferNotify.java",
    "tests/cases/c/peterson_two_functions.c",
    "tests/cases/c/peterson_swapped_writes.c",
    "tests/cases/c/buffer_semaphores.c",
    "tests/cases/c/buffer_one_condition.c",
];

/// A student hands in one part of the two.
const RUBRIC: &str = "missing = 'zero'
[[part]]
file = 'lock/*'
threads = 3
check = [
    { property = 'mutual-exclusion', points = 1 },
    { property = 'deadlock-freedom', points = 1 },
    { property = 'starvation-freedom', points = 1 },
]
[[part]]
file = 'program/*'
check = [{ property = 'deadlock-freedom', points = 1 }, { property = 'race-freedom', points = 1 }]
";

pub fn run(folder: &Path) {
    fs::write(folder.join("rubric.toml"), RUBRIC).expect("the rubric is written");
    println!("\n| submissions | graded | seconds | MB |\n|--:|--:|--:|--:|");
    for size in [1000, 10_000] {
        let (class, out) = (format!("class-{size}"), format!("graded-{size}"));
        let (mut locks, mut programs) = (LOCKS.iter().cycle(), PROGRAMS.iter().cycle());
        for student in 0..size {
            let (part, file) = if student % 3 == 0 { ("program", programs.next()) } else { ("lock", locks.next()) };
            let file = Path::new(ROOT).join(file.expect("the lists repeat"));
            let home = folder.join(format!("{class}/student-{student}/{part}"));
            let text = fs::read_to_string(&file).expect("the file is there");
            fs::create_dir_all(&home).expect("a folder is made");
            fs::write(home.join(file.file_name().expect("a name")), format!("{text}// {student}\n"))
                .expect("it is written");
        }
        let run = measure::once(folder, &[DOORWAY, "grade", &class, "--rubric", "rubric.toml", "--out", &out]);
        let sheet = fs::read_to_string(folder.join(out).join("grades.csv")).expect("the class is graded");
        let (rows, graded) = (sheet.lines().count() - 1, sheet.matches(",graded,").count());
        println!("| {rows} | {graded} | {:.1} | {} |", run.seconds, run.megabytes());
    }
}
