//! A thread as the setup leaves it: a driver's threads are in the middle of their code by then.

use super::cursor::{Activity, Cursor, Frame, Position};
use super::expression::literal;
use super::held::{Held, Sort};
use super::process::Process;
use super::{Translated, inexpressible};
use crate::machine::{Cell, Phase};
use crate::program::{Ref, Slot, Value};

impl Process<'_> {
    pub fn first_position(&mut self) -> Translated<Position> {
        let (code, start) = (&self.prepared.code, self.start);
        if self.prepared.world.initial.iter().any(|state| state.parts[self.me].thread() != start) {
            return Err(inexpressible("a thread whose own values are chosen before it starts"));
        } else if start.phase == Phase::Unborn {
            return Err(inexpressible("a thread that is started while others run"));
        }
        self.declare_fields()?;
        let mut cursor = Cursor::new(Position {
            own: start.own.iter().map(|&(key, value)| (key, Held::Known(value))).collect(),
            open_brackets: start.open_brackets,
            has_changed: start.lap.has_changed,
            ..Position::outside(start.phase, Activity::Ready)
        });
        for (depth, frame) in start.frames.iter().enumerate() {
            let slots = vec![Held::NOTHING; code.program.function(frame.function).slots.len()];
            cursor.position.frames.push(Frame { function: frame.function, pc: frame.pc, slots });
            for (index, &value) in start.live_slots(code, depth).ones().zip(&frame.slots) {
                let slot = Slot(index as u32);
                cursor.frame_mut().slots[index] = Held::Known(value);
                if let Some(sort) = self.sort_of_variable(&cursor, slot, &Held::Known(value)) {
                    let name = self.variable(&mut cursor, slot, sort);
                    self.first_values.insert(name, literal(value)?);
                }
            }
        }
        self.note_loop(&mut cursor);
        Ok(cursor.position)
    }

    fn declare_fields(&mut self) -> Translated {
        let code = &self.prepared.code;
        for (object, at) in self.start.heap.iter().zip(0..) {
            for (&value, index) in object.cells.iter().zip(0..) {
                let member = object.member(&code.program, index);
                if Sort::of(value).is_some() && code.is_written(object.family, member) {
                    let name = self.names.fresh(&object.cell_name(&code.program, "my", index));
                    self.first_values.insert(name.clone(), literal(value)?);
                    self.fields.insert(Cell { object: Value::Ref(Ref::Private(at)), index }, name);
                }
            }
        }
        Ok(())
    }
}
