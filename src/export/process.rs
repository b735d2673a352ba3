//! One thread as a process: its places, its local variables, and the text of its cases.

use indexmap::{IndexMap, IndexSet};

use super::cursor::{Cursor, Held, Position};
use super::expression::literal;
use super::names::{self, Names, comment, source_line};
use super::registers::Globals;
use super::{Translated, inexpressible};
use crate::check::Prepared;
use crate::machine::{Phase, Thread};
use crate::program::{FunctionId, Instruction, Op, Operand, Role, Slot, Value};

const MAX_NESTING: usize = 100;

pub(super) struct Process<'a> {
    pub prepared: &'a Prepared,
    pub globals: &'a Globals,
    pub me: usize,
    /// The thread as the setup leaves it.
    pub start: &'a Thread,
    /// The loop heads of the current step, with their labels. The flag is `Cursor::has_accessed`.
    pub loops: IndexMap<(Position, bool), usize>,
    /// For each label, its line and whether anything jumps to it.
    pub labels: Vec<(usize, bool)>,
    pub lines: Vec<String>,
    /// How many instructions have been translated.
    pub work: usize,
    places: IndexSet<Position>,
    /// The phase in which the current step starts.
    phase: Phase,
    /// By depth of call.
    locals: IndexMap<(usize, FunctionId, Slot), String>,
    names: Names,
    nesting: usize,
}

impl<'a> Process<'a> {
    /// The body of the `proctype` of thread `me`.
    pub fn body(prepared: &'a Prepared, globals: &'a Globals, me: usize) -> Translated<String> {
        let start = prepared.world.initial[0].parts[me].thread();
        if prepared.world.initial.iter().any(|state| state.parts[me].thread() != start) {
            return Err(inexpressible("`any` in the initialiser of a thread's own object"));
        }
        let mut process = Self {
            prepared,
            globals,
            me,
            start,
            loops: IndexMap::new(),
            labels: Vec::new(),
            lines: Vec::new(),
            work: 0,
            places: IndexSet::from([Position { frames: Vec::new(), phase: start.phase, is_stuck: false }]),
            phase: start.phase,
            locals: IndexMap::new(),
            names: globals.names.clone(),
            nesting: 0,
        };
        let mut place = 0;
        while let Some(position) = process.places.get_index(place) {
            process.case(place, position.clone())?;
            place += 1;
        }
        for &(line, _) in process.labels.iter().filter(|(_, is_used)| !is_used) {
            process.lines[line].clear();
        }
        let locals: String = process.locals.values().map(|name| format!("  int {name};\n")).collect();
        Ok(format!("  int place;\n{locals}  do\n{}  od\n", process.lines.concat()))
    }

    pub fn instruction(&self, cursor: &Cursor) -> &'a Instruction {
        let frame = cursor.frame();
        &self.prepared.code.program.function(frame.function).code[frame.pc as usize]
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
        self.clear_dead_locals(&mut cursor);
        if cursor.position.phase != self.phase {
            self.emit(format!("phase{} = {};", self.me, names::phase(cursor.position.phase)));
        }
        let place = self.places.insert_full(cursor.position).0;
        self.emit(format!("place = {place};"));
    }

    /// Ends the step, with the thread in no function.
    pub fn rest_outside(&mut self, mut cursor: Cursor, phase: Phase, is_stuck: bool) {
        while !cursor.position.frames.is_empty() {
            self.pop_frame(&mut cursor);
        }
        self.rest(Cursor::new(Position { frames: Vec::new(), phase, is_stuck }));
    }

    pub fn pop_frame(&mut self, cursor: &mut Cursor) {
        for held in cursor.position.frames.pop().into_iter().flat_map(|frame| frame.slots) {
            self.clear(held);
        }
    }

    pub fn clear_dead_locals(&mut self, cursor: &mut Cursor) {
        let code = &self.prepared.code;
        for (depth, frame) in cursor.position.frames.iter_mut().rev().enumerate() {
            let live = match depth {
                0 => code.live_before(frame.function, frame.pc),
                _ => code.live_during_call(frame.function, frame.pc),
            };
            for (_, held) in frame.slots.iter_mut().enumerate().filter(|(slot, _)| !live.contains(*slot)) {
                self.clear(std::mem::replace(held, Held::NOTHING));
            }
        }
    }

    /// Gives the current instruction's result to `slot`, and goes on to the next instruction.
    pub fn define(&mut self, cursor: &mut Cursor, slot: Slot, held: Held) -> Translated {
        match held {
            Held::Variable(text) | Held::Expression(text) if self.is_used_at_once(cursor, slot) => {
                cursor.frame_mut().slots[slot.0 as usize] = Held::Expression(text);
            }
            held => self.set(cursor, slot, held)?,
        }
        cursor.advance();
        Ok(())
    }

    /// A number stays known only in a slot with one definition, so that no loop is unrolled.
    pub fn set(&mut self, cursor: &mut Cursor, slot: Slot, held: Held) -> Translated {
        let function = self.prepared.code.program.function(cursor.frame().function);
        let definitions = function.code.iter().filter(|instruction| instruction.op.result() == Some(slot)).count();
        let varies = definitions + usize::from(slot.0 < function.parameters) > 1;
        match held {
            Held::Known(value) if !(varies && matches!(value, Value::Int(_) | Value::Bool(_))) => {
                self.clear(std::mem::replace(&mut cursor.frame_mut().slots[slot.0 as usize], held));
            }
            _ => {
                let name = self.variable(cursor, slot);
                self.emit(format!("{name} = {};", held.text()?));
            }
        }
        Ok(())
    }

    /// The variable of `slot`, which the caller is about to assign.
    pub fn variable(&mut self, cursor: &mut Cursor, slot: Slot) -> String {
        let function = cursor.frame().function;
        let wanted = self.prepared.code.program.function(function).slots[slot.0 as usize].as_deref().unwrap_or("tmp");
        let local = self.locals.entry((cursor.position.frames.len(), function, slot));
        let name = local.or_insert_with(|| self.names.fresh(wanted)).clone();
        cursor.frame_mut().slots[slot.0 as usize] = Held::Variable(name.clone());
        cursor.lap.iter_mut().for_each(|(_, assigned)| assigned.push(name.clone()));
        name
    }

    fn case(&mut self, place: usize, position: Position) -> Translated {
        let program = &self.prepared.code.program;
        let cursor = Cursor::new(position);
        let Position { ref frames, phase, is_stuck } = cursor.position;
        let mut guard = format!("place == {place}");
        if is_stuck || phase.may_rest() {
            let why = if is_stuck { "after a fault, or in a loop with no access" } else { "it may rest here for ever" };
            self.emit(format!(":: {guard}  {}", comment(why)));
        }
        if is_stuck || phase == Phase::Finished {
            return Ok(());
        }
        let title = match phase {
            Phase::Critical => "leaves the critical section".to_owned(),
            _ if frames.is_empty() => "starts".to_owned(),
            _ => source_line(&program.sources, self.instruction(&cursor).span),
        };
        if frames.is_empty() && program.threads[self.me].role == Role::Finally {
            let awaited = (0..program.threads.len()).filter(|&other| program.threads[other].role == Role::RunsOnce);
            guard.extend(awaited.map(|other| format!(" && phase{other} == FINISHED")));
        }
        self.emit(format!(":: atomic {{ {guard} ->  {}", comment(&title)));
        self.phase = phase;
        self.loops.clear();
        self.nesting = 2;
        self.step(cursor)?;
        self.nesting = 0;
        self.emit("   }");
        Ok(())
    }

    fn clear(&mut self, held: Held) {
        if let Held::Variable(name) = held {
            self.emit(format!("{name} = 0;"));
        }
    }

    /// Whether `slot` is a temporary that only the next instruction reads, within the same step.
    fn is_used_at_once(&self, cursor: &Cursor, slot: Slot) -> bool {
        let (code, frame, index) = (&self.prepared.code, cursor.frame(), slot.0 as usize);
        let function = code.program.function(frame.function);
        let next = &function.code[frame.pc as usize + 1].op;
        function.slots[index].is_none()
            && frame.slots[index] == Held::NOTHING
            && matches!(next, Op::Copy { .. } | Op::Unary { .. } | Op::Binary { .. } | Op::Branch { .. })
            && next.operands().contains(&Operand::Slot(slot))
            && next.successors(frame.pc + 1).all(|after| !code.live_before(frame.function, after).contains(index))
    }
}

impl Held {
    pub fn text(&self) -> Translated<String> {
        match self {
            Held::Known(value) => literal(*value),
            Held::Variable(text) | Held::Expression(text) => Ok(text.clone()),
        }
    }
}
