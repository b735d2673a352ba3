//! The model beside the hardware, a row a lock.

use serde_json::{Map, Value, json};

use super::diagnostic::remark;
use super::grid::grid_within;
use super::hardware::{rounded, run_json};
use super::json::{SCHEMA, to_text};
use super::words::marked;
use super::{Line, PROSE_WIDTH, count, paint, words};
use crate::check::{Property, Verdict};
use crate::native::{Comparison, Observation, Prediction, Strength};

const LEGEND: &str = "The model's columns cover mutual exclusion, faults and deadlock. Rates are entries a second. \
                      A clean run is evidence and not proof.";

pub(crate) fn render_comparisons(rows: &[Comparison], width: usize) -> String {
    let headings = ["", "n", "model: sc", "model: tso", "run: seq-cst", "rate", "run: acq-rel", "rate"];
    let table = grid_within(width, &headings, rows.iter().map(cells).collect());
    let width = width.min(PROSE_WIDTH);
    let contradictions = rows.iter().flat_map(|row| {
        row.contradictions().into_iter().map(|(strength, property)| {
            let (name, ordering, property) = (&row.contender.name, strength.name(), words::title(property));
            remark(
                "contradiction",
                &format!("{name} broke {property} under {ordering}, which the model rules out"),
                width,
            )
        })
    });
    let legend = Line::plain(LEGEND).paragraph(width, 0);
    format!("{table}\n{legend}{}", contradictions.collect::<String>())
}

pub(crate) fn comparisons_as_json(rows: &[Comparison]) -> String {
    let verdicts = |prediction: Prediction| -> Map<String, Value> {
        let named = |(property, verdict): (Property, Verdict)| (property.name().into(), words::verdict(verdict).into());
        prediction.verdicts().into_iter().map(named).collect()
    };
    let locks = rows.iter().map(|row| {
        let contradictions = row.contradictions().into_iter();
        let contradictions = contradictions.map(|(by, of)| json!({ "ordering": by.name(), "property": of.name() }));
        json!({
            "source": row.contender.name,
            "threads": row.contender.threads,
            "model": { "sc": row.sc.map(verdicts), "tso": row.tso.map(verdicts) },
            "hardware": {
                "seq-cst": run_json(&row.contender, Strength::SeqCst, &row.seq_cst),
                "acq-rel": run_json(&row.contender, Strength::AcqRel, &row.acq_rel),
            },
            "contradictions": contradictions.collect::<Vec<_>>(),
        })
    });
    let document = json!({ "schema": SCHEMA, "processor": std::env::consts::ARCH, "locks": locks.collect::<Vec<_>>() });
    to_text(&document)
}

fn cells(row: &Comparison) -> Vec<Line> {
    let mut cells = vec![Line::plain(&row.contender.name), Line::plain(row.contender.threads.to_string())];
    cells.extend([row.sc, row.tso].map(|prediction| prediction.map_or(Line::plain("-"), predicted)));
    for (strength, seen) in [(Strength::SeqCst, &row.seq_cst), (Strength::AcqRel, &row.acq_rel)] {
        let is_contradiction = row.contradictions().iter().any(|found| found.0 == strength);
        cells.push(observed(seen).add(paint::BAD, if is_contradiction { " (!)" } else { "" }));
        cells.push(Line::plain(seen.rate.map_or("-".to_owned(), rounded)));
    }
    cells
}

/// The worst of the verdicts, and a violation by its kind.
fn predicted(prediction: Prediction) -> Line {
    let verdicts = prediction.verdicts();
    let worst = [Verdict::Violated, Verdict::Unknown, Verdict::Bounded]
        .into_iter()
        .find_map(|wanted| verdicts.into_iter().find(|&(_, verdict)| verdict == wanted));
    match worst.unwrap_or(verdicts[0]) {
        (Property::MutualExclusion, Verdict::Violated) => marked(Verdict::Violated, "overlap"),
        (Property::NoFaults, Verdict::Violated) => marked(Verdict::Violated, "fault"),
        (_, Verdict::Violated) => marked(Verdict::Violated, "deadlock"),
        (_, verdict) => marked(verdict, words::verdict(verdict)),
    }
}

fn observed(seen: &Observation) -> Line {
    let counts = [(seen.overlaps, "overlap"), (seen.lost_updates, "lost update"), (seen.faults.count, "fault")];
    match counts.into_iter().find(|&(number, _)| number > 0) {
        Some((number, noun)) => marked(Verdict::Violated, &count(number, noun)),
        None if seen.stalled => marked(Verdict::Violated, "stalled"),
        None if seen.is_empty() => marked(Verdict::Unknown, "too short"),
        None => marked(Verdict::Holds, "clean"),
    }
}
