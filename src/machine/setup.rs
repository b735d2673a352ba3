//! Runs the initialisers and constructors, once for each way that `any` lets them go.

use indexmap::IndexSet;

use super::choices::Choices;
use super::heap::{private, reachable};
use super::interpret::SETUP_FUEL;
use super::run::{Break, Run};
use super::{Bound, Machine, Model, Numbering, Object, Phase, Stop, Thread, World};
use crate::program::{Analysed, Exception, Family, FunctionId, Ref, Role, Value};
use crate::source::Diagnostic;

const MAX_INITIAL_STATES: usize = 4096;
/// The most cells in all the starts together.
const MAX_TOTAL_CELLS: usize = 1 << 22;

/// What one way through the setup leaves behind.
pub(super) struct Start {
    /// The objects that more than one thread may reach, the globals first.
    pub fixed: Vec<Object>,
    pub threads: Vec<Thread>,
}

pub(super) fn starts(code: &Analysed, model: Model) -> Result<Vec<Start>, Diagnostic> {
    let world = World::default();
    let numbering = Numbering::plain(code, &world);
    let machine = Machine { code, world: &world, model, numbering: &numbering, exact: true };
    let mut choices = Choices::default();
    let mut starts = Vec::new();
    let mut cells = 0;
    loop {
        let mut run = Run::new(machine, None, Thread::new(Phase::Running), &mut choices);
        starts.push(run.set_up()?);
        cells += run.allocated;
        if !choices.advance() {
            return Ok(starts);
        }
        if starts.len() == MAX_INITIAL_STATES || cells > MAX_TOTAL_CELLS {
            let error = Diagnostic::error(format!("the initialisers allow more than {} initial states", starts.len()));
            return Err(error.with_help("give `any` fewer values"));
        }
    }
}

impl Run<'_> {
    fn set_up(&mut self) -> Result<Start, Diagnostic> {
        let program = &self.machine.code.program;
        let cells = program.class(program.globals).fields.iter().map(|field| field.default).collect();
        self.thread.heap.push(Object {
            class: Some(program.globals),
            family: Family::GLOBALS,
            cells,
            has_monitor: false,
        });
        self.call(program.setup)?;
        let mut threads = Vec::new();
        for (index, code) in program.threads.iter().enumerate() {
            let mut thread = Thread::new(if code.role == Role::RunsOnce { Phase::Running } else { Phase::Remainder });
            self.thread.own.clear();
            if let Some(prepare) = code.prepare {
                self.me = Some(index);
                thread.argument = self.call(prepare)?;
                thread.own = self.thread.own.clone();
            }
            threads.push(thread);
        }
        Ok(share_out(&self.thread.heap, threads))
    }

    fn call(&mut self, function: FunctionId) -> Result<Value, Diagnostic> {
        self.thread.frames.clear();
        self.enter(function, Vec::new());
        let ending = self.interpret();
        let span = self.instruction().span;
        match ending {
            Break::Return(value) => Ok(value),
            Break::Fault(fault) => {
                let threads = self.machine.code.program.thread_count();
                let error = Diagnostic::error(format!("{fault}, before any thread starts")).at(span);
                Err(error.with_help(match fault.exception() {
                    Exception::Null => "make the array or object with `new` before it is used".to_owned(),
                    _ => format!("the lock is being built for {threads} threads; `-n` sets the count"),
                }))
            }
            Break::Stop(Stop::Refused(refusal)) => Err(*refusal),
            Break::Cut(Bound::Overflow) => Err(Diagnostic::error("this number does not fit in 64 bits").at(span)),
            _ => Err(Diagnostic::error("the constructor or an initialiser does not finish").at(span).with_help(
                format!("together they may run {SETUP_FUEL} instructions and allocate about a million array elements"),
            )),
        }
    }
}

/// Gives each thread the objects that only it can reach, and fixes the rest.
fn share_out(heap: &[Object], mut threads: Vec<Thread>) -> Start {
    let mut shared = reachable(heap, [Value::Ref(Ref::Private(0))]);
    let mut claimed = IndexSet::new();
    for thread in &mut threads {
        let mut roots = Vec::new();
        thread.visit_roots(&mut |value| roots.push(*value));
        shared.extend(reachable(heap, roots).into_iter().filter(|&index| !claimed.insert(index)));
    }
    let mut fix = |value: &mut Value| {
        if let Some(position) = private(*value).and_then(|index| shared.get_index_of(&index)) {
            *value = Value::Ref(Ref::Fixed(position as u32));
        }
    };
    let mut heap = heap.to_vec();
    heap.iter_mut().flat_map(|object| &mut object.cells).for_each(&mut fix);
    for thread in threads.iter_mut().filter(|thread| thread.argument != Value::Unset || !thread.own.is_empty()) {
        thread.visit_roots(&mut fix);
        thread.heap = heap.clone();
        thread.collect_garbage();
    }
    Start { fixed: shared.iter().map(|&index| heap[index].clone()).collect(), threads }
}
