//! Doorway's figures beside the targets that it is held to. The peers' compile time is left out.

use std::path::Path;

use crate::comparison::Comparison;
use crate::doorway::{self, Checked};
use crate::models::Model;

use Target::{AtLeast, AtMost};

const HEADING: &str = "\n| measure | figure | target | |\n|---|--:|---|---|";

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// The Filter lock is also checked for liveness, and with one worker.
pub fn filter(folder: &Path, model: &Model, comparison: &Comparison) {
    println!("\n| Doorway, {} threads | states | seconds | MB | bytes a state |\n|---|--:|--:|--:|--:|", model.threads);
    let time = |title: &str, options: &[&str]| {
        let checked = doorway::check_model(folder, model, options);
        let Checked { run, states, .. } = &checked;
        println!("| {title} | {states} | {:.2} | {} | {:.1} |", run.seconds, run.megabytes(), bytes_a_state(&checked));
        checked
    };
    let alone = time("mutual exclusion, 1 worker", &["-pmutual-exclusion", "-j1"]);
    let three = time(
        "exclusion, deadlock and starvation, 2 workers",
        &["-pmutual-exclusion", "-pdeadlock-freedom", "-pstarvation-freedom", "-j2"],
    );
    let all = time("all properties, 2 workers", &["-j2"]);
    let exclusion = &comparison.doorway;
    let over_peer = |checked: &Checked| comparison.fastest_peer.map(|peer| checked.run.seconds / peer.search);

    println!("{HEADING}");
    row("mutual exclusion: times the fastest peer", speed(comparison), AtLeast(15.0));
    row("mutual exclusion: bytes a state", Some(bytes_a_state(exclusion)), AtMost(12.0));
    row("three properties: time over the fastest peer's for exclusion", over_peer(&three), AtMost(1.0));
    row("three properties: bytes a state", Some(bytes_a_state(&three)), AtMost(40.0));
    row("all properties: time over the fastest peer's for exclusion", over_peer(&all), AtMost(3.0));
    row("all properties: time over that of the three", Some(all.run.seconds / three.run.seconds), AtMost(3.0));
    row("two workers: times one", Some(alone.run.seconds / exclusion.run.seconds), AtLeast(1.6));
}

pub fn other(comparison: &Comparison) {
    println!("{HEADING}");
    row("mutual exclusion: times the fastest peer", speed(comparison), AtLeast(10.0));
}

fn speed(comparison: &Comparison) -> Option<f64> {
    comparison.fastest_peer.map(|peer| peer.search / comparison.doorway.run.seconds)
}

fn bytes_a_state(checked: &Checked) -> f64 {
    checked.run.bytes_for_each(checked.states)
}

fn row(measure: &str, figure: Option<f64>, target: Target) {
    let (wanted, is_met) = match target {
        AtLeast(least) => (format!("at least {least}"), figure >= Some(least)),
        AtMost(most) => (format!("at most {most}"), figure <= Some(most)),
    };
    match figure {
        Some(figure) => println!("| {measure} | {figure:.2} | {wanted} | {} |", if is_met { "met" } else { "missed" }),
        None => println!("| {measure} | – | {wanted} | no peer ran |"),
    }
}
