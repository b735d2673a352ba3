//! One step of one actor: how it starts, and how it leaves the thread.

use super::choices::Choices;
use super::run::{Break, Run};
use super::{Activity, Actor, Bound, Machine, Move, Moves, Part, Phase, Stop, View};
use crate::program::{Role, Slot};
use crate::source::Diagnostic;

/// The most ways in which one step may go.
const MAX_ALTERNATIVES: usize = 4096;
/// The most objects that a thread may keep to itself between steps.
const MAX_PRIVATE_OBJECTS: usize = 64;

impl Machine<'_> {
    /// Every move of `actor` from the state that `view` shows. The parts that it asks for, and
    /// their order, depend only on the parts that it has been given so far.
    pub fn moves(&self, actor: Actor, view: &dyn View) -> Result<Moves, Stop> {
        let mut all = Moves::default();
        let mut choices = Choices::default();
        for tried in 1.. {
            let mut run = Run::new(*self, Some(view), view.part(actor.thread).thread().clone(), &mut choices);
            run.me = Some(actor.thread);
            let ending = match actor.flush {
                Some(position) => run.flush(position),
                None => run.step(actor.thread),
            };
            all.bounds.append(&mut run.bounds);
            all.increased.append(&mut run.increased);
            all.work += run.work + run.allocated as u64;
            let span = run.event.span;
            match ending {
                Ok(()) => {
                    run.changes.push((actor.thread, Part::Thread(Box::new(run.thread))));
                    all.moves.push(Move { changes: run.changes, event: run.event });
                }
                Err(Break::Stop(stop)) => return Err(stop),
                // The other ways would each burn as much for nothing.
                Err(Break::Cut(bound @ Bound::LocalWork(_))) => {
                    all.bounds.push(bound);
                    break;
                }
                Err(Break::Cut(bound)) => all.bounds.push(bound),
                Err(_) => {}
            }
            if !choices.advance() {
                break;
            }
            if tried == MAX_ALTERNATIVES {
                let error = Diagnostic::error(format!("this step can go more than {MAX_ALTERNATIVES} ways"));
                let error = Diagnostic { span, ..error }.with_help("choose from a smaller range");
                return Err(Stop::Refused(Box::new(error)));
            }
        }
        Ok(all)
    }
}

impl Run<'_> {
    fn step(&mut self, me: usize) -> Result<(), Break> {
        if let Activity::Looping(span) | Activity::Faulted(_, span) = self.thread.activity {
            self.event.span = Some(span);
            return Ok(());
        }
        self.begin(me)?;
        match self.interpret() {
            Break::Pause => {}
            Break::Return(_) => {
                let repeats = self.thread.phase != Phase::Running;
                self.thread.phase = if repeats { Phase::Remainder } else { Phase::Finished };
                self.thread.passed_doorway = false;
                self.thread.frames.clear();
            }
            Break::Fault(fault) => {
                let span = self.instruction().span;
                self.thread.activity = Activity::Faulted(fault, span);
                // A `finally` block only inspects the result, so nobody waits for it.
                if self.machine.code.program.threads[me].role == Role::Finally {
                    self.thread.phase = Phase::Finished;
                }
                if !self.has_accessed {
                    self.event.span = Some(span);
                }
            }
            other => return Err(other),
        }
        self.thread.suspend(self.machine.code);
        self.check_thread_size()
    }

    fn begin(&mut self, me: usize) -> Result<(), Break> {
        let code = self.machine.code;
        let thread = &code.program.threads[me];
        self.thread.resume(code);
        self.allocated = self.thread.heap.iter().map(|object| object.cells.len()).sum();
        if self.thread.phase == Phase::Finished || (thread.role == Role::Finally && !self.others_have_finished()) {
            return Err(Break::Wait);
        }
        if self.thread.frames.is_empty() {
            self.thread.phase = if thread.role == Role::Repeats { Phase::Entering } else { Phase::Running };
            self.enter(thread.body, thread.prepare.map(|_| self.thread.argument).into_iter().collect());
        }
        self.event.span = Some(self.instruction().span);
        if self.thread.phase == Phase::Critical {
            self.frame_mut().pc += 1;
            let enters_again = code.leads_to_critical(self.thread.calls());
            self.thread.phase = if enters_again { Phase::Entering } else { Phase::Leaving };
        }
        Ok(())
    }

    fn others_have_finished(&self) -> bool {
        let threads = self.machine.code.program.threads.iter().enumerate();
        threads.filter(|(_, code)| code.role == Role::RunsOnce).all(|(index, _)| {
            let thread = self.part(index).thread();
            thread.phase == Phase::Finished && thread.buffer.is_empty()
        })
    }

    /// Cuts the search where a local, or what the thread keeps to itself, grows past its limit.
    fn check_thread_size(&self) -> Result<(), Break> {
        let code = self.machine.code;
        if self.thread.heap.len() > MAX_PRIVATE_OBJECTS {
            return Err(Break::Cut(Bound::Objects));
        }
        for (depth, frame) in self.thread.frames.iter().enumerate() {
            for (slot, value) in self.thread.live_slots(code, depth).ones().zip(&frame.slots) {
                if let Some(size) = self.machine.numbering.exceeded(*value, true)
                    && let Some(counter) = code.growth.in_slot(frame.function, Slot(slot as u32))
                {
                    let function = code.program.function(frame.function);
                    let name = match &function.slots[slot] {
                        Some(name) => name,
                        // It is on its way to a cell, which has a name.
                        None if code.growth.counters[counter].is_stored => continue,
                        None => code.program.sources.text(function.code[frame.pc as usize].span),
                    };
                    return Err(Break::Cut(Bound::Value { counter, name: name.to_owned(), size }));
                }
            }
        }
        Ok(())
    }
}
