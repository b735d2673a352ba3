//! Arrays whose length changes, which the library keeps its collections in.
//!
//! Such a *list* is one cell, which refers to an array that never changes. A change makes a new
//! array, so that a whole call of the library is one compare-and-swap and needs no pause.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use smallvec::SmallVec;

use super::halt::{Step, out_of_range};
use super::heap::{header, reference};
use super::worker::Worker;
use crate::native::MemoryOrder;
use crate::program::{Operand, Ref, Value};

impl<O: MemoryOrder> Worker<'_, '_, O> {
    #[inline(always)]
    pub fn is_list(&self, array: Operand) -> bool {
        matches!(self.get(array), Value::Ref(Ref::Fixed(address)) if self.shared.heap.is_list(address as usize))
    }

    /// The array that has the present elements of `array`. Only for a list is it another.
    pub fn elements(&mut self, array: Operand) -> Step<usize> {
        let object = self.object(array)?;
        let word = match self.is_list(array) {
            false => return Ok(object),
            true if self.atomicity.is_tentative => self.claim(object + 1)?.word,
            true => self.shared.heap.word(object + 1).load(SeqCst),
        };
        self.object(self.decoded(word)?.into())
    }

    pub fn element(&mut self, list: Operand, index: Operand) -> Step<Value> {
        let elements = self.elements(list)?;
        let index = self.start_of_run(elements, index, 1)?;
        self.decoded(self.shared.heap.word(elements + 1 + index).load(Relaxed))
    }

    /// Takes out `removed` elements at `index`, and puts `added` there.
    pub fn splice(&mut self, list: Operand, index: Operand, removed: usize, added: Option<Operand>) -> Step {
        let (heap, object) = (&self.shared.heap, self.object(list)?);
        if !heap.is_list(object) {
            return Err(self.mistyped(self.get(list)));
        }
        loop {
            let old = self.elements(list)?;
            let index = self.start_of_run(old, index, removed)?;
            let values = (1..=heap.length(old)).map(|cell| self.decoded(heap.word(old + cell).load(Relaxed)));
            let mut values: SmallVec<[Value; 16]> = values.collect::<Step<_>>()?;
            values.drain(index..index + removed);
            values.insert_many(index, added.map(|added| self.get(added)));
            // No garbage is collected within a step, and `clear` makes a change for each element.
            if self.atomicity.draft == Some(old) {
                self.region.take_back(old, heap.length(old));
            }
            let new = self.allocate(header(None, values.len()), values.into_iter())?;
            if self.atomicity.depth > 0 {
                self.atomicity.draft = Some(self.object(new.into())?);
            }
            let [old, new] = [reference(old), new].map(|it| self.shared.codec.encode(it).expect("a reference fits"));
            if heap.is_shared(object) {
                heap.publish(new);
            }
            if self.atomicity.is_tentative {
                self.claim(object + 1)?.word = new;
            } else if self.atomicity.depth > 0 {
                self.store_in_pause(object + 1, new);
            } else if heap.word(object + 1).compare_exchange(old, new, SeqCst, SeqCst).is_err() {
                continue;
            }
            return Ok(());
        }
    }

    /// `index`, if `count` elements lie from there on.
    fn start_of_run(&self, elements: usize, index: Operand, count: usize) -> Step<usize> {
        let (index, length) = (self.integer(index)?, self.shared.heap.length(elements));
        usize::try_from(index).ok().filter(|it| it + count <= length).ok_or_else(|| out_of_range(index, length))
    }

    fn decoded(&self, word: u64) -> Step<Value> {
        self.shared.codec.decode(word).ok_or_else(|| self.out_of_room())
    }
}
