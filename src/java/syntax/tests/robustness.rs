//! No input makes the reader panic, overflow its stack or hang.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::grammar::TOUR;
use super::{cases, read};
use crate::source::{MAX_DEPTH, MAX_FILE_BYTES, decode};

/// Each is a start, a part that repeats, a middle, a part that repeats as often, and an end.
const NESTS: &[[&str; 5]] = &[
    ["int a = ", "(", "1", ")", ";"],
    ["int a = ", "", "1", "+1", ";"],
    ["int a = ", "!", "b", "", ";"],
    ["int a = ", "(T)", "b", "", ";"],
    ["int a = ", "b=", "1", "", ";"],
    ["int a = ", "b?1:", "1", "", ";"],
    ["int a = ", "", "b", ".f()", ";"],
    ["int a = ", "f(", "", ")", ";"],
    ["int a = ", "b->", "1", "", ";"],
    ["int a = ", "(∃k)", "b", "", ";"],
    ["int a = ", "∃k<", "b", " c", ";"],
    ["int a = ", "{", "", "}", ";"],
    ["int a = ", "new A(){int b=", "1", ";}", ";"],
    ["int a = ", "switch(b){default->", "1", ";}", ";"],
    ["", "A<", "B", ">", " a;"],
    ["int", "[]", "", "", " a;"],
    ["", "class A{", "", "}", ""],
    ["", "enum A{B{", "", "}}", ""],
    ["void f() {", "{", "", "}", "}"],
    ["void f() {", "if(a);else ", ";", "", "}"],
    ["void f() {", "a:", ";", "", "}"],
    ["void f() {", "class A{void f(){", "", "}}", "}"],
];

fn on_a_large_stack(test: fn()) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn deep_code_is_read_up_to_a_limit_and_then_refused() {
    on_a_large_stack(|| {
        for [start, open, middle, close, end] in NESTS {
            let nest = |depth: usize| format!("{start}{}{middle}{}{end}", open.repeat(depth), close.repeat(depth));
            let is_refused = |depth| format!("{:?}", read(&nest(depth))).contains("levels deep");
            assert!(read(&nest(MAX_DEPTH / 5)).is_ok() && !is_refused(MAX_DEPTH / 5), "{open}{close}");
            assert!(is_refused(MAX_DEPTH + 2) && is_refused(30 * MAX_DEPTH), "{open}{close}");
        }
    });
}

#[test]
fn chains_inside_chains_count_towards_one_depth() {
    let links = format!("{})", "+1".repeat(MAX_DEPTH / 2));
    let error = read(&format!("int a = (((1{};", links.repeat(3))).unwrap_err();
    assert!(error.message.contains("levels deep"));
}

#[test]
fn long_flat_code_is_not_deep() {
    assert!(read(&format!("int {}{};", "é名".repeat(100_000), "\u{a0}".repeat(100_000))).is_ok());
    assert!(read(&format!("void f() {{ {} }}", "a.b[c] += d + e;".repeat(20_000))).is_ok());
    assert!(read(&format!("int a = f({}c);", "a<b,".repeat(20_000))).is_ok());
}

#[test]
fn sizes_beyond_the_limits_are_refused() {
    assert!(read(&" ".repeat(MAX_FILE_BYTES + 1)).unwrap_err().message.contains("too large"));
    let copies = format!("{} {}a;", "T".repeat(100_000), "a,".repeat(100_000));
    assert!(read(&copies).unwrap_err().message.contains("too many variables"));
}

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let tours = std::iter::repeat_n(TOUR.as_bytes().to_vec(), 20);
    cases().iter().map(|path| std::fs::read(path).unwrap()).chain(tours).collect()
});

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "", "(", ")", "{", "}", "{}", "[", "]", "<", ">", ",", ";", ":", ".", "..", "...", "->", "::", "@", "@A(", "\"",
    "\"\"\"", "'", "\\", "\\u", "/*", "//", "\n", "∃", "“", "’", "ﬁ", "−", "0x", "1e", "é", " new ", " case ",
    " class ", " enum ", " default ", " await ", " exists ", " switch ", " else ", " thread ", " int ",
];

/// An error, if there is one, must point at whole characters of the text.
fn assert_read_or_refused(bytes: &[u8]) {
    let Ok(text) = decode("Test.java", bytes) else { return };
    if let Err(error) = read(&text) {
        let span = error.span.expect("a syntax error has a place");
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{error:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_source_is_read_or_refused_at_a_place(
        sample: Index,
        edits in prop::collection::vec((any::<Index>(), 0..6usize, select(PIECES)), 1..5),
    ) {
        let mut bytes = sample.get(&SAMPLES).clone();
        for (place, removed, piece) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), piece.bytes());
        }
        assert_read_or_refused(&bytes);
    }

    #[test]
    fn random_input_is_read_or_refused_at_a_place(bytes: Vec<u8>, pieces in prop::collection::vec(select(PIECES), 0..12)) {
        assert_read_or_refused(&bytes);
        assert_read_or_refused(pieces.concat().as_bytes());
        assert_read_or_refused(format!("thread {{ a = {} }}", pieces.concat()).as_bytes());
    }
}
