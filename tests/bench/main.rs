//! Doorway beside Spin on the same model, in the same run: `cargo bench`.

mod grading;
mod measure;

use std::path::Path;

use measure::Measured;

const DOORWAY: &str = env!("CARGO_BIN_EXE_doorway");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const FILTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/filter.lock");
const FILTER_PROMELA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/models/filter.pml");

fn main() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    if std::env::args().any(|word| word == "grading") {
        return grading::run(folder);
    }
    let spin = spin(folder);
    println!(
        "| Filter lock | states | seconds | MB | bytes a state | Spin's time over this |\n|---|--:|--:|--:|--:|--:|"
    );
    row("Spin, 5 threads, mutual exclusion", spin.count("states, stored"), &spin, &spin);
    let exclusion =
        measure::median(3, folder, &[DOORWAY, "check", FILTER, "--format=json", "-n5", "-pmutual-exclusion"]);
    row("Doorway, 5 threads, mutual exclusion", exclusion.count("\"states\""), &exclusion, &spin);
    for (name, threads) in ["bakery", "lamport-bakery"].into_iter().flat_map(|name| [(name, "3"), (name, "4")]) {
        let run = measure::once(folder, &[DOORWAY, "check", name, "--format=json", "-n", threads]);
        println!("{name}, {threads} threads: {:.2} s, {} MB", run.seconds, run.peak_bytes / 1_000_000);
    }
    let whole = measure::median(11, folder, &[DOORWAY, "check", FILTER, "-n3"]);
    println!("\nA whole three-thread check takes {:.0} ms.", whole.seconds * 1000.0);
}

fn spin(folder: &Path) -> Measured {
    measure::once(folder, &["spin", "-DN=5", "-a", FILTER_PROMELA]);
    measure::once(folder, &["cc", "-O2", "-DSAFETY", "-DNOFAIR", "-DNOBOUNDCHECK", "-DBFS_PAR", "-o", "pan", "pan.c"]);
    measure::once(folder, &["./pan", "-w26", "-u2"])
}

fn row(name: &str, states: u64, run: &Measured, peer: &Measured) {
    let (megabytes, each) = (run.peak_bytes as f64 / 1e6, run.peak_bytes as f64 / states as f64);
    println!(
        "| {name} | {states} | {:.2} | {megabytes:.0} | {each:.1} | {:.1} |",
        run.seconds,
        peer.seconds / run.seconds
    );
}
