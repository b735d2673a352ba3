//! One thread as a process: its places, and the text of its cases.

use indexmap::{IndexMap, IndexSet};

use super::cursor::{Activity, Cursor, Position, Stage};
use super::locals::Local;
use super::names::{self, Names, comment, source_line};
use super::registers::Globals;
use super::{Translated, inexpressible};
use crate::check::Prepared;
use crate::machine::{Cell, Phase, Thread};
use crate::program::{Instruction, Lap, Role};

const MAX_NESTING: usize = 100;

/// What the rest of the model must know of the threads.
#[derive(Default)]
pub(super) struct Traits {
    pub uses_lists: bool,
    pub wakes_spuriously: bool,
    pub shares_section: bool,
    /// The most lasting kind of loop that a thread of a program rests in.
    pub longest_loop: Option<Lap>,
    /// Whether a thread other than `main` can come to its end.
    pub has_client: bool,
    /// Whether `main` may stay for ever where it could go on to end the program.
    pub main_rests: bool,
}

pub(super) struct Process<'a> {
    pub prepared: &'a Prepared,
    pub globals: &'a Globals,
    pub traits: &'a mut Traits,
    pub me: usize,
    /// The thread as the setup leaves it.
    pub start: &'a Thread,
    /// The loop heads of the current step, with their labels.
    pub loops: IndexMap<(Position, Stage), usize>,
    /// For each label, its line and whether anything jumps to it.
    pub labels: Vec<(usize, bool)>,
    pub lines: Vec<String>,
    /// How many instructions have been translated.
    pub work: usize,
    pub locals: IndexMap<Local, String>,
    /// The variables for the numbers that it writes in its own objects.
    pub fields: IndexMap<Cell, String>,
    /// The variables that start with a value.
    pub first_values: IndexMap<String, String>,
    pub names: Names,
    places: IndexSet<Position>,
    /// The phase in which the current step starts.
    phase: &'static str,
    nesting: usize,
}

impl<'a> Process<'a> {
    /// The body of the `proctype` of thread `me`.
    pub fn body(prepared: &'a Prepared, globals: &'a Globals, traits: &'a mut Traits, me: usize) -> Translated<String> {
        let mut process = Self {
            prepared,
            globals,
            traits,
            me,
            start: prepared.world.initial[0].parts[me].thread(),
            loops: IndexMap::new(),
            labels: Vec::new(),
            lines: Vec::new(),
            work: 0,
            locals: IndexMap::new(),
            fields: IndexMap::new(),
            first_values: IndexMap::new(),
            names: globals.names.clone(),
            places: IndexSet::new(),
            phase: "",
            nesting: 0,
        };
        let first = process.first_position()?;
        process.places.insert(first);
        let mut place = 0;
        while let Some(position) = process.places.get_index(place) {
            process.case(place, position.clone())?;
            place += 1;
        }
        for &(line, _) in process.labels.iter().filter(|(_, is_used)| !is_used) {
            process.lines[line].clear();
        }
        let declare = |name: &String| match process.first_values.get(name) {
            Some(value) => format!("  int {name} = {value};\n"),
            None => format!("  int {name};\n"),
        };
        let locals: String = process.fields.values().chain(process.locals.values()).map(declare).collect();
        Ok(format!("  int place;\n{locals}  do\n{}  od\n", process.lines.concat()))
    }

    pub fn instruction(&self, cursor: &Cursor) -> &'a Instruction {
        let frame = cursor.frame();
        &self.prepared.code.program.function(frame.function).code[frame.pc as usize]
    }

    pub fn is_in_library(&self, cursor: &Cursor) -> bool {
        self.prepared.code.program.function(cursor.frame().function).is_library
    }

    pub fn runs_as_written(&self) -> bool {
        self.prepared.code.program.runs_as_written()
    }

    pub fn is_main(&self) -> bool {
        self.prepared.code.program.main_thread() == Some(self.me)
    }

    pub fn emit(&mut self, line: impl AsRef<str>) {
        self.lines.push(format!("  {}{}\n", "   ".repeat(self.nesting), line.as_ref()));
    }

    /// One option of an `if`, which `rest` takes to the end of the step.
    pub fn option(&mut self, guard: &str, rest: impl FnOnce(&mut Self) -> Translated) -> Translated {
        if self.nesting == MAX_NESTING {
            return Err(inexpressible("a step with so many branches"));
        }
        self.emit(format!(":: {guard} ->"));
        self.nesting += 1;
        rest(self)?;
        self.nesting -= 1;
        Ok(())
    }

    /// Ends the step, with the thread resting where `cursor` is.
    pub fn rest(&mut self, mut cursor: Cursor) {
        self.drop_checkpoint(&mut cursor);
        self.clear_dead_locals(&mut cursor);
        self.note_loop(&mut cursor);
        let phase = names::phase(cursor.position.phase, cursor.position.shares_section);
        if phase != self.phase {
            self.emit(format!("phase{} = {phase};", self.me));
        }
        let place = self.places.insert_full(cursor.position).0;
        self.emit(format!("place = {place};"));
    }

    /// Ends the step, with the thread in no function. Only a thread that will go on keeps its own values.
    pub fn rest_outside(&mut self, mut cursor: Cursor, phase: Phase, activity: Activity) {
        self.drop_checkpoint(&mut cursor);
        let mut position = Position::outside(phase, activity);
        if (phase, activity) == (Phase::Remainder, Activity::Ready) {
            position.own.clone_from(&cursor.position.own);
        }
        self.clear_all_but(&cursor.position, &position);
        self.rest(Cursor::new(position));
    }

    fn case(&mut self, place: usize, position: Position) -> Translated {
        let program = &self.prepared.code.program;
        let mut cursor = Cursor::new(position);
        let Position { ref frames, phase, activity, .. } = cursor.position;
        let mut guard = format!("place == {place}");
        if matches!(activity, Activity::Stuck | Activity::Ticking) {
            let why = comment("after a fault, or in a loop with no access");
            self.emit(match self.runs_as_written() {
                true => format!(":: atomic {{ {guard} -> gets_on = {} }}  {why}", activity == Activity::Ticking),
                false => format!(":: {guard}  {why}"),
            });
            return Ok(());
        }
        if phase.may_rest() {
            self.emit(format!(":: {guard}  {}", comment("it may rest here for ever")));
        }
        let title = match phase {
            Phase::Finished => return Ok(()),
            Phase::Critical => "leaves the critical section".to_owned(),
            _ if frames.is_empty() || phase == Phase::Remainder => "starts".to_owned(),
            _ => source_line(&program.sources, self.instruction(&cursor).span),
        };
        if frames.is_empty() && program.threads[self.me].role == Role::Finally {
            let awaited = (0..program.threads.len()).filter(|&other| program.threads[other].role == Role::RunsOnce);
            guard.extend(awaited.map(|other| format!(" && phase{other} == FINISHED")));
        }
        cursor.is_resuming = place != 0 && !frames.is_empty() && phase.is_inside() && activity == Activity::Ready;
        self.emit(format!(":: atomic {{ {guard} ->  {}", comment(&title)));
        self.phase = names::phase(phase, cursor.position.shares_section);
        self.loops.clear();
        self.nesting = 2;
        self.step(cursor)?;
        self.nesting = 0;
        self.emit("   }");
        Ok(())
    }
}
