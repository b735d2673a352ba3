//! What is Java and what is not, which method is the lock, and what is only handing out ids.

use super::sheets::{Desk, RIGHT, RUBRIC};

const PETERSON: &str = "volatile boolean[] flag = new boolean[2]; volatile int victim;
    void enter(int i) { flag[i] = true; victim = i; while (flag[1 - i] && victim == i) {} }
    void leave(int i) { flag[i] = false; }";

/// A student for each of `locks`.
fn class(settings: &str, locks: &[String]) -> Desk {
    let desk = Desk::with(&[("rubric.toml", &format!("{settings}\n{RUBRIC}"))]);
    locks.iter().enumerate().for_each(|(index, lock)| desk.put(&format!("in/s{index:02}/Mine.java"), lock));
    desk
}

fn scores(settings: &str, locks: &[String]) -> Vec<String> {
    let desk = class(settings, locks);
    desk.said(&[]);
    desk.scores()
}

fn with_member(member: &str) -> String {
    RIGHT.replacen('{', &format!("{{ {member}\n"), 1)
}

#[test]
fn the_notation_needs_review_unless_the_rubric_allows_it() {
    let members = [
        "int spare[2];",
        "Label label;",
        "regular int spare;",
        "boolean f(int a) { return a ≠ 1; }",
        "boolean f(int a) { return (a, 1) << (2, a); }",
        "int f(int[] a) { return max(a); }",
        "void f() { again: fence(); goto again; }",
        "void f() { await true; }",
        "String s = “a”;",
    ];
    let mut locks = members.map(with_member).to_vec();
    locks.push(format!("int outside;\n{RIGHT}"));
    locks.push(RIGHT.replace("held.set(false)", "held.set(n < 0)"));
    assert_eq!(scores("", &locks), [""; 11]);
    assert_eq!(scores("notation = true", &locks), ["10"; 11]);
    assert_eq!(scores("notation = true", &[with_member("int f() { no Java at all }")]), [""]);
}

#[test]
fn java_that_looks_like_the_notation_is_java() {
    let members = [
        "void await(boolean b) {} void f() { await(true); }",
        "int max(int a, int b) { return a; } int f() { return max(1, 2); }",
        "static class Label {} Label label;",
        "int n, atomic, exists; String s = \"∃ k ≠ i\"; // ∀",
        "void f() throws Exception { Thread.sleep(1); } void g() { try { Thread.sleep(1); } catch (Exception e) {} }",
    ];
    let mut locks = members.map(with_member).to_vec();
    locks.push(format!("import static java.lang.Math.max;\n{}", with_member("int f() { return max(1, 2); }")));
    assert_eq!(scores("", &locks), ["10"; 6]);
}

#[test]
fn the_notation_is_found_in_a_file_that_the_lock_uses_but_not_in_the_courses() {
    let gate = "class Gate { boolean up; void take() { atomic { await !up; up = true; } } }";
    let lock = "class Mine { Gate g = new Gate(); void lock() { g.take(); } void unlock() { g.up = false; } }";
    let desk = class("", &[lock.to_owned()]);
    desk.put("in/s00/Gate.java", gate);
    assert!(desk.said(&[]).contains("This is not Java: Gate.java:1"));
    assert!(desk.column("out/reviews.csv", "why")[0].contains("it earns 10 of 10"));
    let desk = class("supplied = 'Gate.java'", &[lock.to_owned()]);
    desk.put("Gate.java", gate);
    desk.said(&[]);
    assert_eq!(desk.scores(), ["10"]);
}

#[test]
fn an_empty_method_is_never_passed_over_for_an_overload() {
    let working = PETERSON.replace("enter", "lock").replace("leave", "unlock");
    let (empty, delegating) =
        ("public void lock() {} public void unlock() {}", "public void lock() { lock(ThreadID.get()); }");
    let locks = [
        format!("class Mine {{ {working} {empty} }}"),
        format!("class Mine implements java.util.concurrent.locks.Lock {{ {working} {empty} }}"),
        format!("class Mine {{ {working} {delegating} public void unlock() {{}} }}"),
        format!(
            "abstract class Base {{ abstract void lock(); abstract void unlock(); }} class Mine extends Base {{ {working} {empty} }}"
        ),
        format!(
            "interface Ids {{ void lock(int i); void unlock(int i); }} class Mine implements Ids {{ {working} {empty} }}"
        ),
        format!(
            "interface Gate {{ void acquire(); void release(); }} class Mine implements Gate {{ {working} public void acquire() {{}} public void release() {{}} }}"
        ),
    ];
    assert_eq!(scores("", &locks), ["", "", "", "2.5", "10", "2.5"]);
}

#[test]
fn handing_out_ids_is_allowed_and_a_lock_hidden_in_it_is_not() {
    let lock = |ids: &str| {
        format!(
            "class Mine {{ {PETERSON} {ids} public void lock() {{ enter(me()); }} public void unlock() {{ leave(me()); }} }}"
        )
    };
    let (counter, me) = ("AtomicInteger next = new AtomicInteger();", "int me() { return id.get(); }");
    let locks = [
        lock(&format!("{counter} ThreadLocal<Integer> id = ThreadLocal.withInitial(next::getAndIncrement); {me}")),
        lock(&format!(
            "int next; synchronized int draw() {{ return next++; }} ThreadLocal<Integer> id = ThreadLocal.withInitial(() -> draw()); {me}"
        )),
        lock(&format!(
            "int next; ThreadLocal<Integer> id = new ThreadLocal<>() {{ protected synchronized Integer initialValue() {{ return next++; }} }}; {me}"
        )),
        lock(&format!(
            "{counter} ThreadLocal<Integer> id = new ThreadLocal<>(); int me() {{ if (id.get() == null) id.set(next.getAndIncrement()); return id.get(); }}"
        )),
        "class Mine { AtomicBoolean up = new AtomicBoolean();
            ThreadLocal<Integer> id = ThreadLocal.withInitial(() -> { while (up.getAndSet(true)) {} return 0; });
            void lock() { id.get(); } void unlock() { id.remove(); up.set(false); } }"
            .to_owned(),
    ];
    assert_eq!(scores("allow = 'registers'", &locks), ["10", "10", "10", "", "0"]);
}

#[test]
fn a_count_that_a_constructor_only_stores_does_not_stop_the_rewriting_and_a_fault_is_called_one() {
    let lock = |constructor: &str| {
        format!(
            "class Mine {{ static final int N = 2; int spare; AtomicBoolean up = new AtomicBoolean(); int[] seen = new int[N];
                {constructor} void lock(int i) {{ while (up.getAndSet(true)) {{}} seen[i] = 1; }} void unlock(int i) {{ up.set(false); }} }}"
        )
    };
    let desk = class(
        "",
        &[lock(""), lock("Mine(int n) { spare = n; }"), lock("int[] other; Mine(int n) { other = new int[n]; }")],
    );
    desk.put("rubric.toml", "[[check]]\nproperty = 'deadlock-freedom'\nthreads = 3\npoints = 1");
    desk.said(&[]);
    assert_eq!(desk.scores(), ["1", "1", "0"]);
    assert!(desk.json("out/feedback/s02.json")["checks"][0]["reason"].as_str().unwrap().starts_with("Fault: index 2"));
}
