//! Grades a class of 1,000, and one of 10,000.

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

pub fn run(folder: &Path) {
    let properties = ["mutual-exclusion", "deadlock-freedom", "starvation-freedom"];
    let rubric = properties.map(|name| format!("[[check]]\nproperty = '{name}'\nthreads = 3\npoints = 1\n"));
    fs::write(folder.join("rubric.toml"), rubric.concat()).expect("the rubric is written");
    println!("\n| submissions | seconds | MB |\n|--:|--:|--:|");
    for size in [1000, 10_000] {
        let (class, out) = (format!("class-{size}"), format!("graded-{size}"));
        for (student, lock) in (0..size).zip(LOCKS.iter().map(Path::new).cycle()) {
            let home = folder.join(format!("{class}/student-{student}"));
            let text = fs::read_to_string(Path::new(ROOT).join(lock)).expect("the lock is there");
            fs::create_dir_all(&home).expect("a folder is made");
            fs::write(home.join(lock.file_name().expect("a name")), format!("{text}// {student}\n"))
                .expect("it is written");
        }
        let run = measure::once(folder, &[DOORWAY, "grade", &class, "--rubric", "rubric.toml", "--out", &out]);
        let rows =
            fs::read_to_string(folder.join(out).join("grades.csv")).expect("the class is graded").lines().count();
        println!("| {} | {:.1} | {} |", rows - 1, run.seconds, run.megabytes());
    }
}
