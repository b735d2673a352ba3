//! A thread's local variables: which values need one, and setting each to 0 once it is dead.

use super::Translated;
use super::cursor::{Cursor, Position};
use super::held::{Held, Sort};
use super::process::Process;
use crate::program::{FunctionId, Op, Operand, Slot, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Local {
    /// By depth of call.
    Slot(usize, FunctionId, Slot),
    /// A thread-local value, by its key.
    Own(Value),
}

impl Process<'_> {
    /// Gives the current instruction's result to `slot`, and goes on to the next instruction.
    pub fn define(&mut self, cursor: &mut Cursor, slot: Slot, held: Held) -> Translated {
        match held {
            Held::Variable(text, sort) | Held::Expression(text, sort) if self.is_used_at_once(cursor, slot) => {
                cursor.frame_mut().slots[slot.0 as usize] = Held::Expression(text, sort);
            }
            held => self.set(cursor, slot, held)?,
        }
        cursor.advance();
        Ok(())
    }

    pub fn set(&mut self, cursor: &mut Cursor, slot: Slot, held: Held) -> Translated {
        match self.sort_of_variable(cursor, slot, &held) {
            Some(sort) => {
                let name = self.variable(cursor, slot, sort);
                self.emit(format!("{name} = {};", held.text_as(sort)?));
            }
            None => {
                let old = std::mem::replace(&mut cursor.frame_mut().slots[slot.0 as usize], held);
                self.clear(cursor, old);
            }
        }
        Ok(())
    }

    /// None if `held` can stay known in `slot`. A number does only where no loop would be unrolled by that.
    pub fn sort_of_variable(&self, cursor: &Cursor, slot: Slot, held: &Held) -> Option<Sort> {
        let function = self.prepared.code.program.function(cursor.frame().function);
        let definitions = function.code.iter().filter(|instruction| instruction.op.result() == Some(slot)).count();
        let has_loop = || function.code.iter().zip(0..).any(|(it, pc)| it.op.successors(pc).any(|next| next <= pc));
        // So the count of a lock's holds is known, and with it which calls are steps.
        let varies =
            definitions + usize::from(slot.0 < function.parameters) > 1 && (!function.is_library || has_loop());
        held.sort().filter(|&sort| !matches!(held, Held::Known(_)) || (varies && sort == Sort::Number))
    }

    /// The variable of `slot`, which the caller is about to assign.
    pub fn variable(&mut self, cursor: &mut Cursor, slot: Slot, sort: Sort) -> String {
        let function = cursor.frame().function;
        let wanted = self.prepared.code.program.function(function).slots[slot.0 as usize].as_deref().unwrap_or("tmp");
        let name = self.local(Local::Slot(cursor.position.frames.len(), function, slot), wanted);
        cursor.frame_mut().slots[slot.0 as usize] = Held::Variable(name.clone(), sort);
        cursor.note_assignment(&name);
        name
    }

    /// Stores the thread's own value for `key`.
    pub fn set_own(&mut self, cursor: &mut Cursor, key: Value, mut held: Held) {
        let at = cursor.position.own.iter().position(|(other, _)| *other == key);
        let old = at.map_or(Held::NOTHING, |at| cursor.position.own.remove(at).1);
        if let Held::Variable(text, sort) | Held::Expression(text, sort) = held {
            let name = self.local(Local::Own(key), "own");
            self.emit(format!("{name} = {text};"));
            cursor.note_assignment(&name);
            held = Held::Variable(name, sort);
        } else {
            self.clear(cursor, old);
        }
        cursor.position.own.extend((held != Held::NOTHING).then_some((key, held)));
        cursor.position.own.sort_by_key(|&(key, _)| key);
    }

    pub fn pop_frame(&mut self, cursor: &mut Cursor) {
        for held in cursor.position.frames.pop().into_iter().flat_map(|frame| frame.slots) {
            self.clear(cursor, held);
        }
    }

    pub fn clear_dead_locals(&mut self, cursor: &mut Cursor) {
        let code = &self.prepared.code;
        let mut dead = Vec::new();
        for (depth, frame) in cursor.position.frames.iter_mut().rev().enumerate() {
            let live = match depth {
                0 => code.live_before(frame.function, frame.pc),
                _ => code.live_during_call(frame.function, frame.pc),
            };
            let slots = frame.slots.iter_mut().enumerate().filter(|(slot, _)| !live.contains(*slot));
            dead.extend(slots.map(|(_, held)| std::mem::replace(held, Held::NOTHING)));
        }
        dead.into_iter().for_each(|held| self.clear(cursor, held));
    }

    /// Clears the variables that only `old` uses.
    pub fn clear_all_but(&mut self, old: &Position, new: &Position) {
        old.variables().filter(|name| !new.uses(name)).for_each(|name| self.emit(format!("{name} = 0;")));
    }

    fn clear(&mut self, cursor: &Cursor, held: Held) {
        if let Held::Variable(name, _) = held
            && !cursor.is_kept(&name)
        {
            self.emit(format!("{name} = 0;"));
        }
    }

    fn local(&mut self, local: Local, wanted: &str) -> String {
        self.locals.entry(local).or_insert_with(|| self.names.fresh(wanted)).clone()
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
