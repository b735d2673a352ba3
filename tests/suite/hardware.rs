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

fn run_text_with(text: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["run", "-", "--format", "json", "--seconds", "0.3"]).args(arguments).write_stdin(text))
}

fn assert_clean_and_used(ran: &Ran) -> Value {
    let report = assert_clean(ran);
    assert!(ran.status == 0 && report["entries"] != 0, "{ran:?}");
    report
}

#[test]
fn locks_that_block_exclude() {
    let locks = [
        "boolean taken;
         synchronized void lock() throws InterruptedException { while (taken) wait(); taken = true; }
         synchronized void unlock() { taken = false; notify(); }",
        "ReentrantLock guard = new ReentrantLock(true); Condition free = guard.newCondition(); boolean taken;
         void lock() throws InterruptedException {
             guard.lock();
             try { while (taken) free.await(); taken = true; } finally { guard.unlock(); }
         }
         void unlock() { guard.lock(); taken = false; free.signal(); guard.unlock(); }",
        "Semaphore permit = new Semaphore(1);
         void lock() throws InterruptedException { permit.acquire(); }
         void unlock() { permit.release(); }",
    ];
    for lock in locks {
        assert_clean_and_used(&run_text_with(&format!("class Gate {{ {lock} }}"), &["-n", "3"]));
    }
}

#[test]
fn shared_collections_change_size_in_one_step() {
    let locks = [
        "Queue<Integer> line = new ConcurrentLinkedQueue<>();
         void lock(int i) { line.add(i); while (line.peek() != i) {} }
         void unlock(int i) { line.remove(); }",
        "Map<String, Integer> holder = new ConcurrentHashMap<>();
         void lock(int i) { while (holder.putIfAbsent(\"gate\", i) != null) {} }
         void unlock(int i) { holder.remove(\"gate\"); }",
    ];
    for lock in locks {
        assert_clean_and_used(&run_text_with(&format!("class Gate {{ {lock} }}"), &[]));
    }
}

#[test]
fn neither_a_long_list_nor_many_trials_fill_the_heap() {
    let emptied = "thread { List<Integer> all = new ArrayList<>();
        for (int k = 0; k < 300; k++) all.add(k);
        all.clear();
        assert all.isEmpty(); }";
    for text in [emptied, "thread { int[] cells = new int[1000]; cells[1] = 2; assert cells[0] == 0; }"] {
        assert_clean(&run_text(text, "0.5"));
    }
}

#[test]
fn an_exception_runs_the_clean_ups_on_its_way_out_of_a_monitor_or_an_atomic_step() {
    let text = "class Gate {
        AtomicBoolean taken = new AtomicBoolean();
        synchronized void leave() { try { throw new IllegalStateException(); } finally { taken.set(false); } }
        void lock() {
            try { notify(); assert false; } catch (IllegalMonitorStateException expected) {}
            while (taken.getAndSet(true)) {}
        }
        void unlock() { try { leave(); } catch (IllegalStateException expected) {} }
    }";
    assert_clean_and_used(&run_text(text, "1"));
}

#[test]
fn threads_that_all_wait_for_a_signal_are_stalled() {
    let text =
        "class Gate { synchronized void lock() throws InterruptedException { while (true) wait(); } void unlock() {} }";
    let ran = run_text(text, "3");
    assert_eq!((ran.status, &ran.json()["stalled"], &ran.json()["entries"]), (1, &json!(true), &json!(0)));
}

/// Strict alternation between two threads, after `gate` in each and with `opening` at the end of `main`.
fn turns(gate: &str, opening: &str) -> String {
    format!(
        "public class Turns extends Thread {{
            static final CountDownLatch go = new CountDownLatch(1);
            static volatile int turn;
            static int total;
            final int me;
            Turns(int me) {{ this.me = me; }}
            public void run() {{
                {gate}
                for (int round = 0; round < 3; round++) {{
                    while (turn != me) {{ }}
                    total++; // critical section
                    turn = 1 - me;
                }}
            }}
            public static void main(String[] args) {{ new Turns(0).start(); new Turns(1).start(); {opening} }}
        }}"
    )
}

#[test]
fn the_threads_of_a_protocol_repeat_their_rounds_past_the_count_of_their_loop() {
    let gated = turns("try { go.await(); } catch (InterruptedException e) { }", "go.countDown();");
    for text in [turns("", ""), gated] {
        let report = assert_clean_and_used(&run_text(&text, "2"));
        let shares = [0, 1].map(|thread| report["entries_per_thread"][thread].as_u64().unwrap());
        // Each of the two phases may end after either thread's turn.
        assert!(shares[0] > 6 && (shares[0] - shares[1]) <= 2, "{report}");
    }
}

#[test]
fn a_lock_gets_the_ids_and_the_threads_of_its_driver() {
    let text = "public class Desk {
        AtomicInteger holder = new AtomicInteger();
        void lock(int id) { assert id >= 10; while (!holder.compareAndSet(0, id)) { } }
        void unlock(int id) { holder.set(0); }
        public static void main(String[] args) {
            Desk desk = new Desk();
            for (int id : new int[] { 10, 20, 30 }) new Thread(() -> { desk.lock(id); desk.unlock(id); }).start();
        }
    }";
    assert_eq!(assert_clean_and_used(&run_text_with(text, &[]))["threads"], 3);
    assert_eq!(run_text_with(text, &["--driver", "none"]).json()["fault"]["line"], 3);
    let ran = Ran::of(doorway(&["compare", "-", "--seconds", "0.1", "--format", "json"]).write_stdin(text));
    assert_eq!((ran.status, &ran.json()["locks"][0]["model"]["sc"]["no-faults"]), (0, &json!("holds")));
}

#[test]
fn readers_may_meet_each_other_and_lose_no_update() {
    let text = "class Shelf {
        AtomicInteger inside = new AtomicInteger();
        void readLock() { for (int seen = -1; seen < 0 || !inside.compareAndSet(seen, seen + 1); ) seen = inside.get(); }
        void readUnlock() { inside.decrementAndGet(); }
        void writeLock() { while (!inside.compareAndSet(0, -1)) { } }
        void writeUnlock() { inside.set(0); }
    }";
    assert_clean_and_used(&run_text(text, "0.5"));
}

#[test]
fn a_program_is_refused_unless_it_has_a_lock_to_run_bare() {
    let ran = run_text_with(&turns("", ""), &["--as", "program"]);
    assert!(ran.status == 2 && ran.stderr.contains("this is a program"), "{ran:?}");
    let text = "public class Fork {
        AtomicBoolean taken = new AtomicBoolean();
        void lock() { while (taken.getAndSet(true)) { } }
        void unlock() { taken.set(false); }
        public static void main(String[] args) {
            Fork left = new Fork(), right = new Fork();
            Runnable meal = () -> { left.lock(); right.lock(); right.unlock(); left.unlock(); };
            new Thread(meal).start();
            new Thread(meal).start();
        }
    }";
    let report = assert_clean_and_used(&run_text_with(text, &[]));
    assert!(report["notes"][0].as_str().unwrap().contains("run without its driver: this is a program"), "{report}");
}

#[test]
fn a_thread_that_goes_on_beside_the_rounds_is_refused_by_name() {
    let ran = run_text_with(&turns("", "new Thread(() -> { while (true) turn = 0; }, \"Meddler\").start();"), &[]);
    assert!(ran.status == 2 && ran.stderr.contains("`Meddler` goes on beside the rounds"), "{ran:?}");
}
