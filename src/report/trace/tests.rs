//! The layout, on made-up traces that have every kind of step.

use unicode_width::UnicodeWidthStr;

use super::render_counterexample;
use crate::check::{Counterexample, Subject, Violation};
use crate::machine::{Model, Phase};
use crate::source::{Sources, Span};
use crate::trace::{Operation, Origin, Schedule, Shown, Snapshot, Step, ThreadView, Trace, WritePart};

const SOURCE: &str = "flag[i] = true;\nwhile (flag[j] && victim == i) {} // wait\n";

fn every_operation() -> Vec<Operation> {
    let (register, value) = (|| "flag[0]".to_owned(), || Shown::Bool(true));
    let read = |origin| Operation::Read { register: register(), value: value(), origin };
    let write = |buffered| Operation::Write { register: register(), value: value(), buffered };
    let part = |part| Operation::PartOfWrite { register: register(), value: value(), part };
    vec![
        write(false),
        write(true),
        read(Origin::Buffer),
        Operation::Flush { register: register(), value: value() },
        Operation::Fence,
        part(WritePart::Begin),
        read(Origin::Overlap),
        part(WritePart::TakeEffect),
        part(WritePart::End),
        Operation::Update { register: "victim".to_owned(), found: Shown::Int(1), stored: Shown::Int(0) },
        Operation::Atomic(vec![read(Origin::Memory), write(false)]),
        Operation::None,
    ]
}

/// The threads take the operations in turn, and the last three repeat.
fn rendered(threads: usize, width: usize) -> String {
    let mut sources = Sources::default();
    let file = sources.add("made-up.lock".to_owned(), SOURCE.to_owned());
    let view = ThreadView {
        shares_section: false,
        resources: Vec::new(),
        breach: None,
        is_at_work: false,
        unordered_with: None,
        phase: Phase::Entering,
        waiting: false,
        at: None,
        halt: None,
        locals: vec![],
        buffer: vec![],
    };
    let registers = [("flag[0]", Shown::Bool(true)), ("flag[1]", Shown::Bool(false)), ("victim", Shown::Int(0))];
    let state = Snapshot {
        registers: registers.map(|(name, value)| (name.to_owned(), value)).into(),
        threads: vec![view; threads],
    };
    let step = |(index, operation): (usize, Operation)| {
        let start = if matches!(operation, Operation::Read { .. }) { 23 } else { 0 };
        let span = Span { file, start, end: start + 7 };
        Step {
            thread: index % threads,
            span,
            operation,
            chosen: vec![],
            plain: vec![],
            loses_update: false,
            gets_on: false,
            defers: false,
            orders: Vec::new(),
            is_behind: false,
            late: Vec::new(),
            after: state.clone(),
        }
    };
    let steps: Vec<Step> = every_operation().into_iter().enumerate().map(step).collect();
    let cycle_start = Some(steps.len() - 3);
    let schedule = Schedule { initial: 0, actions: vec![], cycle_start };
    let trace = Trace {
        memory: crate::machine::Memory::Sc,
        initial: state,
        steps,
        cycle_start,
        numbers_grow: false,
        start: None,
        schedule,
        standstill: None,
        hopeless: None,
    };
    let subject = Subject {
        sources,
        is_edited: false,
        kind: crate::program::Kind::Lock,
        has_driver: false,
        is_endless: false,
        declares_registers: false,
        critical: vec![],
        tasks: vec![None; threads],
        threads,
        thread_count_reason: None,
        thread_names: vec![None; threads],
        has_critical_section: true,
        starts: 1,
        reading: Default::default(),
        model: Model::default(),
        capacity: 1,
    };
    let found = Counterexample {
        violation: Violation::Starvation { thread: 0 },
        trace,
        follows_from: None,
        may_be_longer: false,
    };
    anstream::adapter::strip_str(&render_counterexample(&subject, &found, width)).to_string()
}

#[test]
fn every_kind_of_step_is_put_in_words() {
    let text = rendered(2, 140);
    let phrases = [
        "writes flag[0]: true to its buffer",
        "reads flag[0]: true from its own buffer",
        "flag[0]: true reaches memory",
        "passes a fence",
        "begins writing flag[0]: true",
        "reads flag[0]: true during a write",
        "flag[0]: true takes effect",
        "ends writing flag[0]: true",
        "finds victim: 1, stores 0",
        "in one step:",
        "no shared access",
    ];
    assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{text}");
}

#[test]
fn every_step_is_numbered_and_fits_at_any_width() {
    for (threads, width) in (1..=6).flat_map(|threads| (40..=160).map(move |width| (threads, width))) {
        let text = rendered(threads, width);
        let numbers =
            text.lines().filter_map(|line| line.chars().skip(1).take(4).collect::<String>().trim().parse().ok());
        assert_eq!(numbers.collect::<Vec<usize>>(), Vec::from_iter(1..=every_operation().len()), "{text}");
        assert!(
            text.lines().all(|line| line.width() <= width || line.contains("doorway replay")),
            "at {width} columns:\n{text}"
        );
    }
}
