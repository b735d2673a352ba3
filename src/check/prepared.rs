//! A source that has been compiled and set up, ready for any command to work on.

use super::{Error, Options, Property, Source, Subject};
use crate::harness::{self, Ready};
use crate::machine::{Machine, Memory, Model, Numbering, Registers, World};
use crate::program::{Analysed, Op, Reading, Role, ThreadCode};
use crate::source::{Diagnostic, Sources};

pub(crate) struct Prepared {
    pub code: Analysed,
    pub world: World,
    pub subject: Subject,
    /// The other ways to read the source that a whole check covers: with other numbers, or other groups of threads.
    pub alternatives: Vec<Reading>,
}

impl Prepared {
    /// Needs a deep stack: call it inside [`super::with_workers`].
    pub fn new(source: &Source, options: &Options) -> Result<Self, Error> {
        if options.model.memory != Memory::Sc && options.model.registers != Registers::Atomic {
            let error = Diagnostic::error("regular and safe registers cannot be combined with store buffers");
            return Err(Error::unplaced(error.with_help("leave out `--memory` or `--registers`")));
        }
        let ready = harness::prepare(&source.input, &options.reading, options.model);
        let prepared = Self::of(ready.map_err(|rejection| Error { rejection })?, options);
        let subject = &prepared.subject;
        if let Some((kind, span)) = prepared.code.program.declared_registers().next()
            && options.model.memory != Memory::Sc
        {
            let error = Diagnostic::error(format!("a {} register cannot be combined with store buffers", kind.name()));
            return Err(prepared.error(error.at(span).with_help("check it with `--memory sc`")));
        } else if options.model.halts > 0 && (subject.runs_as_written() || !subject.has_critical_section) {
            let error = Diagnostic::error("this is a program, and `--halts` is for locks and protocols");
            return Err(Error::unplaced(error.with_help("it lets threads stop in the critical section of one")));
        }
        let is_about_entries = |it: &&Property| match it {
            Property::MutualExclusion => !subject.has_critical_section,
            property => matches!(property, Property::FirstComeFirstServed | Property::BoundedWaiting),
        };
        match options.properties.iter().find(is_about_entries).filter(|_| subject.is_whole_program()) {
            Some(property) => {
                let error = Diagnostic::error(format!("this is a program, and `{}` is for locks", property.name()));
                Err(Error::unplaced(
                    error.with_help("`--critical LINE` marks a critical section to check for exclusion"),
                ))
            }
            None => Ok(prepared),
        }
    }

    pub(super) fn of(Ready { code, world, reading, alternatives }: Ready, options: &Options) -> Self {
        let program = &code.program;
        let first_id = options.reading.first_id();
        let name = |(thread, id): (&ThreadCode, i64)| match thread.role {
            Role::Finally => Some("finally".to_owned()),
            _ => thread.name.clone().or_else(|| (first_id != 0).then(|| id.to_string())),
        };
        let mut subject = Subject {
            sources: program.sources.clone(),
            is_edited: false,
            kind: program.kind,
            has_driver: program.driver.is_some(),
            is_endless: program.is_endless,
            critical: program.driver.iter().flat_map(|driver| driver.critical.iter().copied()).collect(),
            tasks: program.threads.iter().map(|thread| thread.task.clone()).collect(),
            threads: program.thread_count(),
            thread_count_reason: program.thread_count_reason.clone(),
            thread_names: program.threads.iter().zip(first_id..).map(name).collect(),
            has_critical_section: program.instructions().any(|(.., it)| matches!(it.op, Op::Critical(_))),
            declares_registers: program.declared_registers().next().is_some(),
            starts: world.initial.len(),
            reading,
            model: options.model,
            capacity: options.capacity,
        };
        subject.model.orders_sections = options.capacity == 1;
        subject.model.detects_races |= options.wants(Property::RaceFreedom, &subject);
        Self { code, world, subject, alternatives }
    }

    pub fn machine<'a>(&'a self, model: Model, numbering: &'a Numbering) -> Machine<'a> {
        Machine { code: &self.code, world: &self.world, model, numbering, exact: false }
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::in_sources(diagnostic, &self.subject.sources)
    }
}

impl Error {
    pub(crate) fn in_sources(diagnostic: Diagnostic, sources: &Sources) -> Self {
        Self { rejection: Box::new(harness::Rejection { diagnostic, sources: sources.clone() }) }
    }
}
