//! Builds and runs Spin's and Rumur's verifiers, each with its best options and a table sized to fit.

use std::fs;
use std::path::Path;

use crate::measure::{self, Measured};
use crate::models::Model;

#[derive(Clone, Copy)]
pub enum Peer {
    SpinParallel,
    SpinDepthFirst,
    Rumur,
}

/// The one that is fastest on the Filter lock comes first.
pub const PEERS: [Peer; 3] = [Peer::SpinParallel, Peer::SpinDepthFirst, Peer::Rumur];

const TOO_DEEP: &str = "search depth too small";

pub struct Verified {
    pub search: Measured,
    pub states: u64,
    /// Generating the verifier and compiling it.
    pub compile_seconds: f64,
}

impl Peer {
    pub fn title(self) -> &'static str {
        match self {
            Peer::SpinParallel => "Spin, `BFS_PAR`, 2 cores",
            Peer::SpinDepthFirst => "Spin, depth first",
            Peer::Rumur => "Rumur, 2 threads",
        }
    }

    /// A program that this peer needs and that is not installed, by the name of its Debian package.
    pub fn missing_program(self) -> Option<&'static str> {
        let generator = if matches!(self, Peer::Rumur) { "rumur" } else { "spin" };
        [generator, "gcc"].into_iter().find(|program| !measure::is_installed(program))
    }

    /// Proves mutual exclusion, or gives what the peer printed instead.
    pub fn verify(self, folder: &Path, model: &Model, expected_states: u64) -> Result<Verified, String> {
        let slots = (2 * expected_states).next_power_of_two().max(1 << 20);
        let table = format!("-w{}", slots.ilog2());
        match self {
            Peer::SpinParallel => spin(folder, model, "-DBFS_PAR", &[&table, "-u2"]),
            Peer::SpinDepthFirst => {
                // Spin allocates its whole stack at the start, so the size that always suffices is the second try.
                let search = |depth: u64| spin(folder, model, "-DNOREDUCE", &[&table, &format!("-m{depth}")]);
                match search(expected_states / 2) {
                    Err(output) if output.contains(TOO_DEEP) => search(expected_states + 1),
                    result => result,
                }
            }
            Peer::Rumur => rumur(folder, model, slots),
        }
    }
}

fn spin(folder: &Path, model: &Model, strategy: &str, options: &[&str]) -> Result<Verified, String> {
    let generate = ["spin", &format!("-DN={}", model.threads), "-a", &model.file("pml")];
    let compile = ["gcc", "-O2", "-march=native", "-DSAFETY", "-DNOFAIR", "-DNOBOUNDCHECK", strategy, "-opan", "pan.c"];
    let compile_seconds = build(folder, &generate)? + build(folder, &compile)?;
    let search = measure::once(folder, &[&["./pan", "-n"], options].concat());
    read(search, compile_seconds, "errors: 0", " states, stored")
}

fn rumur(folder: &Path, model: &Model, slots: u64) -> Result<Verified, String> {
    // Murphi has no parameters, so the constant is rewritten.
    let text = fs::read_to_string(model.file("m")).expect("the model is there");
    let (head, rest) = text.split_once("const N:").expect("the model has a size");
    let (_, tail) = rest.split_once(';').expect("the size ends");
    fs::write(folder.join("model.m"), format!("{head}const N: {};{tail}", model.threads)).expect("it is written");
    let generate = [
        "rumur",
        "--threads=2",
        "--deadlock-detection=off",
        "--counterexample-trace=off",
        "--symmetry-reduction=off",
        "--scalarset-schedules=off",
        "--output=verifier.c",
        "model.m",
    ];
    // Rumur divides the capacity by the sizes of a pointer and of a state, so an untimed pass finds the latter.
    build(folder, &generate)?;
    let capacity = format!("--set-capacity={}", slots * 8 * rumur_state_bytes(folder)?);
    let generate = [&generate[..], &[&capacity]].concat();
    let compile =
        ["gcc", "-std=c11", "-O3", "-march=native", "-fwhole-program", "-overifier", "verifier.c", "-pthread"];
    let compile_seconds = build(folder, &generate)? + build(folder, &compile)?;
    read(measure::once(folder, &["./verifier"]), compile_seconds, "No error found", " states, ")
}

fn rumur_state_bytes(folder: &Path) -> Result<u64, String> {
    let verifier = fs::read_to_string(folder.join("verifier.c")).expect("Rumur wrote it");
    let rest = verifier.split_once("STATE_SIZE_BITS = ").map_or("", |(_, rest)| rest);
    let bits: String = rest.chars().take_while(char::is_ascii_digit).collect();
    let bits: u64 = bits.parse().map_err(|_| "verifier.c does not give STATE_SIZE_BITS")?;
    Ok(bits.div_ceil(8))
}

fn build(folder: &Path, command: &[&str]) -> Result<f64, String> {
    let run = measure::once(folder, command);
    if run.succeeded { Ok(run.seconds) } else { Err(run.output) }
}

/// The count of states is the number before the last `after_count`.
fn read(search: Measured, compile_seconds: f64, success: &str, after_count: &str) -> Result<Verified, String> {
    let count = search.output.rsplit_once(after_count).and_then(|(before, _)| before.split_whitespace().next_back());
    // Spin prints eight digits, so from 100 million states on it rounds, with an exponent, and the counts will differ.
    match count.and_then(|count| count.parse::<f64>().ok()) {
        Some(states) if search.output.contains(success) && !search.output.contains(TOO_DEEP) => {
            Ok(Verified { search, states: states as u64, compile_seconds })
        }
        _ => Err(search.output),
    }
}
