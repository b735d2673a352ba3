//! Files as people save them, and the limits on them.

use std::process::Command;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use doorway::{Options, Source, check};

use crate::{Ran, algorithms, run};

const CLEAN: &str = "// Verrou à deux fils
class Verrou {
    boolean[] prêt = new boolean[2];
    void lock(int i) {
        while (prêt[1 - i]) { System.out.println(\"occupé\"); }
        prêt[i] = true;
    }
    void unlock(int i) { prêt[i] = false; }
}
";

fn check_file(name: &str, bytes: &[u8]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    run(&["check", path.to_str().unwrap(), "--format", "json"])
}

#[test]
fn every_way_to_save_a_file_gives_the_same_verdicts_and_lines() {
    let clean = check_file("Verrou.java", CLEAN.as_bytes()).json();
    assert_eq!(clean["properties"]["mutual-exclusion"]["trace"]["steps"][0]["line"], 5);
    let marked = format!("\u{feff}{CLEAN}");
    let saved: [(&str, Vec<u8>); 9] = [
        ("Verrou.java", marked.clone().into()),
        ("Verrou.java", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Verrou.java", CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Verrou.java", CLEAN.chars().map(|character| character as u8).collect()),
        ("Verrou.java", CLEAN.replace('\n', "\r\n").into()),
        ("Verrou.java", CLEAN.replace('\n', "\r").into()),
        ("Verrou.java", CLEAN.replace("    ", "\t").trim_end().into()),
        ("VERROU.JAVA", CLEAN.into()),
        ("my lock (2).java", CLEAN.into()),
    ];
    for (index, (name, bytes)) in saved.iter().enumerate() {
        assert_eq!(check_file(name, bytes).json()["properties"], clean["properties"], "form {index}");
    }
}

#[test]
fn a_file_that_is_no_source_is_called_what_it_is() {
    let files: [(&[u8], &str); 4] = [
        (b"", "is empty"),
        (b"\xCA\xFE\xBA\xBE\0\0\0=", "compiled Java class"),
        (b"%PDF-1.7\n", "PDF"),
        (b"PK\x03\x04\0\0word/document.xml", "Word"),
    ];
    for (bytes, what) in files {
        let ran = check_file("Lock.java", bytes);
        assert!(ran.status == 2 && ran.stderr.contains(what), "{ran:?}");
    }
}

/// Checks `text` with a gigabyte of address space and a minute of processor time.
fn check_under_caps(text: &str, arguments: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("big.lock"), text).unwrap();
    let script = format!("ulimit -v 1048576; ulimit -t 60; exec \"$0\" check big.lock -j 1 {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_doorway")]).current_dir(folder.path()).output().unwrap().into()
}

#[test]
fn each_limit_is_a_refusal_under_caps_on_memory_and_time() {
    let deep = format!("int a = {}1{};", "(".repeat(5000), ")".repeat(5000));
    let excesses = [
        (&" ".repeat(2 << 20)[..], "", "too large"),
        (&deep, "", "levels deep"),
        ("int[] a = new int[2000000000];", "", "the limit is 65536"),
        ("int[][] a = new int[60000][60000];", "", "does not finish"),
        ("int a = f(); int f() { return f(); }", "", "calls nest"),
        ("long a; { while (a >= 0) a++; }", "", "does not finish"),
        ("String a = \"ab\"; { while (a != null) a = a + a; }", "", "error"),
        ("", "-n 16", "from 1 to 15"),
    ];
    for (text, arguments, words) in excesses {
        let ran = check_under_caps(&format!("{text} void lock() {{ assert a == a; }} void unlock() {{}}"), arguments);
        assert!(ran.status == 2 && ran.stderr.contains(words), "wanted {words}: {ran:?}");
    }
}

#[test]
fn the_largest_array_can_be_checked_under_caps() {
    let text = "boolean[] flag = new boolean[65536];
        void lock(int i) { while (flag[1 - i]) {} flag[i] = true; } void unlock(int i) { flag[i] = false; }";
    assert_eq!(check_under_caps(text, "").status, 1);
}

/// Cuts `text` into words and the single characters between them.
fn tokens(text: &str) -> Vec<&str> {
    let pieces = text.split_inclusive(|character: char| !character.is_alphanumeric());
    let pieces = pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.char_indices().last().unwrap().0)));
    let mut tokens: Vec<&str> = pieces.filter(|piece| !piece.is_empty()).collect();
    tokens.dedup_by(|one, next| *one == " " && *next == " ");
    tokens
}

/// Damage to the bytes rarely gets past the parser, so this swaps words for words and signs for signs.
#[test]
fn a_lock_with_swapped_words_is_checked_or_refused() {
    let handed_in = super::files_under("")
        .into_iter()
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read_to_string(path).unwrap()));
    let without_comments =
        |text: String| text.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    let samples: Vec<_> =
        handed_in.chain(algorithms::files()).map(|(name, text)| (name, without_comments(text))).collect();
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let config = Config { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() };
    let checked = std::cell::Cell::new(0);
    let damaged = (any::<Index>(), prop::collection::vec(any::<(Index, Index)>(), 1..3)).prop_map(|(sample, swaps)| {
        let (name, text) = sample.get(&samples);
        let mut tokens = tokens(text);
        let kind =
            |token: &str| token.chars().all(char::is_alphanumeric) as u8 + 2 * "+-<>=!%*&|".contains(token) as u8;
        let places: Vec<usize> = (0..tokens.len()).filter(|&at| kind(tokens[at]) != 0).collect();
        for (place, other) in swaps {
            let place = *place.get(&places);
            let alike: Vec<&str> = tokens.iter().copied().filter(|token| kind(token) == kind(tokens[place])).collect();
            tokens[place] = *other.get(&alike);
        }
        (name.clone(), tokens.concat())
    });
    let outcome = TestRunner::new(config).run(&damaged, |(name, text)| {
        match check(&Source::from_text(&name, &text), &Options::default().threads(2).jobs(1).max_states(3000)) {
            Ok(report) => {
                prop_assert!(!report.to_text().is_empty() && !report.to_json().contains("did not replay"));
                checked.set(checked.get() + 1);
            }
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(checked.get() > cases / 10, "only {checked:?} got past the compiler");
}
