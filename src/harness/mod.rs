//! A source to what is to be checked: its kind, its threads, and the state in which they start.
//!
//! A whole program is compiled as it is written, and rehearsed: run once, to see what it does. `scene` holds what
//! that shows. `pairs` then looks for a lock's two methods, and `sections` for a protocol's critical section. Where
//! there is one, `rounds` makes each thread repeat it for ever. Any other program gets `laps`, and runs as it is.
//! All of this works on instructions, and so serves every language.

mod atomic;
mod cast;
mod endless;
mod first_id;
mod flatten;
mod front_end;
mod groups;
mod host;
mod laps;
mod pairs;
mod round_slice;
mod rounds;
mod scene;
mod sections;
mod sizing;
mod waits;
mod whole;

use self::front_end::FrontEnd;
pub(crate) use self::sizing::{IN_PLACE_OF, smaller_sizes};
use crate::machine::{Memory, Model, World};
use crate::program::{Analysed, INVARIANT_OPTION, Kind, Language, Program, Reading, SetUp, Slicing};
use crate::pseudo;
use crate::source::{self, Diagnostic, FileId, Input, Lowered, Sources, Span};

/// An error, with the files that its span points into.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub diagnostic: Diagnostic,
    pub sources: Sources,
}

type Outcome<T> = Result<T, Box<Rejection>>;

/// A program whose set-up has run.
pub(crate) struct Ready {
    pub code: Analysed,
    pub world: World,
    /// With the choices that were made here, so that it gives the same program again.
    pub reading: Reading,
    /// The other ways to read the source that a whole check covers.
    pub alternatives: Vec<Reading>,
}

/// A program with its threads, before anything has been sliced or run.
struct Harnessed {
    program: Program,
    reading: Reading,
    alternatives: Vec<Reading>,
}

pub(crate) fn prepare(input: &Input, reading: &Reading, model: Model) -> Outcome<Ready> {
    let ready = harness(input, reading)?.set_up(model)?;
    let program = &ready.code.program;
    let is_open = program.language == Language::C && program.driver.is_none() && reading.given_first_id.is_none();
    if !is_open || !first_id::is_one(&ready.code, &ready.world) {
        return Ok(ready);
    }
    let mut ready = prepare(input, &Reading { given_first_id: Some(1), ..reading.clone() }, model)?;
    let note = Diagnostic::note("thread ids are taken to run from 1, as the arrays and the loops leave out 0");
    ready.code.program.notes.push(note);
    ready.reading = reading.clone();
    Ok(ready)
}

/// The program with threads that make any number of laps, and one of the loops that no longer count.
pub(crate) fn with_any_laps(input: &Input, reading: &Reading, model: Model) -> Option<(Ready, Span)> {
    let mut harnessed = harness(input, reading).ok()?;
    let span = laps::allow_any_number(&mut harnessed.program)?;
    Some((harnessed.set_up(model).ok()?, span))
}

fn harness(input: &Input, reading: &Reading) -> Outcome<Harnessed> {
    let sources = first_source(input)?;
    let harnessed = match whole::harness(input, &sources, reading) {
        Ok(harnessed) => harnessed.of_kind(reading)?,
        Err(rejection) => return pseudo_code(input, sources, reading).unwrap_or(Err(rejection))?.of_kind(reading),
    };
    let program = &harnessed.program;
    rejecting(atomic::check_names(program, reading), &program.sources)?;
    let refusal = match () {
        _ if !reading.critical.is_empty() && program.driver.is_none() => {
            Diagnostic::error("`--critical` needs a program whose `main` starts the threads")
                .with_help("in a `thread` block, write `critical();`")
        }
        _ if reading.group.is_some() && (program.driver.is_none() || program.kind == Kind::Program) => {
            Diagnostic::error("`--group` chooses among the locks and protocols that a `main` runs, and there are none")
        }
        _ if !reading.invariants.is_empty() && program.language == Language::C => {
            Diagnostic::error("`--invariant` is not read for C and C++")
                .with_help("write `assert(…);` where it must hold")
        }
        _ if !reading.invariants.is_empty() && program.driver.is_some() => {
            Diagnostic::error("`--invariant` is not read for a program whose `main` starts the threads")
                .with_help("`--driver none` checks a lock by itself; otherwise write `assert …;` where it must hold")
        }
        _ => return Ok(harnessed),
    };
    rejecting(Err(refusal), &program.sources)
}

/// For a file that no other reader takes. None if that reader's error is the one to show.
fn pseudo_code(input: &Input, mut sources: Sources, reading: &Reading) -> Option<Outcome<Harnessed>> {
    let foreign = source::foreign::refusal(&input.name, &sources.file(FileId::default()).text);
    let program = foreign.map(Err).or_else(|| pseudo::program(&mut sources, input, reading))?;
    Some(rejecting(program, &sources).map(|program| Harnessed::plain(endless::allow_for(program), reading)))
}

fn first_source(input: &Input) -> Outcome<Sources> {
    let mut sources = Sources::default();
    let text = rejecting(source::decode(&input.name, &input.bytes), &sources)?;
    sources.add(input.name.clone(), text);
    Ok(sources)
}

/// A file's `thread` blocks, or its lock with nothing to drive it.
fn bare(input: &Input, sources: &Sources, reading: &Reading, set_up: Option<&SetUp>) -> Outcome<Harnessed> {
    let mut sources = sources.clone();
    reading.invariants.iter().for_each(|text| _ = sources.add(INVARIANT_OPTION.to_owned(), text.clone()));
    let program = FrontEnd::new(&sources, input).and_then(|mut reader| reader.bare(&mut sources, reading, set_up));
    let mut program = rejecting(program, &sources)?;
    atomic::bracket_calls(&mut program, reading);
    Ok(Harnessed::plain(endless::allow_for(program), reading))
}

fn rejecting<T>(result: Lowered<T>, sources: &Sources) -> Outcome<T> {
    result.map_err(|diagnostic| Box::new(Rejection { diagnostic, sources: sources.clone() }))
}

impl Harnessed {
    fn plain(program: Program, reading: &Reading) -> Self {
        Self { program, reading: reading.clone(), alternatives: Vec::new() }
    }

    /// Refuses it if another kind of check was asked for.
    fn of_kind(self, reading: &Reading) -> Outcome<Self> {
        let Some(asked) = reading.kind.filter(|&kind| kind != self.program.kind) else { return Ok(self) };
        let error = Diagnostic::error(format!(
            "this is a {}, and cannot be checked as a {}",
            self.program.kind.name(),
            asked.name()
        ));
        rejecting(Err(error.with_help("`--as` needs a program whose `main` starts the threads")), &self.program.sources)
    }

    fn set_up(self, model: Model) -> Outcome<Ready> {
        let slicing = match model.memory {
            _ if self.reading.is_unsliced => Slicing::None,
            Memory::C11 => Slicing::KeepsOrders,
            _ => Slicing::All,
        };
        let mut code = Analysed::new(self.program, slicing);
        let world = World::new(&mut code, model);
        let world = rejecting(world, &code.program.sources)?;
        Ok(Ready { code, world, reading: self.reading, alternatives: self.alternatives })
    }
}
