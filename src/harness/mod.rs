//! A source to what is to be checked.

use crate::program::{Program, Reading};
use crate::source::{self, Diagnostic, Input, Sources};
use crate::{c, java};

/// An error, with the files that its span points into.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub diagnostic: Diagnostic,
    pub sources: Sources,
}

pub(crate) fn compile(input: &Input, reading: &Reading) -> Result<Program, Box<Rejection>> {
    let mut sources = Sources::default();
    let program = source::decode(&input.name, &input.bytes).and_then(|text| {
        let file = sources.add(input.name.clone(), text);
        match c::Dialect::of(&input.name, &sources.file(file).text) {
            Some(dialect) => c::program(&mut sources, file, dialect, input, reading),
            None => java::java_program(&mut sources, file, input, reading),
        }
    });
    program.map_err(|diagnostic| Box::new(Rejection { diagnostic, sources }))
}
