//! Whether a step of a program gets its thread on, which the model keeps in `gets_on` until the next step.

use super::cursor::Cursor;
use super::process::Process;
use crate::program::Lap;

pub(super) const GETS_ON: &str = "gets_on";

impl Process<'_> {
    pub fn get_on(&mut self, cursor: &mut Cursor) {
        if self.runs_as_written() {
            self.emit(format!("{GETS_ON} = true;"));
            cursor.note_assignment(GETS_ON);
        }
    }

    pub fn lap(&mut self, cursor: &mut Cursor, kind: Lap) {
        let outermost = self.prepared.code.outermost_loop(cursor.calls());
        if outermost.is_none_or(|(depth, _)| depth + 1 == cursor.position.frames.len()) {
            let has_changed = std::mem::take(&mut cursor.position.has_changed);
            if kind != Lap::Waiting || has_changed {
                self.get_on(cursor);
            }
        }
    }

    /// Whether the thread is in a loop whose laps count only if they change something.
    pub fn is_waiting(&self, cursor: &Cursor) -> bool {
        self.outermost_loop(cursor) == Some(Lap::Waiting)
    }

    /// Takes in the loop that the thread is about to rest in.
    pub fn note_loop(&mut self, cursor: &mut Cursor) {
        cursor.position.has_changed &= self.is_waiting(cursor);
        self.traits.longest_loop = self.traits.longest_loop.into_iter().chain(self.outermost_loop(cursor)).min();
    }

    fn outermost_loop(&self, cursor: &Cursor) -> Option<Lap> {
        self.prepared.code.outermost_loop(cursor.calls()).map(|(_, kind)| kind)
    }
}
