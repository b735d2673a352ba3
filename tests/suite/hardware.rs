//! `run` and `compare`. A race may or may not happen, so these assert only what is certain.

use serde_json::{Value, json};

use crate::{Ran, doorway, run};

fn run_named(source: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["run", source, "--format", "json", "--seconds", "0.2"]).args(arguments))
}

fn run_text(text: &str, seconds: &str) -> Ran {
    Ran::of(doorway(&["run", "-", "--format", "json", "--seconds", seconds]).write_stdin(text))
}

fn assert_clean(ran: &Ran) -> Value {
    let report = ran.json();
    let failures = ["overlaps", "lost_updates", "faults", "stalled"].map(|field| report[field].clone());
    assert_eq!(failures, [json!(0), json!(0), json!(0), json!(false)], "{ran:?}");
    let shares = report["entries_per_thread"].as_array().unwrap().iter().map(|share| share.as_u64().unwrap());
    assert_eq!(report["entries"], shares.sum::<u64>());
    report
}

#[test]
fn native_locks_that_are_correct_never_fail() {
    for lock in ["lock-two", "alternation", "peterson", "dekker"] {
        assert_eq!(assert_clean(&run_named(lock, &[]))["engine"], "native");
    }
    for lock in ["filter", "tournament", "bakery", "lamport-bakery", "test-and-set", "ticket", "mutex"] {
        assert_eq!(assert_clean(&run_named(lock, &["-n", "5"]))["engine"], "native");
    }
}

#[test]
fn interpreted_locks_that_are_correct_never_fail() {
    for lock in ["tests/cases/peterson.lock", "clh", "mcs", "anderson", "szymanski", "locked-counter"] {
        assert_eq!(assert_clean(&run_named(lock, &[]))["engine"], "interpreted");
    }
}

#[test]
fn a_thread_may_resize_a_stack_of_its_own() {
    assert_clean(&run_named("tests/as-written/library/TreeWithStack.java", &[]));
}

#[test]
fn a_fence_in_the_source_is_kept() {
    assert_clean(&run_named("tests/cases/peterson-fenced.lock", &["--ordering", "acq-rel"]));
}

#[test]
fn a_release_fence_can_be_run() {
    let text = "#include <stdatomic.h>
        atomic_int taken;
        void lock() { while (atomic_exchange(&taken, 1)); }
        void unlock() {
            atomic_thread_fence(memory_order_release);
            atomic_store_explicit(&taken, 0, memory_order_relaxed);
        }";
    assert_clean(&run_text(text, "0.2"));
}

#[test]
fn an_atomic_block_over_two_cells_is_atomic_to_plain_reads() {
    let text = "int a, b;
        thread Writer { atomic { a++; b++; } }
        thread Reader { int first = a; assert b >= first; }
        finally { assert a == 1 && b == 1; }";
    assert_clean(&run_text(text, "0.3"));
}

#[test]
fn an_endless_chain_of_old_nodes_does_not_fill_the_heap() {
    let text = "class Node { volatile boolean locked = true; Node ahead; }
        AtomicReference<Node> tail = new AtomicReference<>();
        Node lock() {
            Node node = new Node();
            node.ahead = tail.getAndSet(node);
            while (node.ahead != null && node.ahead.locked) {}
            return node;
        }
        void unlock(Node node) { node.locked = false; }";
    assert_clean(&run_text(text, "0.5"));
}

#[test]
fn a_lock_that_is_never_released_stalls() {
    let text = "AtomicBoolean taken = new AtomicBoolean();
        void lock() { while (taken.getAndSet(true)) {} }
        void unlock() {}";
    let ran = run_text(text, "3");
    assert_eq!((ran.status, &ran.json()["stalled"], &ran.json()["rate"]), (1, &json!(true), &Value::Null));
}

#[test]
fn a_fault_is_reported_with_its_line() {
    let ran = run_text("int x;\nthread A { x = 1; }\nthread B { x = 1; }\nfinally { assert x == 2; }", "1");
    let report = ran.json();
    assert_eq!((ran.status, &report["fault"]["line"]), (1, &json!(4)));
    assert_eq!(report["faults"], report["trials"]);
}

#[test]
fn a_file_comes_before_a_native_lock_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy("tests/cases/dekker.lock", folder.path().join("peterson")).unwrap();
    let ran = Ran::of(doorway(&["run", "peterson", "--format", "json", "--seconds", "0.1"]).current_dir(&folder));
    assert_eq!(ran.json()["engine"], "interpreted");
}

#[test]
fn a_lock_for_two_threads_refuses_three() {
    let ran = run(&["run", "peterson", "-n", "3"]);
    assert!(ran.status == 2 && ran.stderr.contains("a lock for 2 threads"), "{ran:?}");
}

#[test]
fn compare_puts_both_models_beside_both_orderings() {
    let ran = run(&["compare", "peterson", "none", "--seconds", "0.1", "--format", "json"]);
    let locks = &ran.json()["locks"];
    assert_eq!(ran.status, 0);
    assert_eq!(locks[0]["model"]["sc"]["mutual-exclusion"], "holds");
    assert_eq!(locks[0]["model"]["tso"]["mutual-exclusion"], "violated");
    assert_eq!(locks[0]["hardware"]["seq-cst"]["overlaps"], 0);
    assert_eq!(locks[1]["model"]["sc"], Value::Null);
}
