//! One model's table: Doorway and each peer on mutual exclusion.

use std::path::Path;

use crate::doorway::{self, Checked};
use crate::measure::Measured;
use crate::models::Model;
use crate::peers::Peer;

pub struct Comparison {
    pub doorway: Checked,
    /// None if no peer ran to its end.
    pub fastest_peer: Option<Fastest>,
    /// Of its fastest search.
    pub spin_seconds: Option<f64>,
    /// Whether every peer that is installed proved the lock, in as many states as Doorway.
    pub all_agree: bool,
}

/// The least seconds of any peer. The two may be of different peers.
#[derive(Clone, Copy)]
pub struct Fastest {
    pub search: f64,
    pub with_compiling: f64,
}

pub fn run(folder: &Path, model: &Model, peers: &[Peer]) -> Comparison {
    let doorway = doorway::check_model(folder, model, &["-pmutual-exclusion", "-j2"]);
    assert!(doorway.run.succeeded, "{}", doorway.run.output);
    let (mut finished, mut remarks, mut all_agree) = (Vec::new(), Vec::new(), true);
    for peer in peers {
        let title = peer.title();
        if let Some(program) = peer.missing_program() {
            remarks.push(format!("{title} was not run: `{program}` is missing. Install Debian's `{program}`."));
            continue;
        }
        match peer.verify(folder, model, doorway.states) {
            Ok(verified) => {
                if verified.states != doorway.states {
                    all_agree = false;
                    remarks.push(format!(
                        "**The counts differ**: {title} stored {} states, and Doorway {}.",
                        verified.states, doorway.states
                    ));
                }
                finished.push((title, verified));
            }
            Err(output) => {
                all_agree = false;
                remarks.push(format!("**{title} failed**:\n\n```text\n{}\n```", output.trim_end()));
            }
        }
    }
    let fastest_peer = finished
        .iter()
        .map(|(_, peer)| Fastest {
            search: peer.search.seconds,
            with_compiling: peer.search.seconds + peer.compile_seconds,
        })
        .reduce(|a, b| Fastest {
            search: a.search.min(b.search),
            with_compiling: a.with_compiling.min(b.with_compiling),
        });

    println!(
        "\n| {}, {} threads, mutual exclusion | states | seconds | seconds to compile | MB | bytes a state \
         | times the fastest peer | with compiling |\n|---|--:|--:|--:|--:|--:|--:|--:|",
        model.title, model.threads
    );
    for (title, peer) in &finished {
        row(title, peer.states, &peer.search, peer.compile_seconds, fastest_peer);
    }
    row("Doorway, state by state, 2 workers", doorway.states, &doorway.run, 0.0, fastest_peer);
    let reduced = doorway::check_by_default(folder, model);
    row("Doorway by default, 2 workers", reduced.states, &reduced.run, 0.0, fastest_peer);
    for remark in remarks {
        println!("\n{remark}");
    }
    let spin_seconds =
        finished.iter().filter(|it| it.0.starts_with("Spin")).map(|it| it.1.search.seconds).reduce(f64::min);
    Comparison { doorway, fastest_peer, spin_seconds, all_agree }
}

fn row(title: &str, states: u64, run: &Measured, compile_seconds: f64, fastest: Option<Fastest>) {
    let ratios = fastest.map_or("– | –".to_owned(), |peer| {
        format!("{:.1} | {:.1}", peer.search / run.seconds, peer.with_compiling / (run.seconds + compile_seconds))
    });
    let (seconds, megabytes, each) = (run.seconds, run.megabytes(), run.bytes_for_each(states));
    println!("| {title} | {states} | {seconds:.2} | {compile_seconds:.1} | {megabytes} | {each:.1} | {ratios} |");
}
