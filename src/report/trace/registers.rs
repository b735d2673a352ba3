//! The registers that a trace touches, with the elements of each array together.

use indexmap::{IndexMap, IndexSet};

use super::locks;
use crate::check::Subject;
use crate::report::{Line, paint};
use crate::trace::{Operation, Shown, Snapshot, Step, Trace};

/// A longer array is shown as the elements that the trace touches.
const LONGEST_ARRAY: usize = 16;

/// One register, or one array of them.
#[derive(Clone)]
pub(in crate::report) struct Variable {
    pub name: String,
    pub registers: Vec<String>,
    pub is_array: bool,
}

impl Variable {
    /// In order of declaration. Where `any` gives a choice of starts, those that no step touches are
    /// there too, since a chosen value that is never written is read without a step.
    pub fn in_trace(subject: &Subject, trace: &Trace) -> Vec<Variable> {
        let mut touched: IndexSet<&str> = trace.steps.iter().flat_map(|step| step.operation.registers()).collect();
        if subject.starts > 1 {
            touched.extend(trace.initial.registers.keys().map(String::as_str));
        }
        // The steps say in words what happens to the library's own.
        let values = trace.snapshots().flat_map(|snapshot| &snapshot.registers);
        for (register, _) in values.filter(|(register, value)| locks::is_internal(register, value)) {
            touched.shift_remove(register.as_str());
        }
        let mut groups: IndexMap<&str, IndexSet<&str>> = IndexMap::new();
        for register in trace.snapshots().flat_map(|snapshot| snapshot.registers.keys()) {
            groups.entry(array_of(register).unwrap_or(register)).or_default().insert(register);
        }
        let mut variables = Vec::new();
        for (name, registers) in groups.iter().filter(|(_, registers)| !registers.is_disjoint(&touched)) {
            let is_whole_array = registers.iter().enumerate().all(|(index, each)| *each == format!("{name}[{index}]"));
            if is_whole_array && registers.len() <= LONGEST_ARRAY {
                let registers = registers.iter().map(ToString::to_string).collect();
                variables.push(Variable { name: name.to_string(), registers, is_array: true });
            } else {
                let single = |name: &&str| Variable {
                    name: name.to_string(),
                    registers: vec![name.to_string()],
                    is_array: false,
                };
                variables.extend(registers.intersection(&touched).map(single));
            }
        }
        variables
    }

    /// Its value, such as `[F, T]`. Empty while its object does not exist.
    pub fn value(&self, snapshot: &Snapshot) -> Line {
        self.show(snapshot, &[])
    }

    /// Its new value, if `step` wrote or changed it.
    pub fn change(&self, before: &Snapshot, step: &Step) -> Line {
        let written = written(&step.operation);
        let is_news =
            |name: &&str| written.contains(name) || before.registers.get(*name) != step.after.registers.get(*name);
        let news: Vec<&str> = self.registers.iter().map(String::as_str).filter(is_news).collect();
        if news.is_empty() { Line::default() } else { self.show(&step.after, &news) }
    }

    /// Whether every value that `step` writes can be read off `variables` afterwards.
    pub fn show_writes_of(variables: &[Variable], step: &Step) -> bool {
        let has_column =
            |name: &str| variables.iter().any(|variable| variable.registers.iter().any(|each| each == name));
        written(&step.operation).iter().all(|name| has_column(name) && step.after.registers.contains_key(*name))
    }

    fn show(&self, snapshot: &Snapshot, stressed: &[&str]) -> Line {
        let mut line = Line::plain(if self.is_array { "[" } else { "" });
        for (index, name) in self.registers.iter().enumerate() {
            let text = match snapshot.registers.get(name) {
                None => return Line::default(),
                Some(Shown::Bool(truth)) if self.is_array => if *truth { "T" } else { "F" }.to_owned(),
                Some(value) => value.to_string(),
            };
            let style = if stressed.contains(&name.as_str()) { paint::VALUE.bold() } else { paint::PLAIN };
            line = line.add(paint::PLAIN, if index > 0 { ", " } else { "" }).add(style, text);
        }
        line.add(paint::PLAIN, if self.is_array { "]" } else { "" })
    }
}

fn array_of(register: &str) -> Option<&str> {
    Some(register.strip_suffix(']')?.rsplit_once('[')?.0)
}

/// The registers whose value in memory `operation` sets.
pub(in crate::report) fn written(operation: &Operation) -> Vec<&str> {
    match operation {
        Operation::Atomic(parts) => parts.iter().flat_map(written).collect(),
        Operation::Write { register, buffered: false, .. } | Operation::Flush { register, .. } => vec![register],
        Operation::Update { register, found, stored } if found != stored => vec![register],
        _ => Vec::new(),
    }
}
