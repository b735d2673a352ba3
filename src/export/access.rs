//! Loads and stores: of a register, of a constant, and through an index that varies.

use super::cursor::{Cursor, Held};
use super::inexpressible;
use super::process::Process;
use super::step::Next;
use crate::machine::{Cell, Object};
use crate::program::{Exception, Op, Operand, Place, Ref, Value};

impl<'a> Process<'a> {
    pub fn object(&self, reference: Value) -> Option<&'a Object> {
        match reference {
            Value::Ref(Ref::Fixed(index)) => Some(self.prepared.world.object(index)),
            Value::Ref(Ref::Private(index)) => self.start.heap.get(index as usize),
            _ => None,
        }
    }

    /// As in the interpreter, a bad place faults before the access can end the step.
    pub fn access(&mut self, cursor: Cursor, place: Place) -> Next {
        let (holder, index) = match place {
            Place::Field { object, index, .. } => (object, Operand::Constant(Value::Int(index.into()))),
            Place::Element { array, index } => (array, index),
            Place::Own { .. } => return Err(inexpressible("a `ThreadLocal`")),
            Place::Monitor { .. } => return Err(inexpressible("`synchronized`")),
        };
        let (holder, index) = match (cursor.get(holder), cursor.get(index)) {
            (Held::Known(Value::Null), _) | (_, Held::Known(Value::Null)) => {
                return self.fault(cursor, &Exception::Null);
            }
            (Held::Known(holder), index) => (holder, index),
            _ => return Err(inexpressible("a reference that varies")),
        };
        let object = self.object(holder).ok_or_else(|| inexpressible("an access to what may not be an object"))?;
        match index {
            Held::Known(Value::Int(number)) if !(0..object.length() as i64).contains(&number) => {
                self.fault(cursor, &Exception::Index)
            }
            _ if cursor.is_resuming || matches!(index, Held::Known(_)) => self.in_range(cursor, holder, object, &index),
            _ => {
                let is_outside = format!("{0} < 0 || {0} >= {1}", index.text()?, object.length());
                self.unless(cursor, &is_outside, &Exception::Index, |this, at| {
                    this.in_range(at, holder, object, &index)
                })
            }
        }
    }

    fn in_range(&mut self, mut cursor: Cursor, holder: Value, object: &Object, index: &Held) -> Next {
        let is_step = match self.instruction(&cursor).op {
            Op::Probe { .. } => {
                cursor.advance();
                return Ok(Some(cursor));
            }
            _ if matches!(holder, Value::Ref(Ref::Private(_))) => false,
            Op::Store { .. } => true,
            _ => self.prepared.code.touches_written_cell(cursor.frame().function, cursor.frame().pc),
        };
        if is_step && !cursor.claim_step() {
            return self.pause(cursor);
        }
        let globals = self.globals;
        let content = |index: usize| match globals.cells.get(&Cell { object: holder, index: index as u32 }) {
            Some(register) => Held::Expression(register.clone()),
            None => Held::Known(object.cells[index]),
        };
        if let Held::Known(Value::Int(index)) = index {
            return self.transfer(cursor, content(*index as usize));
        }
        let index = index.text()?;
        if let Some(array) = globals.arrays.get(&holder) {
            return self.transfer(cursor, Held::Expression(format!("{array}[{index}]")));
        }
        if object.length() == 0 {
            return self.fault(cursor, &Exception::Index);
        }
        self.emit("if");
        for each in 0..object.length() {
            self.way(&format!("{index} == {each}"), |this| this.transfer(cursor.clone(), content(each)))?;
        }
        self.emit("fi;");
        Ok(None)
    }

    fn transfer(&mut self, mut cursor: Cursor, cell: Held) -> Next {
        match (&self.instruction(&cursor).op, cell) {
            (Op::Load { to, .. }, cell) => self.defining(cursor, *to, cell),
            (Op::Store { from, .. }, Held::Expression(register)) => {
                self.emit(format!("{register} = {};", cursor.get(*from).text()?));
                cursor.advance();
                Ok(Some(cursor))
            }
            _ => Err(inexpressible("a write to a thread's own object")),
        }
    }
}
