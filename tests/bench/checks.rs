//! What a user waits for: a whole small check, and the bakeries with every property.

use std::path::Path;

use crate::models::FILTER;
use crate::{DOORWAY, ROOT, doorway, measure};

pub fn run(folder: &Path) {
    let whole = measure::median(11, folder, &[DOORWAY, "check", &format!("{ROOT}/{}", FILTER.lock), "-n3"]);
    assert!(whole.succeeded, "{}", whole.output);
    println!("\nA whole check of the Filter lock with three threads takes {:.0} ms.", whole.seconds * 1000.0);
    println!("\n| every property, with unbounded labels | 3 threads | 4 threads |\n|---|--:|--:|");
    for lock in ["bakery", "lamport-bakery"] {
        let cells = ["-n3", "-n4"].map(|threads| {
            let run = doorway::check(1, folder, lock, &[threads]).expect("the lock is built in").run;
            format!("{:.2} s, {} MB", run.seconds, run.megabytes())
        });
        println!("| `{lock}` | {} |", cells.join(" | "));
    }
}
