//! `doorway fences`, and fences in the source.

use serde_json::{Value, json};

use crate::{Ran, doorway, report, run};

fn case(file: &str) -> String {
    format!("{}/tests/cases/{file}", env!("CARGO_MANIFEST_DIR"))
}

fn advice(source: &str, memory: &str) -> Value {
    run(&["fences", source, "-n", "2", "--memory", memory, "--format", "json"]).json()
}

fn exclusion(text: &str, memory: &str) -> Value {
    report(text, &["-n", "2", "--memory", memory, "-p", "mutual-exclusion"])["properties"]["mutual-exclusion"]["verdict"].clone()
}

#[test]
fn the_fences_are_as_few_as_known_and_enough_and_each_is_needed() {
    let fewest = [
        ("peterson", 1),
        ("dekker", 2),
        ("burns", 1),
        ("dijkstra", 1),
        ("lamport-fast", 2),
        ("szymanski", 2),
        ("lamport-bakery", 2),
    ];
    for (name, count) in fewest {
        let path = case(&format!("{name}.lock"));
        let fences = advice(&path, "tso")["fences"].as_array().unwrap().clone();
        assert_eq!(fences.len(), count, "{name}");
        let with_all_but = |left_out: usize| {
            let mut lines: Vec<String> = std::fs::read_to_string(&path).unwrap().lines().map(String::from).collect();
            for (_, fence) in fences.iter().enumerate().filter(|(index, _)| *index != left_out) {
                lines[fence["after_line"].as_u64().unwrap() as usize - 1] += " fence();";
            }
            exclusion(&lines.join("\n"), "tso")
        };
        assert!(matches!(with_all_but(count).as_str(), Some("holds" | "bounded")), "{name}");
        assert!((0..count).all(|left_out| with_all_but(left_out) == "violated"), "{name}");
    }
}

#[test]
fn peterson_needs_one_fence_under_tso_and_two_under_pso() {
    assert_eq!(advice(&case("peterson.lock"), "tso")["fences"], json!([{ "after_line": 7 }]));
    assert_eq!(advice(&case("peterson.lock"), "pso")["fences"], json!([{ "after_line": 6 }, { "after_line": 7 }]));
    assert_eq!(advice("peterson-fenced", "tso")["fences"], json!([]));
}

#[test]
fn the_diff_is_in_the_language_of_the_file_that_needs_it() {
    let diff = |file: &str| advice(&case(file), "tso")["diff"].as_str().unwrap().to_owned();
    assert!(diff("as-written/peterson_unfenced.c").contains("turn = OTHER(p);\n+    __sync_synchronize();\n"));
    let folder = tempfile::tempdir().unwrap();
    let inner =
        "class Inner { boolean[] up = new boolean[2]; void lock(int i) { up[i] = true; while (up[1 - i]) {} } }";
    let outer = "class Outer extends Inner { void unlock(int i) { up[i] = false; } }";
    std::fs::write(folder.path().join("Inner.java"), inner).unwrap();
    std::fs::write(folder.path().join("Outer.java"), outer).unwrap();
    let found = advice(folder.path().join("Outer.java").to_str().unwrap(), "tso");
    assert!(found["fences"][0]["file"].as_str().unwrap().ends_with("Inner.java"), "{found}");
    assert!(found["diff"].as_str().unwrap().contains("true; java.lang.invoke.VarHandle.fullFence(); while"));
}

#[test]
fn one_fence_can_serve_two_writes() {
    let text = "boolean a, b;
        void lock(int i) {
            if (i == 0) a = true;
            else b = true;
            while (i == 0 ? b : a) {}
        }
        void unlock(int i) { if (i == 0) a = false; else b = false; }";
    let found = Ran::of(doorway(&["fences", "-", "--format", "json"]).write_stdin(text)).json();
    assert_eq!(found["fences"], json!([{ "after_line": 4 }]));
}

#[test]
fn a_lock_that_is_broken_anyway_gets_no_fences() {
    let ran = run(&["fences", "peterson-swapped"]);
    assert!(ran.status == 1 && ran.stdout.starts_with("No fence can help"), "{ran:?}");
}

#[test]
fn a_release_fence_orders_writes_and_not_reads() {
    let peterson = |first: &str, second: &str| {
        format!(
            "#include <stdatomic.h>\nint flag[2], other, turn;
             void lock(int i) {{
                 flag[i] = 1; atomic_thread_fence(memory_order_{first}); other = 1; turn = i;
                 atomic_thread_fence(memory_order_{second}); while (flag[1 - i] && turn == i);
             }}
             void unlock(int i) {{ flag[i] = 0; }}"
        )
    };
    assert_eq!(exclusion(&peterson("release", "seq_cst"), "pso"), "holds");
    assert_eq!(exclusion(&peterson("acquire", "seq_cst"), "pso"), "violated");
    assert_eq!(exclusion(&peterson("release", "release"), "pso"), "violated");
}
