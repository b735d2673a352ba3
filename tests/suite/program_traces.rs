//! What the reports on whole programs say, and on threads that block.

use unicode_width::UnicodeWidthStr;

use crate::{Ran, doorway};

pub const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/java");

/// A program whose `main` is `body`.
pub fn program(fields: &str, body: &str) -> String {
    format!("class Main {{\n{fields}\npublic static void main(String[] args) throws Exception {{\n{body}\n}}\n}}\n")
}

/// Runs a command beside the cases.
pub fn among_cases(arguments: &str, input: &str) -> Ran {
    Ran::of(doorway(&arguments.split(' ').collect::<Vec<_>>()).current_dir(CASES).write_stdin(input))
}

/// Lines may break anywhere.
#[track_caller]
pub fn assert_says(ran: &Ran, phrases: &[&str]) {
    let text = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in\n{}{}", ran.stdout, ran.stderr);
    }
}

fn checked(fields: &str, body: &str) -> Ran {
    among_cases("check -", &program(fields, body))
}

#[test]
fn the_first_line_says_the_kind() {
    let kinds = [
        ("GoodMonitor", "lock"),
        ("SameId", "lock, run from main"),
        ("TakingTurns", "protocol"),
        ("Heartbeat", "program"),
    ];
    for (name, kind) in kinds {
        let ran = among_cases(&format!("check {name}.java"), "");
        assert!(ran.stdout.starts_with(&format!("{name}.java · {kind} · ")), "{ran:?}");
    }
}

#[test]
fn a_deadlock_is_one_sentence_on_who_holds_what() {
    let monitors = "Deadlock: Thread-0 holds pen and waits for paper, which Thread-1 holds; Thread-1 waits for pen, \
                    which Thread-0 holds.";
    assert_says(&among_cases("check Heartbeat.java", ""), &[monitors, "locks pen"]);
    let permits =
        "Thread-0 holds mutex and waits for a permit of empty; Thread-1 waits for mutex, which Thread-0 holds.";
    assert_says(&among_cases("check BufferSwapped.java", ""), &[permits]);
    let signals = among_cases("check BufferNotify.java", "");
    assert_says(&signals, &["Thread-2 and Thread-3 wait in vain for a signal on buffer.", "wakes Thread-1"]);
    assert!(!signals.stdout.contains("(wait set)") && !signals.stdout.contains("chooses"), "{signals:?}");
    assert_says(&among_cases("check ForgottenUnpark.java", ""), &["thread 1 waits in vain to be unparked"]);
}

#[test]
fn queues_barriers_latches_and_joins_have_their_words() {
    let ran = checked(
        "static BlockingQueue<Integer> jobs = new ArrayBlockingQueue<>(1);
         static CyclicBarrier gate = new CyclicBarrier(2);
         static CountDownLatch done = new CountDownLatch(1);",
        r#"Thread a = new Thread(() -> { try { jobs.put(1); jobs.put(2); } catch (Exception e) {} }, "maker");
           Thread b = new Thread(() -> { try { gate.await(); } catch (Exception e) {} }, "walker");
           Thread c = new Thread(() -> { try { done.await(); } catch (Exception e) {} }, "boss");
           a.start(); b.start(); c.start(); a.join(); jobs.take(); done.countDown();"#,
    );
    let deadlock = "Deadlock: maker waits for room in jobs; walker waits for others to arrive at gate; boss waits for \
                    done to count down from 1; main waits for maker to end.";
    assert_says(&ran, &[deadlock, "arrives at gate", "main is blocked on", "0 is maker, 1 is walker"]);
}

#[test]
fn a_lock_that_is_never_given_back_names_its_taker() {
    let ran = checked(
        "static ReentrantLock door = new ReentrantLock();",
        "new Thread(() -> { door.lock(); }).start(); new Thread(() -> { door.lock(); door.unlock(); }).start();",
    );
    assert_says(&ran, &["Thread-1 waits for door, which Thread-0 took and never gave back."]);
}

const RACE: [&str; 2] = [
    "static int x, y;\nstatic class Giver extends Thread { public void run() { x = 1; } }\n\
     static class Taker extends Thread { public void run() { if (x == 1) y = 1; } }",
    "new Giver().start(); new Taker().start();",
];

#[test]
fn a_race_shows_both_lines_and_the_classes_that_the_threads_run() {
    let headline = "Race: Thread-0 writes x on line 3 and Thread-1 reads it on line 4, with nothing to order them.";
    assert_says(&checked(RACE[0], RACE[1]), &[headline, "Thread-0 (Giver)", "Thread-1 (Taker)", "races with step 1"]);
    let lost = among_cases("check CounterVolatile.java", "");
    assert_says(&lost, &["writes it on line 6, and Thread-1 writes over that on line 6.", "this write is lost"]);
    assert!(!lost.stdout.contains("(finished)"), "{lost:?}");
}

pub const WAKES_EARLY: [&str; 2] = [
    "static Object bell = new Object(); static boolean ready;",
    "new Thread(() -> { synchronized (bell) { try { if (!ready) bell.wait(); } catch (Exception e) {}
       assert ready; } }).start();
     new Thread(() -> { synchronized (bell) { ready = true; bell.notify(); } }).start();",
];

#[test]
fn a_spurious_wake_up_is_pointed_out() {
    let phrases = ["This run has a spurious wake-up.", "wakes spuriously", "Thread-0 wakes on line 4", ",w0,"];
    assert_says(&checked(WAKES_EARLY[0], WAKES_EARLY[1]), &phrases);
}

#[test]
fn a_thread_at_work_in_its_section_enters_it_once() {
    let ran = among_cases("check InlineRun.java -p no-faults", "");
    assert_eq!((ran.stdout.matches("▶ enters").count(), ran.stdout.matches("◀ leaves").count()), (2, 0), "{ran:?}");
}

#[test]
fn readers_are_told_from_writers() {
    let lock = "class Room { Semaphore w = new Semaphore(1);
        void readLock() {} void readUnlock() {} void writeLock() { w.acquire(); } void writeUnlock() { w.release(); } }";
    assert_says(&among_cases("check - -p mutual-exclusion", lock), &["writes while thread", "enters a read section"]);
}

#[test]
fn a_failure_that_needs_a_thread_to_stay_away_mentions_the_other_reading() {
    assert_says(&among_cases("check TakingTurns.java", ""), &["`--as program`"]);
    assert!(!among_cases("check InlineLambdas.java", "").stdout.contains("--as program"));
}

pub const STARVES: [&str; 2] = [
    "static Object pen = new Object(); static int ink;",
    "for (int i = 0; i < 2; i++) new Thread(() -> { while (true) synchronized (pen) { ink = 1 - ink; } }).start();",
];

#[test]
fn starvation_describes_a_program_until_it_is_asked_for() {
    let described = checked(STARVES[0], STARVES[1]);
    assert_eq!(described.status, 0);
    assert_says(&described, &["no: Thread-0 can starve", "`-p starvation-freedom` shows it"]);
    let asked = among_cases("check - -p starvation-freedom", &program(STARVES[0], STARVES[1]));
    assert_says(&asked, &["Thread-0 stays blocked, and never gets any further, while others do.", "getting pen first"]);
}

#[test]
fn laps_that_only_repeat_are_left_out() {
    let ran = checked(
        "static volatile int count;",
        "new Thread(() -> { for (int i = 0; i < 40; i++) count = i; }).start();
         new Thread(() -> { assert count < 39; }).start();
         new Thread(() -> { assert count < 99; }).start();",
    );
    assert_says(&ran, &["⋮ 36 more steps on the same lines 36", "an assertion fails"]);
}

#[test]
fn names_stay_text_and_fit_the_terminal() {
    let name = "<img src=x>\\033[2J and a name that goes on and on";
    let body = format!(
        r#"new Thread(() -> {{ x++; assert x == 1; }}, "{name}").start(); new Thread(() -> x++, "7").start();"#
    );
    let source = program("static int x;", &body);
    for columns in [40, 80] {
        let ran = Ran::of(doorway(&["check", "-"]).env("COLUMNS", columns.to_string()).write_stdin(source.clone()));
        assert_says(&ran, &["1 is thread \"7\"", "<img src=x>�[2J"]);
        let fits = |line: &str| line.width() <= columns || line.contains("doorway replay");
        assert!(ran.untimed().lines().all(fits), "{}", ran.stdout);
    }
    for command in ["check - --format html", "graph - --format svg"] {
        let page = among_cases(command, &source).stdout;
        assert!(page.contains("&lt;img") && !page.contains("<img") && !page.contains('\x1b'), "{page}");
    }
}
