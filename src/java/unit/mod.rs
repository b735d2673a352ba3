//! The program under construction. A function is lowered only once something asks for it.

mod dispatch;
mod made;
mod statics;

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};

pub(super) use self::made::Made;
use crate::java::library::exceptions::Thrown;
use crate::java::lower::{Body, HeldLocks};
use crate::java::symbols::{FieldId, MethodId, Symbols};
use crate::program::{Class, ClassId, Function, FunctionId, Op};
use crate::source::Lowered;
use crate::source::{Diagnostic, Sources, Span};

pub(super) struct Unit<'a> {
    pub sources: &'a Sources,
    pub made: &'a Made,
    pub symbols: Symbols<'a>,
    pub thread_count: usize,
    pub first_id: i64,
    pub findings: Findings,
    /// The class whose methods the threads call, unless they have blocks of their own.
    pub lock_class: Option<ClassId>,
    /// The classes that the program makes objects of.
    pub instantiated: IndexSet<ClassId>,
    /// The classes declared inside methods, by their place.
    pub local_classes: IndexMap<Span, ClassId>,
    pub used_fields: IndexSet<FieldId>,
    /// Why each field that is left without its initial value could not be given it.
    pub skipped_fields: IndexMap<FieldId, (Span, Diagnostic)>,
    /// The fields in which threads' own objects keep their ids.
    pub id_fields: IndexSet<FieldId>,
    /// The global that holds each thread's `Thread` object, once something asks for one.
    pub thread_objects: Option<u32>,
    notes: IndexMap<String, Diagnostic>,
    /// The library's methods that were lowered in place, each with the error if a class turns out to override it.
    not_overridden: IndexMap<dispatch::LibraryMethod, Diagnostic>,
    /// A job's position is its function's id.
    jobs: IndexMap<Job, Option<Function>>,
    pending: VecDeque<FunctionId>,
    /// The classes whose static fields must be ready before each function runs.
    needs: IndexMap<FunctionId, IndexSet<ClassId>>,
}

/// What lowering learns about the program as a whole, and may have to start again with.
#[derive(Clone, Default)]
pub(super) struct Findings {
    pub is_sized_by_thread_count: bool,
    /// Whether a constructor or the like takes the count.
    pub is_given_thread_count: bool,
    /// Whether the entry method works out the one other thread.
    pub is_for_two: bool,
    /// Whether the lock is a tree that needs a power of two of threads.
    pub is_full_tree: bool,
    /// How many threads have an entry method of their own.
    pub sides: usize,
    /// The fields that stand for the thread count, by class and name.
    pub count_fields: IndexSet<(String, String)>,
    /// The count that those fields lead to, and why.
    pub declared_count: Option<(usize, String)>,
    /// A use of `j` for the other thread.
    pub other_thread: Option<Span>,
    pub thrown: IndexSet<Thrown>,
    pub has_catch: bool,
    pub held_locks: HeldLocks,
    /// How many statements and expressions have been lowered, in all passes.
    pub work: usize,
}

/// A function that the program needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Job {
    /// A method or a constructor as it is written.
    Method(MethodId),
    /// The constructor that a class or a record has without declaring it.
    ImplicitConstructor(ClassId),
    /// A class's instance initialisers.
    Initialisers(ClassId),
    /// Gives a new object its enclosing object and its captured locals.
    Capture(ClassId),
    EnumConstants(ClassId),
    /// The static field or block at this position among the class's members.
    Static(ClassId, usize),
    /// Picks the override of a method for an object of this class or a subclass.
    Dispatch(ClassId, MethodId),
    /// A function that whoever reserved it defines.
    Reserved(usize),
}

impl<'a> Unit<'a> {
    pub fn new(
        sources: &'a Sources,
        made: &'a Made,
        symbols: Symbols<'a>,
        threads: usize,
        first_id: i64,
        findings: Findings,
    ) -> Self {
        Self {
            sources,
            made,
            symbols,
            thread_count: threads,
            first_id,
            findings,
            lock_class: None,
            instantiated: IndexSet::new(),
            local_classes: IndexMap::new(),
            used_fields: IndexSet::new(),
            skipped_fields: IndexMap::new(),
            id_fields: IndexSet::new(),
            thread_objects: None,
            notes: IndexMap::new(),
            not_overridden: IndexMap::new(),
            jobs: IndexMap::new(),
            pending: VecDeque::new(),
            needs: IndexMap::new(),
        }
    }

    pub fn request(&mut self, job: Job) -> FunctionId {
        let id = FunctionId(self.jobs.get_index_of(&job).unwrap_or(self.jobs.len()) as u32);
        if !self.jobs.contains_key(&job) {
            self.jobs.insert(job, None);
            self.pending.push_back(id);
        }
        id
    }

    pub fn reserve(&mut self) -> FunctionId {
        self.request(Job::Reserved(self.jobs.len()))
    }

    pub fn define(&mut self, id: FunctionId, function: Function) {
        self.jobs[id.0 as usize] = Some(function);
    }

    /// Adds a note or a warning to the report, unless it has one with the same message.
    pub fn note(&mut self, note: Diagnostic) {
        self.notes.entry(note.message.clone()).or_insert(note);
    }

    /// Lowers all that has been asked for, and all that this asks for in turn.
    pub fn lower_requested(&mut self) -> Lowered<()> {
        while !self.pending.is_empty() {
            while let Some(id) = self.pending.pop_front() {
                if let Some(function) = self.job(id).and_then(|job| Body::lower(self, id, job).transpose()) {
                    self.define(id, function?);
                }
            }
            self.request_overrides();
        }
        Ok(())
    }

    /// Lowers the rest. Nothing may be asked for afterwards.
    pub fn lower_all(&mut self) -> Lowered<()> {
        self.lower_requested()?;
        self.check_late_overrides()?;
        self.settle_skipped_fields()?;
        self.expand_instance_tests();
        self.define_dispatchers()
    }

    /// Whether anything so far calls the method.
    pub fn uses(&self, method: MethodId) -> bool {
        self.jobs.contains_key(&Job::Method(method))
    }

    pub fn used_methods(&self) -> impl Iterator<Item = MethodId> {
        self.jobs.keys().filter_map(|job| if let Job::Method(method) = job { Some(*method) } else { None })
    }

    /// The functions that `root` may call, itself included.
    pub fn reachable(&self, root: FunctionId) -> IndexSet<FunctionId> {
        let mut found = IndexSet::from([root]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self.ops(id).filter_map(|(op, _)| match op {
                Op::Call { function, .. } => Some(*function),
                _ => None,
            }));
            next += 1;
        }
        found
    }

    /// A `critical();` that `root` may come to.
    pub fn critical_section(&self, root: FunctionId) -> Option<Span> {
        let mut ops = self.reachable(root).into_iter().flat_map(|id| self.ops(id));
        ops.find_map(|(op, span)| matches!(op, Op::Critical).then_some(span))
    }

    /// The functions, the classes and the notes.
    pub fn into_parts(self) -> (Vec<Function>, Vec<Class>, Vec<Diagnostic>) {
        let classes = self.symbols.class_ids().map(|id| self.symbols.class(id));
        let classes = classes.map(|class| Class { name: class.name.to_owned(), fields: class.layout.clone() });
        let functions = self.jobs.into_values().map(|function| function.expect("every job has been lowered"));
        let mut notes: Vec<_> = self.notes.into_values().collect();
        notes.sort_by_key(|note| note.span);
        (functions.collect(), classes.collect(), notes)
    }

    fn job(&self, id: FunctionId) -> Option<Job> {
        self.jobs.get_index(id.0 as usize).map(|(job, _)| *job)
    }

    fn ops(&self, id: FunctionId) -> impl Iterator<Item = (&Op, Span)> {
        let code = self.jobs[id.0 as usize].iter().flat_map(|function| &function.code);
        code.map(|instruction| (&instruction.op, instruction.span))
    }

    fn ops_mut(&mut self) -> impl Iterator<Item = &mut Op> {
        let code = self.jobs.values_mut().flatten().flat_map(|function| &mut function.code);
        code.map(|instruction| &mut instruction.op)
    }

    fn settle_skipped_fields(&mut self) -> Lowered<()> {
        for (field, (span, error)) in std::mem::take(&mut self.skipped_fields) {
            if self.used_fields.contains(&field) {
                return Err(error);
            }
            let name = self.symbols.field(field).name;
            self.note(Diagnostic::note(format!("`{name}` is never used, and is ignored: {}", error.message)).at(span));
        }
        Ok(())
    }
}
