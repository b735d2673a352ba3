//! What a user waits for a whole program: every row of `tests/cases/programs.tsv`.

use std::path::Path;

use crate::{DOORWAY, ROOT, measure};

pub fn run(folder: &Path) {
    let table = std::fs::read_to_string(format!("{ROOT}/tests/cases/programs.tsv")).expect("the table is there");
    let mut times: Vec<(f64, &str)> = table.lines().skip(1).map(|row| time(folder, row)).collect();
    times.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (median, (longest, slowest)) = (times[times.len() / 2].0, times[times.len() - 1]);
    println!(
        "\nOf {} programs, the median takes {median:.3} s, and {slowest} the longest, {longest:.1} s.",
        times.len()
    );
}

fn time<'a>(folder: &Path, row: &'a str) -> (f64, &'a str) {
    let [_, file, arguments, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("a short row: {row}") };
    let path = format!("{ROOT}/tests/cases/{file}");
    let mut command = vec![DOORWAY, "check", &path];
    command.extend(arguments.split(' ').filter(|argument| *argument != "-"));
    let run = measure::median(3, folder, &command);
    assert!(run.output.contains("Checked in"), "{}", run.output);
    (run.seconds, file)
}
