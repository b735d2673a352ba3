//! Whole programs, and the options that say how to run them.

use doorway::{Kind, Options, Property, Source, Verdict};
use serde_json::Value;

use crate::{check_text, report};

/// A deadlock if there are fewer permits than the program has takers.
fn takers(permits: &str) -> String {
    format!(
        "import java.util.Scanner;
         import java.util.concurrent.Semaphore;
         class Takers {{
             static int stock = 2;
             public static void main(String[] args) {{
                 Semaphore tickets = new Semaphore({permits});
                 for (int k = 0; k < 2; k++) new Thread(() -> tickets.acquireUninterruptibly()).start();
             }}
         }}"
    )
}

const GUARDED: &str = "class Guarded {
    static int total;
    static void add() {
        while (true) synchronized (Guarded.class) {
            total = 1 - total;
        }
    }
    public static void main(String[] args) {
        for (int k = 0; k < 2; k++) new Thread(Guarded::add).start();
    }
}";

const TURNS: &str = "class Turns {
    static volatile int turn;
    static void work(int me) {
        for (int k = 0; k < 2; k++) {
            while (turn != me) {}
            System.out.println(me);
            turn = 1 - me;
        }
    }
    public static void main(String[] args) {
        new Thread(() -> work(0)).start();
        new Thread(() -> work(1)).start();
    }
}";

/// The first group of threads has a good lock, and the second a bad one.
const TWO_GROUPS: &str = "import java.util.concurrent.atomic.*;
class TwoGroups {
    interface Gate { void lock(); void unlock(); }
    static class Swaps implements Gate {
        final AtomicBoolean taken = new AtomicBoolean();
        public void lock() { while (taken.getAndSet(true)) {} }
        public void unlock() { taken.set(false); }
    }
    static class Peeks implements Gate {
        volatile boolean taken;
        public void lock() { while (taken) {} taken = true; }
        public void unlock() { taken = false; }
    }
    static void race(Gate gate) throws InterruptedException {
        Runnable round = () -> { gate.lock(); System.out.println(1); gate.unlock(); };
        Thread first = new Thread(round), second = new Thread(round);
        first.start(); second.start(); first.join(); second.join();
    }
    public static void main(String[] args) throws InterruptedException { race(new Swaps()); race(new Peeks()); }
}";

fn verdict(text: &str, arguments: &[&str], property: &str) -> Value {
    report(text, arguments)["properties"][property]["verdict"].clone()
}

#[test]
fn whole_programs_get_their_verdicts() {
    super::check_folder("programs");
}

#[test]
fn settings_arguments_and_input_reach_the_program() {
    let cases: [(&str, &[&str], &[&str]); 3] = [
        ("stock", &[], &["--set", "stock=1"]),
        ("Integer.parseInt(args[0])", &["--", "2"], &["--", "1"]),
        ("new Scanner(System.in).nextInt()", &["--input", "2"], &["--input", "1"]),
    ];
    for (permits, enough, too_few) in cases {
        assert_eq!(verdict(&takers(permits), enough, "deadlock-freedom"), "holds", "{permits}");
        assert_eq!(verdict(&takers(permits), too_few, "deadlock-freedom"), "violated", "{permits}");
    }
}

#[test]
fn a_setting_that_names_nothing_is_refused() {
    let ran = check_text(&takers("stock"), &["--set", "stok=1"]);
    assert!(ran.status == 2 && ran.stderr.contains("stok"), "{ran:?}");
}

#[test]
fn the_kind_of_check_can_be_chosen() {
    assert_eq!(report(TURNS, &[])["kind"], "protocol");
    assert_eq!(verdict(TURNS, &[], "deadlock-freedom"), "violated");
    assert_eq!(verdict(TURNS, &["--as", "program"], "deadlock-freedom"), "holds");
}

#[test]
fn marked_lines_are_a_critical_section() {
    assert_eq!(verdict(GUARDED, &["--critical", "5"], "mutual-exclusion"), "holds");
    let unguarded = GUARDED.replace("synchronized (Guarded.class)", "");
    assert_eq!(verdict(&unguarded, &["--critical", "5"], "mutual-exclusion"), "violated");
}

#[test]
fn fair_locks_starve_nobody() {
    assert_eq!(verdict(GUARDED, &[], "starvation-freedom"), "violated");
    assert_eq!(verdict(GUARDED, &["--fair-locks"], "starvation-freedom"), "holds");
}

#[test]
fn a_field_that_a_lock_guards_gets_no_warning() {
    assert!(!report(GUARDED, &[])["notes"].to_string().contains("warning"));
}

#[test]
fn each_group_of_threads_can_be_checked_alone() {
    assert_eq!(verdict(TWO_GROUPS, &["--group", "1"], "mutual-exclusion"), "holds");
    assert_eq!(verdict(TWO_GROUPS, &["--group", "2"], "mutual-exclusion"), "violated");
}

#[test]
fn a_main_without_end_or_with_a_crowd_gets_an_answer_but_no_proof() {
    let start = "new Thread(() -> { synchronized (Crowd.class) { total++; } }).start();";
    for body in [format!("for (int k = 0; k < 5000; k++) {start}"), format!("while (true) {start}")] {
        let text = format!("class Crowd {{ static int total; public static void main(String[] args) {{ {body} }} }}");
        let found = verdict(&text, &["--max-states", "20000"], "deadlock-freedom");
        assert!(found == "bounded" || found == "unknown", "{body}: {found}");
    }
}

#[test]
fn a_vast_search_ends_once_the_named_property_is_violated() {
    let seats = include_str!("../../cases/java/RacySeats.java");
    let found = &report(seats, &["-n", "4", "-p", "mutual-exclusion"])["properties"];
    assert_eq!([&found["mutual-exclusion"]["verdict"], &found["no-faults"]["verdict"]], ["violated", "bounded"]);
}

#[test]
fn a_wait_on_a_private_object_says_so() {
    let text = takers("0").replace("tickets.acquire", "new Semaphore(0).acquire");
    assert!(report(&text, &[]).to_string().contains("an object that no other thread can reach"));
}

#[test]
fn the_library_takes_the_options_of_the_command_line() {
    let check = |text: &str, options: Options| doorway::check(&Source::from_text("Main.java", text), &options).unwrap();
    let is_stuck =
        |text: &str, options| check(text, options).verdict(Property::DeadlockFreedom) == Some(Verdict::Violated);
    let default = Options::default;
    assert!(is_stuck(&takers("stock"), default().set("stock", 1)) && !is_stuck(&takers("stock"), default()));
    assert!(!is_stuck(&takers("Integer.parseInt(args[0])"), default().arguments(["2"])));
    assert!(!is_stuck(&takers("new Scanner(System.in).nextInt()"), default().input("2")));
    assert_eq!(check(TURNS, default().kind(Kind::Program)).kind(), Kind::Program);
    let excludes =
        |options| check(include_str!("../../cases/java/SameId.java"), options).verdict(Property::MutualExclusion);
    assert_eq!(excludes(default()), Some(Verdict::Violated));
    assert_eq!(excludes(default().without_driver()), Some(Verdict::Holds));
    let marked = check(GUARDED, default().critical(5..=5).fair_locks());
    for property in [Property::MutualExclusion, Property::StarvationFreedom] {
        assert_eq!(marked.verdict(property), Some(Verdict::Holds));
    }
}
