//! The program under construction. A function is lowered only once something asks for it.

mod constants;
mod dispatch;
mod features;
mod made;
mod statics;

use std::collections::VecDeque;
use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use self::constants::Constants;
use self::features::Features;
pub(super) use self::made::Made;
use crate::java::library::exceptions::Thrown;
use crate::java::library::written::{is_in_library, is_notation};
use crate::java::lower::{Body, Lambda};
use crate::java::symbols::{FieldId, MethodId, Symbols};
use crate::java::syntax::tree::Expr;
use crate::program::{
    Class, ClassId, Driver, Function, FunctionId, Instance, Invariant, Kind, Language, Op, Program, Reading, Text,
};
use crate::source::Lowered;
use crate::source::{Diagnostic, Sources, Span};

pub(super) struct Unit<'a> {
    pub sources: &'a Sources,
    pub made: &'a Made,
    pub symbols: Symbols<'a>,
    pub reading: &'a Reading,
    /// Some for a whole program, which runs from `main`.
    pub instance: Option<&'a Instance>,
    pub features: Features,
    pub constants: Constants,
    /// For a bare lock.
    pub thread_count: usize,
    pub first_id: i64,
    /// The threads of each `thread [k]` block, in which `i` starts again.
    pub counted_blocks: Vec<Range<usize>>,
    /// The conditions of the invariants, and the functions that they have become.
    pub conditions: Vec<&'a Expr>,
    pub invariants: Vec<Invariant>,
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
    /// The global that holds the object which stands for each.
    pub named_monitors: IndexMap<NamedMonitor, u32>,
    /// The lambdas and method references that are used as values.
    pub lambdas: Vec<Lambda<'a>>,
    /// The class of the threads, if a bare lock's methods take the calling thread's object.
    pub passed_thread: Option<ClassId>,
    /// Some once a bare lock's `main` is being lowered: how many threads it starts before its set-up is over.
    pub starts_in_set_up: Option<usize>,
    /// The methods that are asked for only because some call of the library's might come to them.
    pub unlikely: IndexSet<FunctionId>,
    notes: IndexMap<String, Diagnostic>,
    /// The library's methods that were lowered in place, each with the error if a class turns out to override it.
    not_overridden: IndexMap<dispatch::LibraryMethod, Diagnostic>,
    /// A job's position is its function's id. One in the library comes with the call that it is a copy for.
    jobs: IndexMap<(Job, Option<Span>), Option<Function>>,
    /// What runs for an object of a class, when a method is called on it as one of another. None if it is none.
    targets: IndexMap<(ClassId, ClassId, MethodId), Option<Option<Job>>>,
    pending: VecDeque<FunctionId>,
    /// The classes whose static fields must be ready before each function runs.
    needs: IndexMap<FunctionId, IndexSet<ClassId>>,
}

/// What can be locked, and is no object here.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum NamedMonitor {
    Class(ClassId),
    Text(Text),
}

/// What lowering learns about the program as a whole, and may have to start again with.
#[derive(Clone, Default)]
pub(super) struct Findings {
    pub is_sized_by_thread_count: bool,
    /// Whether a constructor or the like takes the count.
    pub is_given_thread_count: bool,
    /// Whether it does more with that count than to keep it in a field which nothing reads.
    pub uses_given_count: bool,
    /// Whether the entry method works out the one other thread.
    pub is_for_two: bool,
    /// Whether the lock is a tree that needs a power of two of threads.
    pub is_full_tree: bool,
    /// Whether the lock has a read pair and a write pair.
    pub has_readers: bool,
    /// How many threads have an entry method of their own.
    pub sides: usize,
    /// The fields that stand for the thread count, by class and name.
    pub count_fields: IndexSet<(String, String)>,
    /// The count that those fields lead to, and why.
    pub declared_count: Option<(usize, String)>,
    /// A use of `i` for this thread.
    pub own_thread: Option<Span>,
    /// Whether the file has `thread` blocks, and none has a critical section.
    pub has_no_section: bool,
    /// A use of `j` for the other thread.
    pub other_thread: Option<Span>,
    pub thrown: IndexSet<Thrown>,
    pub has_catch: bool,
    /// Whether the program looks at its arguments, its input, or the number of processors.
    pub asks_for_numbers: bool,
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
    /// The body of a lambda, by its place among the unit's.
    Lambda(usize),
    /// A function that whoever reserved it defines.
    Reserved(usize),
}

impl<'a> Unit<'a> {
    pub fn new(
        sources: &'a Sources,
        made: &'a Made,
        symbols: Symbols<'a>,
        reading: &'a Reading,
        instance: Option<&'a Instance>,
        findings: Findings,
    ) -> Self {
        let code = symbols.survey();
        Self {
            sources,
            made,
            reading,
            instance,
            features: Features::of(&code, instance.is_some()),
            constants: Constants::of(&code, reading, instance),
            symbols,
            thread_count: 0,
            first_id: reading.first_id(),
            counted_blocks: Vec::new(),
            conditions: Vec::new(),
            invariants: Vec::new(),
            named_monitors: IndexMap::new(),
            lambdas: Vec::new(),
            findings,
            lock_class: None,
            instantiated: IndexSet::new(),
            local_classes: IndexMap::new(),
            used_fields: IndexSet::new(),
            skipped_fields: IndexMap::new(),
            id_fields: IndexSet::new(),
            thread_objects: None,
            passed_thread: None,
            starts_in_set_up: None,
            unlikely: IndexSet::new(),
            notes: IndexMap::new(),
            not_overridden: IndexMap::new(),
            jobs: IndexMap::new(),
            targets: IndexMap::new(),
            pending: VecDeque::new(),
            needs: IndexMap::new(),
        }
    }

    pub fn request(&mut self, job: Job) -> FunctionId {
        self.request_from(job, Span::default())
    }

    /// `call` is the place in the program that a copy of the library's code is made for.
    pub fn request_from(&mut self, job: Job, call: Span) -> FunctionId {
        let key = (job, self.is_in_library(job).then_some(call));
        let id = FunctionId(self.jobs.get_index_of(&key).unwrap_or(self.jobs.len()) as u32);
        if !self.jobs.contains_key(&key) {
            self.jobs.insert(key, None);
            self.pending.push_back(id);
        }
        id
    }

    fn is_in_library(&self, job: Job) -> bool {
        let class = match job {
            Job::Dispatch(class, _) if self.symbols.class(class).is_missing() => return true,
            Job::Method(method) | Job::Dispatch(_, method) => self.symbols.method(method).owner,
            Job::ImplicitConstructor(class) | Job::Initialisers(class) | Job::Static(class, _) => class,
            Job::Capture(_) | Job::EnumConstants(_) | Job::Lambda(_) | Job::Reserved(_) => return false,
        };
        self.symbols.class(class).is_library()
    }

    /// The call that this function is a copy for, if it is the library's.
    pub fn call_site(&self, id: FunctionId) -> Option<Span> {
        self.jobs.get_index(id.0 as usize)?.0.1
    }

    pub fn reserve(&mut self) -> FunctionId {
        self.request(Job::Reserved(self.jobs.len()))
    }

    pub fn define(&mut self, id: FunctionId, mut function: Function) {
        let call = self.call_site(id);
        function.is_library = call.is_some();
        for instruction in function.code.iter_mut().filter(|it| call.is_some() || is_in_library(it.span)) {
            (instruction.span, instruction.reference) = (call.unwrap_or_default(), None);
            if let Op::Refuse(refusal) | Op::Unmodelled { refusal, .. } = &mut instruction.op {
                refusal.span = call;
            }
        }
        self.jobs[id.0 as usize] = Some(function);
    }

    /// Adds a note or a warning to the report, unless it has one with the same message.
    pub fn note(&mut self, note: Diagnostic) {
        if !note.span.is_some_and(is_in_library) {
            self.notes.entry(note.message.clone()).or_insert(note);
        }
    }

    /// Lowers all that has been asked for, and all that this asks for in turn.
    pub fn lower_requested(&mut self) -> Lowered<()> {
        while !self.pending.is_empty() {
            while let Some(id) = self.pending.pop_front() {
                if let Some(function) = self.job(id).and_then(|job| Body::lower(self, id, job).transpose()) {
                    let place = |span: Span| if is_in_library(span) { self.call_site(id) } else { Some(span) };
                    let function =
                        function.map_err(|error| Diagnostic { span: error.span.and_then(place), ..error })?;
                    self.define(id, function);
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
        self.jobs.contains_key(&(Job::Method(method), None))
    }

    pub fn used_methods(&self) -> impl Iterator<Item = MethodId> {
        self.jobs.keys().filter_map(|key| if let (Job::Method(method), None) = key { Some(*method) } else { None })
    }

    /// The functions that `root` may call, itself included.
    pub fn reachable(&self, root: FunctionId) -> IndexSet<FunctionId> {
        let mut found = IndexSet::from([root]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self.ops(id).filter_map(|(op, _)| op.callee()));
            next += 1;
        }
        found
    }

    /// A `critical();` that `root` may come to.
    pub fn critical_section(&self, root: FunctionId) -> Option<Span> {
        let mut ops = self.reachable(root).into_iter().flat_map(|id| self.ops(id));
        ops.find_map(|(op, span)| matches!(op, Op::Critical(_)).then_some(span))
    }

    /// A program with no threads yet.
    pub fn into_program(self, setup: FunctionId, kind: Kind) -> Lowered<Program> {
        self.constants.are_known?;
        let classes = self.symbols.class_ids().map(|id| self.symbols.class(id));
        let classes = classes.map(|class| Class::new(class.name.trim_start_matches('$'), class.layout.clone()));
        let functions = self.jobs.into_values().map(|function| function.expect("every job has been lowered"));
        let mut notes: Vec<_> = self.notes.into_values().collect();
        notes.sort_by_key(|note| note.span);
        let (literals, asks_for_numbers) = (self.constants.literals, self.findings.asks_for_numbers);
        Ok(Program {
            sources: self.sources.clone(),
            language: if is_notation(self.sources) { Language::Notation } else { Language::Java },
            functions: functions.collect(),
            classes: classes.collect(),
            setup,
            threads: Vec::new(),
            thread_count_reason: None,
            notes,
            kind,
            is_endless: false,
            invariants: self.invariants,
            inlined: Vec::new(),
            spelt_out: Vec::new(),
            driver: self.instance.map(|_| Driver { literals, asks_for_numbers, ..Driver::default() }),
        })
    }

    pub fn function(&self, id: FunctionId) -> Option<&Function> {
        self.jobs[id.0 as usize].as_ref()
    }

    fn job(&self, id: FunctionId) -> Option<Job> {
        self.jobs.get_index(id.0 as usize).map(|(key, _)| key.0)
    }

    pub fn ops(&self, id: FunctionId) -> impl Iterator<Item = (&Op, Span)> {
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
