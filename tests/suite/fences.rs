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

/// Peterson's protocol on plain variables. The write to `last` is at line 8, and the section at line 10.
const INLINE: &str = "public class Inline extends Thread {
    static boolean[] up = new boolean[2];
    static int last, total;
    final int me;
    Inline(int me) { this.me = me; }
    public void run() { for (int round = 0; round < 100; round++) {
        up[me] = true;
        last = me;
        while (up[1 - me] && last == me) { }
        total++;
        up[me] = false;
    } }
    public static void main(String[] args) { new Inline(0).start(); new Inline(1).start(); }
}";

/// Its ids are 3 and 4, which only its driver knows. The write to `last` is at line 6.
const GATE: &str = "public class Gate {
    boolean[] up = new boolean[5];
    int last;
    public void lock(int id) {
        up[id] = true;
        last = id;
        while (up[7 - id] && last == id) { }
    }
    public void unlock(int id) { up[id] = false; }
}";

const CROWD: &str = "public class Crowd {
    static int total;
    public static void main(String[] args) {
        Gate gate = new Gate();
        new Thread(() -> { while (true) { gate.lock(3); total++; gate.unlock(3); } }).start();
        new Thread(() -> { while (true) { gate.lock(4); total++; gate.unlock(4); } }).start();
    }
}";

fn advice_on_text(text: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["fences", "-", "--format", "json"]).args(arguments).write_stdin(text))
}

#[test]
fn a_protocol_gets_its_fence_and_is_still_a_protocol() {
    let found = advice_on_text(INLINE, &[]).json();
    assert_eq!((&found["fences"], &found["kind"]), (&json!([{ "after_line": 8 }]), &json!("protocol")));
    assert_eq!(found["properties"]["mutual-exclusion"]["verdict"], "holds");
}

#[test]
fn a_section_that_is_given_by_its_line_stays_there_below_the_fences() {
    let found = advice_on_text(INLINE, &["--critical", "10", "--memory", "pso"]).json();
    assert_eq!(found["fences"], json!([{ "after_line": 7 }, { "after_line": 8 }]));
    assert_eq!(found["critical"], json!([{ "line": 10 }]));
}

#[test]
fn a_lock_keeps_the_driver_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Gate.java"), GATE).unwrap();
    std::fs::write(folder.path().join("Crowd.java"), CROWD).unwrap();
    let found = advice(folder.path().join("Gate.java").to_str().unwrap(), "tso");
    assert_eq!(found["fences"], json!([{ "after_line": 6 }]));
    assert_eq!(found["properties"]["mutual-exclusion"]["verdict"], "holds");
    assert_eq!(found["properties"]["no-faults"]["verdict"], "holds");
}

#[test]
fn a_program_is_refused() {
    let ran = advice_on_text(INLINE, &["--as", "program"]);
    assert!(ran.status == 2 && ran.stderr.contains("this is a program"), "{ran:?}");
}

#[test]
fn of_two_locks_that_main_runs_one_must_be_picked() {
    let text = format!(
        "{GATE}
        class Swap {{
            AtomicBoolean taken = new AtomicBoolean();
            void lock() {{ while (taken.getAndSet(true)) {{ }} }}
            void unlock() {{ taken.set(false); }}
        }}
        class Both {{
            static void race(Runnable one, Runnable other) throws InterruptedException {{
                Thread a = new Thread(one), b = new Thread(other);
                a.start(); b.start(); a.join(); b.join();
            }}
            public static void main(String[] args) throws InterruptedException {{
                Swap swap = new Swap();
                race(() -> {{ swap.lock(); swap.unlock(); }}, () -> {{ swap.lock(); swap.unlock(); }});
                Gate gate = new Gate();
                race(() -> {{ gate.lock(3); gate.unlock(3); }}, () -> {{ gate.lock(4); gate.unlock(4); }});
            }}
        }}",
    );
    let ran = advice_on_text(&text, &[]);
    assert!(ran.status == 2 && ran.stderr.contains("`--group 1` or `--group 2`"), "{ran:?}");
    assert_eq!(advice_on_text(&text, &["--group", "2"]).json()["fences"], json!([{ "after_line": 6 }]));
}
