//! How many locks with one slip in them are mended, and how soon.

use std::path::Path;

use serde_json::Value;

use crate::slips::{Slip, code_of};
use crate::{DOORWAY, doorway, measure, reach};

const MUTANTS: usize = 100;

pub fn run(folder: &Path) {
    let list = measure::once(folder, &[DOORWAY, "list"]).output;
    let locks =
        reach::group(&list, "Locks for two threads").chain(reach::GROUPS.iter().flat_map(|it| reach::group(&list, it)));
    let mut mutants = Vec::new();
    for lock in locks {
        let code = code_of(&measure::once(folder, &[DOORWAY, "show", lock]).output);
        let all = [Slip::Drop, Slip::Swap, Slip::ChangeWord].into_iter().flat_map(|slip| slip.everywhere(&code));
        mutants.extend(all.map(|mutant| (lock, mutant)));
    }
    fastrand::Rng::with_seed(1).shuffle(&mut mutants);
    let (mut times, mut missed) = (Vec::new(), Vec::new());
    for (lock, mutant) in mutants {
        std::fs::write(folder.join("mutant.lock"), &mutant).expect("room for a file");
        let Ok(checked) = doorway::check(1, folder, "mutant.lock", &["-pmutual-exclusion,deadlock-freedom"]) else {
            continue;
        };
        if !["mutual-exclusion", "deadlock-freedom"].iter().any(|property| checked.verdict(property) == "violated") {
            continue;
        }
        let run = measure::once(folder, &[DOORWAY, "repair", "mutant.lock", "--format=json", "--timeout=10"]);
        let report: Value =
            serde_json::Deserializer::from_str(&run.output).into_iter().flatten().next().unwrap_or_default();
        let count = |diff: &str, sign: &str| diff.lines().skip(2).filter(|line| line.starts_with(sign)).count();
        match report["repairs"][0]["diff"].as_str() {
            Some(diff) if count(diff, "+").max(count(diff, "-")) <= 2 => times.push(run.seconds),
            _ => missed.push(lock),
        }
        if times.len() + missed.len() == MUTANTS {
            break;
        }
    }
    times.sort_by(f64::total_cmp);
    let (quick, median) = (times.iter().filter(|&&seconds| seconds < 1.0).count(), times[times.len() / 2]);
    println!("\nOf {MUTANTS} mutants, {} are mended within two lines, {quick} of them in under a second.", times.len());
    println!("The median repair takes {median:.2} s. Not mended: {}.", missed.join(", "));
}
