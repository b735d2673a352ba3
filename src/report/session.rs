//! The screen of `doorway step`.

use super::replayed::verdicts;
use super::text::heading;
use super::trace::{excerpt::excerpt, focus::Focus, locks, table};
use super::{Line, grid, harmless, paint, sections, words};
use crate::check::Subject;
use crate::machine::Phase;
use crate::replay::Session;
use crate::source::FileId;
use crate::trace::{Halt, Operation, Snapshot, ThreadView};

const MOST_REGISTERS: usize = 32;
/// What the columns before a thread's next step take, beside its name.
const KEY_AND_PHASE_WIDTH: usize = 28;

/// The rows that the source leaves for the heading, some steps, the registers and the keys.
const ROWS_BESIDE_SOURCE: usize = 14;

/// A screen of `height` rows: the latest steps, the source, then what each thread would do next.
pub(crate) fn render_session(session: &Session, footer: &[Line], (width, height): (usize, usize)) -> String {
    let replayed = &session.replayed();
    let (subject, trace) = (&replayed.report.subject, &replayed.trace);
    let now = trace.steps.last().map_or(&trace.initial, |step| &step.after);
    let footer = footer.iter().map(|line| line.paragraph(width, 0)).collect();
    let obstacles = session.obstacles();
    let threads = threads(subject, now, &obstacles, width) + &locks_and_waits(subject, now, &obstacles, width);
    let source = listing(subject, now, width, height.saturating_sub(threads.lines().count() + ROWS_BESIDE_SOURCE));
    let below = sections([source, threads, registers(now, width), Line::join(&verdicts(replayed, width)), footer]);
    let mut steps = table::lay_out(subject, trace, &Focus::default(), width);
    let room = height.saturating_sub(below.lines().count() + 5).max(3);
    if steps.len() > room {
        steps.splice(1..steps.len() - room + 2, [Line::styled(paint::FAINT, "  ⋮")]);
    }
    sections([heading(&replayed.report, width), Line::join(&steps), below])
}

/// The lines that the threads are at, marked with their keys, and as many of those near them as there is room for.
fn listing(subject: &Subject, now: &Snapshot, width: usize, room: usize) -> String {
    let (sources, file) = (&subject.sources, subject.sources.file(FileId::default()));
    let line_of =
        |view: &ThreadView| view.at.filter(|at| at.file == FileId::default()).map(|at| sources.locate(at).line);
    let mut anchors: Vec<usize> = now.threads.iter().filter_map(line_of).collect();
    let is_code =
        |&number: &usize| !file.line(number).trim().is_empty() && !file.line(number).trim_start().starts_with("//");
    let mut lines: Vec<usize> = (1..=file.text.lines().count()).filter(is_code).collect();
    if anchors.is_empty() {
        anchors.extend(lines.iter().find(|&&number| file.line(number).trim_end().ends_with('{')).or(lines.first()));
    }
    lines.sort_by_key(|&number| anchors.iter().map(|&anchor| anchor.abs_diff(number)).min());
    lines.truncate(room);
    lines.sort_unstable();
    let keys = |number: usize| -> String {
        let here = now.threads.iter().enumerate().filter(|(_, view)| line_of(view) == Some(number));
        here.map(|(thread, _)| format!("{}▸", subject.id_of(thread))).collect()
    };
    let margin = lines.iter().map(|&number| keys(number).chars().count()).max().unwrap_or(0).max(4);
    let row = |&number: &usize| {
        let start = Line::styled(paint::GOOD.bold(), format!("{:>margin$}", keys(number)))
            .add(paint::FAINT, format!("{number:>4}│ "));
        let code = file.line(number).replace('\t', "    ");
        let code = console::truncate_str(&harmless(&code), width.saturating_sub(start.width()), "…").into_owned();
        start.add(if anchors.contains(&number) { paint::PLAIN } else { paint::FAINT }, code)
    };
    Line::join(&lines.iter().map(row).collect::<Vec<_>>())
}

fn registers(now: &Snapshot, width: usize) -> String {
    let shown = now.registers.iter().filter(|(name, value)| locks::is_worth_showing(name, value));
    let values = shown.take(MOST_REGISTERS).map(|(name, value)| format!("{name}: {value}"));
    Line::styled(paint::VALUE, values.collect::<Vec<_>>().join("  ")).paragraph(width, 0)
}

/// A line for each thread that holds something or is blocked.
fn locks_and_waits(subject: &Subject, now: &Snapshot, obstacles: &[Option<Operation>], width: usize) -> String {
    let line = |(thread, obstacle): (usize, &Option<Operation>)| {
        let held = Some(locks::held(subject, now, thread)).filter(|held| !held.is_empty());
        let awaited = obstacle.as_ref().and_then(|it| locks::awaited(subject, now, it));
        let facts = [held.map(|held| format!("holds {}", words::list(held))), awaited.map(|it| format!("waits {it}"))];
        let facts = facts.into_iter().flatten().reduce(|holds, waits| format!("{holds} and {waits}"))?;
        let sentence = words::sentence(subject, &format!("{} {facts}.", words::threads(subject, &[thread])));
        Some(Line::styled(paint::DOUBT, sentence).paragraph(width, 2))
    };
    obstacles.iter().enumerate().filter_map(line).collect()
}

fn threads(subject: &Subject, now: &Snapshot, obstacles: &[Option<Operation>], width: usize) -> String {
    let headings = (0..now.threads.len()).map(|thread| Line::plain(words::thread_heading(subject, thread)).width());
    let room = width.saturating_sub(KEY_AND_PHASE_WIDTH + headings.max().unwrap_or(0)).max(20);
    let row = |(thread, view): (usize, &ThreadView)| {
        vec![
            Line::styled(paint::STRONG, subject.id_of(thread).to_string()),
            Line::plain(words::thread_heading(subject, thread)),
            if obstacles[thread].is_some() { Line::styled(paint::DOUBT, "blocked") } else { phase(subject, view) },
            next_step(subject, view).wrapped(room, 0).swap_remove(0),
        ]
    };
    grid(&["key", "", "is", "next"], now.threads.iter().enumerate().map(row).collect())
}

fn phase(subject: &Subject, view: &ThreadView) -> Line {
    let (style, phase) = match (&view.halt, view.phase) {
        (Some(Halt::Fault(_)), _) => (paint::BAD, "faulted"),
        (Some(Halt::Loops), _) => (paint::BAD, "looping"),
        (None, Phase::Remainder) if subject.runs_as_written() => (paint::FAINT, "paused"),
        (None, Phase::Remainder) => (paint::FAINT, "in its remainder"),
        (None, Phase::Entering) if view.waiting => (paint::DOUBT, "waiting"),
        (None, Phase::Entering) => (paint::PLAIN, "in its doorway"),
        (None, Phase::Critical) if view.shares_section => (paint::GOOD.bold(), "reading"),
        (None, Phase::Critical) => (paint::GOOD.bold(), "critical"),
        (None, Phase::Leaving) => (paint::PLAIN, "leaving"),
        (None, Phase::Unborn) => (paint::FAINT, "not started"),
        (None, Phase::Running | Phase::Starting | Phase::Serving) | (Some(Halt::Ticks), _) => (paint::PLAIN, "running"),
        (None, Phase::Halted) => (paint::DOUBT, "stopped in the critical section"),
        (None, Phase::Finished) => (paint::FAINT, "finished"),
    };
    Line::styled(style, phase)
}

fn next_step(subject: &Subject, view: &ThreadView) -> Line {
    let sources = &subject.sources;
    let place = view.at.filter(|_| view.phase != Phase::Critical || view.is_at_work).map(|span| {
        Line::styled(paint::FAINT, format!("{}│ ", sources.locate(span).line)).then(&excerpt(sources, span))
    });
    let buffer = if view.buffer.is_empty() { String::new() } else { format!("  {}", words::buffer(&view.buffer)) };
    place.unwrap_or_default().add(paint::VALUE, buffer)
}
