//! What a lock did on real threads, as text or JSON.

use serde_json::{Value, json};

use super::diagnostic::{labelled, remark, render_note};
use super::json::{SCHEMA, merged, to_text};
use super::{Line, PROSE_WIDTH, count, grouped, paint, words};
use crate::native::{Contender, Observation, Strength};

pub(crate) fn render_run(contender: &Contender, strength: Strength, seen: &Observation, width: usize) -> String {
    let width = width.min(PROSE_WIDTH);
    let facts = [
        count(contender.threads as u64, "thread"),
        strength.name().to_owned(),
        format!("{} engine", engine(contender)),
        format!("{:.1} s on {}", seen.elapsed.as_secs_f64(), count(seen.cores as u64, "core")),
    ];
    let heading = Line::styled(paint::STRONG, &contender.name).add(paint::PLAIN, format!(" · {}", facts.join(" · ")));
    let mut lines = heading.wrapped(width, 2);
    lines.push(Line::default());
    for (is_bad, label, value) in figures(contender, seen) {
        let mark = match is_bad {
            Some(true) => Line::styled(paint::BAD, "  ✗ "),
            Some(false) => Line::styled(paint::GOOD, "  ✓ "),
            None => Line::blank(4),
        };
        lines.extend(mark.add(paint::PLAIN, label).padded(18).add(paint::PLAIN, value).wrapped(width, 18));
    }
    lines.push(Line::default());
    lines.extend(Line::plain(conclusion(contender, strength, seen)).wrapped(width, 0));
    let program = contender.prepared().map(|prepared| &prepared.code.program);
    let notes = program.iter().flat_map(|it| it.notes.iter().map(|note| render_note(note, &it.sources, width)));
    let cautions = cautions(contender, seen).into_iter().map(|text| remark("note", text, width));
    Line::join(&lines) + &notes.chain(cautions).collect::<String>()
}

pub(crate) fn run_as_json(contender: &Contender, strength: Strength, seen: &Observation) -> String {
    to_text(&merged([json!({ "schema": SCHEMA }), run_json(contender, strength, seen)]))
}

pub(super) fn run_json(contender: &Contender, strength: Strength, seen: &Observation) -> Value {
    let program = contender.prepared().map(|prepared| &prepared.code.program);
    let fault = seen.faults.first.as_ref().zip(program).map(|((thread, fault, span), program)| {
        let (file, line) = (&program.sources.file(span.file).name, program.sources.locate(*span).line);
        json!({ "thread": thread, "message": fault.to_string(), "file": file, "line": line })
    });
    let notes = program.iter().flat_map(|it| it.notes.iter().map(|note| labelled(note, &it.sources)));
    let notes: Vec<String> = notes.chain(cautions(contender, seen).into_iter().map(str::to_owned)).collect();
    json!({
        "source": contender.name,
        "engine": engine(contender),
        "threads": contender.threads,
        "cores": seen.cores,
        "ordering": strength.name(),
        "seconds": seen.elapsed.as_secs_f64(),
        "entries": seen.entries(),
        "entries_per_thread": seen.entries_per_thread,
        "overlaps": seen.overlaps,
        "lost_updates": seen.lost_updates,
        "stalled": seen.stalled,
        "trials": contender.runs_in_trials().then_some(seen.rounds),
        "faults": seen.faults.count,
        "fault": fault,
        "rate": seen.rate.map(|rate| rate.round() as u64),
        "interrupted": seen.interrupted,
        "conclusion": conclusion(contender, strength, seen),
        "notes": notes,
    })
}

/// "12.3 M", "450 k".
pub(super) fn rounded(rate: f64) -> String {
    match rate {
        1e6.. => format!("{:.1} M", rate / 1e6),
        1e3.. => format!("{:.0} k", rate / 1e3),
        _ => format!("{rate:.0}"),
    }
}

fn engine(contender: &Contender) -> &'static str {
    if contender.prepared().is_some() { "interpreted" } else { "native" }
}

/// Each row: whether it shows a failure, if it could, then its label and its value.
fn figures(contender: &Contender, seen: &Observation) -> Vec<(Option<bool>, &'static str, String)> {
    let mut rows = Vec::new();
    let rounds = if contender.runs_in_trials() { "trials" } else { "rounds" };
    if contender.prepared().is_none_or(|prepared| prepared.subject.has_critical_section) {
        let shares = words::list(seen.entries_per_thread.iter().map(|&entries| grouped(entries)));
        rows.push((None, "entries", format!("{} (by thread: {shares})", grouped(seen.entries()))));
        rows.push((Some(seen.overlaps > 0), "overlaps", grouped(seen.overlaps)));
        rows.push((Some(seen.lost_updates > 0), "lost updates", grouped(seen.lost_updates)));
    } else {
        rows.push((None, rounds, grouped(seen.rounds)));
    }
    rows.push((Some(seen.stalled), "stalled", if seen.stalled { "yes" } else { "no" }.to_owned()));
    if let Some(prepared) = contender.prepared() {
        let first = seen.faults.first.iter().map(|(thread, fault, span)| {
            let (who, line) =
                (words::threads(&prepared.subject, &[*thread]), words::line(&prepared.subject.sources, *span));
            format!(": {fault} in {who}, at {line}")
        });
        rows.push((Some(seen.faults.count > 0), "faults", grouped(seen.faults.count) + &first.collect::<String>()));
    }
    let unit = if seen.entries() > 0 { "entries" } else { rounds };
    rows.extend(seen.rate.map(|rate| (None, "rate", format!("{} {unit} a second", rounded(rate)))));
    rows
}

fn conclusion(contender: &Contender, strength: Strength, seen: &Observation) -> String {
    let is_weak = strength != Strength::SeqCst || contender.has_weak_accesses();
    let check = if is_weak { "`doorway check --memory tso`" } else { "`doorway check`" };
    let (finding, advice) = if seen.broke_exclusion() {
        ("Two threads were in the critical section together.", "looks for the steps that lead there")
    } else if seen.faults.count > 0 {
        ("The program faulted.", "looks for the steps that lead there")
    } else if seen.stalled {
        ("Every thread kept running, and none got any further.", "looks for the steps that lead there")
    } else if seen.is_empty() {
        return "No thread finished a round, so this run shows nothing. Give it more `--seconds`.".to_owned();
    } else {
        ("Nothing went wrong in this run. That is evidence and not proof.", "tries every interleaving")
    };
    if contender.source.is_some() { format!("{finding} {check} {advice}.") } else { finding.to_owned() }
}

fn cautions(contender: &Contender, seen: &Observation) -> Vec<&'static str> {
    let cautions = [
        (seen.interrupted, "the run was interrupted"),
        (contender.threads > seen.cores, "there are more threads than cores, so races are rarer and the rate is low"),
        (contender.prepared().is_some(), "the rate is the interpreter's, and its integers have 64 bits"),
    ];
    cautions.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
}
