//! The checks that need a reduction, each against a share of the time that Spin takes for the five-thread Filter lock.

use std::path::Path;

use crate::{ROOT, doorway};

const EXCLUSION: &[&str] = &["-pmutual-exclusion"];
const THREE: &[&str] = &["-pmutual-exclusion,deadlock-freedom,starvation-freedom"];

/// A source under `tests`, its threads, its options, and the time that it may take in units of Spin's.
const CHECKS: [(&str, Option<u32>, &[&str], f64); 15] = [
    ("cases/filter.lock", Some(5), EXCLUSION, 1.0 / 200.0),
    ("cases/filter.lock", Some(5), &[], 1.0 / 40.0),
    ("cases/filter.lock", Some(6), THREE, 1.0),
    ("cases/filter.lock", Some(7), EXCLUSION, 5.0),
    ("cases/szymanski.lock", Some(9), EXCLUSION, 1.0),
    ("cases/knuth.lock", Some(8), EXCLUSION, 1.0),
    ("cases/dijkstra.lock", Some(7), EXCLUSION, 1.0),
    ("cases/burns.lock", Some(13), EXCLUSION, 1.0),
    ("cases/bakery.lock", Some(4), &[], 1.0 / 25.0),
    ("cases/lamport-bakery.lock", Some(4), &[], 1.0 / 25.0),
    ("cases/lamport-bakery.lock", Some(5), EXCLUSION, 1.0),
    ("bench/programs/Philosophers.java", None, &[], 1.0 / 10.0),
    ("bench/programs/philosophers.c", None, &[], 1.0 / 10.0),
    ("bench/programs/Buffer.java", None, &[], 1.0 / 10.0),
    ("bench/programs/buffer.c", None, &[], 1.0 / 10.0),
];

/// `spin` is the seconds of its fastest search, if it ran.
pub fn run(folder: &Path, spin: Option<f64>) {
    println!(
        "\n| source | threads | properties | reduction | stored | seconds | MB | target | |\n|---|--:|---|---|--:|--:|--:|--:|---|"
    );
    for (source, threads, properties, share) in CHECKS {
        let count = threads.map(|threads| format!("-n{threads}"));
        let options: Vec<&str> = properties.iter().copied().chain(count.as_deref()).chain(["-j2"]).collect();
        let checked =
            doorway::check(if share < 1.0 { 3 } else { 1 }, folder, &format!("{ROOT}/tests/{source}"), &options);
        let checked = checked.unwrap_or_else(|message| panic!("{message}"));
        let (name, run) = (source.rsplit('/').next().unwrap_or(source), &checked.run);
        let asked = if properties == EXCLUSION {
            "exclusion"
        } else if properties == THREE {
            "three"
        } else {
            "all"
        };
        let target = spin.map_or("– | Spin did not run".to_owned(), |spin| {
            let is_met =
                run.seconds <= share * spin && !checked.has_verdict("unknown") && !checked.has_verdict("bounded");
            format!("{:.2} | {}", share * spin, if is_met { "met" } else { "missed" })
        });
        let (threads, reduction) =
            (&checked.report["threads"], checked.report["reduction"].as_str().unwrap_or_default());
        println!(
            "| `{name}` | {threads} | {asked} | {reduction} | {} | {:.2} | {} | {target} |",
            checked.states,
            run.seconds,
            run.megabytes()
        );
    }
}
