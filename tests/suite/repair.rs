//! `doorway repair`. Every repair is checked afresh, from the file that it writes.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::slips::{Slip, code_of};
use crate::{Ran, run};

fn case(file: &str) -> String {
    format!("{}/tests/cases/{file}", env!("CARGO_MANIFEST_DIR"))
}

/// The first repair, and the verdicts on the mended file.
#[track_caller]
fn mend(source: &str, options: &[&str]) -> Option<(Value, Value)> {
    let folder = tempfile::tempdir().unwrap();
    let fixed = folder.path().join(Path::new(source).file_name().unwrap());
    let (before, fixed) = (fs::read(source).ok(), fixed.to_str().unwrap());
    let ran = run(&[&["repair", source, "-o", fixed, "--format", "json"], options].concat());
    assert_eq!(fs::read(source).ok(), before);
    let Some(repair) = ran.json()["repairs"].get(0).cloned() else {
        assert!(ran.status == 1 && !Path::new(fixed).exists(), "{ran:?}");
        return None;
    };
    let report = run(&[&["check", fixed, "--format", "json"], options].concat()).json();
    for property in repair["proves"].as_array().unwrap() {
        assert_eq!(report["properties"][property.as_str().unwrap()]["verdict"], "holds", "{repair}");
    }
    assert!(ran.status == 0 && !report["notes"].to_string().contains("can never reach"), "{repair}");
    Some((repair, report))
}

#[track_caller]
fn description(source: &str, options: &[&str]) -> String {
    mend(source, options).expect("there is a repair").0["description"].as_str().unwrap().to_owned()
}

fn with_file<T>(name: &str, text: &str, act: impl FnOnce(&str) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    act(folder.path().join(name).to_str().unwrap())
}

#[test]
fn the_usual_slips_are_mended_in_each_language() {
    let known = [
        ("peterson-swapped.lock", "swap the statements on lines 6 and 7"),
        ("filter-equal-level.lock", "change `==` to `>=`"),
        ("opposite-order.lock", "swap"),
        ("java/BufferSwapped.java", "swap"),
        ("java/BufferNotify.java", "`notifyAll`"),
        ("c/buffer_swapped_waits.c", "swap"),
        ("c/peterson_swapped_writes.c", "swap"),
    ];
    for (file, words) in known {
        let found = description(&case(file), &[]);
        assert!(found.contains(words), "{file}: {found}");
    }
}

#[test]
fn a_missing_write_or_wait_is_added() {
    let peterson = fs::read_to_string(case("peterson.lock")).unwrap();
    for line in ["flag[i] = false;", "victim = i;", "while (flag[j] && victim == i) {}"] {
        assert!(peterson.contains(line));
        let found = with_file("a.lock", &peterson.replace(line, ""), |path| description(path, &[]));
        assert!(found.starts_with("add `"), "{line}: {found}");
    }
}

#[test]
fn a_race_gets_a_guard_and_its_assertion_stays() {
    let java = "public class Count {
    static int count;
    public static void main(String[] args) throws Exception {
        Runnable add = () -> {
            count++;
        };
        Thread a = new Thread(add), b = new Thread(add);
        a.start(); b.start(); a.join(); b.join();
        assert count == 2;
    }
}
";
    let c = "#include <assert.h>
#include <pthread.h>
int count;
void *add(void *unused) {
    int seen = count;
    count = seen + 1;
    return NULL;
}
int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, add, NULL); pthread_create(&b, NULL, add, NULL);
    pthread_join(a, NULL); pthread_join(b, NULL);
    assert(count == 2);
}
";
    for (name, text) in [("Count.java", java), ("count.c", c)] {
        let (repair, report) = with_file(name, text, |path| mend(path, &["--as", "program"])).expect(name);
        assert!(repair["description"].as_str().unwrap().starts_with("guard each use of `count`"), "{repair}");
        assert!(!repair["diff"].as_str().unwrap().contains("-        assert"));
        assert_eq!(report["properties"]["race-freedom"]["verdict"], "holds");
    }
}

#[test]
fn mutants_of_correct_locks_are_mostly_mended() {
    let (mut broken, mut mended) = (0, 0);
    for name in ["peterson", "dekker", "filter", "ticket"] {
        let code = code_of(&run(&["show", name]).stdout);
        for mutant in [Slip::Swap, Slip::ChangeWord].iter().flat_map(|slip| slip.everywhere(&code)).step_by(6) {
            with_file("mutant.lock", &mutant, |path| {
                let options = ["-n", "2", "-p", "mutual-exclusion,deadlock-freedom"];
                if run(&[&["check", path], &options[..]].concat()).status == 1 {
                    broken += 1;
                    mended += usize::from(mend(path, &options).is_some());
                }
            });
        }
    }
    assert!(broken >= 8 && mended == broken, "{mended} of {broken}");
}

#[test]
fn it_says_when_there_is_nothing_to_do_or_nothing_to_be_done() {
    let says =
        |ran: Ran, status: i32, words: &str| assert!(ran.status == status && ran.stdout.contains(words), "{ran:?}");
    says(run(&["repair", "peterson"]), 0, "nothing to repair");
    says(
        with_file("a.lock", "void lock(int i) {}\nvoid unlock(int i) {}\n", |it| run(&["repair", it])),
        1,
        "No repair was found",
    );
    assert_eq!(run(&["repair", "filter", "-n", "4", "--max-states", "100"]).status, 3);
    let source = case("peterson-swapped.lock");
    assert!(run(&["repair", &source, "-o", &source]).stderr.contains("it is the source"));
}
