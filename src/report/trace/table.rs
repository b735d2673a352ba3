//! Fits the steps of a trace to a width.
//!
//! Each thread has a *lane*, and each variable a column to the right of the lanes. Only one thread
//! speaks in a row, so a long line may run on under the next lane. Where lanes do not fit, the
//! threads share one, with their names beside it.

use std::ops::Range;

use indexmap::IndexSet;

use super::focus::Focus;
use super::registers::Variable;
use super::rows::{Entry, Row, entries, is_long};
use crate::check::Subject;
use crate::report::{Line, paint, words};
use crate::trace::Trace;

const GAP: usize = 3;
const COLUMN_GAP: usize = 2;
/// With more lanes than this, or lanes closer than this, the eye loses track of whose is whose.
const MOST_LANES: usize = 4;
const LEAST_PITCH: usize = 20;
/// A lane may wrap its lines to this width, but not to less.
const LEAST_LANE: usize = 38;

pub(in crate::report) fn lay_out(subject: &Subject, trace: &Trace, focus: &Focus, width: usize) -> Vec<Line> {
    if trace.steps.is_empty() {
        return Vec::new();
    }
    let variables = Variable::in_trace(subject, trace);
    let (with_columns, without) =
        (Table::new(subject, trace, focus, &variables, width), Table::new(subject, trace, focus, &[], width));
    if let Some(lanes) = with_columns.side_by_side(width) {
        return with_columns.draw(&lanes, width);
    }
    let shared = with_columns.shared_lane(width);
    // In a long run of a lock, nobody can keep the values in their head, so columns are worth more than lanes.
    if is_long(trace) && !subject.runs_as_written() {
        let is_key = |variable: &Variable| variable.registers.iter().any(|it| focus.registers.contains(it));
        let (key, others): (Vec<Variable>, Vec<Variable>) = variables.iter().cloned().partition(is_key);
        let with_key = Table::new(subject, trace, focus, &key, width);
        if shared.fits {
            return with_columns.draw(&shared, width);
        } else if !key.is_empty() && with_key.shared_lane(width).fits {
            return [initial_values(&others, trace, width), with_key.draw(&with_key.shared_lane(width), width)]
                .concat();
        }
    }
    match without.side_by_side(width) {
        None if shared.fits => with_columns.draw(&shared, width),
        lanes => {
            let lanes = lanes.unwrap_or_else(|| without.shared_lane(width));
            [initial_values(&variables, trace, width), without.draw(&lanes, width)].concat()
        }
    }
}

fn initial_values(variables: &[Variable], trace: &Trace, width: usize) -> Vec<Line> {
    let values = variables.iter().map(|variable| (&variable.name, variable.value(&trace.initial)));
    let mut lines = vec![Line::styled(paint::FAINT, "  at first")];
    let indent = lines[0].width();
    let mut is_empty = true;
    for (name, value) in values.filter(|(_, value)| value.width() > 0) {
        let item = Line::plain(format!("  {name}: ")).then(&value);
        match lines.last_mut() {
            Some(last) if is_empty || last.width() + item.width() <= width => *last = last.clone().then(&item),
            _ => lines.push(Line::blank(indent).then(&item)),
        }
        is_empty = false;
    }
    let lines = lines.iter().flat_map(|line| line.wrapped(width, indent)).chain([Line::default()]);
    if is_empty { Vec::new() } else { lines.collect() }
}

struct Table<'a> {
    trace: &'a Trace,
    focus: &'a Focus,
    variables: &'a [Variable],
    entries: Vec<Entry>,
    /// The threads that take a step, in order, and their headings.
    threads: IndexSet<usize>,
    headings: Vec<Line>,
    number_width: usize,
    margin_width: usize,
    column_widths: Vec<usize>,
}

struct Lanes {
    /// Where the lane of each of [`Table::threads`] starts.
    starts: Vec<usize>,
    /// Where they all end.
    end: usize,
    is_shared: bool,
    fits: bool,
}

impl<'a> Table<'a> {
    fn new(subject: &Subject, trace: &'a Trace, focus: &'a Focus, variables: &'a [Variable], width: usize) -> Self {
        // A thread's name must leave room for its steps.
        let longest_heading = width / 3;
        let entries = entries(subject, trace, focus, variables);
        let mut threads: IndexSet<usize> = entries.iter().map(|entry| entry.thread).collect();
        threads.sort();
        let heading = |&thread: &usize| {
            let heading = words::thread_heading(subject, thread);
            Line::styled(paint::STRONG, console::truncate_str(&heading, longest_heading, "…"))
        };
        let column_width = |(index, variable): (usize, &Variable)| {
            let fixed = [Line::plain(&variable.name).width(), variable.value(&trace.initial).width()];
            entries.iter().map(|entry| entry.changes[index].width()).chain(fixed).max().unwrap_or(0)
        };
        Self {
            trace,
            focus,
            variables,
            headings: threads.iter().map(heading).collect(),
            threads,
            number_width: entries.len().to_string().len(),
            margin_width: entries.iter().flat_map(|entry| &entry.rows).map(|row| row.margin.width()).max().unwrap_or(0),
            column_widths: variables.iter().enumerate().map(column_width).collect(),
            entries,
        }
    }

    /// What is left of `width` for the lanes.
    fn room(&self, width: usize) -> usize {
        let columns: usize = self.column_widths.iter().map(|width| width + COLUMN_GAP).sum();
        width.saturating_sub(self.start_of_row(None, None).width() + columns + usize::from(columns > 0))
    }

    /// The width at which no row wraps.
    fn natural_width(&self) -> usize {
        let texts = self.entries.iter().flat_map(|entry| &entry.rows).map(|row| row.text.width());
        self.margin_width + 1 + texts.max().unwrap_or(0)
    }

    fn heading_width(&self) -> usize {
        self.headings.iter().map(Line::width).max().unwrap_or(0)
    }

    fn side_by_side(&self, width: usize) -> Option<Lanes> {
        let (room, others) = (self.room(width), self.threads.len() - 1);
        let natural = self.natural_width().max(self.heading_width());
        let least_pitch = LEAST_PITCH.max(self.heading_width() + GAP);
        let lane = room.checked_sub(others * least_pitch)?.min(natural);
        let pitch = ((room - lane) / others.max(1)).min(natural + GAP);
        let fits = others < MOST_LANES && lane >= natural.min(LEAST_LANE).max(self.heading_width());
        let starts = (0..=others).map(|index| index * pitch).collect();
        fits.then_some(Lanes { starts, end: others * pitch + lane, is_shared: false, fits })
    }

    fn shared_lane(&self, width: usize) -> Lanes {
        let (start, natural) = (self.heading_width() + COLUMN_GAP, self.natural_width());
        let lane = self.room(width).saturating_sub(start).min(natural);
        // However little room there is, a row must hold a few words.
        let end = start + lane.max(self.margin_width + 12);
        Lanes { starts: vec![start; self.threads.len()], end, is_shared: true, fits: lane >= natural.min(LEAST_LANE) }
    }

    fn draw(&self, lanes: &Lanes, width: usize) -> Vec<Line> {
        let mut lines = self.head(lanes);
        let rule_width = (width - self.room(width) + lanes.end).min(width);
        for index in 0..self.entries.len() {
            if self.trace.cycle_start == Some(index) {
                lines.push(rule('┏', "this repeats for ever", rule_width));
            }
            match self.focus.fold_at(index) {
                Some(fold) if fold.start == index => lines.extend(self.fold(fold, lanes)),
                Some(_) => {}
                None => lines.extend(self.step(index, lanes)),
            }
        }
        if let Some(start) = self.trace.cycle_start {
            lines.push(rule('┗', &format!("back to step {}", start + 1), rule_width));
        }
        lines
    }

    fn head(&self, lanes: &Lanes) -> Vec<Line> {
        let headings = self.headings.iter().zip(&lanes.starts).filter(|_| !lanes.is_shared);
        let headings = headings.fold(Line::default(), |line, (heading, &start)| line.padded(start).then(heading));
        let names: Vec<Line> = self.variables.iter().map(|each| Line::styled(paint::STRONG, &each.name)).collect();
        let values: Vec<Line> = self.variables.iter().map(|each| each.value(&self.trace.initial)).collect();
        let label = Line::blank(lanes.end.saturating_sub("at first".len())).add(paint::FAINT, "at first");
        let mut lines = Vec::new();
        if !lanes.is_shared || !names.is_empty() {
            lines.push(self.start_of_row(None, None).then(&self.with_columns(headings, &names, lanes)));
        }
        if !values.is_empty() {
            lines.push(self.start_of_row(None, None).then(&self.with_columns(label, &values, lanes)));
        }
        lines
    }

    /// Stands for the steps of `fold`, with the values that they leave.
    fn fold(&self, fold: &Range<usize>, lanes: &Lanes) -> Vec<Line> {
        let value = |(index, variable): (usize, &Variable)| {
            let is_changed = self.entries[fold.clone()].iter().any(|entry| entry.changes[index].width() > 0);
            if is_changed { variable.value(&self.trace.steps[fold.end - 1].after) } else { Line::default() }
        };
        let mut values: Vec<Line> = self.variables.iter().enumerate().map(value).collect();
        let label = Line::styled(paint::FAINT, format!("⋮ {} more steps on the same lines", fold.len()));
        let line = |text| self.with_columns(text, &std::mem::take(&mut values), lanes);
        let lines = label.wrapped(lanes.end, 2).into_iter().map(line);
        lines.map(|line| self.start_of_row(Some(fold.start), None).then(&line)).collect()
    }

    fn step(&self, index: usize, lanes: &Lanes) -> Vec<Line> {
        let entry = &self.entries[index];
        let lane = self.threads.get_index_of(&entry.thread).unwrap_or_default();
        let start = lanes.starts[lane];
        let follows = index > 0 && self.trace.cycle_start != Some(index) && self.focus.fold_at(index - 1).is_none();
        let continues = follows && self.entries[index - 1].thread == entry.thread;
        let mut heading = (lanes.is_shared && !continues).then(|| self.headings[lane].clone());
        let mut lines = Vec::new();
        for (position, row) in entry.rows.iter().enumerate() {
            for (part, text) in self.wrap(row, lanes.end - start).iter().enumerate() {
                let is_main = position == entry.main_row && part == 0;
                let body = heading.take().unwrap_or_default().padded(start).then(text);
                let body = self.with_columns(body, if is_main { &entry.changes } else { &[] }, lanes);
                lines.push(self.start_of_row(Some(index), is_main.then_some(index + 1)).then(&body));
            }
        }
        lines
    }

    fn wrap(&self, row: &Row, width: usize) -> Vec<Line> {
        let rule = Line::styled(paint::FAINT, "│");
        let margins = [&row.margin].into_iter().chain(std::iter::repeat(&rule));
        let parts = row.text.wrapped(width - self.margin_width - 1, 4);
        let join = |(margin, part): (&Line, &Line)| {
            Line::blank(self.margin_width - margin.width()).then(margin).add(paint::PLAIN, " ").then(part)
        };
        margins.zip(&parts).map(join).collect()
    }

    /// The cycle's bracket, if `step` is in the cycle, and the step's number.
    fn start_of_row(&self, step: Option<usize>, number: Option<usize>) -> Line {
        let is_in_cycle = step.zip(self.trace.cycle_start).is_some_and(|(step, start)| step >= start);
        let number = number.map(|number| number.to_string()).unwrap_or_default();
        let bracket = Line::styled(paint::CYCLE, if is_in_cycle { "┃" } else { " " });
        bracket.add(paint::PLAIN, format!(" {number:>0$}  ", self.number_width))
    }

    fn with_columns(&self, body: Line, cells: &[Line], lanes: &Lanes) -> Line {
        let cells = cells.iter().zip(&self.column_widths).map(|(cell, &width)| cell.clone().padded(width));
        cells.fold(body.padded(lanes.end + 1), |line, cell| line.then(&Line::blank(COLUMN_GAP)).then(&cell))
    }
}

fn rule(corner: char, label: &str, width: usize) -> Line {
    let rest = "━".repeat(width.saturating_sub(label.len() + 5));
    Line::styled(paint::CYCLE, format!("{corner}━━ {label} {rest}"))
}
