//! A source that has been compiled and set up, ready for any command to work on.

use super::{Error, Options, Source, Subject, first_id};
use crate::harness;
use crate::harness::Rejection;
use crate::machine::{Machine, Memory, Model, Numbering, Registers, World};
use crate::program::{Analysed, Language, Op, Reading, Role};
use crate::source::{Diagnostic, Sources};

pub(crate) struct Prepared {
    pub code: Analysed,
    pub world: World,
    pub subject: Subject,
}

impl Prepared {
    /// Needs a deep stack: call it inside [`super::with_workers`].
    pub fn new(source: &Source, options: &Options) -> Result<Self, Error> {
        if options.model.memory != Memory::Sc && options.model.registers != Registers::Atomic {
            let error = Diagnostic::error("regular and safe registers cannot be combined with store buffers");
            return Err(Error::unplaced(error.with_help("leave out `--memory` or `--registers`")));
        }
        let (mut code, mut world) = set_up(source, &options.reading, options.model)?;
        let is_c = code.program.language == Language::C;
        if is_c && options.reading.given_first_id.is_none() && first_id::is_one(&code, &world) {
            (code, world) =
                set_up(source, &Reading { given_first_id: Some(1), ..options.reading.clone() }, options.model)?;
            let note = "thread ids are taken to run from 1, as the arrays and the loops leave out 0";
            code.program.notes.push(Diagnostic::note(note));
        }
        let program = &code.program;
        let first_id = options.reading.first_id();
        let name = |(thread, id): (&crate::program::ThreadCode, i64)| match thread.role {
            Role::Finally => Some("finally".to_owned()),
            _ => thread.name.clone().or_else(|| (first_id != 0).then(|| id.to_string())),
        };
        let mut ops = program.functions.iter().flat_map(|function| &function.code).map(|instruction| &instruction.op);
        let subject = Subject {
            sources: program.sources.clone(),
            threads: program.thread_count(),
            thread_count_reason: program.thread_count_reason.clone(),
            thread_names: program.threads.iter().zip(first_id..).map(name).collect(),
            has_critical_section: ops.any(|op| matches!(op, Op::Critical)),
            starts: world.initial.len(),
            reading: options.reading.clone(),
            model: options.model,
            capacity: options.capacity,
        };
        Ok(Self { code, world, subject })
    }

    pub fn machine<'a>(&'a self, model: Model, numbering: &'a Numbering) -> Machine<'a> {
        Machine { code: &self.code, world: &self.world, model, numbering, exact: false }
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::in_sources(diagnostic, &self.subject.sources)
    }
}

fn set_up(source: &Source, reading: &Reading, model: Model) -> Result<(Analysed, World), Error> {
    let code = Analysed::new(harness::compile(&source.input, reading).map_err(|rejection| Error { rejection })?);
    let world = World::new(&code, model).map_err(|error| Error::in_sources(error, &code.program.sources))?;
    Ok((code, world))
}

impl Error {
    pub(crate) fn in_sources(diagnostic: Diagnostic, sources: &Sources) -> Self {
        Self { rejection: Box::new(Rejection { diagnostic, sources: sources.clone() }) }
    }
}
