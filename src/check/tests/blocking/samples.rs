//! Small programs for what the sketches do not have, each with all the properties that it violates.

use crate::check::Property::{self, DeadlockFreedom, NoFaults, RaceFreedom, StarvationFreedom};
use crate::check::{Options, Report, Source, Verdict};
use crate::program::Kind;
use crate::system::check;

/// `go` starts a thread that ends on a checked exception.
fn report_on(fields: &str, main: &str) -> Report {
    let text = format!(
        "import java.util.*; import java.util.concurrent.*; import java.util.concurrent.locks.*;
         class Sample {{
             interface Job {{ void run() throws InterruptedException, BrokenBarrierException; }}
             static Thread go(Job job) {{
                 Thread thread = new Thread(() -> {{
                     try {{ job.run(); }} catch (InterruptedException | BrokenBarrierException e) {{}}
                 }});
                 thread.start();
                 return thread;
             }}
             {fields}
             public static void main(String[] args) throws Exception {{ {main} }}
         }}"
    );
    let report = check(&Source::from_text("Sample.java", &text), &Options::default().kind(Kind::Program).jobs(1));
    report.unwrap_or_else(|error| panic!("{error}"))
}

fn assert_violates(violated: &[Property], fields: &str, main: &str) {
    let report = report_on(fields, main);
    for property in [DeadlockFreedom, NoFaults, RaceFreedom] {
        let expected = if violated.contains(&property) { Verdict::Violated } else { Verdict::Holds };
        assert_eq!(report.verdict(property), Some(expected), "{property:?} of {main}");
    }
}

#[test]
fn a_counted_loop_inside_a_wait_is_no_progress() {
    let fields = "static volatile boolean a, b;
        static boolean isSet(boolean first) { for (int k = 0; k < 2; k++) if (first ? a : b) return true; return false; }";
    let main = "go(() -> { while (!isSet(true)) {} b = true; }); go(() -> { while (!isSet(false)) {} a = true; });";
    assert_violates(&[DeadlockFreedom], fields, main);
}

#[test]
fn an_inner_loop_does_not_make_a_second_wait_the_first() {
    let fields = "static Semaphore a = new Semaphore(0), b = new Semaphore(0); static volatile int z;";
    let main = "go(() -> { while (true) { a.acquire(); for (int k = 0; k < 2; k++) z = k; b.acquire(); } });
        go(() -> a.release());";
    assert_violates(&[DeadlockFreedom], fields, main);
}

#[test]
fn only_a_collection_that_is_not_made_for_threads_races() {
    let main = "go(() -> all.add(1)); go(() -> all.add(2));";
    assert_violates(&[RaceFreedom], "static List<Integer> all = new ArrayList<>();", main);
    assert_violates(&[], "static Queue<Integer> all = new ConcurrentLinkedQueue<>();", main);
}

#[test]
fn a_copy_of_a_field_to_itself_can_undo_a_write_by_main() {
    let main = "Thread thread = go(() -> v = v); v = 1; thread.join(); assert v == 1;";
    assert_violates(&[NoFaults], "static volatile int v;", main);
}

#[test]
fn a_thread_that_waits_for_a_held_semaphore_is_no_server() {
    let fields = "static Semaphore[] forks = { new Semaphore(1), new Semaphore(1) };
        static void dine(int k) throws InterruptedException {
            while (true) { forks[k].acquire(); forks[1 - k].acquire(); forks[k].release(); forks[1 - k].release(); }
        }";
    for ending in ["Thread.sleep(1000); System.exit(0);", "go(() -> {});"] {
        assert_violates(&[DeadlockFreedom], fields, &format!("go(() -> dine(0)); go(() -> dine(1)); {ending}"));
    }
}

#[test]
fn a_semaphore_that_starts_with_one_permit_may_be_a_signal() {
    let fields = "static Semaphore empty = new Semaphore(1), full = new Semaphore(0);";
    let main = "for (int i = 0; i < 2; i++) go(() -> { while (true) { empty.acquire(); full.release(); } });
        go(() -> { full.acquire(); empty.release(); });";
    assert_violates(&[], fields, main);
}

#[test]
fn two_servers_may_wait_on_one_condition() {
    let fields = "static Lock lock = new ReentrantLock(); static Condition some = lock.newCondition(); static int n;";
    let main = "for (int i = 0; i < 2; i++) go(() -> {
            while (true) { lock.lock(); while (n == 0) some.await(); n--; lock.unlock(); }
        });
        go(() -> { lock.lock(); n++; some.signal(); lock.unlock(); });";
    assert_violates(&[], fields, main);
}

#[test]
fn a_server_may_wait_while_another_thread_keeps_taking_its_monitor() {
    let fields = "static Object m = new Object(); static int n; static Semaphore s = new Semaphore(0);";
    let main = "go(() -> { while (true) synchronized (m) { while (n == 0) m.wait(); n--; } });
        go(() -> { synchronized (m) { s.release(); while (true) { assert n < 2; m.wait(10); } } });
        go(() -> s.acquire());";
    assert_violates(&[], fields, main);
}

#[test]
fn joiners_that_wait_for_each_other_are_stuck_whoever_else_is_left() {
    let main = "a = new Thread(() -> { try { b.join(); } catch (InterruptedException e) {} });
        b = new Thread(() -> { try { a.join(); } catch (InterruptedException e) {} });
        a.start(); b.start(); go(() -> { while (true) z = 1; });";
    assert_violates(&[DeadlockFreedom], "static Thread a, b; static volatile int z;", main);
    let main = "ExecutorService idle = Executors.newFixedThreadPool(1), pool = Executors.newFixedThreadPool(1);
        idle.submit(() -> 1); pool.submit(() -> pool.submit(() -> 1).get());";
    assert_violates(&[DeadlockFreedom], "", main);
}

#[test]
fn an_interrupt_is_noticed_even_where_there_is_no_need_to_wait() {
    let fields = "static volatile boolean isSent; static CyclicBarrier barrier = new CyclicBarrier(1);
        static Lock lock = new ReentrantLock(), read = new ReentrantReadWriteLock(true).readLock();";
    for call in [
        "barrier.await();",
        "lock.lock(); lock.lockInterruptibly();",
        "read.lockInterruptibly();",
        "read.tryLock(1, TimeUnit.SECONDS);",
    ] {
        let main = format!("go(() -> {{ while (!isSent) {{}} {call} assert false; }}).interrupt(); isSent = true;");
        assert_violates(&[], fields, &main);
    }
}

#[test]
fn an_action_that_throws_breaks_its_barrier() {
    let fields = "static CyclicBarrier barrier = new CyclicBarrier(2, () -> { throw new IllegalStateException(); });";
    let main = "for (int i = 0; i < 2; i++) go(() -> { try { barrier.await(); } catch (IllegalStateException e) {} });";
    assert_violates(&[], fields, main);
}

#[test]
fn a_pool_is_not_harmed_by_what_ends_a_task() {
    let fields = "static ExecutorService pool = Executors.newSingleThreadExecutor();";
    let main = "pool.execute(() -> { throw new IllegalStateException(); }); pool.submit(() -> 1).get();";
    assert_violates(&[NoFaults], fields, main);
    let main = "pool.submit(() -> 1).cancel(true); pool.submit(() -> { assert !Thread.interrupted(); });";
    assert_violates(&[], fields, main);
}

#[test]
fn an_interrupt_stops_a_task_without_a_fault() {
    let fields = "static ExecutorService pool = Executors.newSingleThreadExecutor();";
    let stop =
        "Future<Integer> future = pool.submit(() -> { new Semaphore(0).acquire(); return 1; }); pool.shutdownNow();";
    assert_violates(&[], fields, stop);
    assert_violates(
        &[],
        fields,
        &format!("{stop} try {{ future.get(); assert false; }} catch (ExecutionException e) {{}}"),
    );
}

#[test]
fn servers_that_poll_may_pass_each_other_over_but_not_one_who_has_work() {
    let fields = "static Object m = new Object(); static int n;";
    let server = "go(() -> { while (true) synchronized (m) { while (n == 0) m.wait(10); n--; } });";
    assert_violates(&[], fields, &format!("{server} {server} go(() -> {{}});"));
    let client = "go(() -> { while (true) synchronized (m) { n = 1; } });";
    assert_violates(&[DeadlockFreedom], fields, &format!("{server} {client} go(() -> {{}});"));
}

#[test]
fn a_thread_that_is_always_passed_over_starves() {
    for (enter, leave) in [("lock.lock();", "lock.unlock();"), ("s.acquire(2);", "s.release(2);")] {
        let fields = "static Lock lock = new ReentrantLock(); static Semaphore s = new Semaphore(2);";
        let main =
            format!("for (int i = 0; i < 2; i++) go(() -> {{ while (true) {{ {enter} {leave} }} }}); go(() -> {{}});");
        assert_eq!(report_on(fields, &main).verdict(StarvationFreedom), Some(Verdict::Violated), "{enter}");
    }
}
